import { distanceM, type Ecef, type Ephemeris, keplerPositionM } from '@ionogrid/gnss';
import { asStored, daysOfOrbits, Disagreements, OrbitDeliveries, Orbits, type Rival, Session } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { group, groups } from 'd3-array';
import { isDeepStrictEqual } from 'node:util';
import type { WithdrawalState } from './withdrawal-state';

/** Broadcast and precise orbits agree to metres. */
const DISAGREEMENT_M = 1000;

function keyOf({ satellite, kind, gpsS }: Ephemeris): string {
  return `${satellite} ${kind} ${gpsS}`;
}

function positionM(record: Ephemeris): Ecef {
  return record.kind === 'kepler' ? keplerPositionM(record, record.gpsS) : record.positionM;
}

function areApart(one: Ephemeris, other: Ephemeris): boolean {
  return !(distanceM(positionM(one), positionM(other)) < DISAGREEMENT_M);
}

/** The records of `earlier` that `later` does not have unchanged. */
export function lackedBy(later: Ephemeris[], earlier: Ephemeris[]): Ephemeris[] {
  const byKey = group(earlier.length ? asStored(later) : [], keyOf);
  return earlier.filter((record) => !byKey.get(keyOf(record))?.some((twin) => isDeepStrictEqual(twin, record)));
}

/** Keeps the orbits that the skies are charted from equal to what the sources in use have delivered. Its methods give the reference times of what changed. */
@Injectable()
export class OrbitIntake {
  constructor(
    private readonly orbits: Orbits,
    private readonly deliveries: OrbitDeliveries,
    private readonly disagreements: Disagreements,
  ) {}

  /**
   * A file's new records take the place of its earlier ones for the same times. The others stay, as a file of the
   * latest orbits rolls on; unless the file was withdrawn and has been mended.
   */
  async replace(
    session: Session,
    source: number,
    records: Ephemeris[],
    { isWithdrawn, isMended }: WithdrawalState,
  ): Promise<number[]> {
    if (!records.length && !isMended) return [];
    const days = isMended ? undefined : daysOfOrbits(records);
    const earlier = await this.deliveries.of(session, source, days);
    const keys = new Set(records.map(keyOf));
    const kept = isMended ? [] : earlier.filter((record) => !keys.has(keyOf(record)));
    if (earlier.length) await this.deliveries.remove(session, source, days);
    await this.deliveries.add(session, source, [...kept, ...records]);
    const changedGpsS = await this.retract(session, lackedBy([...kept, ...records], earlier));
    if (records.length)
      await this.disagreements.replace(session, source, 'orbits', await this.rivalsOf(session, source, records));
    if (!isWithdrawn) changedGpsS.push(...(await this.orbits.save(session, records)));
    return changedGpsS;
  }

  /** After a source has been withdrawn, or brought back. */
  async rework(session: Session, source: number, isWithdrawn: boolean): Promise<number[]> {
    const records = await this.deliveries.of(session, source);
    return isWithdrawn ? this.retract(session, records) : this.orbits.save(session, records);
  }

  /** Other sources' records take their places. */
  private async retract(session: Session, records: Ephemeris[]): Promise<number[]> {
    const removed = records.length ? await this.orbits.remove(session, records) : [];
    if (!removed.length) return [];
    await this.orbits.save(
      session,
      (await this.deliveries.rivalsOf(session, removed)).map(({ record }) => record),
    );
    return [...new Set(removed.map(({ gpsS }) => gpsS))];
  }

  private async rivalsOf(session: Session, source: number, records: Ephemeris[]): Promise<Rival[]> {
    const disputed = (await this.orbits.differingFrom(session, records)).filter(({ stored, given }) =>
      areApart(stored, given),
    );
    if (!disputed.length) return [];
    const ours = group(records, keyOf);
    const theirs = (
      await this.deliveries.rivalsOf(
        session,
        disputed.map(({ given }) => given),
      )
    ).filter(
      (rival) => rival.source !== source && ours.get(keyOf(rival.record))?.every((own) => areApart(own, rival.record)),
    );
    return groups(theirs, (rival) => rival.source).map(([other, all]) => ({
      other,
      fromS: all[0].record.gpsS,
      differing: all.length,
    }));
  }
}

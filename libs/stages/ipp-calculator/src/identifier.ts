import { DAY_S, floorTo, type Span } from '@ionogrid/gnss';
import { identify } from '@ionogrid/ionosphere';
import { type Change, changesOf, type JobOf, JobRunner, positionChange, type Save } from '@ionogrid/pipeline';
import { Observations, type Session, Sightings, Stations, type StationSlot } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';

/** Keeps data from two places from being one station. It follows `locate`, which finds where each block is from. */
@Injectable()
export class Identifier {
  constructor(
    runner: JobRunner,
    private readonly observations: Observations,
    private readonly sightings: Sightings,
    private readonly stations: Stations,
  ) {
    runner.handle('identify', (job, span) => this.start(job, span));
  }

  private async start({ shortName, slotGpsS }: JobOf<'identify'>, span: Span): Promise<Save> {
    if (slotGpsS !== undefined) return (session) => this.identify(session, shortName, floorTo(slotGpsS, DAY_S));
    const daysS = new Set([floorTo(span.fromS, DAY_S), ...(await this.observations.daysIn(span))]);
    return () =>
      changesOf(
        'place',
        [...daysS].map((dayS) => ({ station: shortName, slotGpsS: Math.max(dayS, span.fromS) })),
      );
  }

  /** It judges by all the days, and refiles its own. Other days that are misfiled get jobs of their own, some at a time. */
  private async identify(session: Session, shortName: string, dayS: number): Promise<Change[]> {
    await this.sightings.note(session, shortName, dayS);
    const configured = await this.sightings.configured(session, shortName);
    const movesUtcS = configured.flatMap((station) => station.movesUtcS);
    const sightings = await this.sightings.of(session, shortName, movesUtcS);
    if (!sightings.length) {
      await this.sightings.dropStations(session, shortName);
      return [];
    }
    const identities = identify(shortName, sightings, configured, movesUtcS.length);
    const [refiled, otherDays]: StationSlot[][] = [[], []];
    for (const [at, identity] of identities.entries()) {
      const { station, clashes, someDaysS } = sightings[at];
      if (identity.station === station && identity.clashes === clashes) continue;
      refiled.push(...(await this.sightings.refile(session, dayS, sightings[at], identity, movesUtcS)));
      otherDays.push(...someDaysS.filter((otherS) => otherS !== dayS).map((slotGpsS) => ({ station, slotGpsS })));
    }
    await this.sightings.saveStations(session, shortName, identities);
    if (refiled.length) {
      await this.sightings.note(session, shortName, dayS);
      await this.sightings.forgetLatest(session, shortName);
    }
    const moved = configured.length ? await this.stations.applySettings(session, shortName) : [];
    return [
      ...changesOf('observations', refiled),
      ...changesOf('place', otherDays),
      ...changesOf('newest', await this.sightings.unnotedLatest(session, shortName)),
      ...moved.map(positionChange),
    ];
  }
}

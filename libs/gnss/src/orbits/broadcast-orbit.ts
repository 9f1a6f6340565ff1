import type { GlonassEphemeris, KeplerEphemeris } from './ephemeris';
import { distanceM, type Ecef } from '../earth/geodesy';
import { glonassPositionM } from './glonass-orbit';
import { keplerClockS, keplerPositionM } from './kepler-orbit';

export type BroadcastEphemeris = KeplerEphemeris | GlonassEphemeris;

/** Sound records agree to a few kilometres, however old. This far apart they differ by up to 0.06° on the sky. */
const AGREEMENT_M = 20_000;
/**
 * A receiver that mislabels a satellite does so in many records. So another satellite's record at the same place counts
 * for more than a repeated one.
 */
const RIVAL_WEIGHT = 2;

export function broadcastPositionM(record: BroadcastEphemeris, gpsS: number): Ecef {
  return record.kind === 'kepler' ? keplerPositionM(record, gpsS) : glonassPositionM(record, gpsS);
}

export function broadcastClockS(record: BroadcastEphemeris, gpsS: number): number {
  return record.kind === 'kepler' ? keplerClockS(record, gpsS) : (record.clockS ?? 0);
}

/** Copies of a record have one vote between them, and health only breaks a tie. */
function votesOf(records: BroadcastEphemeris[]): number {
  const distinct = new Set(records.map((record) => `${record.satellite} ${record.gpsS}`));
  return distinct.size + (records.some((record) => record.healthy) ? 0.5 : 0);
}

/**
 * The records, less those that are outvoted on where their satellite is at a time. Merged navigation files hold
 * corrupt records, and whole runs of another satellite's. So a place has the votes of the satellite's own records that
 * put it there, less those of the records that put another satellite there.
 */
export function agreeingRecords(records: BroadcastEphemeris[], gpsS: number): BroadcastEphemeris[] {
  const placed = records.map((record) => ({ record, positionM: broadcastPositionM(record, gpsS) }));
  const at = (placeM: Ecef, among: typeof placed): BroadcastEphemeris[] =>
    among.filter(({ positionM }) => distanceM(placeM, positionM) < AGREEMENT_M).map(({ record }) => record);

  const trusted = new Set<BroadcastEphemeris>();
  for (const satellite of new Set(records.map((record) => record.satellite))) {
    const own = placed.filter(({ record }) => record.satellite === satellite);
    let winners = at(own[0].positionM, own);
    if (winners.length < own.length) {
      const others = placed.filter(({ record }) => record.satellite !== satellite);
      const votes = own.map(
        ({ positionM }) => votesOf(at(positionM, own)) - RIVAL_WEIGHT * votesOf(at(positionM, others)),
      );
      const most = Math.max(...votes);
      winners = own.flatMap(({ positionM }, index) => (votes[index] === most ? at(positionM, own) : []));
    }
    for (const record of winners) trusted.add(record);
  }
  return records.filter((record) => trusted.has(record));
}

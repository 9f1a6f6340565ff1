import { RAD_PER_DEG, type Satellite, type SignalPair, SLOT_S, type Span, wrapLongitude } from '@ionogrid/gnss';
import {
  arcKey,
  biasTimeOf,
  detrendedTecuAt,
  type LocatedPart,
  mapObliquity,
  PROFILES,
  ROTI_WINDOW_S,
  rotiOf,
  type TecOffset,
} from '@ionogrid/ionosphere';
import { type Database } from '../database';
import type { Product } from '../repositories/maps/products';
import { StationRecords } from '../repositories/stations/station-records';
import { ArcBiases } from './arc-biases';
import { arcLevels, partsInSlot } from './arc-levels';

const NO_BIAS: TecOffset = { tecu: NaN, sigmaTecu: NaN };

/** Why a sample has no calibrated TEC, or why that must not be trusted. */
export const CAVEATS = ['no-biases', 'suspect-station', 'suspect-arc'] as const;
export type Caveat = (typeof CAVEATS)[number];

/** What calibrates an arc's part. */
interface Calibration {
  level: TecOffset;
  bias: TecOffset;
  /** The times of the solutions that had the arc's DCBs when they were in force. */
  solvedS: Set<number>;
  doubt?: Caveat;
}

/** A station's samples, to be calibrated with a product's biases. */
export interface Extract {
  station: string;
  product: Pick<Product, 'id' | 'region' | 'profile'>;
  /** On GPS time. */
  span: Span;
  /** The starts of the station's slots that overlap the span. */
  slots: number[];
}

/** A value that cannot be given is NaN. */
export interface CalibratedSample {
  gpsS: number;
  satellite: Satellite;
  signals: SignalPair;
  arcStartGpsS: number;
  azimuthDeg: number;
  elevationDeg: number;
  latDeg: number;
  lonDeg: number;
  stecTecu: number;
  stecSigmaTecu: number;
  vtecTecu: number;
  rotiTecuPerMin: number;
  detrendedTecu: number;
  caveat?: Caveat;
}

/** `arc` is the part with those of its arc in the slots before and after, into which ROTI and the trend reach. */
function samplesOf(
  { product, span }: Extract,
  part: LocatedPart,
  arc: LocatedPart[],
  { level, solvedS, doubt, ...calibration }: Calibration,
): CalibratedSample[] {
  const profile = PROFILES[product.profile];
  const series = { gpsS: arc.flatMap((one) => [...one.gpsS]), phaseTecu: arc.flatMap((one) => [...one.phaseTecu]) };
  const first = series.gpsS.indexOf(part.gpsS[0]);
  return [...part.gpsS].flatMap((gpsS, index) => {
    if (gpsS < span.fromS || gpsS >= span.toS) return [];
    const isSolved = solvedS.has(biasTimeOf(profile, gpsS));
    const bias = isSolved ? calibration.bias : NO_BIAS;
    const [stecTecu, elevationDeg] = [part.phaseTecu[index] + level.tecu - bias.tecu, part.elevationDeg[index]];
    const rotiFrom = series.gpsS.findIndex((otherS) => otherS >= gpsS - ROTI_WINDOW_S);
    return {
      gpsS,
      satellite: part.satellite,
      signals: part.signals,
      arcStartGpsS: part.startGpsS,
      azimuthDeg: wrapLongitude(part.azimuthDeg[index], 180),
      elevationDeg,
      latDeg: part.latDeg[index],
      lonDeg: wrapLongitude(part.lonDeg[index]),
      stecTecu,
      stecSigmaTecu: Math.hypot(level.sigmaTecu, bias.sigmaTecu),
      vtecTecu: stecTecu / mapObliquity(product.profile, elevationDeg * RAD_PER_DEG),
      rotiTecuPerMin: rotiOf(series.gpsS, series.phaseTecu, rotiFrom, first + index + 1),
      detrendedTecu: detrendedTecuAt(series, first + index, elevationDeg, profile.afterS === 0),
      caveat: isSolved ? doubt : 'no-biases',
    };
  });
}

/** A slot at a time, in the order of time and satellite. */
export async function* calibratedSamples(database: Database, extract: Extract): AsyncGenerator<CalibratedSample[]> {
  const { station, product, slots } = extract;
  const records = new StationRecords(database);
  const levels = await arcLevels(records, station, slots);
  const biases = new ArcBiases(database, product, station);
  let loaded = new Map<number, LocatedPart[]>();
  for (const slotGpsS of slots) {
    loaded = await keeping(loaded, [slotGpsS - SLOT_S, slotGpsS, slotGpsS + SLOT_S], (startS) =>
      partsInSlot(records, station, startS),
    );
    const parts = (loaded.get(slotGpsS) ?? []).toSorted((a, b) => a.satellite.localeCompare(b.satellite));
    const { suspect, satellites } = await records.doubts(product.id, station, slotGpsS);
    const around = [...loaded.values()].flat();
    const samples: CalibratedSample[] = [];
    for (const part of parts) {
      const whole = levels.get(arcKey(part));
      const level = whole?.level();
      if (!whole || !level) continue;
      const { bias = NO_BIAS, solvedS } = await biases.of(part, whole.lastGpsS);
      const doubt = suspect ? 'suspect-station' : satellites.includes(part.satellite) ? 'suspect-arc' : undefined;
      const arc = around.filter((other) => arcKey(other) === arcKey(part));
      samples.push(...samplesOf(extract, part, arc, { level, bias, solvedS, doubt }));
    }
    yield samples.sort((a, b) => a.gpsS - b.gpsS);
  }
}

/** The values of just these keys, of which only the new ones are loaded. */
async function keeping<Value>(
  held: Map<number, Value>,
  keys: number[],
  load: (key: number) => Promise<Value>,
): Promise<Map<number, Value>> {
  const values = new Map<number, Value>();
  for (const key of new Set(keys)) values.set(key, held.get(key) ?? (await load(key)));
  return values;
}

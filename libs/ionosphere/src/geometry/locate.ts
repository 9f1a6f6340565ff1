import {
  broadcastBiasNs,
  Columns,
  type Ecef,
  gpsToUtc,
  Horizon,
  piercePoint,
  positionOnPathM,
  RAD_PER_DEG,
  type Satellite,
  type SkyPath,
  SolarGeomagneticFrame,
  systemOf,
  wrapLongitude,
} from '@ionogrid/gnss';
import type { ArcPart, LocatedPart } from '../arcs/arc';
import { type Account, lose } from '../quality/account';

export const ELEVATION_MASK_DEG = 10;

export interface Located {
  parts: LocatedPart[];
  /** Satellites with samples that no orbit reaches. */
  withoutOrbit: Satellite[];
}

/** What the check of the ranges found, and where to count the samples that are left out. */
export interface Screen {
  /** What the time tags lack of GPS time. */
  offsetS: number;
  misfits(satellite: Satellite, gpsS: number): boolean;
  account: Account;
}

/** With a series of `length` for each quantity. Its fields are written out, as a spread that gains some is slow. */
function emptyPart(
  { satellite, signals, channel, receiver, startGpsS, samplesBefore }: ArcPart,
  length: number,
  columns: Columns,
): LocatedPart {
  return {
    satellite,
    signals,
    channel,
    receiver,
    startGpsS,
    samplesBefore,
    broadcastNs: undefined,
    gpsS: columns.one(length),
    phaseTecu: columns.one(length),
    codeTecu: columns.one(length),
    levelledTecu: columns.one(length),
    azimuthDeg: columns.one(length),
    elevationDeg: columns.one(length),
    latDeg: columns.one(length),
    lonDeg: columns.one(length),
    magneticLatDeg: columns.one(length),
    solarLonDeg: columns.one(length),
  };
}

const SERIES = [
  'gpsS',
  'phaseTecu',
  'codeTecu',
  'levelledTecu',
  'azimuthDeg',
  'elevationDeg',
  'latDeg',
  'lonDeg',
  'magneticLatDeg',
  'solarLonDeg',
] as const;

function shorten(part: LocatedPart, length: number): void {
  for (const name of SERIES) part[name] = part[name].subarray(0, length);
}

/** Puts an angle within half a turn of the one before it. */
function putAngle(column: Float64Array, index: number, angleDeg: number): void {
  column[index] = index ? wrapLongitude(angleDeg, column[index - 1]) : angleDeg;
}

/** Finds each sample's direction and pierce point. The signal's flight, which moves a satellite 0.001°, is ignored. */
export function locateSlot(
  parts: ArcPart[],
  positionM: Ecef,
  sky: SkyPath[],
  slotGpsS: number,
  screen?: Screen,
): Located {
  const { offsetS = 0, account = {} } = screen ?? {};
  const horizon = new Horizon(positionM);
  const frame = new SolarGeomagneticFrame(slotGpsS);
  const utcMinusGpsS = gpsToUtc(slotGpsS) - slotGpsS;
  const paths = new Map(sky.map((path) => [path.satellite, path]));
  const withoutOrbit = new Set<Satellite>();
  const located: LocatedPart[] = [];
  const columns = new Columns();

  for (const part of parts) {
    const path = paths.get(part.satellite);
    const out = emptyPart(part, part.gpsS.length, columns);
    let kept = 0;
    for (let index = 0; index < part.gpsS.length; index++) {
      const look = path && horizon.lookAt(positionOnPathM(path, part.gpsS[index] + offsetS - slotGpsS));
      const hasOrbit = look !== undefined && !Number.isNaN(look.elevationRad);
      const isMisfit = hasOrbit && screen?.misfits(part.satellite, part.gpsS[index]);
      if (!hasOrbit) withoutOrbit.add(part.satellite);
      if (!hasOrbit || isMisfit || look.elevationRad < ELEVATION_MASK_DEG * RAD_PER_DEG) {
        lose(account, part.satellite, !hasOrbit ? 'no-orbit' : isMisfit ? 'range-misfit' : 'low', 1);
        if (!kept) out.samplesBefore++;
        continue;
      }
      const point = piercePoint(horizon.site, look);
      const inFrame = frame.of(point, part.gpsS[index] + utcMinusGpsS);
      out.gpsS[kept] = part.gpsS[index];
      out.phaseTecu[kept] = part.phaseTecu[index];
      out.codeTecu[kept] = part.codeTecu[index];
      out.levelledTecu[kept] = part.levelledTecu[index];
      out.elevationDeg[kept] = look.elevationRad / RAD_PER_DEG;
      out.latDeg[kept] = point.latDeg;
      out.magneticLatDeg[kept] = inFrame.latDeg;
      putAngle(out.azimuthDeg, kept, look.azimuthRad / RAD_PER_DEG);
      putAngle(out.lonDeg, kept, point.lonDeg);
      putAngle(out.solarLonDeg, kept, inFrame.lonDeg);
      kept++;
    }
    if (!path || !kept) continue;
    out.broadcastNs = broadcastBiasNs(systemOf(part.satellite), part.signals, path);
    if (kept < part.gpsS.length) shorten(out, kept);
    located.push(out);
  }
  return { parts: located, withoutOrbit: [...withoutOrbit] };
}

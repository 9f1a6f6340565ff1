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
import { arcKey, type ArcPart, type LocatedPart } from '../arcs/arc';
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
  /** Parts that were located before from the same position, sky and offset. Their geometry, even if rounded, is taken over. */
  known?: LocatedPart[];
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

function shorten(part: LocatedPart, length: number): void {
  const entries = Object.entries(part).filter(([, value]) => value instanceof Float64Array);
  for (const [name, column] of entries) Object.assign(part, { [name]: column.subarray(0, length) });
}

/** Puts an angle within half a turn of the one at `nearAt`, if there is one. */
function putAngle(column: Float64Array, index: number, nearAt: number, angleDeg: number): void {
  column[index] = nearAt < 0 ? angleDeg : wrapLongitude(angleDeg, column[nearAt]);
}

/** Fills the start of `out` with the samples from `first` on, as far as they are those of `known`. Gives their number. */
function takeOver(known: LocatedPart, part: ArcPart, first: number, out: LocatedPart, screen?: Screen): number {
  let at = 0;
  for (const most = Math.min(known.gpsS.length, part.gpsS.length - first); at < most; at++) {
    const gpsS = part.gpsS[first + at];
    if (gpsS !== known.gpsS[at] || screen?.misfits(part.satellite, gpsS)) break;
    out.gpsS[at] = gpsS;
    out.phaseTecu[at] = part.phaseTecu[first + at];
    out.codeTecu[at] = part.codeTecu[first + at];
    out.levelledTecu[at] = part.levelledTecu[first + at];
    out.azimuthDeg[at] = known.azimuthDeg[at];
    out.elevationDeg[at] = known.elevationDeg[at];
    out.latDeg[at] = known.latDeg[at];
    out.lonDeg[at] = known.lonDeg[at];
    out.magneticLatDeg[at] = known.magneticLatDeg[at];
    out.solarLonDeg[at] = known.solarLonDeg[at];
  }
  return at;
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
  const knownParts = new Map(screen?.known?.map((part) => [arcKey(part), part]));

  for (const part of parts) {
    const path = paths.get(part.satellite);
    const out = emptyPart(part, part.gpsS.length, columns);
    const known = knownParts.size ? knownParts.get(arcKey(part)) : undefined;
    let kept = 0;
    for (let index = 0; index < part.gpsS.length; index++) {
      let nearAt = kept - 1;
      const taken = !kept && known?.gpsS[0] === part.gpsS[index] ? takeOver(known, part, index, out, screen) : 0;
      if (taken) {
        // The last is worked out again, so that the angles run on from exact values.
        kept = nearAt = taken - 1;
        index += kept;
      }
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
      putAngle(out.azimuthDeg, kept, nearAt, look.azimuthRad / RAD_PER_DEG);
      putAngle(out.lonDeg, kept, nearAt, point.lonDeg);
      putAngle(out.solarLonDeg, kept, nearAt, inFrame.lonDeg);
      kept++;
    }
    if (!path || !kept) continue;
    out.broadcastNs = broadcastBiasNs(systemOf(part.satellite), part.signals, path);
    if (kept < part.gpsS.length) shorten(out, kept);
    located.push(out);
  }
  return { parts: located, withoutOrbit: [...withoutOrbit] };
}

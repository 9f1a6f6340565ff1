import { DAY_S, eastDegOf, interpolate } from '@ionogrid/gnss';
import type { Ionex, IonexMap } from './ionex';

const SUN_DEG_S = 360 / DAY_S;

/**
 * Interpolates in space and time; NaN outside either. Global maps turn with the Sun between their epochs, as
 * IONEX 1.0 recommends. Regional ones do not, since that would carry points off their edge.
 */
export function ionexValueAt(
  { grid, maps }: Ionex,
  utcS: number,
  latDeg: number,
  lonDeg: number,
  layer: 'vtecTecu' | 'rmsTecu' = 'vtecTecu',
): number {
  const turnDegS = eastDegOf(grid) - grid.westDeg > 360 - 1e-6 ? SUN_DEG_S : 0;
  const valueIn = (map: IonexMap): number => {
    const values = map[layer];
    return values ? interpolate(grid, values, latDeg, lonDeg + turnDegS * (utcS - map.utcS)) : NaN;
  };

  const next = maps.findIndex((map) => map.utcS >= utcS);
  if (next >= 0 && maps[next].utcS === utcS) return valueIn(maps[next]);
  if (next < 1) return NaN;
  const [before, after] = [maps[next - 1], maps[next]];
  const share = (utcS - before.utcS) / (after.utcS - before.utcS);
  return (1 - share) * valueIn(before) + share * valueIn(after);
}

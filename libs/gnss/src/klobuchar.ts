import type { LatLon, LookAngles } from './earth/geodesy';
import { LIGHT_SPEED_M_S } from './signals';
import { DAY_S, floorTo } from './time';

/** GPS's broadcast ionosphere: the cubics in geomagnetic latitude of the daytime delay's amplitude and period, in seconds. */
export interface Klobuchar {
  alpha: number[];
  beta: number[];
}

const NIGHT_DELAY_S = 5e-9;
const PEAK_LOCAL_S = 50_400;
const SHORTEST_PERIOD_S = 72_000;

/** The delay on L1, by IS-GPS-200, section 20.3.3.5.2.5. Its angles are in semicircles. */
export function klobucharDelayM({ alpha, beta }: Klobuchar, gpsS: number, site: LatLon, look: LookAngles): number {
  const elevation = look.elevationRad / Math.PI;
  const arc = 0.0137 / (elevation + 0.11) - 0.022;
  const lat = Math.max(-0.416, Math.min(site.latDeg / 180 + arc * Math.cos(look.azimuthRad), 0.416));
  const lon = site.lonDeg / 180 + (arc * Math.sin(look.azimuthRad)) / Math.cos(Math.PI * lat);
  const magneticLat = lat + 0.064 * Math.cos(Math.PI * (lon - 1.617));
  const cubic = (terms: number[]): number => terms.reduce((sum, term, power) => sum + term * magneticLat ** power, 0);
  const localS = gpsS + (DAY_S / 2) * lon;
  const phase =
    (2 * Math.PI * (localS - floorTo(localS, DAY_S) - PEAK_LOCAL_S)) / Math.max(SHORTEST_PERIOD_S, cubic(beta));
  const daytimeS = Math.abs(phase) < 1.57 ? Math.max(0, cubic(alpha)) * (1 - phase ** 2 / 2 + phase ** 4 / 24) : 0;
  const obliquity = 1 + 16 * (0.53 - elevation) ** 3;
  return LIGHT_SPEED_M_S * obliquity * (NIGHT_DELAY_S + daytimeS);
}

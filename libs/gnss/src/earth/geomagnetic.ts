import { type LatLon, RAD_PER_DEG, wrapLongitude } from './geodesy';
import { calendarOf, DAY_S, floorTo } from '../time';

/** IGRF-14's dipole, in nT. The last row is 2025 carried on by its secular variation. */
const DIPOLE: [year: number, g10: number, g11: number, h11: number][] = [
  [1990, -29775, -1848, 5406],
  [1995, -29692, -1784, 5306],
  [2000, -29619.4, -1728.2, 5186.1],
  [2005, -29554.63, -1669.05, 5077.99],
  [2010, -29496.57, -1586.42, 4944.26],
  [2015, -29441.46, -1501.77, 4795.99],
  [2020, -29403.41, -1451.37, 4653.35],
  [2025, -29350.0, -1410.3, 4545.5],
  [2030, -29287.0, -1360.3, 4438.0],
];

/** The northern dipole pole on a date; extrapolated outside the table. */
export function dipolePole(utcS: number): LatLon {
  const { year, dayOfYear } = calendarOf(utcS);
  const row = Math.max(0, Math.min(Math.floor((year - DIPOLE[0][0]) / 5), DIPOLE.length - 2));
  const share = (year + (dayOfYear - 1) / 365.25 - DIPOLE[row][0]) / 5;
  const [, g10, g11, h11] = DIPOLE[row].map((value, term) => value + share * (DIPOLE[row + 1][term] - value));
  return {
    latDeg: Math.atan2(-g10, Math.hypot(g11, h11)) / RAD_PER_DEG,
    lonDeg: Math.atan2(-h11, -g11) / RAD_PER_DEG,
  };
}

/** Geomagnetic latitude, and geomagnetic longitude counted from the mean Sun. The ionosphere changes slowly in it. */
export class SolarGeomagneticFrame {
  private readonly poleLonDeg: number;
  private readonly sinPole: number;
  private readonly cosPole: number;
  private readonly sunLonsDeg = new Map<number, number>();

  constructor(dateUtcS: number) {
    const pole = dipolePole(dateUtcS);
    this.poleLonDeg = pole.lonDeg;
    this.sinPole = Math.sin(pole.latDeg * RAD_PER_DEG);
    this.cosPole = Math.cos(pole.latDeg * RAD_PER_DEG);
  }

  of(point: LatLon, utcS: number): LatLon {
    const { latDeg, lonDeg } = this.geomagnetic(point);
    return { latDeg, lonDeg: wrapLongitude(lonDeg - this.sunLonDeg(utcS)) };
  }

  /** Turns the pole's meridian onto the x axis, then tilts the pole onto the z axis. */
  geomagnetic({ latDeg, lonDeg }: LatLon): LatLon {
    const lon = (lonDeg - this.poleLonDeg) * RAD_PER_DEG;
    const cosLat = Math.cos(latDeg * RAD_PER_DEG);
    const x = cosLat * Math.cos(lon);
    const z = Math.sin(latDeg * RAD_PER_DEG);
    return {
      latDeg: Math.asin(Math.max(-1, Math.min(1, this.cosPole * x + this.sinPole * z))) / RAD_PER_DEG,
      lonDeg: Math.atan2(cosLat * Math.sin(lon), this.sinPole * x - this.cosPole * z) / RAD_PER_DEG,
    };
  }

  /** The mean Sun keeps to the equator, and is over 180° at midnight UTC. */
  private sunLonDeg(utcS: number): number {
    let lonDeg = this.sunLonsDeg.get(utcS);
    if (lonDeg === undefined) {
      lonDeg = this.geomagnetic({ latDeg: 0, lonDeg: 180 - (360 * (utcS - floorTo(utcS, DAY_S))) / DAY_S }).lonDeg;
      this.sunLonsDeg.set(utcS, lonDeg);
    }
    return lonDeg;
  }
}

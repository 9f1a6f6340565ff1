import { type Ecef, type Geodetic, geodeticToEcef, RAD_PER_DEG, type Region, wrapLongitude } from '@ionogrid/gnss';
import type { Chance } from './chance';
import type { SimulatedSatellite } from './satellites';

export interface Site extends Geodetic {
  /** Four characters, in upper case. */
  id: string;
  /** ISO 3166 alpha-3, for the file names. */
  country?: string;
}

export interface SimulatedStation extends Site {
  positionM: Ecef;
  /** For a receiver that moves: where it is at a time. `positionM` is then only what it says of itself. */
  route?(gpsS: number): Ecef;
  /** The receiver's true GPS P1 − P2 code bias. */
  biasNs: number;
  /** Its true bias on a satellite's signals: one for each system, and for each GLONASS channel. */
  biasNsFor(satellite: Pick<SimulatedSatellite, 'system' | 'channel'>): number;
}

const HEIGHT_M = 100;
const RECEIVER_BIAS_SIGMA_NS = 8;
/** A GLONASS receiver's bias runs nearly straight across the channels. */
const CHANNEL_SLOPE_SIGMA_NS = 0.4;
const CHANNEL_SIGMA_NS = 0.7;

/** The paper's nine stations, roughly placed. */
export const KOREAN_SITES: Site[] = Object.entries({
  DAEJ: [36.4, 127.37],
  SKCH: [38.25, 128.56],
  SKMA: [37.49, 126.92],
  SBAO: [36.93, 128.46],
  BHAO: [36.16, 128.98],
  MLYN: [35.49, 128.74],
  MKPO: [34.82, 126.38],
  KOHG: [34.45, 127.52],
  JEJU: [33.29, 126.46],
}).map(([id, [latDeg, lonDeg]]) => ({ id, country: 'KOR', latDeg, lonDeg, heightM: HEIGHT_M }));

export const SOUTH_KOREA: Region = { southDeg: 33, northDeg: 38.5, westDeg: 126, eastDeg: 129.5 };

const ID_LETTERS = 'STUVWXYZABCDEFGHIJKLMNOPQR';
export const MOST_SITES = ID_LETTERS.length * 1000 - 1;

/** The real root of x³ = x + 1. */
const PLASTIC_NUMBER = 1.324717957244746;

/** S001, S002 and so on, spread evenly by area along the R2 sequence. Asking for more leaves the first ones in place. */
export function sitesOver(region: Region, count: number): Site[] {
  const [sinSouth, sinNorth] = [region.southDeg, region.northDeg].map((latDeg) => Math.sin(latDeg * RAD_PER_DEG));
  return Array.from({ length: count }, (_, index) => {
    const [east, north] = [1, 2].map((power) => (0.5 + index / PLASTIC_NUMBER ** power) % 1);
    return {
      id: ID_LETTERS[Math.floor((index + 1) / 1000)] + String((index + 1) % 1000).padStart(3, '0'),
      latDeg: Math.asin(sinSouth + north * (sinNorth - sinSouth)) / RAD_PER_DEG,
      lonDeg: wrapLongitude(region.westDeg + east * (region.eastDeg - region.westDeg)),
      heightM: HEIGHT_M,
    };
  });
}

export function stationAt(site: Site, chance: Chance): SimulatedStation {
  const biasNs = chance.named(`bias of ${site.id}`).normal(RECEIVER_BIAS_SIGMA_NS);
  const biasNsFor: SimulatedStation['biasNsFor'] = ({ system, channel }) => {
    if (system === 'G') return biasNs;
    const draws = chance.named(`${system} bias of ${site.id}`);
    const systemNs = draws.normal(RECEIVER_BIAS_SIGMA_NS);
    if (channel === undefined) return systemNs;
    const slopeNs = draws.normal(CHANNEL_SLOPE_SIGMA_NS);
    return systemNs + channel * slopeNs + draws.named(`channel ${channel}`).normal(CHANNEL_SIGMA_NS);
  };
  return { ...site, positionM: geodeticToEcef(site), biasNs, biasNsFor };
}

import type { Ecef } from '../earth/geodesy';
import type { Satellite } from '../signals';

interface OrbitRecord {
  satellite: Satellite;
  /** The reference time of the orbit (toe, tb or the tabulated epoch), moved to GPS time. */
  gpsS: number;
  /** The satellite's clock minus system time. Precise files may leave it out. */
  clockS?: number;
}

/** A GPS, Galileo, BeiDou or QZSS broadcast record, with the symbols of IS-GPS-200, table 20-III. */
export interface KeplerEphemeris extends OrbitRecord {
  kind: 'kepler';
  healthy: boolean;
  /** toe as broadcast, in seconds of the system's own week. */
  toeS: number;
  clockDriftSS: number;
  sqrtASqrtM: number;
  eccentricity: number;
  m0Rad: number;
  deltaNRadS: number;
  omega0Rad: number;
  omegaDotRadS: number;
  omegaRad: number;
  i0Rad: number;
  iDotRadS: number;
  cucRad: number;
  cusRad: number;
  crcM: number;
  crsM: number;
  cicRad: number;
  cisRad: number;
  /** GPS and QZSS: TGD. Galileo: BGD(E1, E5a). BeiDou: TGD1 (B1I − B3I). */
  groupDelayS?: number;
  /** Galileo: BGD(E1, E5b). BeiDou: TGD2 (B2I − B3I). */
  secondGroupDelayS?: number;
}

/** A GLONASS broadcast record: a state vector in the Earth-fixed frame. */
export interface GlonassEphemeris extends OrbitRecord {
  kind: 'glonass';
  healthy: boolean;
  channel: number;
  positionM: Ecef;
  velocityMS: Ecef;
  lunisolarMS2: Ecef;
}

/** One row of an SP3 file. */
export interface PrecisePosition extends OrbitRecord {
  kind: 'precise';
  positionM: Ecef;
}

export type Ephemeris = KeplerEphemeris | GlonassEphemeris | PrecisePosition;

import { compactSystemOf, msmSystemOf, observedSystemOf } from '@ionogrid/formats';
import { type System, wrapLongitude } from '@ionogrid/gnss';
import type { Mountpoint } from './source-table';

/* What a line of a source table says of its stream. Operators fill the fields in loosely, so none is believed alone. */

const ORBIT_SYSTEMS: Record<number, System | undefined> = {
  1019: 'G',
  1020: 'R',
  1042: 'C',
  1044: 'J',
  1045: 'E',
  1046: 'E',
};
/** How networks name the mountpoints that they compute, or choose, for a client's position. */
const NETWORK_NAME = /VRS|(?<![A-Za-z])(i?MAX|IMAX|MAC|FKP|PRS|NEAR|NEAREST|[Nn]earest|AUTO)(?![A-Za-z])/;
/** As `-RTCM32`, `_RTCM_3_2` or `MSM4_`, at either end of a name. */
const FORMAT = String.raw`(?:RTCM|MSM)[\d._]*(?:[_-]?MSM\d?)?`;
const FORMAT_IN_NAME = new RegExp(`^${FORMAT}[_-]|[_-]?${FORMAT}$`, 'g');
/** Tables give positions to 0.01°. */
const SAME_PLACE_DEG = 0.03;

/** `likely` is taken unless the stream shows otherwise, and `unlikely` only if it shows so. */
export interface Verdict {
  usable: 'yes' | 'likely' | 'unlikely' | 'no';
  reason: string;
}

function systemsOf(types: number[], systemOf: (type: number) => System | undefined): Set<System> {
  return new Set(types.flatMap((type) => systemOf(type) ?? []));
}

export function observedSystems({ types }: Pick<Mountpoint, 'types'>): Set<System> {
  return systemsOf(types, observedSystemOf);
}

export function orbitSystems({ types }: Pick<Mountpoint, 'types'>): Set<System> {
  return systemsOf(types, (type) => ORBIT_SYSTEMS[type]);
}

function isRtcm3({ format }: Mountpoint): boolean {
  return /^RTCM[ _-]?v?3/i.test(format);
}

/** A station's stream has the orbits only of the satellites that it sees. */
export function hasOrbitsAlone(mountpoint: Mountpoint): boolean {
  const isOfStation = mountpoint.types.some((type) => type <= 1012 || (type > 1070 && type < 1140));
  return isRtcm3(mountpoint) && !isOfStation && orbitSystems(mountpoint).size > 0;
}

export function verdictOn(mountpoint: Mountpoint): Verdict {
  const { name, format, types, carrier, wantsGga, isSolution } = mountpoint;
  if (format && !isRtcm3(mountpoint)) return { usable: 'no', reason: 'not RTCM 3' };
  if (hasOrbitsAlone(mountpoint)) return { usable: 'no', reason: 'orbits alone' };
  // Real stations come with either flag. A stream that is made for the client has both, or says so in its name.
  if ((wantsGga && isSolution) || ((wantsGga || isSolution) && NETWORK_NAME.test(name)))
    return { usable: 'no', reason: 'a network solution' };
  if (carrier === 1) return { usable: 'no', reason: 'single-frequency' };
  if (types.length && !observedSystems(mountpoint).size) {
    // Some casters list only the messages that they have just seen.
    const mayLackSome = carrier !== 0 && !types.some(compactSystemOf);
    return { usable: mayLackSome ? 'unlikely' : 'no', reason: 'no MSM4 to MSM7, 1004 or 1012' };
  }
  if (!format) return { usable: 'unlikely', reason: 'no format in the table' };
  if (!types.length) return { usable: 'likely', reason: 'no messages in the table' };
  if (!carrier) return { usable: 'likely', reason: 'no carriers in the table' };
  if (wantsGga || isSolution) return { usable: 'likely', reason: 'flagged as a network solution may be' };
  return { usable: 'yes', reason: 'dual-frequency, by the table' };
}

/** The 2 of RTCM 3.2, from the format or else the name. */
function minorVersionOf({ format, name }: Mountpoint): number {
  return Number(/3\.(\d)/.exec(format)?.[1] ?? /RTCM[_-]?3[._]?(\d)/i.exec(name)?.[1] ?? 0);
}

/** MSM came with RTCM 3.2. Such a stream has it even where the table lists no messages, or those of an older stream. */
export function likelySystemCount(mountpoint: Mountpoint): number {
  const hasMsm = mountpoint.types.some(msmSystemOf);
  if (hasMsm || (mountpoint.types.length && minorVersionOf(mountpoint) < 2)) return observedSystems(mountpoint).size;
  return minorVersionOf(mountpoint) < 2
    ? Math.min(2, mountpoint.systemCount || 2)
    : Math.max(3, mountpoint.systemCount);
}

/** For sorting: more systems first, then finer messages, then a later version. */
export function byWorth(one: Mountpoint, other: Mountpoint): number {
  const finestMsm = ({ types }: Mountpoint): number =>
    Math.max(0, ...types.filter(msmSystemOf).map((type) => type % 10));
  const differences = [likelySystemCount, finestMsm, minorVersionOf].map((worthOf) => worthOf(other) - worthOf(one));
  return differences.find(Boolean) ?? 0;
}

function stemOf({ name }: Mountpoint): string {
  return name.toUpperCase().replace(FORMAT_IN_NAME, '') || name.toUpperCase();
}

/** The mountpoint's long name, or else its first four characters. */
export function usualIdOf(mountpoint: Mountpoint): string {
  const stem = stemOf(mountpoint);
  return (
    /^[A-Z\d]{4}\d\d[A-Z]{3}(?![A-Z])/.exec(stem)?.[0] ??
    stem
      .replace(/[^A-Z\d]/g, '')
      .slice(0, 4)
      .padEnd(4, '0')
  );
}

/** Two lines of one name may give different places. Two names that start alike must give the same. */
export function isSameStation(one: Mountpoint, other: Mountpoint): boolean {
  const apartDeg = Math.hypot(one.latDeg - other.latDeg, wrapLongitude(one.lonDeg - other.lonDeg));
  const [id, otherId] = [usualIdOf(one), usualIdOf(other)];
  const isSameName = stemOf(one) === stemOf(other) || (id.length > 4 && id === otherId);
  return isSameName || (apartDeg < SAME_PLACE_DEG && id.slice(0, 4) === otherId.slice(0, 4));
}

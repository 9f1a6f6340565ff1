import { compactSystemOf } from '@ionogrid/formats';
import { ecefToGeodetic, type LatLon, type Region, type System, SYSTEM_NAMES, wrapLongitude } from '@ionogrid/gnss';
import { greatest } from 'd3-array';
import pLimit from 'p-limit';
import {
  byWorth,
  hasOrbitsAlone,
  isSameStation,
  likelySystemCount,
  observedSystems,
  orbitSystems,
  usualIdOf,
  verdictOn,
} from './mountpoints';
import type { Mountpoint } from './source-table';
import type { Hearing } from './stream-listener';

const STREAMS_AT_ONCE = 4;
const GLOBAL_SYSTEMS: System[] = ['G', 'R', 'E', 'C'];

/** What became of a mountpoint, and why. */
export interface Decision {
  mountpoint: Mountpoint;
  outcome: 'taken' | 'unchecked' | 'passed over';
  reason: string;
  /** Set for a station that sends only after GGA. */
  ggaPlace?: LatLon;
}

export interface CasterChoice {
  stations: (Decision & { id: string })[];
  passedOver: Decision[];
  /** The stream of orbits alone that has the most systems. */
  orbits?: Mountpoint;
  /** The stations' systems whose orbits no chosen stream lists. */
  withoutOrbits: System[];
}

type Hear = (mountpoint: Mountpoint) => Promise<Hearing>;

function isWithin({ southDeg, northDeg, westDeg, eastDeg }: Region, { latDeg, lonDeg }: Mountpoint): boolean {
  const turnedDeg = wrapLongitude(lonDeg, (westDeg + eastDeg) / 2);
  return latDeg >= southDeg && latDeg <= northDeg && turnedDeg >= westDeg && turnedDeg <= eastDeg;
}

/** Each station's lines, the best first. One line within the region is enough. */
function stationsIn(table: Mountpoint[], region: Region): Mountpoint[][] {
  const stations: Mountpoint[][] = [];
  for (const mountpoint of [
    ...table.filter((one) => isWithin(region, one)),
    ...table.filter((one) => !isWithin(region, one)),
  ]) {
    const own = stations.find(([first]) => isSameStation(first, mountpoint));
    if (own) own.push(mountpoint);
    else if (isWithin(region, mountpoint)) stations.push([mountpoint]);
  }
  return stations.map((own) => own.sort(byWorth));
}

async function decide(mountpoint: Mountpoint, hear: Hear): Promise<Decision> {
  const { usable, reason } = verdictOn(mountpoint);
  const decided = (outcome: Decision['outcome'], why: string): Decision => ({ mountpoint, outcome, reason: why });
  if (usable === 'yes' || usable === 'no') return decided(usable === 'yes' ? 'taken' : 'passed over', reason);
  const hearing = await hear(mountpoint);
  if ('sample' in hearing) {
    const { sample, needsGga } = hearing;
    if (sample.isVirtual) return decided('passed over', 'a network solution');
    if (sample.dualSystems.size) {
      const names = [...sample.dualSystems].map((system) => SYSTEM_NAMES[system]).join(', ');
      const ggaPlace = sample.positionM ? ecefToGeodetic(sample.positionM) : mountpoint;
      return { ...decided('taken', `heard two bands of ${names}`), ...(needsGga && { ggaPlace }) };
    }
    if (sample.epochs > 1) return decided('passed over', 'single-frequency');
    if (!sample.epochs && [...sample.types].some(compactSystemOf))
      return decided('passed over', 'no MSM4 to MSM7, 1004 or 1012');
  }
  if (usable === 'unlikely') return decided('passed over', reason);
  // The caster SNIP flags every stream as wanting GGA, and needs it for none.
  const needsGga = mountpoint.wantsGga && !/^s(nip|ntrip)$/i.test(mountpoint.generator);
  const silence = 'silence' in hearing ? hearing.silence : 'it sent too little';
  return { ...decided('unchecked', `${reason}, and ${silence}`), ...(needsGga && { ggaPlace: mountpoint }) };
}

async function decideStation(lines: Mountpoint[], hear: Hear): Promise<Decision[]> {
  const decisions: Decision[] = [];
  for (const mountpoint of lines) {
    const hasStream = decisions.some(({ outcome }) => outcome !== 'passed over');
    const isSecond = hasStream && verdictOn(mountpoint).usable !== 'no';
    decisions.push(
      isSecond
        ? { mountpoint, outcome: 'passed over', reason: "a station's second stream" }
        : await decide(mountpoint, hear),
    );
  }
  return decisions;
}

function freeId(wanted: string, taken: string[]): string {
  let id = wanted;
  for (let number = 2; taken.includes(id); number++) id = wanted.slice(0, 4 - String(number).length) + number;
  return id;
}

/** Of stations that would share an id, the later ones get a number, which is no other station's usual id. */
function named(decisions: Decision[]): CasterChoice['stations'] {
  const usual = decisions.map(({ mountpoint }) => usualIdOf(mountpoint));
  const ids: string[] = [];
  for (const id of usual) ids.push(ids.includes(id) ? freeId(id, [...usual, ...ids]) : id);
  return decisions.map((decision, at) => ({ ...decision, id: ids[at] })).sort((a, b) => a.id.localeCompare(b.id));
}

function likelySystems(mountpoint: Mountpoint): System[] {
  const [listed, count] = [[...observedSystems(mountpoint)], likelySystemCount(mountpoint)];
  return listed.length >= count ? listed : GLOBAL_SYSTEMS.slice(0, count > 2 ? undefined : count);
}

/** The best stream of each dual-frequency station in the region, and the source of their orbits. `hear` is asked where the table does not tell. */
export async function chooseStreams(table: Mountpoint[], region: Region, hear: Hear): Promise<CasterChoice> {
  const decisions = (
    await pLimit(STREAMS_AT_ONCE).map(stationsIn(table, region), (lines) => decideStation(lines, hear))
  ).flat();
  const stations = named(decisions.filter(({ outcome }) => outcome !== 'passed over'));
  const orbits = greatest(table.filter(hasOrbitsAlone), (one) => orbitSystems(one).size);
  const streams = [...stations.map(({ mountpoint }) => mountpoint), ...(orbits ? [orbits] : [])];
  const withOrbits = orbitSystems({ types: streams.flatMap(({ types }) => types) });
  const observed = new Set(stations.flatMap(({ mountpoint }) => likelySystems(mountpoint)));
  return {
    stations,
    passedOver: decisions.filter(({ outcome, mountpoint }) => outcome === 'passed over' && mountpoint !== orbits),
    orbits,
    withoutOrbits: GLOBAL_SYSTEMS.filter((system) => observed.has(system) && !withOrbits.has(system)),
  };
}

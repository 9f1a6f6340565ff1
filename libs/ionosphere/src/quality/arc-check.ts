import { carriersHz, MINUTE_S, systemOf, tecuPerMetre, TICK_S } from '@ionogrid/gnss';
import { groups } from 'd3-array';
import { median } from '../algebra/statistics';
import type { LocatedPart } from '../arcs/arc';
import { longestGapS, samplingIntervalS } from '../arcs/sampling';
import { type Account, type Cause, entryOf, lose } from './account';

/** A shorter arc shows no change of TEC between two of a map's five-minute means. */
const SHORTEST_ARC_S = 5 * MINUTE_S;
/** Phases that break into short arcs this often, over this many samples, are not to be trusted at all. */
const BROKEN = { share: 0.9, fewestSamples: 50 };
/** Code TEC follows phase TEC with a slope of 1. One below this, by so many sigmas, with this much change to show it, is a fault. */
const CODE_SLOPE = { least: 0.3, sigmas: 6, leastChangeTecu: 1 };
/** Multipath keeps its sign for about this long. */
const CODE_CORRELATION_S = 5 * MINUTE_S;

/** No ionosphere and no satellite's DCB put an arc this far from a station's others, beyond so many of their deviations. */
const LEVEL = { furthestTecu: 500, deviations: 5, fewestSatellites: 3 };
/** The most slant TEC ever seen, some 1,000 TECU, and a DCB of a microsecond. */
const LARGEST_LEVEL_TECU = 4000;

function samplesIn(parts: LocatedPart[]): number {
  return parts.reduce((sum, part) => sum + part.gpsS.length, 0);
}

function epochsIn(parts: LocatedPart[]): number {
  const firstGpsS = Math.min(...parts.map(({ gpsS }) => gpsS[0]));
  // As small whole numbers, which a set takes much sooner.
  const offsetsS = new Set<number>();
  for (const { gpsS } of parts) for (let at = 0; at < gpsS.length; at++) offsetsS.add((gpsS[at] - firstGpsS) | 0);
  return offsetsS.size;
}

function lastGpsSOf({ gpsS }: LocatedPart): number {
  return gpsS[gpsS.length - 1];
}

/** The sums of squares and products of phase TEC (x) and code TEC (y) about their means. */
function momentsOf({ phaseTecu, codeTecu }: LocatedPart): Record<'xx' | 'xy' | 'yy', number> {
  const { length } = phaseTecu;
  let [sumX, sumY] = [0, 0];
  for (let at = 0; at < length; at++) {
    sumX += phaseTecu[at];
    sumY += codeTecu[at];
  }
  let [xx, xy, yy] = [0, 0, 0];
  for (let at = 0; at < length; at++) {
    const x = phaseTecu[at] - sumX / length;
    const y = codeTecu[at] - sumY / length;
    xx += x * x;
    xy += x * y;
    yy += y * y;
  }
  return { xx, xy, yy };
}

/** Codes that were swapped, or copied from one band to the other, would put every arc at a wrong level. */
function codesDisagree(parts: LocatedPart[], intervalS: number): boolean {
  const moments = parts.map(momentsOf);
  const [xx, xy, yy] = (['xx', 'xy', 'yy'] as const).map((name) => moments.reduce((sum, one) => sum + one[name], 0));
  const [count, slope] = [samplesIn(parts), xy / xx];
  const independent = (count - parts.length) * Math.min(1, intervalS / CODE_CORRELATION_S);
  const sigma = Math.sqrt(Math.max(0, yy - slope * xy) / xx / independent);
  const isShown = independent >= 5 && xx / count > CODE_SLOPE.leastChangeTecu ** 2;
  return isShown && slope < CODE_SLOPE.least && 1 - slope > CODE_SLOPE.sigmas * sigma;
}

/** Arcs on the same signals share the receiver's DCB. Where too few agree to show it, it is taken to be of a usual size. */
function wronglyLevelled(parts: LocatedPart[]): LocatedPart[] {
  const levelTecu = ({ levelledTecu }: LocatedPart): number => levelledTecu[levelledTecu.length - 1];
  return groups(parts, ({ satellite, signals, receiver }) => satellite[0] + signals + receiver).flatMap(([, alike]) => {
    // One vote for each satellite, however often it slips.
    const votesTecu = groups(alike, ({ satellite }) => satellite).map(([, own]) => median(own.map(levelTecu)));
    const middleTecu = median(votesTecu);
    const deviationTecu = median(votesTecu.map((vote) => Math.abs(vote - middleTecu)));
    if (votesTecu.length < LEVEL.fewestSatellites || deviationTecu > LEVEL.furthestTecu)
      return alike.filter((part) => Math.abs(levelTecu(part)) > LARGEST_LEVEL_TECU);
    const furthestTecu = LEVEL.furthestTecu + LEVEL.deviations * deviationTecu;
    return alike.filter((part) => Math.abs(levelTecu(part) - middleTecu) > furthestTecu);
  });
}

/** Of the difference of the two codes, about its mean along the part. */
function multipathM2Of(part: LocatedPart): number {
  const { xx, xy, yy } = momentsOf(part);
  return (xx - 2 * xy + yy) / tecuPerMetre(carriersHz(systemOf(part.satellite), part.signals, part.channel)) ** 2;
}

/** Breaks of an arc that no gap and no change of signals explains. */
function slipsIn(parts: LocatedPart[], intervalS: number): number {
  return parts.filter((part, at) => {
    const before = parts[at - 1] as LocatedPart | undefined;
    const isSame = before?.satellite === part.satellite && before.signals === part.signals;
    return isSame && part.gpsS[0] - lastGpsSOf(before) <= longestGapS(intervalS);
  }).length;
}

/** Gives the parts that may reach a map, and closes the account. */
export function checkArcs(given: LocatedPart[], account: Account): LocatedPart[] {
  // An arc of one or two samples has the code's own noise for a level, and is too short for any use.
  const wrong = wronglyLevelled(given.filter(({ samplesBefore, gpsS }) => samplesBefore + gpsS.length > 2));
  for (const { satellite, gpsS } of wrong) lose(account, satellite, 'wrong-level', gpsS.length);
  const parts = given.filter((part) => !wrong.includes(part));
  const intervalS = samplingIntervalS(parts) ?? TICK_S;
  const newestGpsS = Math.max(...parts.map(lastGpsSOf));
  const isShort = (part: LocatedPart): boolean =>
    lastGpsSOf(part) - part.startGpsS < SHORTEST_ARC_S && lastGpsSOf(part) < newestGpsS;
  const refused = new Set<string>();
  for (const system of new Set(parts.map((part) => systemOf(part.satellite)))) {
    const own = parts.filter((part) => systemOf(part.satellite) === system);
    const [all, short] = [samplesIn(own), samplesIn(own.filter(isShort))];
    const isBroken = all >= BROKEN.fewestSamples && short >= BROKEN.share * all;
    const fault: Cause | undefined = isBroken
      ? 'short-arc'
      : codesDisagree(
            own.filter((part) => !isShort(part)),
            intervalS,
          )
        ? 'code-misfit'
        : undefined;
    lose(account, system, fault ?? 'short-arc', fault ? all : short);
    if (fault) refused.add(system);
    const used = fault ? [] : own.filter((part) => !isShort(part));
    Object.assign(entryOf(account, system), {
      used: samplesIn(used),
      coveredS: intervalS * epochsIn(used),
      slips: slipsIn(own, intervalS),
      multipathM2: Math.round(1000 * used.reduce((sum, part) => sum + multipathM2Of(part), 0)) / 1000,
    });
  }
  return parts.filter((part) => !refused.has(systemOf(part.satellite)));
}

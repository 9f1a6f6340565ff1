import { counted, listed, printable } from '@ionogrid/common';
import { shortPath } from '@ionogrid/common/paths';
import { distanceM, shortTime, SLOT_S } from '@ionogrid/gnss';
import type { Finding } from '@ionogrid/ionosphere';
import type { Clash, SourcesAtOdds } from '@ionogrid/store';
import { extent, groups } from 'd3-array';
import { isAbsolute } from 'node:path';

/** A line for each cause, with the stations that share it. */
export function findingLines(findings: Finding[]): string[] {
  return groups(findings, ({ words, systems }) => `${words} ${systems}`).map(([, alike]) => {
    const [{ systems, samples, words }] = alike;
    const stations = listed(
      alike.map(({ station }) => station),
      20,
    );
    const percents = new Set(extent(alike, ({ share }) => Math.round(100 * share)));
    return samples
      ? `${stations}: ${[...percents].join(' to ')}% of the samples of ${systems} not used: ${words}`
      : `${stations} (${systems}): ${words}`;
  });
}

/** Says which files clash and how to name them, or when the position changes within one. */
export function clashWords({ sources }: Clash): string {
  const nameOf = ({ location }: Clash['sources'][0]): string => (isAbsolute(location) ? shortPath(location) : location);
  const [aside, kept] = [sources.filter(({ isKept }) => !isKept), sources.find(({ isKept }) => isKept)];
  const apartKm = Math.round(Math.max(...sources.map(({ placeM }) => distanceM(placeM, aside[0].placeM))) / 1000);
  if (aside.length === 1 && (kept ? kept.location === aside[0].location : aside[0].hours > 1)) {
    const [{ hours, firstGpsS, lastGpsS }] = aside;
    return printable(
      `set aside ${counted(hours, 'hour')} of ${nameOf(aside[0])}, from ${shortTime(firstGpsS)} to ${shortTime(lastGpsS + SLOT_S)}, ` +
        `as its position changes${kept ? ` by ${apartKm} km` : ''}. Only stations that stand still are used. ` +
        'If the station was moved, give the time as its "moved" in the configuration.',
    );
  }
  const where = kept ? `from a place ${apartKm} km from that of ${nameOf(kept)}` : `from places ${apartKm} km apart`;
  return printable(
    `set aside ${listed(aside.map(nameOf), 4)}, as ${where} under the same id. ` +
      'Give each site its own id: by a standard file name such as abcd0010.24o, by its MARKER NAME, or by "station" on ' +
      'its source in the configuration. If the station moved, give the time there as its "moved".',
  );
}

export function disagreementWords({ locations, subject, fromS, differing }: SourcesAtOdds): string {
  const values =
    subject === 'orbits'
      ? counted(differing, 'orbit record')
      : subject === 'biases'
        ? counted(differing, 'bias value')
        : `${counted(differing, 'sample')} of ${subject}`;
  const names = locations.map((location) => (isAbsolute(location) ? shortPath(location) : location)).join(' and ');
  return printable(
    `${names} overlap, and differ in ${values} from ${shortTime(fromS)} on. Take the wrong one out with "ionogrid withdraw".`,
  );
}

import { eastDegOf, isoTime, LEAP_SECONDS_UTC_S, northDegOf, swapWarning } from '@ionogrid/gnss';
import { z } from 'zod';
import { archiveSource, type ArchiveSource } from './archive-source';
import { caster } from './caster';
import { folderSource } from './folder-source';
import { regions } from './regions';
import { stations } from './stations';
import { checkStreams, streamSource } from './stream-source';
import { date, lowerCase, numberWithin, section } from './values';

function daysFrom(least: number): z.ZodOptional<z.ZodType<number>> {
  return numberWithin(least, 36_500).refine(Number.isInteger, 'Give whole days.').optional();
}

/** A shorter retention would drop data that the newest maps' DCBs still need. */
const days = daysFrom(3);

const source = z.preprocess(
  (given) =>
    given && typeof given === 'object' && 'type' in given ? { ...given, type: lowerCase(given.type) } : given,
  z.discriminatedUnion('type', [folderSource, archiveSource, streamSource], 'Give a type: folder, archive or stream.'),
);

/** Those of the built-in table may be listed too. */
const leapSeconds = z
  .preprocess(
    (given) => [given || []].flat(),
    z.array(
      date.refine(
        (utcS) => isoTime(utcS).endsWith('-01T00:00:00Z'),
        'Give the first day after the leap second, as 2027-01-01.',
      ),
    ),
  )
  .transform((all) => [...new Set(all)].filter((utcS) => utcS > Math.max(...LEAP_SECONDS_UTC_S)).sort((a, b) => a - b));

export const configSchema = section(
  z
    .strictObject({
      regions,
      stations,
      sources: section(z.array(source), []),
      caster: caster.optional(),
      leapSeconds: leapSeconds.optional(),
      retention: section(
        z.strictObject({
          observationDays: days,
          mapDays: days,
          revisionDays: daysFrom(1),
          sourceDays: daysFrom(1),
          batchDays: daysFrom(1),
        }),
      ),
    })
    .superRefine(checkStreams),
);

export type Config = z.output<typeof configSchema>;

/** What is allowed, but probably not meant. */
export function warningsOn(config?: Config): string[] {
  return (config?.regions ?? []).flatMap(({ name, grid }) => {
    const warning = swapWarning({ ...grid, northDeg: northDegOf(grid), eastDeg: eastDegOf(grid) });
    return warning ? `regions.${name}: ${warning}` : [];
  });
}

export function archivesOf(config?: Config): ArchiveSource[] {
  return config?.sources.filter((source) => source.type === 'archive') ?? [];
}

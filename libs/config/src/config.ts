import { z } from 'zod';
import { archiveSource } from './archive-source';
import { folderSource } from './folder-source';
import { regions } from './regions';
import { stations } from './stations';
import { checkStreams, streamSource } from './stream-source';
import { numberWithin, section } from './values';

/** Less would drop what the newest maps' biases still rest on. */
const days = numberWithin(3, 36_500).refine(Number.isInteger, 'Give whole days.').optional();

const source = z.discriminatedUnion(
  'type',
  [folderSource, archiveSource, streamSource],
  'Give a type: folder, archive or stream.',
);

export const configSchema = section(
  z
    .strictObject({
      regions,
      stations,
      sources: section(z.array(source), []),
      retention: section(z.strictObject({ observationDays: days, mapDays: days })),
    })
    .superRefine(checkStreams),
);

export type Config = z.output<typeof configSchema>;

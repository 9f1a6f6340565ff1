import { z } from 'zod';
import { stationId } from './stations';
import { flag, numberWithin, section, text } from './values';

function wholeWithin(least: number, most: number): z.ZodType<number> {
  return numberWithin(least, most).refine(Number.isInteger, 'Give a whole number.');
}

export const caster = section(
  z.strictObject({
    port: wholeWithin(0, 65_535).optional(),
    host: text.optional(),
    /** Serves rovers with no login off loopback too. */
    anonymous: flag.optional(),
    /** The only ones whose streams may be passed on. */
    stations: z.array(stationId, 'Give a list of stations, as [DAEJ, SKCH].').optional(),
    maxRovers: wholeWithin(1, 100_000).optional(),
  }),
);

export type CasterConfig = z.output<typeof caster>;

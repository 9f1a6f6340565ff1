import { GPS_L1_HZ, IONEX_LAYOUTS, MINUTE_S, parseTime, STATION_NAME } from '@ionogrid/gnss';
import { LONGEST_LEAD_S, PROFILE_NAMES, RECEIVER_HEIGHTS_M } from '@ionogrid/ionosphere';
import { MAP_FORMATS, type MapFormat, SAMPLE_FORMATS } from '@ionogrid/outputs';
import { STAGES } from '@ionogrid/pipeline';
import { z } from 'zod';

export const LONGEST_SERIES_DAYS = 31;
export const MOST_RAYS = 10_000;
const LARGEST_ID = 2 ** 31 - 1;

const isoDateTime = z.iso.datetime({ offset: true });

/** Gives seconds on UTC. */
function time(meaning: string): z.ZodType<number, string> {
  return z
    .string('Give a time, as 2003-01-26T05:00:00Z')
    .describe(`${meaning} ISO 8601, as 2003-01-26T05:00:00Z.`)
    .transform((text) => (isoDateTime.safeParse(text).success ? Date.parse(text) / 1000 : parseTime(text)))
    .pipe(z.number('Give a time, as 2003-01-26T05:00:00Z'));
}

/** Plain coercion would read an empty parameter as zero. */
function fromText<Schema extends z.ZodType>(schema: Schema): z.ZodType<z.output<Schema>> {
  return z.preprocess((text) => (typeof text === 'string' && text.trim() ? Number(text) : text), schema) as z.ZodType<
    z.output<Schema>
  >;
}

function between(least: number, most: number, meaning: string): z.ZodType<number> {
  return fromText(z.number(`Give a number from ${least} to ${most}`).min(least).max(most).describe(meaning));
}

function wholeUpTo(most: number, meaning: string): z.ZodType<number> {
  return fromText(z.int(`Give a whole number from 1 to ${most}`).min(1).max(most).describe(meaning));
}

const region = z.string().min(1).max(200).describe('A region of /v1/regions.');
const profile = z.enum(PROFILE_NAMES);
const format = z.enum(Object.keys(MAP_FORMATS) as MapFormat[]).default('json');
const layout = z.enum(IONEX_LAYOUTS).describe("Of IONEX: rtklib by default, or the IGS's own.").optional();
const span = { from: time('The start.').optional(), to: time('The end, which is left out.').optional() };

export const scopeQuery = z.strictObject({ region: region.optional(), profile: profile.optional() });
export const stationsQuery = scopeQuery.extend({ format: z.enum(['json', 'csv']).default('json') });
export const mapsQuery = scopeQuery.extend({
  ...span,
  limit: wholeUpTo(1000, 'Maps on a page.').default(100),
  cursor: z
    .string()
    .regex(/^\d{1,11}-\d{1,9}$/, "Follow the previous page's `next`")
    .describe('Set by `next`.')
    .optional(),
});
export const latestQuery = scopeQuery.extend({ format, layout });
export const mapPath = z.object({ region, profile, epoch: time("The map's epoch.") });
export const mapQuery = latestQuery.extend({ revision: wholeUpTo(LARGEST_ID, 'Default: the current one.').optional() });

const place = scopeQuery.extend({
  latitude: between(-90, 90, 'Degrees north.'),
  longitude: between(-180, 360, 'Degrees east.'),
});
const lead = between(
  0,
  LONGEST_LEAD_S / MINUTE_S,
  'Forecast from the newest realtime map that is this many minutes older than the time.',
).optional();
export const vtecQuery = place.extend({
  time: time('Default: the newest map, or with `lead` the present.').optional(),
  lead,
});
export const historyQuery = place.extend(span);
export const seriesQuery = historyQuery.extend({ format: z.enum(['json', 'csv']).default('json') });
export const delayQuery = vtecQuery.extend({
  azimuth: between(0, 360, 'Degrees clockwise from north.'),
  elevation: between(0, 90, 'Degrees above the horizon.'),
  frequency: between(1e7, 1e12, 'Hz. Default: GPS L1.').default(GPS_L1_HZ),
  height: between(RECEIVER_HEIGHTS_M.least, RECEIVER_HEIGHTS_M.most, "The receiver's, in metres.").default(0),
});

const ray = delayQuery
  .omit({ region: true, profile: true, lead: true })
  .extend({ time: time("The ray's time. With `lead`, the present by default.").optional() });
export const delaysBody = scopeQuery.extend({
  lead,
  rays: z
    .array(ray, 'Send JSON, as {"rays": [{"time", "latitude", "longitude", "azimuth", "elevation"}]}')
    .max(MOST_RAYS, `Send at most ${MOST_RAYS} rays at once`),
});

export const forecastQuery = z.strictObject({
  region: region.optional(),
  profile: z.literal('realtime').optional(),
  time: time('Start from the newest map up to this time. Default: the newest of all.').optional(),
  format: z.enum(['json', 'ionex', 'geotiff']).default('json'),
  layout,
});
export const disturbancesQuery = scopeQuery.extend({
  ...span,
  limit: wholeUpTo(1000, 'The most to give.').default(100),
});
const station = z.string().regex(STATION_NAME, 'Give a four-character id or a long name').toUpperCase();
export const stationDaysQuery = z.strictObject({ ...span, station: station.optional() });
export const stationPath = z.object({
  station,
});
export const stationQuery = scopeQuery.extend(span);

export const idPath = z.object({ id: wholeUpTo(LARGEST_ID, 'As its list gives it.') });
export const replayBody = scopeQuery.extend({
  from: time('The start.'),
  to: time('The end, which is left out.'),
  stage: z.enum(STAGES).default('collector'),
  station: station.optional(),
  dryRun: z.boolean().default(false).describe('Give the plan, and start nothing.'),
});

export const dayQuery = scopeQuery.extend({ date: time('Any time in the UTC day, or its date.'), layout });
export const rangeQuery = scopeQuery.extend({ from: time('The start.'), to: time('The end, which is left out.') });
export const tecQuery = rangeQuery.extend({
  station: station.optional(),
  format: z.enum(SAMPLE_FORMATS).default('csv'),
});

const file = z
  .string()
  .min(1)
  .max(4096)
  .regex(/^[^\0]*$/)
  .describe("A file's path or URL, or how that ends.");

export const withdrawalBody = z.strictObject({
  file: file.optional(),
  station: station.optional(),
  from: time("The start of the station's range, as its observations are stamped.").optional(),
  to: time('Its end, which is left out. Default: none.').optional(),
  reason: z.string().trim().max(1000).optional(),
  dryRun: z.boolean().default(false).describe('Give the plan, and withdraw nothing.'),
});

export const traceQuery = scopeQuery.extend({ file: file.optional(), map: time("A map's epoch.").optional(), ...span });

export const statusQuery = z.strictObject({
  check: z.stringbool().optional().describe('If true, answer 503 when there is a problem.'),
});

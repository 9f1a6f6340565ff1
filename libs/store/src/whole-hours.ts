import { sql } from 'kysely';

/* A row of `arcs` or `pierce_points`, together with its tail if it has one. */

/** As text, since the views' definitions use it too. */
export const WHOLE_PARTS = 'coalesce(tail_parts::jsonb, parts)';

/** The heads as JSON text, and the series. */
export const WHOLE_HOUR = sql`coalesce(tail_parts, parts::text) AS "partsJson", coalesce(samples || tail_samples, samples) AS samples`;

/** FROM items that give a row for each part, with the number of its samples as `total`. */
export const EACH_PART = `LATERAL (SELECT *, count + coalesce("tailCount", 0) AS total FROM jsonb_to_recordset(${WHOLE_PARTS})
  AS (satellite text, signals text, channel int, receiver text, "startGpsS" float8, at int, count int, "tailAt" int, "tailCount" int)) AS part`;

/** FROM items that give a row for each sample, with the first of its series in the array `v`. */
export function eachSample(series: number): string {
  return `${EACH_PART},
  LATERAL (SELECT unpacked(samples, part.at, nullif(part.count, 0), ${series})
    UNION ALL SELECT unpacked(tail_samples, part."tailAt" - length(samples), part."tailCount", ${series})) AS sample(v)`;
}

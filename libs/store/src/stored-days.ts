import { DAY_S, floorTo, hullOf, type Span } from '@ionogrid/gnss';
import { groups } from 'd3-array';
import type { Session } from './database';
import { secondsOf, time, within } from './sql-values';

/* A query locks every partition that its conditions do not rule out. These tell which days it needs. */

/** No query should take more at once. */
const STRETCH_S = 32 * DAY_S;

export function spanOfDay(dayS: number): Span {
  return { fromS: dayS, toS: dayS + DAY_S };
}

/** The parts of a span that hold these days, which are in order. */
function stretchesOf(daysS: number[], span: Span): Span[] {
  return groups(daysS, (dayS) => floorTo(dayS, STRETCH_S)).map(([, own]) => {
    const { fromS, toS } = hullOf(own.map(spanOfDay));
    return { fromS: Math.max(fromS, span.fromS), toS: Math.min(toS, span.toS) };
  });
}

/** The days on which a source has stored observations, or orbits. */
export async function daysOfSource(session: Session, source: number, kind: 'observations' | 'orbits'): Promise<Span[]> {
  const rows = await session.query<{ dayS: number }>`
    SELECT ${secondsOf('day')} AS "dayS" FROM source_days WHERE source = ${source} AND kind = ${kind} AND is_stored ORDER BY day`;
  return rows.map(({ dayS }) => spanOfDay(dayS));
}

/** The starts of the days that overlap a span and have observations, in order. */
export async function observedDays(session: Session, { fromS, toS }: Span): Promise<number[]> {
  const rows = await session.query<{ dayS: number }>`
    SELECT day_s AS "dayS" FROM stored_days, date_part('epoch', day::timestamp) AS day_s
    WHERE day_s + ${DAY_S} > ${fromS} AND day_s < ${toS} ORDER BY 1`;
  return rows.map((row) => row.dayS);
}

/** The parts of a span that may have observations, in order. A short span is given as it is. */
export async function observedStretches(session: Session, span: Span): Promise<Span[]> {
  return span.toS - span.fromS <= STRETCH_S ? [span] : stretchesOf(await observedDays(session, span), span);
}

/** The parts of a span that may have maps of these products, in order. A short span is given as it is. */
export async function mappedStretches(session: Session, products: number[], span: Span): Promise<Span[]> {
  if (span.toS - span.fromS <= STRETCH_S) return [span];
  const rows = await session.query<{ dayS: number }>`
    SELECT DISTINCT ${secondsOf('day')} AS "dayS" FROM map_days
    WHERE product = ANY(${products}::int[]) AND ${within('day', [{ fromS: span.fromS - DAY_S + 1, toS: span.toS }])} ORDER BY 1`;
  return stretchesOf(
    rows.map((row) => row.dayS),
    span,
  );
}

/** Asks for one stretch after another, and joins the answers. */
export async function inStretches<Row>(stretches: Span[], ask: (span: Span) => Promise<Row[]>): Promise<Row[]> {
  const answers: Row[][] = [];
  for (const span of stretches) answers.push(await ask(span));
  return answers.flat();
}

/** Tells the pruning of revisions that this epoch's day has some. */
export async function noteRevised(session: Session, epochUtcS: number): Promise<void> {
  await session.query`INSERT INTO revised_days VALUES (${time(floorTo(epochUtcS, DAY_S))}) ON CONFLICT DO NOTHING`;
}

import { DAY_S, isoDate } from '@ionogrid/gnss';
import { type Kysely, type RawBuilder, sql } from 'kysely';
import { madeMaps } from '../retention/made-maps';
import { secondsOf, time, within } from '../sql-values';
import { notingSightings } from '../repositories/stations/sightings-of-day';

function statementsFor(dayS: number): RawBuilder<unknown>[] {
  const isOwn = (column: string): RawBuilder<unknown> => within(column, [{ fromS: dayS, toS: dayS + DAY_S }]);
  return [
    sql`INSERT INTO source_days SELECT *, ${time(dayS)}, true FROM (
        SELECT source, 'observations' FROM observations WHERE ${isOwn('slot')}
        UNION SELECT source, 'orbits' FROM orbit_deliveries WHERE ${isOwn('day')}) AS own
      ON CONFLICT (source, kind, day) DO UPDATE SET is_stored = true`,
    ...notingSightings(dayS),
    sql`INSERT INTO map_days SELECT DISTINCT product, ${time(dayS)} FROM maps WHERE ${isOwn('epoch')} ON CONFLICT DO NOTHING`,
    sql`INSERT INTO revised_days SELECT ${time(dayS)} WHERE EXISTS (SELECT FROM maps WHERE ${isOwn('epoch')}) ON CONFLICT DO NOTHING`,
    sql`INSERT INTO slots_without_orbits SELECT slot, station FROM pierce_points
      WHERE ${isOwn('slot')} AND parts = '[]' AND without_orbit <> '{}' FOR SHARE ON CONFLICT DO NOTHING`,
    sql`INSERT INTO slot_disagreements SELECT slot, station, disagreements FROM arcs
      WHERE ${isOwn('slot')} AND disagreements IS NOT NULL FOR SHARE ON CONFLICT DO NOTHING`,
    sql`UPDATE dropped_days SET made = ${madeMaps('observations', dayS)} WHERE holding = 'observations' AND day = ${isoDate(dayS)}`,
  ];
}

/** Fills the indexes of days for what earlier releases stored, a day to a transaction. It carries on after a crash. */
export async function indexStoredDays(db: Kysely<unknown>): Promise<void> {
  const days = await sql<{
    dayS: number;
  }>`SELECT ${secondsOf('day')} AS "dayS" FROM unindexed_days ORDER BY day`.execute(db);
  for (const { dayS } of days.rows) {
    await db.transaction().execute(async (own) => {
      // Replicas that start together wait for each other here, and the later ones find the day done.
      const taken = await sql`DELETE FROM unindexed_days WHERE day = ${time(dayS)} RETURNING 1`.execute(own);
      if (taken.rows.length) for (const statement of statementsFor(dayS)) await statement.execute(own);
    });
  }
}

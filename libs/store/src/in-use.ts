import { SLOT_S } from '@ionogrid/gnss';
import { sql } from 'kysely';
import { secondsOf } from './sql-values';

/** The withdrawn ranges of the station of a row of `observations`. */
export const OWN_RANGES = sql`FROM withdrawals AS w WHERE w.undone_at IS NULL AND observations.station IN (w.station, w.long_name)`;

/** The condition that a row of `observations` is not withdrawn as a whole. */
export const IS_IN_USE = sql`source NOT IN (SELECT source FROM withdrawn_sources) AND NOT EXISTS (
  SELECT ${OWN_RANGES} AND w.from_s <= ${secondsOf('slot')} AND w.to_s >= ${secondsOf('slot')} + ${SLOT_S})`;

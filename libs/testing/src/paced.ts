import { until } from './command';
import { query } from './service';

/**
 * Streams of the past would make every map due at once, and each would be solved again for every new sample. This holds
 * the solver to a clock that the caller moves, as the real one holds it for live data. Gives the way to move it, which
 * resolves when the maps and models up to that time are made.
 */
export async function paceSolver(url) {
  await query(
    url,
    `CREATE TABLE public.paced AS SELECT 0::float8 AS now_s;
    CREATE FUNCTION public.held() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      IF NEW.to_s > (SELECT now_s FROM public.paced) THEN NEW.due_at := now() + interval '1 day'; END IF; RETURN NEW; END $$;
    CREATE TRIGGER held BEFORE INSERT ON ionogrid_internal.work FOR EACH ROW WHEN (NEW.job ? 'product') EXECUTE FUNCTION public.held()`,
  );
  const isIdle = async () =>
    !(await query(url, 'SELECT FROM ionogrid_internal.work WHERE due_at <= now() LIMIT 1')).length;
  return async (utcS, isLoaded: () => Promise<boolean>) => {
    await until('the samples', async () => (await isLoaded()) && isIdle(), 240_000, 30);
    await query(url, 'UPDATE public.paced SET now_s = $1', [utcS]);
    await query(url, 'UPDATE ionogrid_internal.work SET due_at = now() WHERE due_at > now() AND to_s <= $1', [utcS]);
    await until('the models', isIdle, 240_000, 30);
  };
}

/** Whether these stations' pierce points have reached a time. */
export async function haveReached(url, stations: string[], utcS) {
  const sql = 'SELECT FROM ionogrid.stations WHERE station = ANY($1) AND last_observation >= to_timestamp($2)';
  return (await query(url, sql, [stations, utcS])).length === stations.length;
}

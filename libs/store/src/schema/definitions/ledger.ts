/** Which work is pending, and which may run. */
export const ledger = `
-- Work that is only waiting for the clock, such as tomorrow's maps, keeps no batch open.
CREATE OR REPLACE FUNCTION is_pending(w work) RETURNS boolean LANGUAGE sql STABLE
  RETURN w.failed_at IS NULL AND (w.due_at <= now() OR w.error IS NOT NULL);

-- The job needs a machine on which no process serves its stage. An archive's queue is no machine: any collector serves it.
CREATE OR REPLACE FUNCTION is_stranded(w work) RETURNS boolean LANGUAGE sql STABLE
  RETURN w.host IS NOT NULL AND w.host NOT LIKE 'archive.%'
    AND NOT EXISTS (SELECT FROM services AS s WHERE s.host = w.host AND w.stage = ANY(s.stages) AND s.alive_until > now());

-- Until the ANALYZE that follows a bulk request, the planner takes most jobs for dispatched, and would read them all.
CREATE OR REPLACE FUNCTION dispatched_work() RETURNS SETOF work LANGUAGE sql STABLE SET enable_seqscan = off AS $$
  SELECT * FROM ionogrid_internal.work WHERE dispatch IS NOT NULL
$$;

-- Live work that no process serves is going nowhere, so the background lane need not yield to it.
CREATE OR REPLACE FUNCTION ready_keys(most integer, window_per_replica integer, trickle integer) RETURNS text[] LANGUAGE plpgsql STABLE
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_bitmapscan = off AS $$
BEGIN
  RETURN ARRAY(
    -- A loose index scan: it reads the first due job of each line, however long that is.
    WITH RECURSIVE heads (background, rank, stage, host, from_s, is_stranded) AS (
      (SELECT w.background, w.rank, w.stage, coalesce(w.host, ''), from_s, (w.host IS NOT NULL AND is_stranded(w)) FROM work w WHERE w.failed_at IS NULL AND w.due_at <= now() ORDER BY w.background, w.rank, w.stage, coalesce(w.host, ''), from_s LIMIT 1)
      UNION ALL
      SELECT following.* FROM heads h, LATERAL (
        SELECT w.background, w.rank, w.stage, coalesce(w.host, ''), from_s, (w.host IS NOT NULL AND is_stranded(w)) FROM work w
        WHERE w.failed_at IS NULL AND w.due_at <= now() AND (w.background, w.rank, w.stage, coalesce(w.host, '')) > (h.background, h.rank, h.stage, h.host)
        ORDER BY w.background, w.rank, w.stage, coalesce(w.host, ''), from_s LIMIT 1) AS following
    ), lines AS (
      SELECT background, rank, stage, host, replicas,
        bool_or(NOT background AND NOT is_stranded AND rank <= 11 AND replicas > 0) OVER () AS is_live_busy,
        min(from_s) FILTER (WHERE NOT is_stranded)
        OVER (PARTITION BY background ORDER BY rank RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS upstream_from_s
      FROM heads, LATERAL (SELECT count(*) AS replicas FROM services WHERE stage = ANY(stages) AND alive_until > now()) AS serving)
    SELECT key FROM lines, LATERAL (
      SELECT key, from_s, dispatch, after_key, coalesce(waits_before_s, to_s) AS waits_before_s, requested_at, due_at, patience_s
      FROM work w WHERE w.failed_at IS NULL AND w.due_at <= now() AND (w.background, w.rank, w.stage, coalesce(w.host, '')) = (lines.background, lines.rank, lines.stage, lines.host)
      ORDER BY from_s, key COLLATE "C" LIMIT CASE WHEN lines.background THEN
        -- On a busy machine, a place at the back of the queue is not enough to keep a replay from slowing live work.
        CASE WHEN is_live_busy THEN trickle ELSE window_per_replica END * greatest(1, replicas) END) AS own
    WHERE dispatch IS NULL AND (
      greatest(requested_at, due_at) + patience_s * interval '1 second' <= now()
      OR coalesce(upstream_from_s >= waits_before_s, true) AND (
        SELECT w.failed_at IS NULL AND (lines.background OR NOT w.background) AND NOT (w.host IS NOT NULL AND is_stranded(w))
        FROM work w WHERE w.key = own.after_key) IS NOT TRUE)
    ORDER BY background, from_s LIMIT most);
END $$;

-- Release 0.2.0 keeps neither sightings nor revised_days. So the ledger notes the jobs that end while it serves their stage.
CREATE OR REPLACE FUNCTION has_old_service(stage text) RETURNS boolean LANGUAGE sql STABLE
  RETURN EXISTS (SELECT FROM services WHERE version LIKE '0.2.%' AND stage = ANY(stages) AND alive_until > now());

CREATE OR REPLACE FUNCTION note_old_work() RETURNS trigger LANGUAGE plpgsql SET search_path = ionogrid_internal, pg_temp AS $$
BEGIN
  IF NOT has_old_service(OLD.stage) THEN RETURN NULL; END IF;
  IF OLD.job->>'kind' = 'identify' THEN
    INSERT INTO stale_sightings VALUES (OLD.job->>'shortName', OLD.from_s, OLD.to_s);
  ELSE
    INSERT INTO revised_days VALUES (day_of(to_timestamp((OLD.job->>'epochUtcS')::float8))) ON CONFLICT DO NOTHING;
  END IF;
  RETURN NULL;
END $$;
`;

/** The leading columns of the index `work_lines`. */
const LINE = `w.background, w.rank, w.stage, coalesce(w.host, '')`;
const IS_DUE = 'w.failed_at IS NULL AND w.due_at <= now()';
/** The test of the host spares most jobs the call. */
const IS_STRANDED = '(w.host IS NOT NULL AND is_stranded(w))';

/** That of `publish-day`. Pictures, layered models and downloads rank higher. */
const LAST_URGENT_RANK = 11;

export const unservedStages = `
-- Live work that no process serves is going nowhere, so the background lane need not yield to it.
CREATE OR REPLACE FUNCTION ready_keys(most integer, window_per_replica integer, trickle integer) RETURNS text[] LANGUAGE plpgsql STABLE
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_bitmapscan = off AS $$
BEGIN
  RETURN ARRAY(
    -- A loose index scan: it reads the first due job of each line, however long that is.
    WITH RECURSIVE heads (background, rank, stage, host, from_s, is_stranded) AS (
      (SELECT ${LINE}, from_s, ${IS_STRANDED} FROM work w WHERE ${IS_DUE} ORDER BY ${LINE}, from_s LIMIT 1)
      UNION ALL
      SELECT following.* FROM heads h, LATERAL (
        SELECT ${LINE}, from_s, ${IS_STRANDED} FROM work w
        WHERE ${IS_DUE} AND (${LINE}) > (h.background, h.rank, h.stage, h.host)
        ORDER BY ${LINE}, from_s LIMIT 1) AS following
    ), lines AS (
      SELECT background, rank, stage, host, replicas,
        bool_or(NOT background AND NOT is_stranded AND rank <= ${LAST_URGENT_RANK} AND replicas > 0) OVER () AS is_live_busy,
        min(from_s) FILTER (WHERE NOT is_stranded)
        OVER (PARTITION BY background ORDER BY rank RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS upstream_from_s
      FROM heads, LATERAL (SELECT count(*) AS replicas FROM services WHERE stage = ANY(stages) AND alive_until > now()) AS serving)
    SELECT key FROM lines, LATERAL (
      SELECT key, from_s, dispatch, after_key, coalesce(waits_before_s, to_s) AS waits_before_s, requested_at, due_at, patience_s
      FROM work w WHERE ${IS_DUE} AND (${LINE}) = (lines.background, lines.rank, lines.stage, lines.host)
      ORDER BY from_s, key COLLATE "C" LIMIT CASE WHEN lines.background THEN
        -- On a busy machine, a place at the back of the queue is not enough to keep a replay from slowing live work.
        CASE WHEN is_live_busy THEN trickle ELSE window_per_replica END * greatest(1, replicas) END) AS own
    WHERE dispatch IS NULL AND (
      greatest(requested_at, due_at) + patience_s * interval '1 second' <= now()
      OR coalesce(upstream_from_s >= waits_before_s, true) AND (
        SELECT w.failed_at IS NULL AND (lines.background OR NOT w.background) AND NOT ${IS_STRANDED}
        FROM work w WHERE w.key = own.after_key) IS NOT TRUE)
    ORDER BY background, from_s LIMIT most);
END $$;
`;

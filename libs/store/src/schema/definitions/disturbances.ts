import { AS_OWNER, viewComments } from './clauses';

/** Levels and events. */
export const disturbances = `
CREATE OR REPLACE VIEW ionogrid.map_levels AS
SELECT region, profile, epoch, (ARRAY['quiet', 'minor', 'moderate', 'severe'])[level + 1] AS level, reasons, (indices->>'departure')::float8 AS departure_log10,
  (indices->>'roti')::float8 AS index_roti_tecu_per_min, (indices->>'gradient')::float8 AS index_gradient_mtecu_per_km,
  (indices->>'vtec')::float8 AS index_vtec_tecu, (indices->>'sudden')::float8 AS index_sudden_tecu
FROM map_levels JOIN products ON products.id = product;
${viewComments('map_levels', 'How disturbed each current map is, and why.', {
  region: 'The name of a configured region, or of a run.',
  profile: 'The method: realtime, final or paper.',
  epoch: 'The time that the map stands for.',
  level: 'quiet, minor, moderate or severe.',
  reasons: 'The raised indices, the highest level first, each with its index, value and level.',
  departure_log10:
    "The W index's log10(VTEC / quiet median) that a tenth of the measured area reaches; NULL with under three earlier days.",
  index_roti_tecu_per_min:
    'The highest rate-of-TEC index on two rays of one station that no fault of that station explains.',
  index_gradient_mtecu_per_km: 'The gradient that a tenth of the measured area reaches.',
  index_vtec_tecu: 'The VTEC that a tenth of the measured area reaches.',
  index_sudden_tecu:
    'The largest rise of VTEC within four minutes that the sunlit rays shared in the quarter of an hour before; NULL at night.',
})}

-- Runs of raised levels, of each kind by itself. A run goes on across a gap of up to 30 minutes, and always from one map to the next.
CREATE OR REPLACE FUNCTION disturbances_of(wanted_product int, since timestamptz, until timestamptz)
RETURNS TABLE (start_epoch timestamptz, end_epoch timestamptz, is_ongoing boolean, peak_epoch timestamptz, peak int,
  reasons jsonb, south_deg float8, north_deg float8, west_deg float8, east_deg float8, kind text)
LANGUAGE sql ${AS_OWNER} AS $$
  WITH own AS (
    SELECT greatest(30, (settings->'cadenceMinutes')::int) * interval '1 minute' AS gap,
      (SELECT max(epoch) FROM map_levels WHERE product = id) AS newest
    FROM products WHERE id = wanted_product
  ), raised AS (
    SELECT map_levels.*, kind, coalesce(epoch - lag(epoch) OVER (PARTITION BY kind ORDER BY epoch) > gap, true) AS starts
    FROM map_levels, own, LATERAL (SELECT CASE WHEN reasons @> '[{"index": "sudden"}]' THEN 'sudden-increase' ELSE 'general' END AS kind) AS k
    WHERE product = wanted_product AND level > 0 AND epoch BETWEEN since AND until
  ), runs AS (
    SELECT *, count(*) FILTER (WHERE starts) OVER (PARTITION BY kind ORDER BY epoch) AS run FROM raised
  )
  SELECT min(epoch), max(epoch), newest <= max(epoch) + interval '30 minutes',
    (array_agg(epoch ORDER BY level DESC, excess DESC, epoch))[1], max(level), (array_agg(reasons ORDER BY level DESC, excess DESC, epoch))[1],
    min(area[1]), max(area[2]), min(area[3]), least(max(area[4]), min(area[3]) + 360), kind
  FROM runs, own GROUP BY kind, run, newest
$$;

CREATE OR REPLACE VIEW ionogrid.disturbances AS
SELECT region, profile, start_epoch, end_epoch, is_ongoing, peak_epoch, (ARRAY['quiet', 'minor', 'moderate', 'severe'])[peak + 1] AS peak_level, reasons,
  south_deg, north_deg, west_deg, east_deg, kind
FROM products, disturbances_of(id, '-infinity', 'infinity');
${viewComments('disturbances', 'Events: runs of maps with a raised level. The reasons are those of the peak.', {
  region: 'The name of a configured region, or of a run.',
  profile: 'The method: realtime, final or paper.',
  start_epoch: 'The first map with a raised level.',
  end_epoch: 'The last map with a raised level, so far.',
  is_ongoing: 'True until there is a map more than 30 minutes after the last raised one.',
  peak_epoch: 'The map with the highest level, and of those the one whose index is farthest above its threshold.',
  peak_level: 'minor, moderate or severe.',
  reasons: 'The raised indices, the highest level first, each with its index, value and level.',
  south_deg: 'Southern edge of the disturbed area, in degrees north.',
  north_deg: 'Its northern edge.',
  west_deg: 'Its western edge, in degrees east.',
  east_deg: 'Its eastern edge; above 180 for an area across that meridian.',
  kind: 'sudden-increase for maps whose sudden index is raised, as by a solar flare; otherwise general.',
})}
`;

const CUSTOM_PLANS = 'SET plan_cache_mode = force_custom_plan';
const AS_OWNER = `STABLE SECURITY DEFINER SET search_path = ionogrid_internal, pg_temp ${CUSTOM_PLANS}`;

/** Keeps a plain table in step with a partitioned one. Triggers on whole statements touch no partition. */
function indexOf(table: string, index: string, onInsert: string, onDelete?: string): string {
  const trigger = (event: string, rows = ''): string =>
    `CREATE TRIGGER index_${event} AFTER ${event} ON ${table} ${rows} EXECUTE FUNCTION index_${table}();`;
  return `
CREATE FUNCTION index_${table}() RETURNS trigger LANGUAGE plpgsql SET search_path = ionogrid_internal, pg_temp AS $$
BEGIN
  IF TG_OP = 'INSERT' THEN ${onInsert};
  ELSIF TG_OP = 'DELETE' THEN ${onDelete ?? 'NULL'};
  ELSE DELETE FROM ${index};
  END IF;
  RETURN NULL;
END $$;
${trigger('insert', 'REFERENCING NEW TABLE AS added')}
${onDelete ? trigger('delete', 'REFERENCING OLD TABLE AS removed') : ''}
${trigger('truncate')}`;
}

function notingSources(kind: string, time: string): string {
  return `INSERT INTO source_days SELECT DISTINCT source, '${kind}', day_of(${time}), true FROM added
    ON CONFLICT (source, kind, day) DO UPDATE SET is_stored = true WHERE NOT source_days.is_stored`;
}

function endMap(name: string, order: string): string {
  return `
CREATE FUNCTION ${name}(wanted_product int) RETURNS SETOF maps LANGUAGE plpgsql STABLE ROWS 1 ${CUSTOM_PLANS} AS $$
DECLARE since timestamptz; until timestamptz;
BEGIN
  FOR since, until IN SELECT day, day + interval '24 hours' FROM map_days WHERE product = wanted_product ORDER BY day ${order} LOOP
    RETURN QUERY SELECT * FROM maps
    WHERE product = wanted_product AND epoch >= since AND epoch < until AND is_current ORDER BY epoch ${order} LIMIT 1;
    EXIT WHEN FOUND;
  END LOOP;
END $$;`;
}

export const dayIndexes = `
-- A query of a partitioned table must name its times. These tables tell which those are.
CREATE FUNCTION day_of(at timestamptz) RETURNS timestamptz LANGUAGE sql IMMUTABLE
  RETURN date_trunc('day', at AT TIME ZONE 'UTC') AT TIME ZONE 'UTC';

-- A row outlasts retention, so that a replay can find the file again.
CREATE TABLE source_days (
  source     integer NOT NULL,
  kind       text NOT NULL,                 -- observations or orbits
  day        timestamptz NOT NULL,
  is_stored  boolean NOT NULL,
  PRIMARY KEY (source, kind, day)
);
CREATE INDEX ON source_days (kind, is_stored, day);
${indexOf('observations', `source_days WHERE kind = 'observations'; DELETE FROM sightings`, notingSources('observations', 'slot'))}
${indexOf('orbit_deliveries', `source_days WHERE kind = 'orbits'`, notingSources('orbits', 'day'))}

CREATE OR REPLACE VIEW stored_days AS
WITH RECURSIVE days(day) AS (
  SELECT min(day) FROM source_days WHERE kind = 'observations' AND is_stored
  UNION ALL
  SELECT (SELECT min(day) FROM source_days WHERE kind = 'observations' AND is_stored AND day > days.day) FROM days WHERE day IS NOT NULL)
SELECT (day AT TIME ZONE 'UTC')::date AS day FROM days WHERE day IS NOT NULL;

-- A day's blocks that are in use, grouped by what tells stations apart. The identify job keeps them.
CREATE TABLE sightings (
  short_name   text COLLATE "C" NOT NULL,
  day          timestamptz NOT NULL,
  station      text COLLATE "C" NOT NULL,
  clashes      boolean NOT NULL,
  long_name    text COLLATE "C",
  cube         text NOT NULL,
  place_m      double precision[],
  hours        bit(24) NOT NULL,            -- from the left
  last_usable  timestamptz                  -- the last slot with samples and no fault
);
CREATE INDEX ON sightings (short_name, day);
CREATE INDEX ON sightings (day);
CREATE INDEX ON sightings (station, day) WHERE clashes;

CREATE TABLE map_days (
  product  integer NOT NULL,
  day      timestamptz NOT NULL,
  PRIMARY KEY (product, day)
);
${indexOf('maps', 'map_days', 'INSERT INTO map_days SELECT DISTINCT product, day_of(epoch) FROM added ON CONFLICT DO NOTHING')}
${endMap('newest_map', 'DESC')}
${endMap('oldest_map', 'ASC')}

-- The days that may hold superseded revisions of maps or layered models.
CREATE TABLE revised_days (day timestamptz PRIMARY KEY);

CREATE TABLE slots_without_orbits (
  slot     timestamptz NOT NULL,
  station  text COLLATE "C" NOT NULL,
  PRIMARY KEY (slot, station)
);
${indexOf(
  'pierce_points',
  'slots_without_orbits',
  `INSERT INTO slots_without_orbits SELECT slot, station FROM added WHERE parts = '[]' AND without_orbit <> '{}' ON CONFLICT DO NOTHING`,
  'DELETE FROM slots_without_orbits AS own USING removed WHERE (own.slot, own.station) = (removed.slot, removed.station)',
)}

CREATE TABLE slot_disagreements (
  slot     timestamptz NOT NULL,
  station  text COLLATE "C" NOT NULL,
  pairs    jsonb NOT NULL,
  PRIMARY KEY (slot, station)
);
${indexOf(
  'arcs',
  'slot_disagreements',
  'INSERT INTO slot_disagreements SELECT slot, station, disagreements FROM added WHERE disagreements IS NOT NULL ON CONFLICT DO NOTHING',
  'DELETE FROM slot_disagreements AS own USING removed WHERE (own.slot, own.station) = (removed.slot, removed.station)',
)}

-- The days of earlier releases. One transaction could not lock them all, so index-stored-days.ts takes them one by one.
CREATE TABLE unindexed_days AS SELECT DISTINCT first_day::timestamp AT TIME ZONE 'UTC' AS day FROM partitions;

-- The files of days that were dropped before are known only by their reports.
INSERT INTO source_days
SELECT DISTINCT id, CASE report.kind WHEN 'observations' THEN 'observations' ELSE 'orbits' END, own_day, false
FROM sources, jsonb_to_recordset(reports) AS report(kind text, "firstGpsS" float8, "lastGpsS" float8),
  generate_series(day_of(to_timestamp("firstGpsS")), to_timestamp(least("lastGpsS", "firstGpsS" + 366 * 86400)), '24 hours') AS own_day
WHERE report.kind IN ('observations', 'navigation', 'orbits', 'rtcm')
  AND (own_day AT TIME ZONE 'UTC')::date IN (SELECT day FROM dropped_days WHERE holding = 'observations');

CREATE INDEX ON sources (collected_at);
CREATE INDEX ON publications (product, name COLLATE "C");

-- A function in SQL is planned without its arguments, and so locks every partition. These three are now in PL/pgSQL.
CREATE FUNCTION totals_of_stations(since timestamptz, until timestamptz, wanted text[])
RETURNS TABLE (station text, system text, read int, used int, lost jsonb, remarks text[], covered_s float8, slips int, multipath_m2 float8)
LANGUAGE plpgsql ${AS_OWNER} AS $$
#variable_conflict use_column
BEGIN
  RETURN QUERY WITH entries AS MATERIALIZED (
    SELECT p.station::text COLLATE "default" AS station, key AS system, value AS entry FROM pierce_points AS p, jsonb_each(account)
    WHERE slot >= since AND slot < until AND (wanted IS NULL OR p.station = ANY(wanted))
  ), losses AS (
    SELECT station, system, jsonb_object_agg(cause, samples) AS lost FROM (
      SELECT station, system, key AS cause, sum(value::int) AS samples FROM entries, jsonb_each(entry->'lost') GROUP BY 1, 2, 3
    ) AS by_cause GROUP BY 1, 2
  ), remarks AS (
    SELECT station, system, array_agg(DISTINCT remark) AS remarks
    FROM entries, jsonb_array_elements_text(entry->'remarks') AS remark GROUP BY 1, 2
  )
  SELECT station, system, read, used, coalesce(lost, '{}'), coalesce(remarks.remarks, '{}'), covered_s, slips, multipath_m2 FROM (
    SELECT station, system, sum((entry->'read')::int)::int AS read, sum((entry->'used')::int)::int AS used,
      sum((entry->'coveredS')::float8) AS covered_s, sum((entry->'slips')::int)::int AS slips,
      sum((entry->'multipathM2')::float8) AS multipath_m2
    FROM entries GROUP BY 1, 2
  ) AS sums LEFT JOIN losses USING (station, system) LEFT JOIN remarks USING (station, system);
END $$;

CREATE OR REPLACE FUNCTION station_day(start timestamptz)
RETURNS TABLE (station text, system text, samples_read int, samples_used int, losses jsonb, remarks text[], completeness float8,
  slips int, multipath_m float8, residual_tecu float8)
LANGUAGE plpgsql ${AS_OWNER} AS $$
#variable_conflict use_column
DECLARE until timestamptz := start + interval '24 hours';
BEGIN
  RETURN QUERY SELECT station, system, read, used, lost, remarks, round(least(1, covered_s / 86400)::numeric, 4)::float8, slips,
    round(sqrt(multipath_m2 / nullif(used, 0))::numeric, 3)::float8, round(residual_tecu::numeric, 2)::float8
  FROM totals_of_stations(start, until, NULL) LEFT JOIN (
    SELECT s.id AS station, sqrt(avg(s."residualTecu" ^ 2)) AS residual_tecu
    FROM maps, jsonb_to_recordset(provenance->'stations') AS s(id text, "residualTecu" float8)
    WHERE epoch >= start AND epoch < until AND is_current AND date_part('epoch', epoch)::bigint % 900 = 0 GROUP BY 1
  ) AS residuals USING (station);
END $$;

CREATE OR REPLACE FUNCTION ionogrid.vtec_series(latitude_deg float8, longitude_deg float8, from_time timestamptz, to_time timestamptz,
  OUT epoch timestamptz, OUT vtec_tecu float8, OUT sigma_tecu float8, INOUT region text DEFAULT NULL, INOUT profile text DEFAULT NULL,
  OUT data_age_s float8)
RETURNS SETOF record LANGUAGE plpgsql ${AS_OWNER} AS $$
#variable_conflict use_column
DECLARE wanted_region text := region; wanted_profile text := profile;
BEGIN
  RETURN QUERY WITH ages AS MATERIALIZED (
    SELECT p.region, p.profile, m.epoch, round(greatest(0, date_part('epoch', m.epoch) - m.newest_data_s)) AS age_s
    FROM products_named(wanted_region, wanted_profile) AS p JOIN maps AS m ON m.product = p.id
    WHERE m.epoch >= from_time AND m.epoch < to_time AND m.is_current AND m.newest_data_s IS NOT NULL)
  SELECT points.*, age_s
  FROM ionogrid_internal.vtec_series(latitude_deg, longitude_deg, from_time, to_time, wanted_region, wanted_profile) AS points
  LEFT JOIN ages USING (region, profile, epoch) ORDER BY points.epoch;
END $$;
`;

/** Partitions, and the triggers that keep the small tables which tell where data lies. */
export const storage = `
-- The days that each partition holds: one if its name ends as _20030126, and a month if as _200301.
CREATE OR REPLACE VIEW partitions AS
SELECT parent.relname::text AS parent, child.relname::text AS name, first_day,
  (first_day + CASE length(digits) WHEN 8 THEN interval '1 day' ELSE interval '1 month' END)::date AS end_day
FROM pg_inherits JOIN pg_class AS parent ON parent.oid = inhparent JOIN pg_class AS child ON child.oid = inhrelid,
  substring(child.relname FROM '_([0-9]{6}|[0-9]{8})$') AS digits, to_date(rpad(digits, 8, '01'), 'YYYYMMDD') AS first_day
WHERE parent.relnamespace = 'ionogrid_internal'::regnamespace AND parent.relkind = 'p';

CREATE OR REPLACE FUNCTION has_partition(parent text, day date) RETURNS boolean LANGUAGE sql STABLE
  RETURN coalesce(to_regclass('ionogrid_internal.' || parent || to_char(day, '"_"YYYYMM')),
    to_regclass('ionogrid_internal.' || parent || to_char(day, '"_"YYYYMMDD'))) IS NOT NULL;

-- A query with no bound in time, and pg_dump, lock every partition. On PostgreSQL's default settings that fails at a few
-- years of days. So a partition holds a month, unless a short retention will soon drop its day.
-- Attaching a finished table locks the parent lightly; CREATE TABLE … PARTITION OF would stop its readers.
CREATE OR REPLACE FUNCTION ensure_partition(parent text, day date) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  first_day date := date_trunc('month', day::timestamp); end_day date := first_day + interval '1 month';
  name text := parent || to_char(day, '"_"YYYYMM'); others text[];
  own_holding text := CASE WHEN parent ~ '^maps$|_solutions$|^layered_(models|fields)$' THEN 'maps' ELSE 'observations' END;
BEGIN
  IF ionogrid_internal.has_partition(parent, day) THEN RETURN; END IF;
  PERFORM pg_advisory_xact_lock(hashtext('ionogrid partitions'), hashtext(parent));
  others := ARRAY(SELECT relname FROM pg_class
    WHERE relnamespace = 'ionogrid_internal'::regnamespace AND relname BETWEEN name::name AND (name || '31')::name AND relkind = 'r');
  IF others && ARRAY[name, name || to_char(day, 'DD')] THEN RETURN; END IF;
  IF others <> '{}' OR EXISTS (
    SELECT FROM ionogrid_internal.dropped_days AS d WHERE holding = own_holding AND d.day BETWEEN $2 - 120 AND $2 - 1)
  THEN name := name || to_char(day, 'DD'); first_day := day; end_day := day + 1; END IF;
  EXECUTE format('CREATE TABLE ionogrid_internal.%I (LIKE ionogrid_internal.%I INCLUDING DEFAULTS INCLUDING STORAGE)',
    name, parent);
  EXECUTE format('ALTER TABLE ionogrid_internal.%I ATTACH PARTITION ionogrid_internal.%I FOR VALUES FROM (%L) TO (%L)',
    parent, name, first_day::timestamp AT TIME ZONE 'UTC', end_day::timestamp AT TIME ZONE 'UTC');
END $$;

CREATE OR REPLACE FUNCTION index_observations() RETURNS trigger LANGUAGE plpgsql SET search_path = ionogrid_internal, pg_temp AS $$
BEGIN
  IF TG_OP = 'INSERT' THEN INSERT INTO source_days SELECT DISTINCT source, 'observations', day_of(slot), true FROM added
    ON CONFLICT (source, kind, day) DO UPDATE SET is_stored = true WHERE NOT source_days.is_stored;
  ELSIF TG_OP = 'DELETE' THEN NULL;
  ELSE DELETE FROM source_days WHERE kind = 'observations'; DELETE FROM sightings;
  END IF;
  RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION index_orbit_deliveries() RETURNS trigger LANGUAGE plpgsql SET search_path = ionogrid_internal, pg_temp AS $$
BEGIN
  IF TG_OP = 'INSERT' THEN INSERT INTO source_days SELECT DISTINCT source, 'orbits', day_of(day), true FROM added
    ON CONFLICT (source, kind, day) DO UPDATE SET is_stored = true WHERE NOT source_days.is_stored;
  ELSIF TG_OP = 'DELETE' THEN NULL;
  ELSE DELETE FROM source_days WHERE kind = 'orbits';
  END IF;
  RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION index_arcs() RETURNS trigger LANGUAGE plpgsql SET search_path = ionogrid_internal, pg_temp AS $$
BEGIN
  IF TG_OP = 'INSERT' THEN INSERT INTO slot_disagreements SELECT slot, station, disagreements FROM added WHERE disagreements IS NOT NULL ON CONFLICT DO NOTHING;
  ELSIF TG_OP = 'DELETE' THEN DELETE FROM slot_disagreements AS own USING removed WHERE (own.slot, own.station) = (removed.slot, removed.station);
  ELSE DELETE FROM slot_disagreements;
  END IF;
  RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION index_pierce_points() RETURNS trigger LANGUAGE plpgsql SET search_path = ionogrid_internal, pg_temp AS $$
BEGIN
  IF TG_OP = 'INSERT' THEN INSERT INTO slots_without_orbits SELECT slot, station FROM added WHERE parts = '[]' AND without_orbit <> '{}' ON CONFLICT DO NOTHING;
  ELSIF TG_OP = 'DELETE' THEN DELETE FROM slots_without_orbits AS own USING removed WHERE (own.slot, own.station) = (removed.slot, removed.station);
  ELSE DELETE FROM slots_without_orbits;
  END IF;
  RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION index_maps() RETURNS trigger LANGUAGE plpgsql SET search_path = ionogrid_internal, pg_temp AS $$
BEGIN
  IF TG_OP = 'INSERT' THEN INSERT INTO map_days SELECT DISTINCT product, day_of(epoch) FROM added ON CONFLICT DO NOTHING;
  ELSIF TG_OP = 'DELETE' THEN NULL;
  ELSE DELETE FROM map_days;
  END IF;
  RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION newest_map(wanted_product int) RETURNS SETOF maps LANGUAGE plpgsql STABLE ROWS 1 SET plan_cache_mode = force_custom_plan AS $$
DECLARE since timestamptz; until timestamptz;
BEGIN
  FOR since, until IN SELECT day, day + interval '24 hours' FROM map_days WHERE product = wanted_product ORDER BY day DESC LOOP
    RETURN QUERY SELECT * FROM maps
    WHERE product = wanted_product AND epoch >= since AND epoch < until AND is_current ORDER BY epoch DESC LIMIT 1;
    EXIT WHEN FOUND;
  END LOOP;
END $$;

CREATE OR REPLACE FUNCTION oldest_map(wanted_product int) RETURNS SETOF maps LANGUAGE plpgsql STABLE ROWS 1 SET plan_cache_mode = force_custom_plan AS $$
DECLARE since timestamptz; until timestamptz;
BEGIN
  FOR since, until IN SELECT day, day + interval '24 hours' FROM map_days WHERE product = wanted_product ORDER BY day ASC LOOP
    RETURN QUERY SELECT * FROM maps
    WHERE product = wanted_product AND epoch >= since AND epoch < until AND is_current ORDER BY epoch ASC LIMIT 1;
    EXIT WHEN FOUND;
  END LOOP;
END $$;

-- The days come from small tables, so that a filter on the day is applied before any work is done.
CREATE OR REPLACE VIEW stored_days AS
WITH RECURSIVE days(day) AS (
  SELECT min(day) FROM source_days WHERE kind = 'observations' AND is_stored
  UNION ALL
  SELECT (SELECT min(day) FROM source_days WHERE kind = 'observations' AND is_stored AND day > days.day) FROM days WHERE day IS NOT NULL)
SELECT (day AT TIME ZONE 'UTC')::date AS day FROM days WHERE day IS NOT NULL;

CREATE OR REPLACE FUNCTION is_in_use(source integer) RETURNS boolean LANGUAGE sql STABLE
  RETURN NOT EXISTS (SELECT FROM withdrawn_sources AS w WHERE w.source = $1);
`;

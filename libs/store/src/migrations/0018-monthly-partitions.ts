export const monthlyPartitions = `
-- The days that each partition holds: one if its name ends as _20030126, and a month if as _200301.
CREATE VIEW partitions AS
SELECT parent.relname::text AS parent, child.relname::text AS name, first_day,
  (first_day + CASE length(digits) WHEN 8 THEN interval '1 day' ELSE interval '1 month' END)::date AS end_day
FROM pg_inherits JOIN pg_class AS parent ON parent.oid = inhparent JOIN pg_class AS child ON child.oid = inhrelid,
  substring(child.relname FROM '_([0-9]{6}|[0-9]{8})$') AS digits, to_date(rpad(digits, 8, '01'), 'YYYYMMDD') AS first_day
WHERE parent.relnamespace = 'ionogrid_internal'::regnamespace AND parent.relkind = 'p';

CREATE FUNCTION has_partition(parent text, day date) RETURNS boolean LANGUAGE sql STABLE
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
`;

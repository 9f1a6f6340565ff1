export const mixedReleases = `
-- Release 0.2.0 keeps neither sightings nor revised_days. So the ledger notes the jobs that end while it serves their stage.
CREATE FUNCTION has_old_service(stage text) RETURNS boolean LANGUAGE sql STABLE
  RETURN EXISTS (SELECT FROM services WHERE version LIKE '0.2.%' AND stage = ANY(stages) AND alive_until > now());

CREATE TABLE stale_sightings (
  short_name  text NOT NULL,
  from_s      double precision NOT NULL,
  to_s        double precision NOT NULL
);

CREATE FUNCTION note_old_work() RETURNS trigger LANGUAGE plpgsql SET search_path = ionogrid_internal, pg_temp AS $$
BEGIN
  IF NOT has_old_service(OLD.stage) THEN RETURN NULL; END IF;
  IF OLD.job->>'kind' = 'identify' THEN
    INSERT INTO stale_sightings VALUES (OLD.job->>'shortName', OLD.from_s, OLD.to_s);
  ELSE
    INSERT INTO revised_days VALUES (day_of(to_timestamp((OLD.job->>'epochUtcS')::float8))) ON CONFLICT DO NOTHING;
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER note_old_work AFTER DELETE ON work FOR EACH ROW
WHEN (OLD.job->>'kind' IN ('identify', 'solve-map', 'plan-layers', 'solve-tile')) EXECUTE FUNCTION note_old_work();
`;

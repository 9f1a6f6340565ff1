/** The functions read internal tables with their owner's rights. Planning each call lets it skip the other days. */
const AS_OWNER = `STABLE SECURITY DEFINER SET search_path = ionogrid_internal, pg_temp SET plan_cache_mode = force_custom_plan`;

export const functions = `
-- Bilinear interpolation in one layer of a map; NULL outside its grid.
CREATE FUNCTION interpolated(grid jsonb, layer real[], latitude_deg float8, longitude_deg float8) RETURNS float8
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
  height int := grid->'rows'; width int := grid->'columns'; step float8 := grid->'lonStepDeg';
  east float8 := longitude_deg - (grid->'westDeg')::float8;
  y float8 := (latitude_deg - (grid->'southDeg')::float8) / (grid->'latStepDeg')::float8;
  x float8 := (east - 360 * round((east - (width - 1) * step / 2) / 360)) / step;
  i int; j int; cell real[];
BEGIN
  IF NOT (y BETWEEN -1e-9 AND height - 1 + 1e-9 AND x BETWEEN -1e-9 AND width - 1 + 1e-9) THEN RETURN NULL; END IF;
  i := greatest(0, least(floor(y), height - 2)); j := greatest(0, least(floor(x), width - 2));
  cell := layer[i * width + j + 1 : (i + 1) * width + j + 2];
  RETURN (i + 1 - y) * ((j + 1 - x) * cell[1] + (x - j) * cell[2])
    + (y - i) * ((j + 1 - x) * cell[width + 1] + (x - j) * cell[width + 2]);
END $$;

-- The products that fit, the best first.
CREATE FUNCTION products_named(wanted_region text, wanted_profile text) RETURNS SETOF products LANGUAGE sql STABLE AS $$
  SELECT * FROM ionogrid_internal.products
  WHERE region = coalesce(wanted_region, region) AND profile = coalesce(wanted_profile, profile)
  ORDER BY live DESC, array_position(ARRAY['final', 'realtime', 'paper'], profile),
    CASE WHEN live THEN (settings->'grid'->'latStepDeg')::float8 END, CASE WHEN NOT live THEN saved_at END DESC, id
$$;

CREATE FUNCTION ionogrid.vtec_at(latitude_deg float8, longitude_deg float8, at timestamptz,
  OUT vtec_tecu float8, OUT sigma_tecu float8, INOUT region text DEFAULT NULL, INOUT profile text DEFAULT NULL)
LANGUAGE plpgsql ${AS_OWNER} AS $$
DECLARE
  p record; cadence_s int; before timestamptz; after timestamptz; later float8;
BEGIN
  FOR p IN SELECT n.id, n.region, n.profile, n.settings FROM products_named(region, profile) AS n WHERE isfinite(at) LOOP
    cadence_s := 60 * (p.settings->'cadenceMinutes')::int;
    before := to_timestamp(floor(date_part('epoch', at) / cadence_s) * cadence_s);
    later := date_part('epoch', at - before) / cadence_s;
    after := before + sign(later) * cadence_s * interval '1 second';
    SELECT round(sum(weight * vtec)::numeric, 3), round(sum(weight * sigma)::numeric, 3) INTO vtec_tecu, sigma_tecu
    FROM (
      SELECT CASE WHEN m.epoch = before THEN 1 - later ELSE later END AS weight,
        interpolated(m.grid, m.vtec_tecu, latitude_deg, longitude_deg) AS vtec,
        interpolated(m.grid, m.sigma_tecu, latitude_deg, longitude_deg) AS sigma
      FROM maps AS m WHERE m.product = p.id AND m.epoch IN (before, after) AND m.is_current OFFSET 0) AS ends
    HAVING count(vtec) = 1 + sign(later);
    IF FOUND THEN region := p.region; profile := p.profile; RETURN; END IF;
  END LOOP;
  region := NULL; profile := NULL;
END $$;
COMMENT ON FUNCTION ionogrid.vtec_at IS 'VTEC and its sigma in TECU at a point (degrees north and east) and time: bilinear in space, and linear between two consecutive maps. NULL outside the grid, in a gap and after the newest map. Without a region or profile, the best that covers the point is used and named.';

CREATE FUNCTION ionogrid.vtec(latitude_deg float8, longitude_deg float8, at timestamptz, region text DEFAULT NULL,
  profile text DEFAULT NULL) RETURNS float8 LANGUAGE sql STABLE
  RETURN (ionogrid.vtec_at(latitude_deg, longitude_deg, at, region, profile)).vtec_tecu;
COMMENT ON FUNCTION ionogrid.vtec IS 'The vtec_tecu of vtec_at alone.';

CREATE FUNCTION ionogrid.vtec_series(latitude_deg float8, longitude_deg float8, from_time timestamptz, to_time timestamptz,
  OUT epoch timestamptz, OUT vtec_tecu float8, OUT sigma_tecu float8, INOUT region text DEFAULT NULL, INOUT profile text DEFAULT NULL)
RETURNS SETOF record LANGUAGE plpgsql ${AS_OWNER} AS $$
DECLARE p record;
BEGIN
  FOR p IN SELECT n.id, n.region, n.profile FROM products_named(region, profile) AS n LOOP
    FOR epoch, vtec_tecu, sigma_tecu IN SELECT * FROM (
      SELECT m.epoch, round(interpolated(m.grid, m.vtec_tecu, latitude_deg, longitude_deg)::numeric, 3) AS vtec,
        round(interpolated(m.grid, m.sigma_tecu, latitude_deg, longitude_deg)::numeric, 3)
      FROM maps AS m WHERE m.product = p.id AND m.epoch >= from_time AND m.epoch < to_time AND m.is_current OFFSET 0) AS points
      WHERE vtec IS NOT NULL ORDER BY 1
    LOOP
      region := p.region; profile := p.profile; from_time := epoch + interval '1 second';
      RETURN NEXT;
    END LOOP;
  END LOOP;
END $$;
COMMENT ON FUNCTION ionogrid.vtec_series IS 'VTEC and its sigma in TECU at a point, for each map from from_time up to, but without, to_time. Where the best maps end, the next best carry on, as realtime after final. No rows outside the coverage.';

CREATE FUNCTION ionogrid.slant_delay(latitude_deg float8, longitude_deg float8, azimuth_deg float8, elevation_deg float8,
  frequency_hz float8, at timestamptz, OUT delay_m float8, OUT sigma_m float8, OUT stec_tecu float8,
  OUT pierce_latitude_deg float8, OUT pierce_longitude_deg float8, INOUT region text DEFAULT NULL, INOUT profile text DEFAULT NULL)
LANGUAGE plpgsql ${AS_OWNER} AS $$
DECLARE
  zenith_deg float8; arc_deg float8; obliquity float8; point record;
BEGIN
  IF elevation_deg NOT BETWEEN 0 AND 90 OR latitude_deg NOT BETWEEN -90 AND 90 OR frequency_hz < 1e7 THEN
    RAISE invalid_parameter_value USING
      MESSAGE = 'Give a latitude within 90 degrees, an elevation from 0 to 90 degrees, and a frequency in Hz, as 1575.42e6.';
  END IF;
  zenith_deg := asind(6371 / 6821::float8 * cosd(elevation_deg));
  arc_deg := 90 - elevation_deg - zenith_deg;
  pierce_latitude_deg := degrees(asin((1 - 1e-15) * (sind(latitude_deg) * cosd(arc_deg) + cosd(latitude_deg) * sind(arc_deg) * cosd(azimuth_deg))));
  pierce_longitude_deg := wrapped(longitude_deg + atan2d(sind(arc_deg) * sind(azimuth_deg),
    cosd(latitude_deg) * cosd(arc_deg) - sind(latitude_deg) * sind(arc_deg) * cosd(azimuth_deg)));
  point := ionogrid.vtec_at(pierce_latitude_deg, pierce_longitude_deg, at, region, profile);
  region := point.region; profile := point.profile;
  -- Each map is read with the mapping function that it was made with.
  IF profile <> 'paper' THEN zenith_deg := asind(6371 / 6877.7::float8 * sind(0.9782 * (90 - elevation_deg))); END IF;
  obliquity := 1 / cosd(zenith_deg);
  stec_tecu := obliquity * point.vtec_tecu;
  delay_m := 40.3e16 / frequency_hz ^ 2 * stec_tecu;
  sigma_m := 40.3e16 / frequency_hz ^ 2 * obliquity * point.sigma_tecu;
END $$;
COMMENT ON FUNCTION ionogrid.slant_delay IS 'The first-order group delay in metres, and its sigma, for a receiver (degrees north and east), a direction (degrees) and a frequency (Hz). The phase is advanced by as much. NULL if the pierce point is outside the coverage.';

CREATE FUNCTION announce_map() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_notify('ionogrid_maps', json_build_object('region', region, 'profile', profile,
    'epoch', to_char(NEW.epoch AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"'), 'revision', NEW.revision)::text)
  FROM ionogrid_internal.products WHERE id = NEW.product;
  RETURN NULL;
END $$;
CREATE TRIGGER announce AFTER INSERT ON maps FOR EACH ROW EXECUTE FUNCTION announce_map();

-- Roles belong to the whole server. Where the owner may not make one, an administrator does, and grants the same.
DO $$
BEGIN
  BEGIN
    CREATE ROLE ionogrid_reader;
  EXCEPTION WHEN duplicate_object OR unique_violation OR insufficient_privilege THEN NULL;
  END;
  IF to_regrole('ionogrid_reader') IS NULL THEN RETURN; END IF;
  GRANT USAGE ON SCHEMA ionogrid TO ionogrid_reader;
  GRANT SELECT ON ALL TABLES IN SCHEMA ionogrid TO ionogrid_reader;
  ALTER DEFAULT PRIVILEGES IN SCHEMA ionogrid GRANT SELECT ON TABLES TO ionogrid_reader;
END $$;
`;

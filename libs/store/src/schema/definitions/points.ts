import { AS_OWNER_REPLANNED, functionComment } from './clauses';

/** VTEC at a point. */
export const points = `
-- Bilinear interpolation in one layer of a map; NULL outside its grid.
CREATE OR REPLACE FUNCTION interpolated(grid jsonb, layer real[], latitude_deg float8, longitude_deg float8) RETURNS float8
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

-- As "interpolated", but beside a gap in the layer it gives the nearest node's value, as the page shows it.
CREATE OR REPLACE FUNCTION layer_value(grid jsonb, layer real[], latitude_deg float8, longitude_deg float8) RETURNS float8
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
  value float8 := interpolated(grid, layer, latitude_deg, longitude_deg);
  width int := grid->'columns'; step float8 := grid->'lonStepDeg'; east float8 := longitude_deg - (grid->'westDeg')::float8;
  i int := round((latitude_deg - (grid->'southDeg')::float8) / (grid->'latStepDeg')::float8);
  j int := round((east - 360 * round((east - (width - 1) * step / 2) / 360)) / step);
BEGIN
  RETURN coalesce(value, CASE WHEN j BETWEEN 0 AND width - 1 THEN layer[i * width + j + 1] END);
END $$;

-- How much older than a time the newest data is, in the map at or after that time.
CREATE OR REPLACE FUNCTION data_age_s(wanted_region text, wanted_profile text, at timestamptz) RETURNS float8 LANGUAGE plpgsql STABLE AS $$
DECLARE at_s float8 := date_part('epoch', at); product_id int; after timestamptz;
BEGIN
  SELECT id, to_timestamp(ceil(at_s / cadence_s) * cadence_s) INTO product_id, after
  FROM products, LATERAL (SELECT 60 * (settings->'cadenceMinutes')::int AS cadence_s) AS own
  WHERE region = wanted_region AND profile = wanted_profile;
  RETURN (SELECT round(greatest(0, at_s - newest_data_s)) FROM maps
    WHERE product = product_id AND epoch = after AND is_current AND newest_data_s IS NOT NULL);
END $$;

CREATE OR REPLACE FUNCTION ionogrid.vtec_at(latitude_deg float8, longitude_deg float8, at timestamptz,
  OUT vtec_tecu float8, OUT sigma_tecu float8, INOUT region text DEFAULT NULL, INOUT profile text DEFAULT NULL, OUT data_age_s float8)
LANGUAGE plpgsql ${AS_OWNER_REPLANNED} AS $$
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
    IF FOUND THEN region := p.region; profile := p.profile; data_age_s := data_age_s(region, profile, at); RETURN; END IF;
  END LOOP;
  region := NULL; profile := NULL;
END $$;
${functionComment('vtec_at', 'VTEC and its sigma in TECU at a point (degrees north and east) and time: bilinear in space, and linear between two consecutive maps. NULL outside the grid, in a gap and after the newest map. Without a region or profile, the best that covers the point is used and named. data_age_s is how many seconds before that time the newest data is.')}

CREATE OR REPLACE FUNCTION ionogrid.vtec(latitude_deg float8, longitude_deg float8, at timestamptz, region text DEFAULT NULL,
  profile text DEFAULT NULL) RETURNS float8 LANGUAGE sql STABLE
  RETURN (ionogrid.vtec_at(latitude_deg, longitude_deg, at, region, profile)).vtec_tecu;
${functionComment('vtec', 'The vtec_tecu of vtec_at alone.')}

CREATE OR REPLACE FUNCTION ionogrid.vtec_series(latitude_deg float8, longitude_deg float8, from_time timestamptz, to_time timestamptz,
  OUT epoch timestamptz, OUT vtec_tecu float8, OUT sigma_tecu float8, INOUT region text DEFAULT NULL, INOUT profile text DEFAULT NULL,
  OUT data_age_s float8)
RETURNS SETOF record LANGUAGE plpgsql ${AS_OWNER_REPLANNED} AS $$
DECLARE p record;
BEGIN
  FOR p IN SELECT n.id, n.region, n.profile FROM products_named(region, profile) AS n LOOP
    FOR epoch, vtec_tecu, sigma_tecu, data_age_s IN SELECT * FROM (
      SELECT m.epoch, round(interpolated(m.grid, m.vtec_tecu, latitude_deg, longitude_deg)::numeric, 3) AS vtec,
        round(interpolated(m.grid, m.sigma_tecu, latitude_deg, longitude_deg)::numeric, 3),
        CASE WHEN m.newest_data_s IS NOT NULL THEN round(greatest(0, date_part('epoch', m.epoch) - m.newest_data_s)) END
      FROM maps AS m WHERE m.product = p.id AND m.epoch >= from_time AND m.epoch < to_time AND m.is_current OFFSET 0) AS points
      WHERE vtec IS NOT NULL ORDER BY 1
    LOOP
      region := p.region; profile := p.profile; from_time := epoch + interval '1 second';
      RETURN NEXT;
    END LOOP;
  END LOOP;
END $$;
${functionComment('vtec_series', 'VTEC and its sigma in TECU at a point, with the age in seconds of the newest data, for each map from from_time up to, but without, to_time. Where the best maps end, the next best carry on, as realtime after final. No rows outside the coverage.')}
`;

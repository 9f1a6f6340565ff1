import { AS_OWNER, AS_OWNER_REPLANNED, functionComment, viewComments } from './clauses';

/** Slant delays, from the layered model or else the map. The formulas are those of libs/ionosphere, and a test holds them together. */
export const slant = `
CREATE OR REPLACE VIEW ionogrid.layered_models AS
SELECT region, profile, epoch, revision, is_current, created_at, map_revision, to_timestamp(first_s) AS first_time,
  to_timestamp(last_s) AS last_time, cardinality(digests) AS tiles,
  ARRAY(SELECT jsonb_object_keys(provenance->'raysByStation') ORDER BY 1) AS stations,
  ARRAY(SELECT jsonb_array_elements_text(provenance->'satellites')) AS satellites,
  (SELECT sum(value::int)::int FROM jsonb_each(provenance->'raysByStation')) AS rays,
  provenance->'amplitudesTecu' AS amplitudes_tecu, provenance->>'biasSource' AS bias_source,
  provenance->>'softwareVersion' AS software_version
FROM layered_models JOIN products ON products.id = product;
${viewComments('layered_models', 'Every revision of the layered model of every map, with its provenance.', {
  region: 'The name of a configured region, or of a run.',
  profile: 'The method: realtime, final or paper.',
  epoch: 'The time that the map stands for.',
  revision: 'From 1; late data makes a new one.',
  is_current: 'Whether this is the revision to use.',
  created_at: 'When this revision was made.',
  map_revision: 'The revision of the map that it was solved for.',
  first_time: 'The first time that its shells are stored for.',
  last_time: 'The last time that its shells are stored for.',
  tiles: 'Number of parts of the network that were solved apart.',
  stations: 'The stations that were used.',
  satellites: 'The satellites that were used.',
  rays: 'Number of measured rays, summed over the tiles.',
  amplitudes_tecu:
    'The fitted standard deviations in TECU, by tile, by shell from the lowest, and by scale from the smallest.',
  bias_source: 'Where the biases came from, and their datum.',
  software_version: 'The version of ionogrid that made it.',
})}

-- A value's place along an axis, counted in nodes from 0. Beyond an end, it is that end's.
CREATE OR REPLACE FUNCTION place_on(axis float8[], value float8) RETURNS float8 LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE below int := width_bucket(value, axis);
BEGIN
  IF below IN (0, cardinality(axis)) THEN RETURN greatest(below - 1, 0); END IF;
  RETURN below - 1 + (value - axis[below]) / (axis[below + 1] - axis[below]);
END $$;

-- Linear in time, latitude and longitude, in counts.
CREATE OR REPLACE FUNCTION field_count(times_s float8[], lats_deg float8[], lons_deg float8[], counts bytea, at_s float8,
  latitude_deg float8, longitude_deg float8) RETURNS float8 LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
  width int := cardinality(lons_deg);
  t float8 := place_on(times_s, at_s);
  y float8 := place_on(lats_deg, latitude_deg);
  x float8 := place_on(lons_deg, longitude_deg - 360 * round((longitude_deg - (lons_deg[1] + lons_deg[width]) / 2) / 360));
  south int := floor(y); west int := floor(x); cell bytea; at int; total float8 := 0;
BEGIN
  FOR k IN floor(t)..ceil(t) LOOP
    cell := substring(counts FROM 2 * ((k * cardinality(lats_deg) + south) * width + west) + 1 FOR 2 * (width + 2));
    FOR i IN south..ceil(y) LOOP
      FOR j IN west..ceil(x) LOOP
        at := 2 * ((i - south) * width + j - west);
        total := total + (1 - abs(t - k)) * (1 - abs(y - i)) * (1 - abs(x - j))
          * (get_byte(cell, at) + 256 * ((get_byte(cell, at + 1) # 128) - 128));
      END LOOP;
    END LOOP;
  END LOOP;
  RETURN total;
END $$;

-- A sigma's share in a ray's. It grows from the zenith's with the square of the pierce point's distance.
CREATE OR REPLACE FUNCTION sigma_share(direction int, azimuth_deg float8, elevation_deg float8) RETURNS float8
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE low float8 := (pierce_arc_deg(elevation_deg, 450) / pierce_arc_deg(15, 450)) ^ 2;
BEGIN
  RETURN CASE direction WHEN 0 THEN 1 - low ELSE low * greatest(0, cosd(azimuth_deg - 90 * (direction - 1))) ^ 2 END;
END $$;

CREATE OR REPLACE FUNCTION tile_weights(lats_deg float8[], lons_deg float8[], blends_km float8[], latitude_deg float8,
  longitude_deg float8) RETURNS float8[] LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE weights float8[]; nearest_km float8 := 'Infinity'; total float8 := 0;
BEGIN
  FOR tile IN 1..cardinality(lats_deg) LOOP
    weights[tile] := 2 * 6371 * sqrt(sind((latitude_deg - lats_deg[tile]) / 2) ^ 2
      + cosd(latitude_deg) * cosd(lats_deg[tile]) * sind((longitude_deg - lons_deg[tile]) / 2) ^ 2);
    nearest_km := least(nearest_km, weights[tile]);
  END LOOP;
  FOR tile IN 1..cardinality(lats_deg) LOOP
    weights[tile] := greatest(0, 1 - (weights[tile] - nearest_km) / blends_km[tile]);
    total := total + weights[tile];
  END LOOP;
  FOR tile IN 1..cardinality(lats_deg) LOOP weights[tile] := weights[tile] / total; END LOOP;
  RETURN weights;
END $$;

-- What one stored layered model gives for a ray.
CREATE OR REPLACE FUNCTION slant_through(model layered_models, latitude_deg float8, longitude_deg float8, azimuth_deg float8,
  elevation_deg float8, at_s float8, OUT stec_tecu float8, OUT sigma_tecu float8) LANGUAGE plpgsql STABLE AS $$
DECLARE
  weights float8[] := tile_weights(model.lats_deg, model.lons_deg, model.blends_km, latitude_deg, longitude_deg);
  near text[]; f record; arc_deg float8; share float8;
BEGIN
  stec_tecu := 0; sigma_tecu := 0;
  FOR tile IN 1..cardinality(weights) LOOP
    IF weights[tile] > 0 THEN near := near || model.digests[tile]; END IF;
  END LOOP;
  FOR f IN SELECT * FROM layered_fields WHERE product = model.product AND epoch = model.epoch AND digest = ANY(near) LOOP
    share := weights[array_position(model.digests, f.digest)] * f.scale_tecu;
    IF f.height_km > 0 THEN
      arc_deg := pierce_arc_deg(elevation_deg, f.height_km);
      stec_tecu := stec_tecu + share / sind(elevation_deg + arc_deg) * field_count(f.times_s, f.lats_deg, f.lons_deg,
        f.counts, at_s, moved_latitude_deg(latitude_deg, azimuth_deg, arc_deg),
        longitude_deg + moved_east_deg(latitude_deg, azimuth_deg, arc_deg));
    ELSE
      share := share * sigma_share(f.direction, azimuth_deg, elevation_deg);
      CONTINUE WHEN share = 0;
      sigma_tecu := sigma_tecu + share * field_count(f.times_s, f.lats_deg, f.lons_deg, f.counts, at_s, latitude_deg, longitude_deg);
    END IF;
  END LOOP;
END $$;

-- From the layered models of the maps before and after a time. NULL if they do not reach it.
CREATE OR REPLACE FUNCTION layered_slant(wanted_region text, wanted_profile text, latitude_deg float8, longitude_deg float8,
  azimuth_deg float8, elevation_deg float8, at timestamptz, OUT stec_tecu float8, OUT sigma_tecu float8)
LANGUAGE plpgsql STABLE AS $$
DECLARE
  at_s float8 := date_part('epoch', at); product_id int; cadence_s int; before timestamptz; after timestamptz;
  earlier layered_models; later layered_models; model layered_models; later_share float8; share float8; own record;
BEGIN
  SELECT id, 60 * (settings->'cadenceMinutes')::int INTO product_id, cadence_s
  FROM products WHERE region = wanted_region AND profile = wanted_profile;
  before := to_timestamp(floor(at_s / cadence_s) * cadence_s); after := to_timestamp(ceil(at_s / cadence_s) * cadence_s);
  FOR model IN SELECT * FROM layered_models WHERE product = product_id AND epoch IN (before, after) AND is_current LOOP
    IF model.epoch = before THEN earlier := model; ELSE later := model; END IF;
  END LOOP;
  later_share := CASE WHEN at_s <= earlier.last_s THEN 0 WHEN at_s >= later.first_s THEN 1
    WHEN later.first_s - earlier.last_s <= 300 THEN (at_s - earlier.last_s) / (later.first_s - earlier.last_s) END;
  IF later_share IS NULL THEN RETURN; END IF;
  stec_tecu := 0; sigma_tecu := 0;
  FOR side IN floor(later_share)..ceil(later_share) LOOP
    IF side = 0 THEN model := earlier; ELSE model := later; END IF;
    own := slant_through(model, latitude_deg, longitude_deg, azimuth_deg, elevation_deg, at_s);
    share := 1 - abs(later_share - side);
    stec_tecu := stec_tecu + share * own.stec_tecu; sigma_tecu := sigma_tecu + share * own.sigma_tecu;
  END LOOP;
  stec_tecu := greatest(0, stec_tecu);
END $$;

CREATE OR REPLACE FUNCTION ground_slant_delay(latitude_deg float8, longitude_deg float8, azimuth_deg float8, elevation_deg float8,
  frequency_hz float8, at timestamptz, OUT delay_m float8, OUT sigma_m float8, OUT stec_tecu float8,
  OUT pierce_latitude_deg float8, OUT pierce_longitude_deg float8, INOUT region text DEFAULT NULL, INOUT profile text DEFAULT NULL,
  OUT stec_sigma_tecu float8, OUT model text, OUT data_age_s float8)
LANGUAGE plpgsql ${AS_OWNER_REPLANNED} AS $$
DECLARE
  arc_deg float8; obliquity float8; point record; layered record;
BEGIN
  PERFORM check_ray(latitude_deg, elevation_deg, frequency_hz);
  arc_deg := pierce_arc_deg(elevation_deg, 450);
  pierce_latitude_deg := moved_latitude_deg(latitude_deg, azimuth_deg, arc_deg);
  pierce_longitude_deg := wrapped(longitude_deg + moved_east_deg(latitude_deg, azimuth_deg, arc_deg));
  point := ionogrid.vtec_at(pierce_latitude_deg, pierce_longitude_deg, at, region, profile);
  region := point.region; profile := point.profile; data_age_s := point.data_age_s;
  IF region IS NULL THEN RETURN; END IF;
  layered := layered_slant(region, profile, latitude_deg, longitude_deg, azimuth_deg, elevation_deg, at);
  IF layered.stec_tecu IS NOT NULL THEN
    model := 'layered'; stec_tecu := layered.stec_tecu; stec_sigma_tecu := layered.sigma_tecu;
  ELSE
    obliquity := map_obliquity(profile, elevation_deg);
    model := 'map'; stec_tecu := obliquity * point.vtec_tecu; stec_sigma_tecu := obliquity * point.sigma_tecu;
  END IF;
  delay_m := 40.3e16 / frequency_hz ^ 2 * stec_tecu;
  sigma_m := 40.3e16 / frequency_hz ^ 2 * stec_sigma_tecu;
END $$;

CREATE OR REPLACE FUNCTION ionogrid.slant_delay(latitude_deg float8, longitude_deg float8, azimuth_deg float8, elevation_deg float8,
  frequency_hz float8, at timestamptz, OUT delay_m float8, OUT sigma_m float8, OUT stec_tecu float8,
  OUT pierce_latitude_deg float8, OUT pierce_longitude_deg float8, INOUT region text DEFAULT NULL, INOUT profile text DEFAULT NULL,
  OUT stec_sigma_tecu float8, OUT model text, OUT data_age_s float8, height_m float8 DEFAULT 0)
LANGUAGE plpgsql ${AS_OWNER} AS $$
DECLARE ray record := ground_ray(latitude_deg, longitude_deg, azimuth_deg, elevation_deg, height_m);
BEGIN
  SELECT own.* INTO delay_m, sigma_m, stec_tecu, pierce_latitude_deg, pierce_longitude_deg, region, profile, stec_sigma_tecu, model, data_age_s
  FROM ground_slant_delay(ray.latitude_deg, ray.longitude_deg, ray.azimuth_deg, ray.elevation_deg, frequency_hz, at, slant_delay.region, slant_delay.profile) AS own;
END $$;
${functionComment('slant_delay', 'The first-order group delay in metres, and its sigma, for a receiver (degrees north and east, and height_m up to 20000), a direction (degrees) and a frequency (Hz). The phase is advanced by as much. The model is layered where one is stored, and otherwise map. NULL if the pierce point at 450 km is outside the coverage.')}
`;

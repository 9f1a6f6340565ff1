import { AS_OWNER, AS_OWNER_REPLANNED, functionComment } from './clauses';

/** Forecasts. The formulas are those of forecast.ts in libs/ionosphere, and a test holds them together. */
export const forecast = `
-- The realtime map that a forecast for a place starts from: the newest that is old enough, within two hours. One whose
-- layered model is still being solved gives way to the map before. No row if there is none.
CREATE OR REPLACE FUNCTION forecast_base(latitude_deg float8, longitude_deg float8, at timestamptz, wanted_region text, min_lead interval)
RETURNS TABLE (region text, epoch timestamptz, revision int, lead_s float8, data_age_s float8, grid jsonb, vtec_tecu real[],
  sigma_tecu real[], layered layered_models) LANGUAGE plpgsql STABLE AS $$
DECLARE p record; newest timestamptz; oldest timestamptz := at - interval '2 hours';
BEGIN
  IF min_lead NOT BETWEEN '0' AND '2 hours' THEN
    RAISE invalid_parameter_value USING MESSAGE = 'Give a min_lead from 0 to 2 hours.';
  END IF;
  FOR p IN SELECT n.id, n.region, n.settings FROM products_named(wanted_region, 'realtime') AS n WHERE isfinite(at) LOOP
    SELECT m.epoch INTO newest FROM maps AS m
    WHERE m.product = p.id AND m.is_current AND m.epoch BETWEEN oldest AND at - min_lead ORDER BY 1 DESC LIMIT 1;
    CONTINUE WHEN newest IS NULL;
    SELECT * INTO layered FROM layered_models AS l WHERE l.product = p.id AND l.is_current AND l.forecast_digests IS NOT NULL
      AND l.epoch BETWEEN greatest(oldest, newest - (p.settings->'cadenceMinutes')::int * interval '1 minute') AND newest
    ORDER BY l.epoch DESC LIMIT 1;
    newest := coalesce(layered.epoch, newest);
    RETURN QUERY SELECT p.region, m.epoch, m.revision, date_part('epoch', at - m.epoch),
      round(date_part('epoch', at) - m.newest_data_s), m.grid, m.vtec_tecu, m.sigma_tecu, layered
    FROM maps AS m WHERE m.product = p.id AND m.epoch = newest AND m.is_current
      AND interpolated(m.grid, m.vtec_tecu, latitude_deg, longitude_deg) IS NOT NULL;
    IF FOUND THEN RETURN; END IF;
  END LOOP;
END $$;

-- A ray at the epoch, and as forecast: the coarse shells at its time, and the epoch's fine detail, fading over 30 minutes.
CREATE OR REPLACE FUNCTION layered_forecast(model layered_models, latitude_deg float8, longitude_deg float8, azimuth_deg float8,
  elevation_deg float8, lead_s float8, OUT start_tecu float8, OUT start_sigma_tecu float8, OUT stec_tecu float8, OUT sigma_tecu float8)
LANGUAGE plpgsql STABLE AS $$
DECLARE fine record; coarse record; later record;
BEGIN
  fine := slant_through(model, latitude_deg, longitude_deg, azimuth_deg, elevation_deg, model.last_s);
  model.digests := model.forecast_digests;
  coarse := slant_through(model, latitude_deg, longitude_deg, azimuth_deg, elevation_deg, model.last_s);
  later := slant_through(model, latitude_deg, longitude_deg, azimuth_deg, elevation_deg, model.last_s + lead_s);
  start_tecu := greatest(0, fine.stec_tecu); start_sigma_tecu := fine.sigma_tecu;
  stec_tecu := greatest(0, later.stec_tecu + (fine.stec_tecu - coarse.stec_tecu) * greatest(0, 1 - lead_s / 1800));
  sigma_tecu := fine.sigma_tecu + greatest(0, later.sigma_tecu - coarse.sigma_tecu);
END $$;

-- Without a layered model, the map moves west at half the Sun's rate, and its eastern edge is held.
CREATE OR REPLACE FUNCTION turned_map(grid jsonb, vtecs_tecu real[], sigmas_tecu real[], latitude_deg float8, longitude_deg float8,
  lead_s float8, OUT vtec_tecu float8, OUT sigma_tecu float8) LANGUAGE plpgsql STABLE AS $$
DECLARE
  width_deg float8 := ((grid->'columns')::int - 1) * (grid->'lonStepDeg')::float8;
  middle_deg float8 := (grid->'westDeg')::float8 + width_deg / 2;
  turned_deg float8 := longitude_deg - 360 * round((longitude_deg - middle_deg) / 360) + lead_s / 480;
BEGIN
  IF width_deg < 360 THEN turned_deg := least(turned_deg, middle_deg + width_deg / 2); END IF;
  vtec_tecu := interpolated(grid, vtecs_tecu, latitude_deg, turned_deg);
  sigma_tecu := sqrt(interpolated(grid, sigmas_tecu, latitude_deg, longitude_deg) ^ 2
    + ((1 + 0.12 * interpolated(grid, vtecs_tecu, latitude_deg, longitude_deg)) * (lead_s / 3600) ^ 0.75) ^ 2);
END $$;

CREATE OR REPLACE FUNCTION ionogrid.vtec_forecast(latitude_deg float8, longitude_deg float8, at timestamptz DEFAULT now(),
  OUT vtec_tecu float8, OUT sigma_tecu float8, INOUT region text DEFAULT NULL, min_lead interval DEFAULT '0',
  OUT map_epoch timestamptz, OUT map_revision int, OUT lead_s float8, OUT data_age_s float8, OUT model text)
LANGUAGE plpgsql ${AS_OWNER_REPLANNED} AS $$
DECLARE map record; own record;
BEGIN
  SELECT * INTO map FROM forecast_base(latitude_deg, longitude_deg, at, region, min_lead);
  IF NOT FOUND THEN region := NULL; RETURN; END IF;
  region := map.region; map_epoch := map.epoch; map_revision := map.revision; lead_s := map.lead_s;
  data_age_s := map.data_age_s; model := CASE WHEN (map.layered).epoch IS NULL THEN 'map' ELSE 'layered' END;
  IF model = 'map' THEN
    own := turned_map(map.grid, map.vtec_tecu, map.sigma_tecu, latitude_deg, longitude_deg, lead_s);
    vtec_tecu := own.vtec_tecu; sigma_tecu := own.sigma_tecu;
  ELSE
    -- The map, changed as the layered model's zenith changes.
    own := layered_forecast(map.layered, latitude_deg, longitude_deg, 0, 90, lead_s);
    vtec_tecu := greatest(0, interpolated(map.grid, map.vtec_tecu, latitude_deg, longitude_deg) + own.stec_tecu - own.start_tecu);
    sigma_tecu := sqrt(interpolated(map.grid, map.sigma_tecu, latitude_deg, longitude_deg) ^ 2
      + own.sigma_tecu ^ 2 - own.start_sigma_tecu ^ 2);
  END IF;
  vtec_tecu := round(vtec_tecu::numeric, 3); sigma_tecu := round(sigma_tecu::numeric, 3);
END $$;
${functionComment('vtec_forecast', 'VTEC and its sigma in TECU at a point (degrees north and east), now or at another time, forecast from the newest realtime map that is at least min_lead older than that time. It names the map, the lead in seconds and the age in seconds of the newest data. NULL outside the grid, and over two hours after the map.')}

CREATE OR REPLACE FUNCTION ground_slant_forecast(latitude_deg float8, longitude_deg float8, azimuth_deg float8, elevation_deg float8,
  frequency_hz float8, at timestamptz DEFAULT now(), OUT delay_m float8, OUT sigma_m float8, OUT stec_tecu float8,
  OUT stec_sigma_tecu float8, OUT pierce_latitude_deg float8, OUT pierce_longitude_deg float8, INOUT region text DEFAULT NULL, min_lead interval DEFAULT '0',
  OUT map_epoch timestamptz, OUT map_revision int, OUT lead_s float8, OUT data_age_s float8, OUT model text)
LANGUAGE plpgsql ${AS_OWNER_REPLANNED} AS $$
DECLARE map record; own record; arc_deg float8;
BEGIN
  PERFORM check_ray(latitude_deg, elevation_deg, frequency_hz);
  arc_deg := pierce_arc_deg(elevation_deg, 450);
  pierce_latitude_deg := moved_latitude_deg(latitude_deg, azimuth_deg, arc_deg);
  pierce_longitude_deg := wrapped(longitude_deg + moved_east_deg(latitude_deg, azimuth_deg, arc_deg));
  SELECT * INTO map FROM forecast_base(pierce_latitude_deg, pierce_longitude_deg, at, region, min_lead);
  IF NOT FOUND THEN region := NULL; RETURN; END IF;
  region := map.region; map_epoch := map.epoch; map_revision := map.revision; lead_s := map.lead_s;
  data_age_s := map.data_age_s; model := CASE WHEN (map.layered).epoch IS NULL THEN 'map' ELSE 'layered' END;
  IF model = 'map' THEN
    own := turned_map(map.grid, map.vtec_tecu, map.sigma_tecu, pierce_latitude_deg, pierce_longitude_deg, lead_s);
    stec_tecu := map_obliquity('realtime', elevation_deg) * own.vtec_tecu;
    stec_sigma_tecu := map_obliquity('realtime', elevation_deg) * own.sigma_tecu;
  ELSE
    own := layered_forecast(map.layered, latitude_deg, longitude_deg, azimuth_deg, elevation_deg, lead_s);
    stec_tecu := own.stec_tecu; stec_sigma_tecu := own.sigma_tecu;
  END IF;
  delay_m := 40.3e16 / frequency_hz ^ 2 * stec_tecu;
  sigma_m := 40.3e16 / frequency_hz ^ 2 * stec_sigma_tecu;
END $$;

CREATE OR REPLACE FUNCTION ionogrid.slant_forecast(latitude_deg float8, longitude_deg float8, azimuth_deg float8, elevation_deg float8,
  frequency_hz float8, at timestamptz DEFAULT now(), OUT delay_m float8, OUT sigma_m float8, OUT stec_tecu float8,
  OUT stec_sigma_tecu float8, OUT pierce_latitude_deg float8, OUT pierce_longitude_deg float8, INOUT region text DEFAULT NULL,
  min_lead interval DEFAULT '0', OUT map_epoch timestamptz, OUT map_revision int, OUT lead_s float8, OUT data_age_s float8,
  OUT model text, height_m float8 DEFAULT 0)
LANGUAGE plpgsql ${AS_OWNER} AS $$
DECLARE ray record := ground_ray(latitude_deg, longitude_deg, azimuth_deg, elevation_deg, height_m);
BEGIN
  SELECT own.* INTO delay_m, sigma_m, stec_tecu, stec_sigma_tecu, pierce_latitude_deg, pierce_longitude_deg, region, map_epoch,
    map_revision, lead_s, data_age_s, model
  FROM ground_slant_forecast(ray.latitude_deg, ray.longitude_deg, ray.azimuth_deg, ray.elevation_deg, frequency_hz, at, slant_forecast.region, min_lead) AS own;
END $$;
${functionComment('slant_forecast', 'As slant_delay, now or at another time, forecast from the map that vtec_forecast would use.')}
`;

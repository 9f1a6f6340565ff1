const AS_OWNER = 'STABLE SECURITY DEFINER SET search_path = ionogrid_internal, pg_temp';
const RAY = 'latitude_deg float8, longitude_deg float8, azimuth_deg float8, elevation_deg float8';
const ON_GROUND = `ray.latitude_deg, ray.longitude_deg, ray.azimuth_deg, ray.elevation_deg`;

/** The same formulas as libs/ionosphere/src/geometry/ground-ray.ts, and a test holds the two together. */
export const receiverHeight = `
-- The same straight line, from where it meets the ground behind a receiver.
CREATE FUNCTION ground_ray(INOUT latitude_deg float8, INOUT longitude_deg float8, INOUT azimuth_deg float8,
  INOUT elevation_deg float8, height_m float8) LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE arc_deg float8; own_latitude_deg float8 := latitude_deg;
BEGIN
  IF coalesce(height_m, 0) = 0 THEN RETURN; END IF;
  IF height_m NOT BETWEEN -1000 AND 20000 THEN
    RAISE invalid_parameter_value USING MESSAGE = 'Give a height from -1000 to 20000 metres.';
  END IF;
  PERFORM check_ray(latitude_deg, elevation_deg, NULL);
  arc_deg := acosd(least(1, (1 + height_m / 6371000) * cosd(elevation_deg))) - elevation_deg;
  elevation_deg := greatest(0, least(90, elevation_deg + arc_deg));
  latitude_deg := moved_latitude_deg(own_latitude_deg, azimuth_deg, arc_deg);
  longitude_deg := longitude_deg + moved_east_deg(own_latitude_deg, azimuth_deg, arc_deg);
  azimuth_deg := atan2d(cosd(own_latitude_deg) * sind(azimuth_deg),
    cosd(own_latitude_deg) * cosd(arc_deg) * cosd(azimuth_deg) - sind(own_latitude_deg) * sind(arc_deg));
END $$;

-- The present functions go on answering for the ground, and users' views keep them.
ALTER FUNCTION ionogrid.slant_delay RENAME TO ground_slant_delay;
ALTER FUNCTION ionogrid.ground_slant_delay SET SCHEMA ionogrid_internal;
ALTER FUNCTION ionogrid.slant_forecast RENAME TO ground_slant_forecast;
ALTER FUNCTION ionogrid.ground_slant_forecast SET SCHEMA ionogrid_internal;

CREATE FUNCTION ionogrid.slant_delay(${RAY},
  frequency_hz float8, at timestamptz, OUT delay_m float8, OUT sigma_m float8, OUT stec_tecu float8,
  OUT pierce_latitude_deg float8, OUT pierce_longitude_deg float8, INOUT region text DEFAULT NULL, INOUT profile text DEFAULT NULL,
  OUT stec_sigma_tecu float8, OUT model text, OUT data_age_s float8, height_m float8 DEFAULT 0)
LANGUAGE plpgsql ${AS_OWNER} AS $$
DECLARE ray record := ground_ray(latitude_deg, longitude_deg, azimuth_deg, elevation_deg, height_m);
BEGIN
  SELECT own.* INTO delay_m, sigma_m, stec_tecu, pierce_latitude_deg, pierce_longitude_deg, region, profile, stec_sigma_tecu, model, data_age_s
  FROM ground_slant_delay(${ON_GROUND}, frequency_hz, at, slant_delay.region, slant_delay.profile) AS own;
END $$;
COMMENT ON FUNCTION ionogrid.slant_delay IS 'The first-order group delay in metres, and its sigma, for a receiver (degrees north and east, and height_m up to 20000), a direction (degrees) and a frequency (Hz). The phase is advanced by as much. The model is layered where one is stored, and otherwise map. NULL if the pierce point at 450 km is outside the coverage.';

CREATE FUNCTION ionogrid.slant_forecast(${RAY},
  frequency_hz float8, at timestamptz DEFAULT now(), OUT delay_m float8, OUT sigma_m float8, OUT stec_tecu float8,
  OUT stec_sigma_tecu float8, OUT pierce_latitude_deg float8, OUT pierce_longitude_deg float8, INOUT region text DEFAULT NULL,
  min_lead interval DEFAULT '0', OUT map_epoch timestamptz, OUT map_revision int, OUT lead_s float8, OUT data_age_s float8,
  OUT model text, height_m float8 DEFAULT 0)
LANGUAGE plpgsql ${AS_OWNER} AS $$
DECLARE ray record := ground_ray(latitude_deg, longitude_deg, azimuth_deg, elevation_deg, height_m);
BEGIN
  SELECT own.* INTO delay_m, sigma_m, stec_tecu, stec_sigma_tecu, pierce_latitude_deg, pierce_longitude_deg, region, map_epoch,
    map_revision, lead_s, data_age_s, model
  FROM ground_slant_forecast(${ON_GROUND}, frequency_hz, at, slant_forecast.region, min_lead) AS own;
END $$;
COMMENT ON FUNCTION ionogrid.slant_forecast IS 'As slant_delay, now or at another time, forecast from the map that vtec_forecast would use.';
`;

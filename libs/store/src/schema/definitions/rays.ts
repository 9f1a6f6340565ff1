/** The geometry of a ray. The formulas are those of libs/gnss and of ground-ray.ts, and tests hold them together. */
export const rays = `
-- The angle at the Earth's centre between a receiver and its ray's pierce point.
CREATE OR REPLACE FUNCTION pierce_arc_deg(elevation_deg float8, height_km float8) RETURNS float8 LANGUAGE sql IMMUTABLE
  RETURN 90 - elevation_deg - asind(6371 / (6371 + height_km) * cosd(elevation_deg));

CREATE OR REPLACE FUNCTION moved_latitude_deg(latitude_deg float8, azimuth_deg float8, arc_deg float8) RETURNS float8
LANGUAGE sql IMMUTABLE
  RETURN degrees(asin((1 - 1e-15) * (sind(latitude_deg) * cosd(arc_deg) + cosd(latitude_deg) * sind(arc_deg) * cosd(azimuth_deg))));

CREATE OR REPLACE FUNCTION moved_east_deg(latitude_deg float8, azimuth_deg float8, arc_deg float8) RETURNS float8
LANGUAGE sql IMMUTABLE
  RETURN atan2d(sind(arc_deg) * sind(azimuth_deg),
    cosd(latitude_deg) * cosd(arc_deg) - sind(latitude_deg) * sind(arc_deg) * cosd(azimuth_deg));

-- Each map is read with the mapping function that it was made with.
CREATE OR REPLACE FUNCTION map_obliquity(profile text, elevation_deg float8) RETURNS float8 LANGUAGE sql IMMUTABLE
  RETURN 1 / cosd(asind(CASE profile WHEN 'paper' THEN 6371 / 6821::float8 * cosd(elevation_deg)
    ELSE 6371 / 6877.7::float8 * sind(0.9782 * (90 - elevation_deg)) END));

CREATE OR REPLACE FUNCTION check_ray(latitude_deg float8, elevation_deg float8, frequency_hz float8) RETURNS void
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  IF elevation_deg NOT BETWEEN 0 AND 90 OR latitude_deg NOT BETWEEN -90 AND 90 OR frequency_hz < 1e7 THEN
    RAISE invalid_parameter_value USING
      MESSAGE = 'Give a latitude within 90 degrees, an elevation from 0 to 90 degrees, and a frequency in Hz, as 1575.42e6.';
  END IF;
END $$;

-- The same straight line, from where it meets the ground behind a receiver.
CREATE OR REPLACE FUNCTION ground_ray(INOUT latitude_deg float8, INOUT longitude_deg float8, INOUT azimuth_deg float8,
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
`;

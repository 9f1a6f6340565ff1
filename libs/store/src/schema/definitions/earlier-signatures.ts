import { AS_OWNER } from './clauses';

/**
 * A function cannot gain columns, and dropping it would take users' views along. So a migration moves it out of `ionogrid`,
 * and here it answers those views from the present one.
 */
export const earlierSignatures = `
CREATE OR REPLACE FUNCTION vtec_at(latitude_deg float8, longitude_deg float8, at timestamptz,
  OUT vtec_tecu float8, OUT sigma_tecu float8, INOUT region text DEFAULT NULL, INOUT profile text DEFAULT NULL)
LANGUAGE sql ${AS_OWNER} AS $$
  SELECT vtec_tecu, sigma_tecu, region, profile FROM ionogrid.vtec_at($1, $2, $3, $4, $5)
$$;

CREATE OR REPLACE FUNCTION vtec_series(latitude_deg float8, longitude_deg float8, from_time timestamptz, to_time timestamptz,
  OUT epoch timestamptz, OUT vtec_tecu float8, OUT sigma_tecu float8, INOUT region text DEFAULT NULL, INOUT profile text DEFAULT NULL)
RETURNS SETOF record LANGUAGE sql ${AS_OWNER} AS $$
  SELECT epoch, vtec_tecu, sigma_tecu, region, profile FROM ionogrid.vtec_series($1, $2, $3, $4, $5, $6)
$$;

CREATE OR REPLACE FUNCTION slant_delay(latitude_deg float8, longitude_deg float8, azimuth_deg float8,
  elevation_deg float8, frequency_hz float8, at timestamptz, OUT delay_m float8, OUT sigma_m float8, OUT stec_tecu float8,
  OUT pierce_latitude_deg float8, OUT pierce_longitude_deg float8, INOUT region text DEFAULT NULL, INOUT profile text DEFAULT NULL)
LANGUAGE sql ${AS_OWNER} AS $$
  SELECT delay_m, sigma_m, stec_tecu, pierce_latitude_deg, pierce_longitude_deg, region, profile
  FROM ionogrid.slant_delay($1, $2, $3, $4, $5, $6, $7, $8)
$$;

CREATE OR REPLACE FUNCTION calibrated_tec_without_caveats(from_time timestamptz, to_time timestamptz, of_station text DEFAULT NULL,
  of_region text DEFAULT NULL, of_profile text DEFAULT NULL)
RETURNS TABLE ("time" timestamptz, station text, satellite text, signals text, arc_start timestamptz, azimuth_deg float8,
  elevation_deg float8, pierce_latitude_deg float8, pierce_longitude_deg float8, stec_tecu float8, stec_sigma_tecu float8,
  vtec_tecu float8, region text, profile text)
LANGUAGE sql STABLE AS $$
  SELECT time, station, satellite, signals, arc_start, azimuth_deg, elevation_deg, pierce_latitude_deg, pierce_longitude_deg, stec_tecu,
    stec_sigma_tecu, vtec_tecu, region, profile FROM ionogrid.calibrated_tec(from_time, to_time, of_station, of_region, of_profile)
$$;

-- Release 0.2.0 asks this during a rolling upgrade.
CREATE OR REPLACE FUNCTION station_totals(since timestamptz, until timestamptz, wanted text DEFAULT NULL)
RETURNS TABLE (station text, system text, read int, used int, lost jsonb, remarks text[], covered_s float8, slips int, multipath_m2 float8)
LANGUAGE sql ${AS_OWNER} AS $$
  SELECT * FROM totals_of_stations(since, until, CASE WHEN wanted IS NOT NULL THEN ARRAY[wanted] END)
$$;
`;

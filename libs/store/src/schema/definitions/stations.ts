import { AS_OWNER_REPLANNED, viewComments } from './clauses';

/** The stations, and what became of their samples. */
export const stations = `
CREATE OR REPLACE VIEW ionogrid.stations AS
SELECT id AS station, name, latitude_deg, longitude_deg, height_m, position_from AS position_source, receiver, last_observation,
  long_name
FROM stations;
${viewComments('stations', 'Each station as it was last seen.', {
  station: 'Four characters, or the long name where stations share those.',
  name: 'The configured name.',
  latitude_deg: 'Degrees north.',
  longitude_deg: 'Degrees east, from -180 to 180.',
  height_m: 'Metres above the WGS 84 ellipsoid.',
  position_source: 'Where the position came from: configuration, header or pseudoranges.',
  receiver: 'Receiver type and serial number.',
  last_observation: 'Time of the newest sample.',
  long_name: 'The name of nine characters, if its data has one.',
})}

-- A function in SQL is planned without its arguments, and so locks every partition. So this one is in PL/pgSQL.
CREATE OR REPLACE FUNCTION totals_of_stations(since timestamptz, until timestamptz, wanted text[])
RETURNS TABLE (station text, system text, read int, used int, lost jsonb, remarks text[], covered_s float8, slips int, multipath_m2 float8)
LANGUAGE plpgsql ${AS_OWNER_REPLANNED} AS $$
#variable_conflict use_column
BEGIN
  RETURN QUERY WITH entries AS MATERIALIZED (
    SELECT p.station::text COLLATE "default" AS station, key AS system, value AS entry FROM pierce_points AS p, jsonb_each(account)
    WHERE slot >= since AND slot < until AND (wanted IS NULL OR p.station = ANY(wanted))
  ), losses AS (
    SELECT station, system, jsonb_object_agg(cause, samples) AS lost FROM (
      SELECT station, system, key AS cause, sum(value::int) AS samples FROM entries, jsonb_each(entry->'lost') GROUP BY 1, 2, 3
    ) AS by_cause GROUP BY 1, 2
  ), remarks AS (
    SELECT station, system, array_agg(DISTINCT remark) AS remarks
    FROM entries, jsonb_array_elements_text(entry->'remarks') AS remark GROUP BY 1, 2
  )
  SELECT station, system, read, used, coalesce(lost, '{}'), coalesce(remarks.remarks, '{}'), covered_s, slips, multipath_m2 FROM (
    SELECT station, system, sum((entry->'read')::int)::int AS read, sum((entry->'used')::int)::int AS used,
      sum((entry->'coveredS')::float8) AS covered_s, sum((entry->'slips')::int)::int AS slips,
      sum((entry->'multipathM2')::float8) AS multipath_m2
    FROM entries GROUP BY 1, 2
  ) AS sums LEFT JOIN losses USING (station, system) LEFT JOIN remarks USING (station, system);
END $$;

CREATE OR REPLACE FUNCTION station_day(start timestamptz)
RETURNS TABLE (station text, system text, samples_read int, samples_used int, losses jsonb, remarks text[], completeness float8,
  slips int, multipath_m float8, residual_tecu float8)
LANGUAGE plpgsql ${AS_OWNER_REPLANNED} AS $$
#variable_conflict use_column
DECLARE until timestamptz := start + interval '24 hours';
BEGIN
  RETURN QUERY SELECT station, system, read, used, lost, remarks, round(least(1, covered_s / 86400)::numeric, 4)::float8, slips,
    round(sqrt(multipath_m2 / nullif(used, 0))::numeric, 3)::float8, round(residual_tecu::numeric, 2)::float8
  FROM totals_of_stations(start, until, NULL) LEFT JOIN (
    SELECT s.id AS station, sqrt(avg(s."residualTecu" ^ 2)) AS residual_tecu
    FROM maps, jsonb_to_recordset(provenance->'stations') AS s(id text, "residualTecu" float8)
    WHERE epoch >= start AND epoch < until AND is_current AND date_part('epoch', epoch)::bigint % 900 = 0 GROUP BY 1
  ) AS residuals USING (station);
END $$;

CREATE OR REPLACE VIEW ionogrid.station_days AS
SELECT station, day, system, samples_read, samples_used, losses, remarks, completeness, slips, multipath_m, residual_tecu
FROM stored_days, station_day(day::timestamp AT TIME ZONE 'UTC');
${viewComments('station_days', 'What became of the samples of each station, day and system. Filter on day.', {
  station: 'Four characters, or the long name where stations share those.',
  day: 'On GPS time.',
  system: 'G, R, E, C or J; or the letter of a system that is not used.',
  samples_read: 'One satellite at one epoch, after thinning to 30 s.',
  samples_used: 'Those that maps can draw on. With the losses they add up to samples_read.',
  losses: 'The number of samples that was lost to each cause.',
  remarks: 'What was repaired, or limits what the samples give.',
  completeness: 'The share of the day that has used samples, from 0 to 1.',
  slips: 'Breaks of an arc above 10 degrees that no gap or change of signals explains.',
  multipath_m: 'RMS of the difference of the two codes about that of the phases, in metres.',
  residual_tecu:
    "RMS of the station's observed minus mapped changes of slant TEC, over all systems, in the current maps on each quarter hour.",
})}
`;

import { EACH_PART, eachSample } from '../../whole-hours';
import { AS_OWNER_REPLANNED, functionComment, viewComments } from './clauses';

/** Arcs and their samples. */
export const samples = `
CREATE OR REPLACE VIEW ionogrid.arcs AS
SELECT station, slot AS hour, satellite, signals, channel AS glonass_channel, receiver, utc_of("startGpsS") AS arc_start,
  total AS samples
FROM arcs, ${EACH_PART};
${viewComments(
  'arcs',
  'Arcs of slant TEC: runs of samples with one phase ambiguity. An arc has a row for each hour that it spans.',
  {
    station: 'Four characters, or the long name where stations share those.',
    hour: 'The hour that the row is stored under; filter on it to use a partition. It is read on GPS time, so it starts 18 s early since 2017.',
    satellite: 'As in RINEX 3: G05.',
    signals: 'The two pseudorange codes, as in RINEX 3: C1W-C2W.',
    glonass_channel: 'GLONASS frequency number.',
    receiver: 'Receiver type and serial number.',
    arc_start: "Time of the arc's first sample. With station and satellite, it identifies the arc.",
    samples: 'Number of 30 s samples.',
  },
)}

CREATE OR REPLACE VIEW ionogrid.arc_samples AS
SELECT station, slot AS hour, satellite, signals, utc_of("startGpsS") AS arc_start, utc_of(v[1]) AS time,
  v[2] / 1000::float8 AS phase_tecu, v[3] / 100::float8 AS code_tecu, v[4] / 100::float8 AS levelled_tecu
FROM arcs, ${eachSample(4)};
${viewComments('arc_samples', 'The samples of the arcs, every 30 s. Filter on hour and station.', {
  station: 'Four characters, or the long name where stations share those.',
  hour: 'The hour that the row is stored under; filter on it to use a partition. It is read on GPS time, so it starts 18 s early since 2017.',
  satellite: 'As in RINEX 3: G05.',
  signals: 'The two pseudorange codes, as in RINEX 3: C1W-C2W.',
  arc_start: "Time of the arc's first sample. With station and satellite, it identifies the arc.",
  time: 'Time of the sample.',
  phase_tecu: "Slant TEC from the carrier phases since the arc's start, in TECU.",
  code_tecu: 'Slant TEC from the pseudoranges, in TECU, with their biases and noise.',
  levelled_tecu: "Phase TEC at the mean level of the arc's code TEC so far, in TECU. It still holds the code biases.",
})}

CREATE OR REPLACE VIEW ionogrid.pierce_points AS
SELECT station, slot AS hour, satellite, signals, utc_of("startGpsS") AS arc_start, utc_of(v[1]) AS time,
  (v[5] % 360000 + 360000) % 360000 / 1000::float8 AS azimuth_deg, v[6] / 1000::float8 AS elevation_deg,
  v[7] / 1000::float8 AS latitude_deg, wrapped(v[8] / 1000::float8) AS longitude_deg,
  1 / sqrt(1 - (6371 / 6821::float8 * cosd(v[6] / 1000::float8)) ^ 2) AS thin_shell_obliquity,
  v[9] / 1000::float8 AS geomagnetic_latitude_deg, wrapped(v[10] / 1000::float8) AS solar_geomagnetic_longitude_deg,
  v[2] / 1000::float8 AS phase_tecu, v[3] / 100::float8 AS code_tecu, v[4] / 100::float8 AS levelled_tecu
FROM pierce_points, ${eachSample(10)};
${viewComments(
  'pierce_points',
  'The samples above 10 degrees, and where they cross the shell at 450 km. Filter on hour and station.',
  {
    station: 'Four characters, or the long name where stations share those.',
    hour: 'The hour that the row is stored under; filter on it to use a partition. It is read on GPS time, so it starts 18 s early since 2017.',
    satellite: 'As in RINEX 3: G05.',
    signals: 'The two pseudorange codes, as in RINEX 3: C1W-C2W.',
    arc_start: "Time of the arc's first sample. With station and satellite, it identifies the arc.",
    time: 'Time of the sample.',
    azimuth_deg: 'Degrees clockwise from north.',
    elevation_deg: 'Degrees above the horizon.',
    latitude_deg: 'Degrees north.',
    longitude_deg: 'Degrees east, from -180 to 180.',
    thin_shell_obliquity: 'Slant over vertical TEC for a thin shell at 450 km.',
    geomagnetic_latitude_deg: 'Degrees from the dipole equator.',
    solar_geomagnetic_longitude_deg: "Geomagnetic longitude east of the mean Sun's, in degrees.",
    phase_tecu: "Slant TEC from the carrier phases since the arc's start, in TECU.",
    code_tecu: 'Slant TEC from the pseudoranges, in TECU, with their biases and noise.',
    levelled_tecu: "Phase TEC at the mean level of the arc's code TEC so far, in TECU. It still holds the code biases.",
  },
)}

CREATE OR REPLACE FUNCTION ionogrid.arc_samples_between(from_time timestamptz, to_time timestamptz, station text DEFAULT NULL)
RETURNS SETOF ionogrid.arc_samples LANGUAGE plpgsql ${AS_OWNER_REPLANNED} AS $$
DECLARE ids text[] := CASE WHEN station IS NOT NULL THEN stations_named(ARRAY[upper(station)]) END;
BEGIN
  RETURN QUERY SELECT * FROM ionogrid.arc_samples AS v
  WHERE v.hour > from_time - interval '1 hour' AND v.hour < to_time + interval '1 minute' AND (ids IS NULL OR v.station = ANY(ids)) AND v.time >= from_time AND v.time < to_time;
END $$;
${functionComment('arc_samples_between', 'The rows of arc_samples from from_time up to, but without, to_time, of one station or of all. Its cost follows the hours that the range touches.')}

CREATE OR REPLACE FUNCTION ionogrid.pierce_points_between(from_time timestamptz, to_time timestamptz, station text DEFAULT NULL)
RETURNS SETOF ionogrid.pierce_points LANGUAGE plpgsql ${AS_OWNER_REPLANNED} AS $$
DECLARE ids text[] := CASE WHEN station IS NOT NULL THEN stations_named(ARRAY[upper(station)]) END;
BEGIN
  RETURN QUERY SELECT * FROM ionogrid.pierce_points AS v
  WHERE v.hour > from_time - interval '1 hour' AND v.hour < to_time + interval '1 minute' AND (ids IS NULL OR v.station = ANY(ids)) AND v.time >= from_time AND v.time < to_time;
END $$;
${functionComment('pierce_points_between', 'The rows of pierce_points from from_time up to, but without, to_time, of one station or of all. Its cost follows the hours that the range touches.')}

CREATE OR REPLACE FUNCTION ionogrid.detrended_tec(station text, from_time timestamptz, to_time timestamptz, profile text DEFAULT 'final')
RETURNS TABLE ("time" timestamptz, satellite text, signals text, arc_start timestamptz, elevation_deg float8,
  latitude_deg float8, longitude_deg float8, detrended_tecu float8)
LANGUAGE plpgsql ${AS_OWNER_REPLANNED} AS $$
#variable_conflict use_column
DECLARE
  id text := station_id(station);
  after_s int := CASE profile WHEN 'realtime' THEN 0 ELSE 1800 END;
  first_hour timestamptz := from_time - interval '90 minutes'; last_hour timestamptz := to_time + interval '31 minutes';
BEGIN
  IF profile NOT IN ('final', 'realtime', 'paper') THEN
    RAISE invalid_parameter_value USING MESSAGE = 'Give a profile: final, realtime or paper.';
  END IF;
  RETURN QUERY
  WITH samples AS (
    SELECT p.time, p.satellite, p.signals, p.arc_start, p.elevation_deg, p.latitude_deg, p.longitude_deg, p.phase_tecu AS y,
      date_part('epoch', p.time)::bigint AS t, date_part('epoch', p.time - min(p.time) OVER arc) / 3600 AS x
    FROM ionogrid.pierce_points AS p WHERE p.station = id AND p.hour BETWEEN first_hour AND last_hour
    WINDOW arc AS (PARTITION BY p.satellite, p.signals, p.arc_start)
  ), sums AS (
    -- Numeric sums are exact, so they can slide along the arc, and lose nothing far from its start.
    SELECT s.*, count(*) OVER w AS n, sum(x1) OVER w AS s1, sum(x1 ^ 2) OVER w AS s2, sum(x1 ^ 3) OVER w AS s3,
      sum(x1 ^ 4) OVER w AS s4, sum(y0) OVER w AS t0, sum(y0 * x1) OVER w AS t1, sum(y0 * x1 ^ 2) OVER w AS t2
    FROM (SELECT *, round((x * 3600)::numeric) AS x1, round(y::numeric, 3) AS y0 FROM samples) AS s
    WINDOW w AS (PARTITION BY s.satellite, s.signals, s.arc_start ORDER BY t RANGE BETWEEN 1800 PRECEDING AND after_s FOLLOWING)
  )
  SELECT s.time, s.satellite, s.signals, s.arc_start, s.elevation_deg, s.latitude_deg, s.longitude_deg,
    CASE WHEN n >= 50 AND s.elevation_deg >= 25 THEN
      -- The parabola through the window, by Cramer's rule.
      round((y0 - ((c00 * t0 + c01 * t1 + c02 * t2) + (c01 * t0 + c11 * t1 + c12 * t2) * x1 + (c02 * t0 + c12 * t1 + c22 * t2) * x1 ^ 2)
        / (c00 * n + c01 * s1 + c02 * s2)) / map_obliquity('final', s.elevation_deg)::numeric, 3)::float8 END
  FROM sums AS s, LATERAL (SELECT s2 * s4 - s3 * s3 AS c00, s2 * s3 - s1 * s4 AS c01, s1 * s3 - s2 * s2 AS c02,
    n * s4 - s2 * s2 AS c11, s1 * s2 - n * s3 AS c12, n * s2 - s1 * s1 AS c22) AS cofactors
  WHERE s.time >= from_time AND s.time < to_time ORDER BY 1, 2;
END $$;
${functionComment('detrended_tec', 'For each sample of a station from from_time up to, but without, to_time, with its pierce point: What travelling disturbances add to vertical TEC, in TECU: phase TEC less its trend, over the mapping function. The trend is a parabola through the hour around the sample, or with the profile realtime through the half hour before it. NULL below 25 degrees, and with under 25 minutes of the arc there.')}
`;

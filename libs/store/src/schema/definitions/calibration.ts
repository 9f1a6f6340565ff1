import { eachSample, WHOLE_PARTS } from '../../whole-hours';
import { AS_OWNER_REPLANNED, functionComment, viewComments } from './clauses';

/** DCBs and calibrated TEC. The formulas are those of calibration.ts and arc-biases.ts, and a test holds them together. */
export const calibration = `
CREATE OR REPLACE VIEW ionogrid.biases AS
SELECT region, profile, valid_from, CASE WHEN b.receiver IS NULL THEN 'satellite' ELSE 'receiver' END AS kind,
  b.id AS owner, b.system, b.signals, b.receiver, b.channel AS glonass_channel, b.generation AS beidou_generation,
  b."biasNs" AS bias_ns, b."sigmaNs" AS sigma_ns, source AS bias_source, utc_of(b."sinceGpsS") AS since
FROM bias_solutions JOIN products ON products.id = product, jsonb_to_recordset(biases)
  AS b(id text, system text, signals text, receiver text, channel int, generation int, "biasNs" float8, "sigmaNs" float8, "sinceGpsS" float8);
${viewComments('biases', 'Estimated differential code biases.', {
  region: 'The name of a configured region, or of a run.',
  profile: 'The method: realtime, final or paper.',
  valid_from: 'Start of the UTC day that the solution is for; for realtime, the end of its data.',
  kind: 'satellite or receiver.',
  owner: 'The satellite or the station.',
  system: 'G, R, E, C or J.',
  signals: 'The two pseudorange codes, as in RINEX 3: C1W-C2W.',
  receiver: 'Receiver type and serial number.',
  glonass_channel: 'GLONASS frequency number.',
  beidou_generation: '2 or 3, for BeiDou.',
  bias_ns: "The first code's delay minus the second's, in nanoseconds.",
  sigma_ns: 'One standard deviation within the datum, in nanoseconds.',
  bias_source: 'Where the biases came from, and their datum.',
  since: "The step of a receiver's DCB from which this one holds, if the solution reaches back to any.",
})}

CREATE OR REPLACE VIEW ionogrid.bias_steps AS SELECT station, utc_of(date_part('epoch', at)) AS time, system, signals, step_ns FROM bias_steps;
${viewComments(
  'bias_steps',
  "Steps of the receivers' DCBs. From each on, the station has new DCBs on all its signals.",
  {
    station: "The station's id.",
    time: 'On UTC: the first epoch after the step, or the start of the gap that hides it.',
    system: 'G, R, E, C or J.',
    signals: 'The two codes, as C1C-C2W.',
    step_ns: "The change of the first code's delay less the second's.",
  },
)}

CREATE OR REPLACE FUNCTION carrier_hz(system text, band text, channel int) RETURNS float8 LANGUAGE sql IMMUTABLE
  RETURN 1e6 * CASE system || band
    WHEN 'R1' THEN 1602 + 0.5625 * coalesce(channel, 0) WHEN 'R2' THEN 1246 + 0.4375 * coalesce(channel, 0)
    WHEN 'R3' THEN 1202.025 WHEN 'R4' THEN 1600.995 WHEN 'R6' THEN 1248.06 WHEN 'C2' THEN 1561.098 WHEN 'C6' THEN 1268.52
    ELSE CASE band WHEN '1' THEN 1575.42 WHEN '2' THEN 1227.6 WHEN '5' THEN 1176.45 WHEN '6' THEN 1278.75 WHEN '7' THEN 1207.14
      WHEN '8' THEN 1191.795 END END;

CREATE OR REPLACE FUNCTION bias_time(profile text, gps_s float8) RETURNS timestamptz LANGUAGE sql IMMUTABLE
  RETURN to_timestamp(CASE profile WHEN 'realtime' THEN floor((gps_s - 600) / 7200) * 7200 ELSE floor(gps_s / 86400) * 86400 END);

-- What a solution's biases add to an arc's code TEC. No row if it lacks the satellite's or the receiver's.
CREATE OR REPLACE FUNCTION bias_offset(product_id int, solved timestamptz, station text, satellite text, signals text, channel int, receiver text, since_s float8)
RETURNS TABLE (tecu float8, sigma_tecu float8) LANGUAGE plpgsql STABLE ROWS 1 AS $$
DECLARE
  system text := left(satellite, 1); size int; own jsonb; theirs jsonb; places int[]; shared_ns2 float8 := 0; solution bias_solutions;
  first_hz float8 := carrier_hz(system, substr(signals, 2, 1), channel); second_hz float8 := carrier_hz(system, substr(signals, 6, 1), channel);
  tecu_per_ns float8 := -0.299792458 / (40.3e16 * (1 / second_hz ^ 2 - 1 / first_hz ^ 2));
BEGIN
  SELECT * INTO solution FROM bias_solutions WHERE product = product_id AND valid_from = solved;
  WITH entries AS MATERIALIZED (
    SELECT bias, place::int - 1 AS place FROM jsonb_array_elements(solution.biases) WITH ORDINALITY AS all_biases(bias, place)
    WHERE bias->>'id' IN (satellite, station) AND bias->>'system' = system AND bias->>'signals' = signals)
  SELECT s.bias, r.bias, ARRAY[greatest(s.place, r.place), least(s.place, r.place)] INTO own, theirs, places
  FROM (SELECT * FROM entries WHERE bias->>'id' = satellite ORDER BY bias->'generation' DESC LIMIT 1) AS s, entries AS r
  WHERE r.bias->>'id' = station AND r.bias->>'receiver' = receiver AND (r.bias->'sinceGpsS')::float8 IS NOT DISTINCT FROM since_s
    AND coalesce(r.bias->>'channel', r.bias->>'generation', '') = coalesce(channel::text, s.bias->>'generation', '');
  IF NOT FOUND THEN RETURN; END IF;
  size := floor(sqrt(length(solution.covariance) / 4));
  IF places[1] < size THEN shared_ns2 := double_at(solution.covariance, places[1] * (places[1] + 1) / 2 + places[2]); END IF;
  tecu := tecu_per_ns * ((own->'biasNs')::float8 + (theirs->'biasNs')::float8);
  sigma_tecu := abs(tecu_per_ns) * sqrt(greatest(0, (own->'sigmaNs')::float8 ^ 2 + (theirs->'sigmaNs')::float8 ^ 2 + 2 * shared_ns2));
  RETURN NEXT;
END $$;

-- From the last solution between two times that has an arc's biases. A solution knows of no step before its windows.
CREATE OR REPLACE FUNCTION arc_offset(product products, first_solved timestamptz, last_solved timestamptz, id text, satellite text, signals text,
  channel int, receiver text, start_s float8)
RETURNS TABLE (tecu float8, sigma_tecu float8) LANGUAGE plpgsql STABLE ROWS 1 AS $$
DECLARE solved timestamptz; is_trailing boolean := product.profile = 'realtime';
BEGIN
  FOR solved IN SELECT generate_series(last_solved, first_solved, CASE WHEN is_trailing THEN interval '-2 hours' ELSE '-24 hours' END) LOOP
    RETURN QUERY SELECT * FROM bias_offset(product.id, solved, id, satellite, signals, channel, receiver, (
      SELECT date_part('epoch', max(at)) FROM bias_steps WHERE station = id
        AND at BETWEEN solved - CASE WHEN is_trailing THEN interval '48 hours' ELSE '24 hours' END AND to_timestamp(start_s)));
    EXIT WHEN FOUND;
  END LOOP;
END $$;

-- What the last map up to the end of an hour holds against a station.
CREATE OR REPLACE FUNCTION doubts_of(product_id int, station text, hour timestamptz, OUT suspect text, OUT satellites text[])
LANGUAGE plpgsql ${AS_OWNER_REPLANNED} AS $$
DECLARE
  -- Only plain values rule partitions out before they are locked.
  after_time timestamptz := hour - interval '1 hour'; last_time timestamptz := hour + interval '1 hour';
  used jsonb;
BEGIN
  SELECT jsonb_path_query_first(provenance, '$.stations[*] ? (@.id == $id)', jsonb_build_object('id', station)) INTO used FROM maps
  WHERE product = product_id AND is_current AND epoch > after_time AND epoch <= last_time ORDER BY epoch DESC LIMIT 1;
  suspect := used->>'suspect';
  satellites := ARRAY(SELECT jsonb_array_elements_text(used->'suspectSatellites'));
END $$;

-- The hours, from one on and in one direction, through which any of these arcs runs without a break.
CREATE OR REPLACE FUNCTION reach_of_arcs(id text, hour timestamptz, step interval, arcs text[]) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
DECLARE next_hour timestamptz := hour + step;
BEGIN
  WHILE EXISTS (
    SELECT FROM pierce_points, jsonb_array_elements(${WHOLE_PARTS}) AS part
    WHERE slot = next_hour AND station = id AND concat_ws(' ', part->>'satellite', part->>'signals', part->>'startGpsS') = ANY(arcs))
  LOOP next_hour := next_hour + step; END LOOP;
  RETURN next_hour - step;
END $$;

CREATE OR REPLACE FUNCTION ionogrid.calibrated_tec(from_time timestamptz, to_time timestamptz, of_station text DEFAULT NULL,
  of_region text DEFAULT NULL, of_profile text DEFAULT NULL)
RETURNS TABLE ("time" timestamptz, station text, satellite text, signals text, arc_start timestamptz, azimuth_deg float8,
  elevation_deg float8, pierce_latitude_deg float8, pierce_longitude_deg float8, stec_tecu float8, stec_sigma_tecu float8,
  vtec_tecu float8, region text, profile text, caveat text)
LANGUAGE plpgsql ${AS_OWNER_REPLANNED} AS $$
#variable_conflict use_column
DECLARE
  ids text[] := CASE WHEN of_station IS NOT NULL THEN stations_named(ARRAY[upper(of_station)]) END;
  own record; chosen products; first_hour timestamptz; last_hour timestamptz;
BEGIN
  FOR own IN
    SELECT station AS id, min(slot) AS first_slot, max(slot) AS last_slot,
      array_agg(DISTINCT concat_ws(' ', part->>'satellite', part->>'signals', part->>'startGpsS')) AS arcs
    FROM pierce_points, jsonb_array_elements(${WHOLE_PARTS}) AS part
    WHERE slot > from_time - interval '1 hour' AND slot < to_time + interval '1 minute' AND (ids IS NULL OR station = ANY(ids))
      AND utc_of(date_part('epoch', slot)) < to_time AND utc_of(date_part('epoch', slot) + 3600) > from_time GROUP BY 1 ORDER BY 1
  LOOP
    SELECT p.* INTO chosen FROM products AS p
    WHERE region = coalesce(of_region, region) AND profile = coalesce(of_profile, profile) AND EXISTS (
      SELECT FROM bias_solutions WHERE product = p.id AND valid_from >= bias_time(profile, date_part('epoch', own.first_slot))
        AND valid_from >= own.first_slot - interval '1 day' AND valid_from < own.last_slot + interval '1 hour'
        AND biases @> jsonb_build_array(jsonb_build_object('id', own.id)))
    ORDER BY saved_at DESC, id DESC LIMIT 1;
    IF NOT FOUND THEN
      RAISE NOTICE '% has no biases for that time yet, so it has no rows. Try a later time, or another profile.', own.id;
      CONTINUE;
    END IF;
    first_hour := reach_of_arcs(own.id, own.first_slot, '-1 hour', own.arcs);
    last_hour := reach_of_arcs(own.id, own.last_slot, '1 hour', own.arcs);
    RETURN QUERY
    WITH samples AS MATERIALIZED (
      SELECT slot, part.satellite, part.signals, part."startGpsS"::bigint AS start_s, part.channel, part.receiver, v, utc_of(v[1]) AS at,
        v[3] / 100::float8 - v[2] / 1000::float8 AS gap, sind(v[6] / 1000::float8) ^ 2 AS weight
      FROM pierce_points, ${eachSample(8)}
      WHERE station = own.id AND slot BETWEEN first_hour AND last_hour AND concat_ws(' ', part.satellite, part.signals, part."startGpsS"::bigint) = ANY(own.arcs)
    ), levels AS (
      SELECT satellite, signals, start_s, max(v[1]) AS end_s, sum(weight * gap) / sum(weight) AS tecu,
        0.7 ^ 2 + greatest(0, sum(weight * gap ^ 2) / sum(weight) - (sum(weight * gap) / sum(weight)) ^ 2)
          / (least(count(*), (max(v[1]) - min(v[1])) / 300::float8) - 1) AS variance
      FROM samples GROUP BY 1, 2, 3 HAVING max(v[1]) - min(v[1]) >= 600
    ), wanted AS MATERIALIZED (
      SELECT *, bias_time(chosen.profile, v[1]) AS solved FROM samples WHERE at >= from_time AND at < to_time
    ), arcs AS (
      SELECT satellite, signals, start_s, channel, receiver, min(solved) AS first_solved, array_agg(DISTINCT solved) AS in_force,
        bias_time(chosen.profile, max(end_s)) AS last_solved
      FROM wanted JOIN levels USING (satellite, signals, start_s) GROUP BY 1, 2, 3, 4, 5
    ), offsets AS MATERIALIZED (
      -- An arc takes its biases from one solution, the last that has them, for the times when the one in force had them too.
      SELECT satellite, signals, start_s, solved, last.tecu, last.sigma_tecu FROM arcs, unnest(in_force) AS solved,
        arc_offset(chosen, solved, solved, own.id, satellite, signals, channel, receiver, start_s),
        arc_offset(chosen, first_solved, last_solved, own.id, satellite, signals, channel, receiver, start_s) AS last
    ), doubts AS MATERIALIZED (
      SELECT * FROM (SELECT DISTINCT slot FROM wanted) AS hours, doubts_of(chosen.id, own.id, slot)
    )
    SELECT at, own.id::text, satellite, signals, utc_of(start_s), (v[5] % 360000 + 360000) % 360000 / 1000::float8, v[6] / 1000::float8,
      v[7] / 1000::float8, wrapped(v[8] / 1000::float8), round(slant::numeric, 3)::float8,
      round(sqrt(variance + offsets.sigma_tecu ^ 2)::numeric, 3)::float8,
      round((slant / map_obliquity(chosen.profile, v[6] / 1000::float8))::numeric, 3)::float8, chosen.region, chosen.profile,
      CASE WHEN offsets.tecu IS NULL THEN 'no-biases' WHEN suspect IS NOT NULL THEN 'suspect-station' WHEN satellite = ANY(satellites) THEN 'suspect-arc' END
    FROM wanted JOIN doubts USING (slot) JOIN levels USING (satellite, signals, start_s) LEFT JOIN offsets USING (satellite, signals, start_s, solved),
      LATERAL (SELECT v[2] / 1000::float8 + levels.tecu - offsets.tecu AS slant) AS calibrated
    ORDER BY 1, 3, 4;
  END LOOP;
END $$;
${functionComment('calibrated_tec', 'Slant and vertical TEC in TECU along the arcs, less the code biases, with the sigma of slant TEC, from from_time up to, but without, to_time: the values of ionogrid export. The biases are those of the latest saved product that has the station and fits the region and profile, which is named. A caveat says why a value is missing, or must not be trusted.')}
`;

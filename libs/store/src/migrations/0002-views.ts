/** Columns of the same name mean the same in every view, so each is described once. */
const COLUMNS: Record<string, string> = {
  region: 'The name of a configured region, or of a run.',
  profile: 'The method: realtime, final or paper.',
  is_live: 'Whether new data makes new maps.',
  south_deg: 'Southern edge, in degrees north.',
  north_deg: 'Northern edge, in degrees north.',
  west_deg: 'Western edge, in degrees east.',
  east_deg: 'Eastern edge, in degrees east; above 180 for a region across that meridian.',
  step_deg: 'Grid spacing, in degrees.',
  cadence_minutes: 'Time between maps, in minutes.',
  station: 'Four-character station id.',
  name: 'The configured name.',
  latitude_deg: 'Degrees north.',
  longitude_deg: 'Degrees east, from -180 to 180.',
  height_m: 'Metres above the WGS 84 ellipsoid.',
  position_source: 'Where the position came from: configuration, header or pseudoranges.',
  receiver: 'Receiver type and serial number.',
  last_observation: 'Time of the newest sample.',
  hour: 'The hour that the row is stored under; filter on it to use a partition. It is read on GPS time, so it starts 18 s early since 2017.',
  satellite: 'As in RINEX 3: G05.',
  signals: 'The two pseudorange codes, as in RINEX 3: C1W-C2W.',
  glonass_channel: 'GLONASS frequency number.',
  arc_start: "Time of the arc's first sample. With station and satellite, it identifies the arc.",
  samples: 'Number of 30 s samples.',
  time: 'Time of the sample.',
  phase_tecu: "Slant TEC from the carrier phases since the arc's start, in TECU.",
  code_tecu: 'Slant TEC from the pseudoranges, in TECU, with their biases and noise.',
  levelled_tecu: "Phase TEC at the mean level of the arc's code TEC so far, in TECU. It still holds the code biases.",
  azimuth_deg: 'Degrees clockwise from north.',
  elevation_deg: 'Degrees above the horizon.',
  thin_shell_obliquity: 'Slant over vertical TEC for a thin shell at 450 km.',
  geomagnetic_latitude_deg: 'Degrees from the dipole equator.',
  solar_geomagnetic_longitude_deg: "Geomagnetic longitude east of the mean Sun's, in degrees.",
  valid_from: 'Start of the UTC day that the solution is for; for realtime, the end of its data.',
  kind: 'satellite or receiver.',
  owner: 'The satellite or the station.',
  system: 'G, R, E, C or J.',
  beidou_generation: '2 or 3, for BeiDou.',
  bias_ns: "The first code's delay minus the second's, in nanoseconds.",
  sigma_ns: 'One standard deviation within the datum, in nanoseconds.',
  bias_source: 'Where the biases came from, and their datum.',
  epoch: 'The time that the map stands for.',
  revision: 'From 1; late data makes a new one.',
  is_current: 'Whether this is the revision to use.',
  created_at: 'When this revision was made.',
  quality: 'good; cold if the biases rest on under six hours of data; sparse with fewer than three stations.',
  stations: 'The stations that were used.',
  satellites: 'The satellites that were used.',
  residual_tecu: 'RMS of observed minus mapped slant TEC, in TECU.',
  activity: 'What the weights were scaled by; about 1 on a quiet day at middle latitudes.',
  settings: 'The cadenceMinutes, systems and exclude that it was made with.',
  software_version: 'The version of ionogrid that made it.',
  suspect: 'Why the station was given little weight, if it was.',
  vtec_tecu: 'Vertical TEC, in TECU (1e16 electrons per square metre).',
  sigma_tecu: 'One standard deviation of vtec_tecu, in TECU. NULL for the paper profile.',
  roti_tecu_per_min:
    'Standard deviation of the rate of slant TEC in the 5 minutes before the epoch, in TECU per minute.',
  north_gradient_mtecu_per_km: 'Northward gradient along the shell, in thousandths of a TECU per kilometre.',
  east_gradient_mtecu_per_km: 'Eastward gradient along the shell, in thousandths of a TECU per kilometre.',
  departure_tecu:
    'VTEC minus the median at that time of day over the 15 days before, in TECU. NULL without earlier days.',
};

const PARTS = `jsonb_to_recordset(parts)
  AS part(satellite text, signals text, channel int, receiver text, "startGpsS" float8, at int, count int)`;

export const views = `
-- GPS time minus UTC. A new leap second needs a migration that adds to the list.
CREATE FUNCTION utc_of(gps_s float8) RETURNS timestamptz LANGUAGE sql IMMUTABLE
  RETURN to_timestamp(gps_s - width_bucket(gps_s, ARRAY[362793601, 394329602, 425865603, 489024004, 567993605,
    631152006, 662688007, 709948808, 741484809, 773020810, 820454411, 867715212, 915148813, 1136073614, 1230768015,
    1341100816, 1435708817, 1483228818]::float8[]));

CREATE FUNCTION wrapped(longitude_deg float8) RETURNS float8 LANGUAGE sql IMMUTABLE
  RETURN round((longitude_deg - 360 * round(longitude_deg / 360))::numeric, 6);

-- The packed series of one part (see libs/packing), as one row of whole numbers for each sample.
CREATE FUNCTION unpacked(packed bytea, at int, count int, series int) RETURNS SETOF bigint[]
LANGUAGE plpgsql IMMUTABLE STRICT ROWS 100 AS $$
DECLARE
  bytes bytea := substring(packed FROM at + 1 FOR series * (40 + 6 * count));
  result bigint[] := array_fill(0::bigint, ARRAY[count, series]);
  place int := 0; degree int; width int; shift int; held bigint; smallest bigint; sample bigint[];
BEGIN
  FOR s IN 1..series LOOP
    degree := get_byte(bytes, place) >> 6; width := get_byte(bytes, place) & 63; place := place + 1;
    FOR i IN 1..degree + 1 LOOP
      held := 0; shift := 0;
      LOOP
        held := held | ((get_byte(bytes, place) & 127)::bigint << shift); shift := shift + 7; place := place + 1;
        EXIT WHEN get_byte(bytes, place - 1) < 128;
      END LOOP;
      smallest := (held >> 1) # -(held & 1);
      result[i][s] := smallest;
    END LOOP;
    held := 0; shift := 0;
    FOR i IN degree + 1..count LOOP
      WHILE shift < width LOOP
        held := held | (get_byte(bytes, place)::bigint << shift); shift := shift + 8; place := place + 1;
      END LOOP;
      result[i][s] := smallest + (held & ((1::bigint << width) - 1)); held := held >> width; shift := shift - width;
    END LOOP;
    FOR kept IN REVERSE degree..1 LOOP
      FOR i IN kept + 1..count LOOP result[i][s] := result[i][s] + result[i - 1][s]; END LOOP;
    END LOOP;
  END LOOP;
  FOREACH sample SLICE 1 IN ARRAY result LOOP RETURN NEXT sample; END LOOP;
END $$;

CREATE SCHEMA ionogrid;
COMMENT ON SCHEMA ionogrid IS 'What ionogrid offers to other systems. Later versions only add to it.';

CREATE VIEW ionogrid.regions AS
SELECT region, profile, live AS is_live, g."southDeg"::float8 AS south_deg,
  (g."southDeg" + (g.rows - 1) * g."latStepDeg")::float8 AS north_deg, g."westDeg"::float8 AS west_deg,
  (g."westDeg" + (g.columns - 1) * g."latStepDeg")::float8 AS east_deg, g."latStepDeg"::float8 AS step_deg,
  (settings->'cadenceMinutes')::int AS cadence_minutes
FROM products, jsonb_to_record(settings->'grid') AS g("southDeg" numeric, "westDeg" numeric, "latStepDeg" numeric, rows int, columns int);
COMMENT ON VIEW ionogrid.regions IS 'One row for each series of maps: a region under a profile.';

CREATE VIEW ionogrid.stations AS
SELECT id AS station, name, latitude_deg, longitude_deg, height_m, position_from AS position_source, receiver, last_observation
FROM stations;
COMMENT ON VIEW ionogrid.stations IS 'Each station as it was last seen.';

CREATE VIEW ionogrid.arcs AS
SELECT station, slot AS hour, satellite, signals, channel AS glonass_channel, receiver, utc_of("startGpsS") AS arc_start,
  count AS samples
FROM arcs, ${PARTS};
COMMENT ON VIEW ionogrid.arcs IS 'Arcs of slant TEC: runs of samples with one phase ambiguity. An arc has a row for each hour that it spans.';

CREATE VIEW ionogrid.arc_samples AS
SELECT station, slot AS hour, satellite, signals, utc_of("startGpsS") AS arc_start, utc_of(v[1]) AS time,
  v[2] / 1000::float8 AS phase_tecu, v[3] / 100::float8 AS code_tecu, v[4] / 100::float8 AS levelled_tecu
FROM arcs, ${PARTS}, unpacked(samples, at, count, 4) AS v;
COMMENT ON VIEW ionogrid.arc_samples IS 'The samples of the arcs, every 30 s. Filter on hour and station.';

CREATE VIEW ionogrid.pierce_points AS
SELECT station, slot AS hour, satellite, signals, utc_of("startGpsS") AS arc_start, utc_of(v[1]) AS time,
  (v[5] % 360000 + 360000) % 360000 / 1000::float8 AS azimuth_deg, v[6] / 1000::float8 AS elevation_deg,
  v[7] / 1000::float8 AS latitude_deg, wrapped(v[8] / 1000::float8) AS longitude_deg,
  1 / sqrt(1 - (6371 / 6821::float8 * cosd(v[6] / 1000::float8)) ^ 2) AS thin_shell_obliquity,
  v[9] / 1000::float8 AS geomagnetic_latitude_deg, wrapped(v[10] / 1000::float8) AS solar_geomagnetic_longitude_deg,
  v[2] / 1000::float8 AS phase_tecu, v[3] / 100::float8 AS code_tecu, v[4] / 100::float8 AS levelled_tecu
FROM pierce_points, ${PARTS}, unpacked(samples, at, count, 10) AS v;
COMMENT ON VIEW ionogrid.pierce_points IS 'The samples above 10 degrees, and where they cross the shell at 450 km. Filter on hour and station.';

CREATE VIEW ionogrid.biases AS
SELECT region, profile, valid_from, CASE WHEN b.receiver IS NULL THEN 'satellite' ELSE 'receiver' END AS kind,
  b.id AS owner, b.system, b.signals, b.receiver, b.channel AS glonass_channel, b.generation AS beidou_generation,
  b."biasNs" AS bias_ns, b."sigmaNs" AS sigma_ns, source AS bias_source
FROM bias_solutions JOIN products ON products.id = product, jsonb_to_recordset(biases)
  AS b(id text, system text, signals text, receiver text, channel int, generation int, "biasNs" float8, "sigmaNs" float8);
COMMENT ON VIEW ionogrid.biases IS 'Estimated differential code biases.';

CREATE VIEW ionogrid.maps AS
SELECT region, profile, epoch, revision, is_current, created_at, provenance->>'quality' AS quality,
  ARRAY(SELECT jsonb_array_elements(provenance->'stations')->>'id') AS stations,
  ARRAY(SELECT jsonb_array_elements_text(provenance->'satellites')) AS satellites,
  (SELECT sum((s->'samples')::int)::int FROM jsonb_array_elements(provenance->'stations') AS s) AS samples,
  (provenance->'residualTecu')::float8 AS residual_tecu, (provenance->'activity')::float8 AS activity,
  provenance->>'biasSource' AS bias_source, (provenance->'settings') - 'grid' AS settings,
  provenance->>'softwareVersion' AS software_version
FROM maps JOIN products ON products.id = product;
COMMENT ON VIEW ionogrid.maps IS 'Every revision of every map, with its provenance.';

CREATE VIEW ionogrid.map_stations AS
SELECT region, profile, epoch, revision, is_current, s.id AS station, s.receiver, s.samples, s.suspect
FROM maps JOIN products ON products.id = product,
  jsonb_to_recordset(provenance->'stations') AS s(id text, receiver text, samples int, suspect text);
COMMENT ON VIEW ionogrid.map_stations IS 'What each station gave to each revision of a map.';

CREATE VIEW ionogrid.grid_value_revisions AS
SELECT region, profile, epoch, revision, is_current,
  (g."southDeg" + (node - 1) / g.columns * g."latStepDeg")::float8 AS latitude_deg,
  wrapped((g."westDeg" + (node - 1) % g.columns * g."lonStepDeg")::float8) AS longitude_deg,
  v.vtec_tecu, v.sigma_tecu, v.roti_tecu_per_min, v.north_gradient_mtecu_per_km, v.east_gradient_mtecu_per_km, v.departure_tecu
FROM maps JOIN products ON products.id = product,
  jsonb_to_record(grid) AS g("southDeg" numeric, "westDeg" numeric, "latStepDeg" numeric, "lonStepDeg" numeric, columns int),
  unnest(vtec_tecu, sigma_tecu, roti_tecu_per_min, north_gradient_mtecu_per_km, east_gradient_mtecu_per_km, departure_tecu)
    WITH ORDINALITY AS v(vtec_tecu, sigma_tecu, roti_tecu_per_min, north_gradient_mtecu_per_km, east_gradient_mtecu_per_km, departure_tecu, node);
COMMENT ON VIEW ionogrid.grid_value_revisions IS 'The nodes of every revision of every map. Filter on epoch.';

CREATE VIEW ionogrid.grid_values AS
SELECT region, profile, epoch, revision, latitude_deg, longitude_deg, vtec_tecu, sigma_tecu, roti_tecu_per_min,
  north_gradient_mtecu_per_km, east_gradient_mtecu_per_km, departure_tecu
FROM ionogrid.grid_value_revisions WHERE is_current;
COMMENT ON VIEW ionogrid.grid_values IS 'The nodes of the current maps. Filter on epoch.';

CREATE VIEW ionogrid.map_pierce_points AS
SELECT region, profile, epoch, ray->>0 AS station, ray->>1 AS satellite, (ray->2)::float8 AS latitude_deg,
  (ray->3)::float8 AS longitude_deg, (ray->4)::float8 AS elevation_deg, (ray->5)::float8 AS roti_tecu_per_min
FROM maps JOIN products ON products.id = product, jsonb_array_elements(rays) AS ray WHERE is_current;
COMMENT ON VIEW ionogrid.map_pierce_points IS 'For each current map, the last pierce point of each arc before the epoch, with its rate-of-TEC index.';

CREATE INDEX ON maps (epoch);

DO $$
DECLARE c record;
BEGIN
  FOR c IN SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = 'ionogrid' LOOP
    EXECUTE format('COMMENT ON COLUMN ionogrid.%I.%I IS %L', c.table_name, c.column_name,
      $json$${JSON.stringify(COLUMNS)}$json$::jsonb->>c.column_name);
  END LOOP;
END $$;
`;

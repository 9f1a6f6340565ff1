import { viewComments } from './clauses';

/** Maps and their nodes, and the notifications of new ones. */
export const maps = `
CREATE OR REPLACE VIEW ionogrid.regions AS
SELECT region, profile, live AS is_live, g."southDeg"::float8 AS south_deg,
  (g."southDeg" + (g.rows - 1) * g."latStepDeg")::float8 AS north_deg, g."westDeg"::float8 AS west_deg,
  (g."westDeg" + (g.columns - 1) * g."latStepDeg")::float8 AS east_deg, g."latStepDeg"::float8 AS step_deg,
  (settings->'cadenceMinutes')::int AS cadence_minutes
FROM products, jsonb_to_record(settings->'grid') AS g("southDeg" numeric, "westDeg" numeric, "latStepDeg" numeric, rows int, columns int);
${viewComments('regions', 'One row for each series of maps: a region under a profile.', {
  region: 'The name of a configured region, or of a run.',
  profile: 'The method: realtime, final or paper.',
  is_live: 'Whether new data makes new maps.',
  south_deg: 'Southern edge, in degrees north.',
  north_deg: 'Northern edge, in degrees north.',
  west_deg: 'Western edge, in degrees east.',
  east_deg: 'Eastern edge, in degrees east; above 180 for a region across that meridian.',
  step_deg: 'Grid spacing, in degrees.',
  cadence_minutes: 'Time between maps, in minutes.',
})}

CREATE OR REPLACE VIEW ionogrid.maps AS
SELECT region, profile, epoch, revision, is_current, created_at, provenance->>'quality' AS quality,
  ARRAY(SELECT jsonb_array_elements(provenance->'stations')->>'id') AS stations,
  ARRAY(SELECT jsonb_array_elements_text(provenance->'satellites')) AS satellites,
  (SELECT sum((s->'samples')::int)::int FROM jsonb_array_elements(provenance->'stations') AS s) AS samples,
  (provenance->'residualTecu')::float8 AS residual_tecu, (provenance->'activity')::float8 AS activity,
  provenance->>'biasSource' AS bias_source, (provenance->'settings') - 'grid' AS settings,
  provenance->>'softwareVersion' AS software_version, to_timestamp(newest_data_s) AS newest_data,
  CASE WHEN newest_data_s IS NOT NULL THEN greatest(0, date_part('epoch', epoch) - newest_data_s) END AS data_age_s,
  provenance->>'fault' AS fault
FROM maps JOIN products ON products.id = product;
${viewComments('maps', 'Every revision of every map, with its provenance.', {
  region: 'The name of a configured region, or of a run.',
  profile: 'The method: realtime, final or paper.',
  epoch: 'The time that the map stands for.',
  revision: 'From 1; late data makes a new one.',
  is_current: 'Whether this is the revision to use.',
  created_at: 'When this revision was made.',
  quality: 'good; cold if the biases rest on under six hours of data; sparse with fewer than three stations.',
  stations: 'The stations that were used.',
  satellites: 'The satellites that were used.',
  samples: 'Number of 30 s samples.',
  residual_tecu: 'RMS of observed minus mapped slant TEC, in TECU.',
  activity: 'What the weights were scaled by; about 1 on a quiet day at middle latitudes.',
  bias_source: 'Where the biases came from, and their datum.',
  settings: 'The cadenceMinutes, systems and exclude that it was made with.',
  software_version: 'The version of ionogrid that made it.',
  newest_data: 'The time of the newest sample in it. NULL if release 0.1.0 made it.',
  data_age_s: 'Seconds from its newest sample to its epoch; 0 if that sample is later.',
  fault: 'Why the map must not be trusted; NULL for a sound one.',
})}

CREATE OR REPLACE VIEW ionogrid.map_stations AS
SELECT region, profile, epoch, revision, is_current, s.id AS station, s.receiver, s.samples, s.suspect
FROM maps JOIN products ON products.id = product,
  jsonb_to_recordset(provenance->'stations') AS s(id text, receiver text, samples int, suspect text);
${viewComments('map_stations', 'What each station gave to each revision of a map.', {
  region: 'The name of a configured region, or of a run.',
  profile: 'The method: realtime, final or paper.',
  epoch: 'The time that the map stands for.',
  revision: 'From 1; late data makes a new one.',
  is_current: 'Whether this is the revision to use.',
  station: 'Four characters, or the long name where stations share those.',
  receiver: 'Receiver type and serial number.',
  samples: 'Number of 30 s samples.',
  suspect: 'Why the station was given little weight, if it was.',
})}

CREATE OR REPLACE VIEW ionogrid.grid_value_revisions AS
SELECT region, profile, epoch, revision, is_current,
  (g."southDeg" + (node - 1) / g.columns * g."latStepDeg")::float8 AS latitude_deg,
  wrapped((g."westDeg" + (node - 1) % g.columns * g."lonStepDeg")::float8) AS longitude_deg,
  v.vtec_tecu, v.sigma_tecu, v.roti_tecu_per_min, v.north_gradient_mtecu_per_km, v.east_gradient_mtecu_per_km, v.departure_tecu,
  v.detrended_tecu
FROM maps JOIN products ON products.id = product,
  jsonb_to_record(grid) AS g("southDeg" numeric, "westDeg" numeric, "latStepDeg" numeric, "lonStepDeg" numeric, columns int),
  unnest(vtec_tecu, sigma_tecu, roti_tecu_per_min, north_gradient_mtecu_per_km, east_gradient_mtecu_per_km, departure_tecu, detrended_tecu)
    WITH ORDINALITY AS v(vtec_tecu, sigma_tecu, roti_tecu_per_min, north_gradient_mtecu_per_km, east_gradient_mtecu_per_km,
      departure_tecu, detrended_tecu, node);
${viewComments('grid_value_revisions', 'The nodes of every revision of every map. Filter on epoch.', {
  region: 'The name of a configured region, or of a run.',
  profile: 'The method: realtime, final or paper.',
  epoch: 'The time that the map stands for.',
  revision: 'From 1; late data makes a new one.',
  is_current: 'Whether this is the revision to use.',
  latitude_deg: 'Degrees north.',
  longitude_deg: 'Degrees east, from -180 to 180.',
  vtec_tecu: 'Vertical TEC, in TECU (1e16 electrons per square metre).',
  sigma_tecu: 'One standard deviation of vtec_tecu, in TECU. NULL for the paper profile.',
  roti_tecu_per_min:
    'Standard deviation of the rate of slant TEC in the 5 minutes before the epoch, in TECU per minute.',
  north_gradient_mtecu_per_km: 'Northward gradient along the shell, in thousandths of a TECU per kilometre.',
  east_gradient_mtecu_per_km: 'Eastward gradient along the shell, in thousandths of a TECU per kilometre.',
  departure_tecu:
    'VTEC minus the median at that time of day over the 15 days before, in TECU. NULL without earlier days.',
  detrended_tecu:
    'What travelling disturbances add to vertical TEC, in TECU: phase TEC less its trend, over the mapping function.',
})}

CREATE OR REPLACE VIEW ionogrid.grid_values AS
SELECT region, profile, epoch, revision, latitude_deg, longitude_deg, vtec_tecu, sigma_tecu, roti_tecu_per_min,
  north_gradient_mtecu_per_km, east_gradient_mtecu_per_km, departure_tecu, detrended_tecu
FROM ionogrid.grid_value_revisions WHERE is_current;
${viewComments('grid_values', 'The nodes of the current maps. Filter on epoch.', {
  region: 'The name of a configured region, or of a run.',
  profile: 'The method: realtime, final or paper.',
  epoch: 'The time that the map stands for.',
  revision: 'From 1; late data makes a new one.',
  latitude_deg: 'Degrees north.',
  longitude_deg: 'Degrees east, from -180 to 180.',
  vtec_tecu: 'Vertical TEC, in TECU (1e16 electrons per square metre).',
  sigma_tecu: 'One standard deviation of vtec_tecu, in TECU. NULL for the paper profile.',
  roti_tecu_per_min:
    'Standard deviation of the rate of slant TEC in the 5 minutes before the epoch, in TECU per minute.',
  north_gradient_mtecu_per_km: 'Northward gradient along the shell, in thousandths of a TECU per kilometre.',
  east_gradient_mtecu_per_km: 'Eastward gradient along the shell, in thousandths of a TECU per kilometre.',
  departure_tecu:
    'VTEC minus the median at that time of day over the 15 days before, in TECU. NULL without earlier days.',
  detrended_tecu:
    'What travelling disturbances add to vertical TEC, in TECU: phase TEC less its trend, over the mapping function.',
})}

CREATE OR REPLACE VIEW ionogrid.map_pierce_points AS
SELECT region, profile, epoch, ray->>0 AS station, ray->>1 AS satellite, (ray->2)::float8 AS latitude_deg,
  (ray->3)::float8 AS longitude_deg, (ray->4)::float8 AS elevation_deg, (ray->5)::float8 AS roti_tecu_per_min,
  (ray->>6)::float8 AS detrended_tecu
FROM maps JOIN products ON products.id = product, jsonb_array_elements(rays) AS ray WHERE is_current;
${viewComments(
  'map_pierce_points',
  'For each current map, the last pierce point of each arc before the epoch, with its rate-of-TEC index.',
  {
    region: 'The name of a configured region, or of a run.',
    profile: 'The method: realtime, final or paper.',
    epoch: 'The time that the map stands for.',
    station: 'Four characters, or the long name where stations share those.',
    satellite: 'As in RINEX 3: G05.',
    latitude_deg: 'Degrees north.',
    longitude_deg: 'Degrees east, from -180 to 180.',
    elevation_deg: 'Degrees above the horizon.',
    roti_tecu_per_min:
      'Standard deviation of the rate of slant TEC in the 5 minutes before the epoch, in TECU per minute.',
    detrended_tecu:
      'What travelling disturbances add to vertical TEC, in TECU: phase TEC less its trend, over the mapping function.',
  },
)}

CREATE OR REPLACE FUNCTION announce(channel text, payload text) RETURNS void LANGUAGE sql AS $$
  INSERT INTO ionogrid_internal.announcements (channel, payload) VALUES ($1, $2);
  SELECT pg_notify($1, $2);
$$;

CREATE OR REPLACE FUNCTION announce_revision(channel text, product integer, epoch timestamptz, revision integer) RETURNS void LANGUAGE sql AS $$
  SELECT ionogrid_internal.announce($1, json_build_object('region', region, 'profile', profile,
    'epoch', to_char($3 AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"'), 'revision', $4)::text)
  FROM ionogrid_internal.products WHERE id = $2;
$$;

CREATE OR REPLACE FUNCTION announce_map() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM ionogrid_internal.announce_revision('ionogrid_maps', NEW.product, NEW.epoch, NEW.revision);
  RETURN NULL;
END $$;
`;

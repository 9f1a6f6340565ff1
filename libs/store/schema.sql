-- The present schema, as PostgreSQL holds it. `npm run schema` writes this file, and a test checks it: do not edit it.
-- Tables come from libs/store/src/migrations, and views and functions from libs/store/src/schema/definitions.
SET search_path = ionogrid_internal;

-- Any role may NOTIFY, so the events that go out over HTTP are read from here. They are kept for an hour.
CREATE TABLE announcements (
  id bigint NOT NULL GENERATED ALWAYS AS IDENTITY,
  transaction xid8 NOT NULL DEFAULT pg_current_xact_id(),
  created_at timestamptz NOT NULL DEFAULT now(),
  channel text NOT NULL,
  payload text NOT NULL
);
CREATE INDEX announcements_transaction_idx ON ionogrid_internal.announcements USING btree (transaction);

CREATE TABLE arcs (
  slot timestamptz NOT NULL,
  station text NOT NULL,
  without_channel text[] NOT NULL,
  open_arcs jsonb NOT NULL,
  parts jsonb NOT NULL,
  samples bytea NOT NULL,
  account jsonb,
  disagreements jsonb,
  tail_parts text,
  tail_samples bytea,
  checkpoint text,
  PRIMARY KEY (slot, station)
) PARTITION BY RANGE (slot);
CREATE INDEX arcs_slot_idx ON ONLY ionogrid_internal.arcs USING btree (slot) WHERE (disagreements IS NOT NULL);
CREATE TRIGGER index_delete AFTER DELETE ON ionogrid_internal.arcs REFERENCING OLD TABLE AS removed FOR EACH STATEMENT EXECUTE FUNCTION index_arcs();
CREATE TRIGGER index_insert AFTER INSERT ON ionogrid_internal.arcs REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION index_arcs();
CREATE TRIGGER index_truncate AFTER TRUNCATE ON ionogrid_internal.arcs FOR EACH STATEMENT EXECUTE FUNCTION index_arcs();

CREATE TABLE batch_progress (
  batch integer NOT NULL,
  stage text NOT NULL,
  done integer NOT NULL,
  PRIMARY KEY (batch, stage),
  FOREIGN KEY (batch) REFERENCES batches(id)
);

-- A run or a replay. Its jobs pass it on to the jobs that they cause.
CREATE TABLE batches (
  id integer NOT NULL GENERATED ALWAYS AS IDENTITY,
  kind text NOT NULL,
  request jsonb NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  cancelled_at timestamptz,
  PRIMARY KEY (id)
);

CREATE TABLE bias_deliveries (
  source integer NOT NULL,
  digest text NOT NULL, -- as in published_biases
  PRIMARY KEY (source, digest),
  FOREIGN KEY (source) REFERENCES sources(id) ON DELETE CASCADE
);

CREATE TABLE bias_solutions (
  valid_from timestamptz NOT NULL,
  product integer NOT NULL,
  source text NOT NULL,
  windows integer NOT NULL,
  biases jsonb NOT NULL,
  covariance bytea NOT NULL,
  PRIMARY KEY (product, valid_from)
) PARTITION BY RANGE (valid_from);

-- Steps of the receivers' DCBs, by the slot that showed them.
CREATE TABLE bias_steps (
  slot timestamptz NOT NULL,
  station text NOT NULL,
  at timestamptz NOT NULL, -- on GPS time
  system text NOT NULL,
  signals text NOT NULL,
  step_ns double precision NOT NULL
);
CREATE INDEX bias_steps_slot_station_idx ON ionogrid_internal.bias_steps USING btree (slot, station);
CREATE INDEX bias_steps_at_idx ON ionogrid_internal.bias_steps USING btree (at);

CREATE TABLE bias_windows (
  start timestamptz NOT NULL,
  product integer NOT NULL,
  owners jsonb NOT NULL,
  followers jsonb NOT NULL,
  system bytea NOT NULL,
  made_with jsonb,
  PRIMARY KEY (product, start)
) PARTITION BY RANGE (start);

-- A publisher that serves rovers. Collectors send the streams that it wants as notifications on its channel.
CREATE TABLE casters (
  channel text NOT NULL,
  host text NOT NULL,
  port integer NOT NULL,
  stations text[], -- those that it may pass on; null for all
  streams text[] NOT NULL,
  counts jsonb NOT NULL,
  alive_until timestamptz NOT NULL,
  PRIMARY KEY (channel)
);

-- The configurations that have been in force, numbered in the order that they first were.
CREATE TABLE configurations (
  number integer NOT NULL GENERATED ALWAYS AS IDENTITY,
  digest text NOT NULL,
  content jsonb NOT NULL, -- products, stations and leap seconds; nothing of the sources
  is_in_force boolean NOT NULL,
  UNIQUE (digest),
  PRIMARY KEY (number)
);

-- Under the names that the configuration uses. "stations" has each one's name and position under its id.
CREATE TABLE configured_stations (
  given text NOT NULL,
  name text,
  position_m double precision[],
  moves_s double precision[] NOT NULL, -- in seconds of UTC
  PRIMARY KEY (given)
);

-- The digests of the views and functions that this database has had. From here on they are defined in libs/store/src/schema/definitions.
CREATE TABLE definitions (
  digest text NOT NULL
);

CREATE TABLE disagreements (
  source integer NOT NULL,
  other integer NOT NULL,
  subject text NOT NULL,
  from_s double precision NOT NULL,
  differing integer NOT NULL,
  FOREIGN KEY (other) REFERENCES sources(id) ON DELETE CASCADE,
  FOREIGN KEY (source) REFERENCES sources(id) ON DELETE CASCADE
);

-- A file of an archive, under its job's key. It has a source once it has been collected whole.
CREATE TABLE downloads (
  key text NOT NULL,
  source integer,
  failures integer NOT NULL DEFAULT 0,
  retry_at timestamptz,
  problem text,
  versions jsonb,
  PRIMARY KEY (key),
  FOREIGN KEY (source) REFERENCES sources(id) ON DELETE CASCADE
);

CREATE TABLE dropped_days (
  holding text NOT NULL,
  day date NOT NULL,
  dropped_at timestamptz NOT NULL DEFAULT now(),
  made jsonb,
  samples jsonb,
  PRIMARY KEY (holding, day)
);

CREATE TABLE ephemerides (
  gps_time timestamptz NOT NULL,
  satellite text NOT NULL,
  kind text NOT NULL,
  record jsonb NOT NULL,
  PRIMARY KEY (gps_time, satellite, kind)
) PARTITION BY RANGE (gps_time);

-- Files and streams whose data reaches results that are final.
CREATE TABLE late_data (
  location text NOT NULL,
  problem text NOT NULL,
  noticed_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (location)
);

CREATE TABLE layered_bias_solutions (
  valid_from timestamptz NOT NULL,
  product integer NOT NULL,
  source text NOT NULL,
  windows integer NOT NULL,
  biases jsonb NOT NULL,
  covariance bytea NOT NULL,
  PRIMARY KEY (product, valid_from)
) PARTITION BY RANGE (valid_from);

CREATE TABLE layered_bias_windows (
  start timestamptz NOT NULL,
  product integer NOT NULL,
  owners jsonb NOT NULL,
  followers jsonb NOT NULL,
  system bytea NOT NULL,
  made_with jsonb,
  PRIMARY KEY (product, start)
) PARTITION BY RANGE (start);

-- A layered model whose tiles are being solved. It answers nothing until the last of them makes it a revision.
CREATE TABLE layered_drafts (
  product integer NOT NULL,
  epoch timestamptz NOT NULL,
  id uuid NOT NULL,
  plan jsonb NOT NULL,
  tiles jsonb NOT NULL,
  results jsonb NOT NULL, -- by the tile's number
  PRIMARY KEY (product, epoch)
);

-- A tile is stored under the digest of its content, so revisions share the tiles that did not change.
CREATE TABLE layered_fields (
  epoch timestamptz NOT NULL,
  product integer NOT NULL,
  digest text NOT NULL,
  height_km integer NOT NULL, -- a shell's; 0 for a sigma, which is read at the receiver
  direction smallint NOT NULL, -- a sigma's: 0 for the zenith, then north, east, south and west
  times_s double precision[] NOT NULL,
  lats_deg double precision[] NOT NULL,
  lons_deg double precision[] NOT NULL,
  scale_tecu double precision NOT NULL,
  counts bytea NOT NULL, -- 16 bits each, low byte first; by time, latitude and longitude
  PRIMARY KEY (product, epoch, digest, height_km, direction)
) PARTITION BY RANGE (epoch);

CREATE TABLE layered_models (
  epoch timestamptz NOT NULL,
  product integer NOT NULL,
  revision integer NOT NULL,
  is_current boolean NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  map_revision integer NOT NULL,
  first_s double precision NOT NULL, -- the first and last times of its shells, in seconds of UTC
  last_s double precision NOT NULL,
  digests text[] NOT NULL, -- this and the next four have an entry for each tile
  forecast_digests text[], -- realtime only
  lats_deg double precision[] NOT NULL,
  lons_deg double precision[] NOT NULL,
  blends_km double precision[] NOT NULL,
  provenance jsonb NOT NULL,
  PRIMARY KEY (product, epoch, revision)
) PARTITION BY RANGE (epoch);
CREATE UNIQUE INDEX layered_models_product_epoch_idx ON ONLY ionogrid_internal.layered_models USING btree (product, epoch) WHERE is_current;

-- At most one row: the leap seconds that the software's table lacks. utc_of is written anew when it changes.
CREATE TABLE leap_seconds (
  origin text NOT NULL,
  starts_s double precision[] NOT NULL
);

CREATE TABLE map_days (
  product integer NOT NULL,
  day timestamptz NOT NULL,
  PRIMARY KEY (product, day)
);

-- The level of each current map. It follows the map's departure, and so the earlier days.
CREATE TABLE map_levels (
  product integer NOT NULL,
  epoch timestamptz NOT NULL,
  level smallint NOT NULL,
  excess real NOT NULL, -- the highest ratio of an index to the threshold of the map's level
  indices jsonb NOT NULL,
  reasons jsonb NOT NULL,
  area double precision[], -- south, north, west and east, with longitudes near the region's own
  PRIMARY KEY (product, epoch)
);
CREATE INDEX map_levels_product_epoch_idx ON ionogrid_internal.map_levels USING btree (product, epoch) WHERE (level > 0);

-- A layer runs in rows from south to north, each from west to east, with NULL for no value.
CREATE TABLE maps (
  epoch timestamptz NOT NULL,
  product integer NOT NULL,
  revision integer NOT NULL,
  is_current boolean NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  grid jsonb NOT NULL,
  provenance jsonb NOT NULL,
  vtec_tecu real[] NOT NULL,
  sigma_tecu real[],
  roti_tecu_per_min real[] NOT NULL,
  north_gradient_mtecu_per_km real[] NOT NULL,
  east_gradient_mtecu_per_km real[] NOT NULL,
  departure_tecu real[], -- follows the earlier days' current maps
  rays jsonb NOT NULL, -- [station, satellite, latitude, longitude, elevation, ROTI] for each arc
  newest_data_s double precision,
  median_days smallint,
  detrended_tecu real[],
  PRIMARY KEY (product, epoch, revision)
) PARTITION BY RANGE (epoch);
CREATE UNIQUE INDEX maps_product_epoch_idx ON ONLY ionogrid_internal.maps USING btree (product, epoch) WHERE is_current;
CREATE INDEX maps_epoch_idx ON ONLY ionogrid_internal.maps USING btree (epoch);
CREATE TRIGGER announce AFTER INSERT ON ionogrid_internal.maps FOR EACH ROW EXECUTE FUNCTION announce_map();
CREATE TRIGGER index_insert AFTER INSERT ON ionogrid_internal.maps REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION index_maps();
CREATE TRIGGER index_truncate AFTER TRUNCATE ON ionogrid_internal.maps FOR EACH STATEMENT EXECUTE FUNCTION index_maps();

CREATE TABLE migrations (
  name character varying(255) NOT NULL,
  "timestamp" character varying(255) NOT NULL,
  PRIMARY KEY (name)
);

-- A slot is an hour, named by its start as read on GPS time. "samples" holds the packed series of "parts".
CREATE TABLE observations (
  slot timestamptz NOT NULL,
  station text NOT NULL,
  source integer NOT NULL,
  piece integer NOT NULL,
  receiver text NOT NULL,
  position_m double precision[],
  parts jsonb NOT NULL,
  samples bytea NOT NULL,
  long_name text,
  unpaired jsonb,
  checked boolean,
  place_m double precision[],
  fault text,
  clashes boolean NOT NULL DEFAULT false,
  tail_parts text,
  tail_samples bytea,
  PRIMARY KEY (slot, station, source, piece)
) PARTITION BY RANGE (slot);
CREATE INDEX observations_source_idx ON ONLY ionogrid_internal.observations USING btree (source);
CREATE INDEX observations_left_idx ON ONLY ionogrid_internal.observations USING btree ("left"(station, 4));
CREATE INDEX observations_station_idx ON ONLY ionogrid_internal.observations USING btree (station) WHERE clashes;
CREATE TRIGGER index_insert AFTER INSERT ON ionogrid_internal.observations REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION index_observations();
CREATE TRIGGER index_truncate AFTER TRUNCATE ON ionogrid_internal.observations FOR EACH STATEMENT EXECUTE FUNCTION index_observations();

-- Each source's own orbit records. "ephemerides" holds the one record for each time that wins among those in use.
CREATE TABLE orbit_deliveries (
  day timestamptz NOT NULL,
  source integer NOT NULL,
  first_s double precision NOT NULL, -- the first and last reference times, on GPS time
  last_s double precision NOT NULL,
  records jsonb NOT NULL
) PARTITION BY RANGE (day);
CREATE INDEX orbit_deliveries_source_idx ON ONLY ionogrid_internal.orbit_deliveries USING btree (source);
CREATE TRIGGER index_insert AFTER INSERT ON ionogrid_internal.orbit_deliveries REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION index_orbit_deliveries();
CREATE TRIGGER index_truncate AFTER TRUNCATE ON ionogrid_internal.orbit_deliveries FOR EACH STATEMENT EXECUTE FUNCTION index_orbit_deliveries();

CREATE TABLE pierce_points (
  slot timestamptz NOT NULL,
  station text NOT NULL,
  position_m double precision[],
  position_from text,
  without_orbit text[] NOT NULL,
  digests integer[] NOT NULL, -- one a minute, to tell which maps a change touches
  parts jsonb NOT NULL,
  samples bytea NOT NULL,
  account jsonb,
  tail_parts text,
  tail_samples bytea,
  checkpoint text,
  PRIMARY KEY (slot, station)
) PARTITION BY RANGE (slot);
CREATE INDEX pierce_points_station_idx ON ONLY ionogrid_internal.pierce_points USING btree (station) WHERE ((parts = '[]'::jsonb) AND (without_orbit <> '{}'::text[]));
CREATE TRIGGER index_delete AFTER DELETE ON ionogrid_internal.pierce_points REFERENCING OLD TABLE AS removed FOR EACH STATEMENT EXECUTE FUNCTION index_pierce_points();
CREATE TRIGGER index_insert AFTER INSERT ON ionogrid_internal.pierce_points REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION index_pierce_points();
CREATE TRIGGER index_truncate AFTER TRUNCATE ON ionogrid_internal.pierce_points FOR EACH STATEMENT EXECUTE FUNCTION index_pierce_points();

-- A series of maps: one region under one profile.
CREATE TABLE products (
  id integer NOT NULL GENERATED ALWAYS AS IDENTITY,
  region text NOT NULL,
  profile text NOT NULL,
  settings jsonb NOT NULL,
  live boolean NOT NULL, -- follows new data
  span jsonb, -- a run's epochs
  output jsonb,
  saved_at timestamptz NOT NULL DEFAULT now(),
  UNIQUE (region, profile),
  PRIMARY KEY (id)
);

CREATE TABLE publications (
  product integer NOT NULL,
  name text NOT NULL,
  sha256 text NOT NULL,
  made_from text NOT NULL, -- tells whether a picture must be drawn again
  published_at timestamptz NOT NULL DEFAULT now(),
  next_sha256 text,
  PRIMARY KEY (product, name),
  FOREIGN KEY (product) REFERENCES products(id)
);
CREATE INDEX publications_product_name_idx ON ionogrid_internal.publications USING btree (product, name COLLATE "C");

-- Code biases from analysis centres. Times are seconds of UTC.
CREATE TABLE published_biases (
  id text NOT NULL, -- a satellite, in three characters, or a station, in four
  system text NOT NULL,
  codes text NOT NULL,
  origin text NOT NULL,
  from_s double precision NOT NULL,
  to_s double precision NOT NULL,
  digest text NOT NULL, -- of all the biases in its file
  bias_ns double precision NOT NULL,
  PRIMARY KEY (id, system, codes, origin, from_s, to_s, digest)
);
CREATE INDEX published_biases_to_s_idx ON ionogrid_internal.published_biases USING btree (to_s);
CREATE INDEX published_biases_digest_idx ON ionogrid_internal.published_biases USING btree (digest);

-- The days that may hold superseded revisions of maps or layered models.
CREATE TABLE revised_days (
  day timestamptz NOT NULL,
  PRIMARY KEY (day)
);

CREATE TABLE servers_down (
  server text NOT NULL,
  failures integer NOT NULL DEFAULT 1,
  retry_at timestamptz NOT NULL,
  problem text NOT NULL,
  PRIMARY KEY (server)
);

-- The processes that take jobs. Each renews its row while it runs.
CREATE TABLE services (
  id uuid NOT NULL,
  host text NOT NULL,
  version text NOT NULL,
  stages text[] NOT NULL,
  started_at timestamptz NOT NULL DEFAULT now(),
  alive_until timestamptz NOT NULL,
  database_fault text,
  configuration text,
  sets_stations boolean NOT NULL DEFAULT false,
  schema_version integer,
  PRIMARY KEY (id)
);

-- A day's blocks that are in use, grouped by what tells stations apart. The identify job keeps them.
CREATE TABLE sightings (
  short_name text NOT NULL,
  day timestamptz NOT NULL,
  station text NOT NULL,
  clashes boolean NOT NULL,
  long_name text,
  cube text NOT NULL,
  place_m double precision[],
  hours bit(24) NOT NULL, -- from the left
  last_usable timestamptz -- the last slot with samples and no fault
);
CREATE INDEX sightings_short_name_day_idx ON ionogrid_internal.sightings USING btree (short_name, day);
CREATE INDEX sightings_day_idx ON ionogrid_internal.sightings USING btree (day);
CREATE INDEX sightings_station_day_idx ON ionogrid_internal.sightings USING btree (station, day) WHERE clashes;

CREATE TABLE skies (
  slot timestamptz NOT NULL,
  satellites jsonb NOT NULL,
  nodes bytea NOT NULL,
  PRIMARY KEY (slot)
) PARTITION BY RANGE (slot);

CREATE TABLE slot_disagreements (
  slot timestamptz NOT NULL,
  station text NOT NULL,
  pairs jsonb NOT NULL,
  PRIMARY KEY (slot, station)
);

CREATE TABLE slots_without_orbits (
  slot timestamptz NOT NULL,
  station text NOT NULL,
  PRIMARY KEY (slot, station)
);

-- A row outlasts retention, so that a replay can find the file again.
CREATE TABLE source_days (
  source integer NOT NULL,
  kind text NOT NULL, -- observations or orbits
  day timestamptz NOT NULL,
  is_stored boolean NOT NULL,
  PRIMARY KEY (source, kind, day)
);
CREATE INDEX source_days_kind_is_stored_day_idx ON ionogrid_internal.source_days USING btree (kind, is_stored, day);

CREATE TABLE sources (
  id integer NOT NULL GENERATED ALWAYS AS IDENTITY,
  location text NOT NULL,
  reports jsonb NOT NULL DEFAULT '[]'::jsonb,
  fingerprint text, -- of a file on disk, taken before it was read
  date_s double precision, -- the day that the user gave for a recording
  collected_at timestamptz NOT NULL DEFAULT now(),
  given_station text,
  digest text,
  UNIQUE (location),
  PRIMARY KEY (id)
);
CREATE INDEX sources_digest_idx ON ionogrid_internal.sources USING btree (digest);
CREATE INDEX sources_collected_at_idx ON ionogrid_internal.sources USING btree (collected_at);

CREATE TABLE stale_sightings (
  short_name text NOT NULL,
  from_s double precision NOT NULL,
  to_s double precision NOT NULL
);

CREATE TABLE stations (
  id text NOT NULL,
  name text,
  configured_position_m double precision[],
  last_observation timestamptz, -- and what follows, as of then
  receiver text,
  latitude_deg double precision,
  longitude_deg double precision,
  height_m real,
  position_from text,
  long_name text,
  PRIMARY KEY (id)
);

-- The collectors that share the streams, whether or not they hold one yet.
CREATE TABLE stream_holders (
  holder text NOT NULL,
  alive_until timestamptz NOT NULL,
  PRIMARY KEY (holder)
);

-- A stream runs in the collector that holds its lease. The name is its URL, which has no password.
CREATE TABLE streams (
  name text NOT NULL,
  station text,
  holder text,
  lease_until timestamptz,
  state text,
  error text,
  last_data_at timestamptz,
  base jsonb,
  PRIMARY KEY (name)
);

CREATE TABLE unindexed_days (
  day timestamptz
);

-- Either a file, or a station's range. Withdrawn data stays stored, and is passed over when it is read.
CREATE TABLE withdrawals (
  id integer NOT NULL GENERATED ALWAYS AS IDENTITY,
  reason text NOT NULL,
  location text,
  digest text,
  station text,
  long_name text,
  from_s double precision, -- as the observations are stamped: on GPS time
  to_s double precision,
  batch integer NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  undone_at timestamptz,
  PRIMARY KEY (id),
  FOREIGN KEY (batch) REFERENCES batches(id)
);

-- The sources that the withdrawals in force apply to.
CREATE TABLE withdrawn_sources (
  source integer NOT NULL,
  withdrawal integer NOT NULL,
  PRIMARY KEY (source, withdrawal),
  FOREIGN KEY (source) REFERENCES sources(id) ON DELETE CASCADE,
  FOREIGN KEY (withdrawal) REFERENCES withdrawals(id)
);

-- The outbox: a row is work still to be done, and goes in the transaction that saves its result.
CREATE TABLE work (
  key text NOT NULL,
  job jsonb NOT NULL,
  stage text NOT NULL,
  host text, -- set if the job needs one machine's files
  rank smallint NOT NULL, -- its place along the pipeline
  after_key text,
  from_s double precision NOT NULL, -- the span of data that changed, or that the job stands for
  to_s double precision NOT NULL,
  batches integer[] NOT NULL,
  background boolean NOT NULL,
  optional boolean NOT NULL, -- asked for by replays alone, so cancelling may drop it
  version integer NOT NULL DEFAULT 1, -- counts requests, to notice one made while the job runs
  requested_at timestamptz NOT NULL DEFAULT now(),
  due_at timestamptz NOT NULL,
  patience_s real NOT NULL,
  dispatch uuid, -- the id of its BullMQ job
  dispatched_at timestamptz,
  claim uuid, -- the one run that may save a result
  attempts smallint NOT NULL DEFAULT 0,
  failed_at timestamptz,
  error text,
  waits_before_s double precision,
  failing_since timestamptz,
  PRIMARY KEY (key)
);
CREATE INDEX work_lines ON ionogrid_internal.work USING btree (background, rank, stage, COALESCE(host, ''::text), from_s, key COLLATE "C") WHERE (failed_at IS NULL);
CREATE INDEX work_dispatched ON ionogrid_internal.work USING btree (dispatch) WHERE (dispatch IS NOT NULL);
CREATE TRIGGER note_old_work AFTER DELETE ON ionogrid_internal.work FOR EACH ROW WHEN (((old.job ->> 'kind'::text) = ANY (ARRAY['identify'::text, 'solve-map'::text, 'plan-layers'::text, 'solve-tile'::text]))) EXECUTE FUNCTION note_old_work();

-- The samples of the arcs, every 30 s. Filter on hour and station.
CREATE VIEW ionogrid.arc_samples AS
 SELECT arcs.station, arcs.slot AS hour, part.satellite, part.signals, utc_of(part."startGpsS") AS arc_start,
    utc_of(sample.v[1]::double precision) AS "time",
    sample.v[2]::double precision / 1000::double precision AS phase_tecu,
    sample.v[3]::double precision / 100::double precision AS code_tecu,
    sample.v[4]::double precision / 100::double precision AS levelled_tecu
   FROM arcs,
    LATERAL ( SELECT jsonb_to_recordset.satellite, jsonb_to_recordset.signals, jsonb_to_recordset.channel,
            jsonb_to_recordset.receiver, jsonb_to_recordset."startGpsS", jsonb_to_recordset.at, jsonb_to_recordset.count,
            jsonb_to_recordset."tailAt", jsonb_to_recordset."tailCount",
            jsonb_to_recordset.count + COALESCE(jsonb_to_recordset."tailCount", 0) AS total
           FROM jsonb_to_recordset(COALESCE(arcs.tail_parts::jsonb, arcs.parts)) jsonb_to_recordset(satellite text, signals text, channel integer, receiver text, "startGpsS" double precision, at integer, count integer, "tailAt" integer, "tailCount" integer)) part,
    LATERAL ( SELECT unpacked(arcs.samples, part.at, NULLIF(part.count, 0), 4) AS unpacked
        UNION ALL
         SELECT unpacked(arcs.tail_samples, part."tailAt" - length(arcs.samples), part."tailCount", 4) AS unpacked) sample(v);

-- Arcs of slant TEC: runs of samples with one phase ambiguity. An arc has a row for each hour that it spans.
CREATE VIEW ionogrid.arcs AS
 SELECT arcs.station, arcs.slot AS hour, part.satellite, part.signals, part.channel AS glonass_channel, part.receiver,
    utc_of(part."startGpsS") AS arc_start, part.total AS samples
   FROM arcs,
    LATERAL ( SELECT jsonb_to_recordset.satellite, jsonb_to_recordset.signals, jsonb_to_recordset.channel,
            jsonb_to_recordset.receiver, jsonb_to_recordset."startGpsS", jsonb_to_recordset.at, jsonb_to_recordset.count,
            jsonb_to_recordset."tailAt", jsonb_to_recordset."tailCount",
            jsonb_to_recordset.count + COALESCE(jsonb_to_recordset."tailCount", 0) AS total
           FROM jsonb_to_recordset(COALESCE(arcs.tail_parts::jsonb, arcs.parts)) jsonb_to_recordset(satellite text, signals text, channel integer, receiver text, "startGpsS" double precision, at integer, count integer, "tailAt" integer, "tailCount" integer)) part;

-- Steps of the receivers' DCBs. From each on, the station has new DCBs on all its signals.
CREATE VIEW ionogrid.bias_steps AS
 SELECT station, utc_of(date_part('epoch'::text, at)) AS "time", system, signals, step_ns
   FROM bias_steps;

-- Estimated differential code biases.
CREATE VIEW ionogrid.biases AS
 SELECT products.region, products.profile, bias_solutions.valid_from,
        CASE
            WHEN b.receiver IS NULL THEN 'satellite'::text
            ELSE 'receiver'::text
        END AS kind,
    b.id AS owner, b.system, b.signals, b.receiver, b.channel AS glonass_channel, b.generation AS beidou_generation,
    b."biasNs" AS bias_ns, b."sigmaNs" AS sigma_ns, bias_solutions.source AS bias_source, utc_of(b."sinceGpsS") AS since
   FROM bias_solutions
     JOIN products ON products.id = bias_solutions.product,
    LATERAL jsonb_to_recordset(bias_solutions.biases) b(id text, system text, signals text, receiver text, channel integer, generation integer, "biasNs" double precision, "sigmaNs" double precision, "sinceGpsS" double precision);

-- Events: runs of maps with a raised level. The reasons are those of the peak.
CREATE VIEW ionogrid.disturbances AS
 SELECT products.region, products.profile, disturbances_of.start_epoch, disturbances_of.end_epoch,
    disturbances_of.is_ongoing, disturbances_of.peak_epoch,
    (ARRAY['quiet'::text, 'minor'::text, 'moderate'::text, 'severe'::text])[disturbances_of.peak + 1] AS peak_level,
    disturbances_of.reasons, disturbances_of.south_deg, disturbances_of.north_deg, disturbances_of.west_deg,
    disturbances_of.east_deg, disturbances_of.kind
   FROM products,
    LATERAL disturbances_of(products.id, '-infinity'::timestamp with time zone, 'infinity'::timestamp with time zone) disturbances_of(start_epoch, end_epoch, is_ongoing, peak_epoch, peak, reasons, south_deg, north_deg, west_deg, east_deg, kind);

-- The nodes of every revision of every map. Filter on epoch.
CREATE VIEW ionogrid.grid_value_revisions AS
 SELECT products.region, products.profile, maps.epoch, maps.revision, maps.is_current,
    (g."southDeg" + ((v.node - 1) / g.columns)::numeric * g."latStepDeg")::double precision AS latitude_deg,
    wrapped((g."westDeg" + ((v.node - 1) % g.columns::bigint)::numeric * g."lonStepDeg")::double precision) AS longitude_deg,
    v.vtec_tecu, v.sigma_tecu, v.roti_tecu_per_min, v.north_gradient_mtecu_per_km, v.east_gradient_mtecu_per_km,
    v.departure_tecu, v.detrended_tecu
   FROM maps
     JOIN products ON products.id = maps.product,
    LATERAL jsonb_to_record(maps.grid) g("southDeg" numeric, "westDeg" numeric, "latStepDeg" numeric, "lonStepDeg" numeric, columns integer),
    LATERAL UNNEST(maps.vtec_tecu, maps.sigma_tecu, maps.roti_tecu_per_min, maps.north_gradient_mtecu_per_km, maps.east_gradient_mtecu_per_km, maps.departure_tecu, maps.detrended_tecu) WITH ORDINALITY v(vtec_tecu, sigma_tecu, roti_tecu_per_min, north_gradient_mtecu_per_km, east_gradient_mtecu_per_km, departure_tecu, detrended_tecu, node);

-- The nodes of the current maps. Filter on epoch.
CREATE VIEW ionogrid.grid_values AS
 SELECT region, profile, epoch, revision, latitude_deg, longitude_deg, vtec_tecu, sigma_tecu, roti_tecu_per_min,
    north_gradient_mtecu_per_km, east_gradient_mtecu_per_km, departure_tecu, detrended_tecu
   FROM ionogrid.grid_value_revisions
  WHERE is_current;

-- Every revision of the layered model of every map, with its provenance.
CREATE VIEW ionogrid.layered_models AS
 SELECT products.region, products.profile, layered_models.epoch, layered_models.revision, layered_models.is_current,
    layered_models.created_at, layered_models.map_revision, to_timestamp(layered_models.first_s) AS first_time,
    to_timestamp(layered_models.last_s) AS last_time, cardinality(layered_models.digests) AS tiles,
    ARRAY( SELECT jsonb_object_keys(layered_models.provenance -> 'raysByStation'::text) AS jsonb_object_keys
          ORDER BY (jsonb_object_keys(layered_models.provenance -> 'raysByStation'::text))) AS stations,
    ARRAY( SELECT jsonb_array_elements_text(layered_models.provenance -> 'satellites'::text) AS jsonb_array_elements_text) AS satellites,
    ( SELECT sum(jsonb_each.value::integer)::integer AS sum
           FROM jsonb_each(layered_models.provenance -> 'raysByStation'::text) jsonb_each(key, value)) AS rays,
    layered_models.provenance -> 'amplitudesTecu'::text AS amplitudes_tecu,
    layered_models.provenance ->> 'biasSource'::text AS bias_source,
    layered_models.provenance ->> 'softwareVersion'::text AS software_version
   FROM layered_models
     JOIN products ON products.id = layered_models.product;

-- How disturbed each current map is, and why.
CREATE VIEW ionogrid.map_levels AS
 SELECT products.region, products.profile, map_levels.epoch,
    (ARRAY['quiet'::text, 'minor'::text, 'moderate'::text, 'severe'::text])[map_levels.level + 1] AS level,
    map_levels.reasons, (map_levels.indices ->> 'departure'::text)::double precision AS departure_log10,
    (map_levels.indices ->> 'roti'::text)::double precision AS index_roti_tecu_per_min,
    (map_levels.indices ->> 'gradient'::text)::double precision AS index_gradient_mtecu_per_km,
    (map_levels.indices ->> 'vtec'::text)::double precision AS index_vtec_tecu,
    (map_levels.indices ->> 'sudden'::text)::double precision AS index_sudden_tecu
   FROM map_levels
     JOIN products ON products.id = map_levels.product;

-- For each current map, the last pierce point of each arc before the epoch, with its rate-of-TEC index.
CREATE VIEW ionogrid.map_pierce_points AS
 SELECT products.region, products.profile, maps.epoch, ray.value ->> 0 AS station, ray.value ->> 1 AS satellite,
    (ray.value -> 2)::double precision AS latitude_deg, (ray.value -> 3)::double precision AS longitude_deg,
    (ray.value -> 4)::double precision AS elevation_deg, (ray.value -> 5)::double precision AS roti_tecu_per_min,
    (ray.value ->> 6)::double precision AS detrended_tecu
   FROM maps
     JOIN products ON products.id = maps.product, LATERAL jsonb_array_elements(maps.rays) ray(value)
  WHERE maps.is_current;

-- What each station gave to each revision of a map.
CREATE VIEW ionogrid.map_stations AS
 SELECT products.region, products.profile, maps.epoch, maps.revision, maps.is_current, s.id AS station, s.receiver,
    s.samples, s.suspect
   FROM maps
     JOIN products ON products.id = maps.product,
    LATERAL jsonb_to_recordset(maps.provenance -> 'stations'::text) s(id text, receiver text, samples integer, suspect text);

-- Every revision of every map, with its provenance.
CREATE VIEW ionogrid.maps AS
 SELECT products.region, products.profile, maps.epoch, maps.revision, maps.is_current, maps.created_at,
    maps.provenance ->> 'quality'::text AS quality,
    ARRAY( SELECT jsonb_array_elements(maps.provenance -> 'stations'::text) ->> 'id'::text) AS stations,
    ARRAY( SELECT jsonb_array_elements_text(maps.provenance -> 'satellites'::text) AS jsonb_array_elements_text) AS satellites,
    ( SELECT sum((s.value -> 'samples'::text)::integer)::integer AS sum
           FROM jsonb_array_elements(maps.provenance -> 'stations'::text) s(value)) AS samples,
    (maps.provenance -> 'residualTecu'::text)::double precision AS residual_tecu,
    (maps.provenance -> 'activity'::text)::double precision AS activity,
    maps.provenance ->> 'biasSource'::text AS bias_source,
    (maps.provenance -> 'settings'::text) - 'grid'::text AS settings,
    maps.provenance ->> 'softwareVersion'::text AS software_version, to_timestamp(maps.newest_data_s) AS newest_data,
        CASE
            WHEN maps.newest_data_s IS NOT NULL THEN GREATEST(0::double precision, date_part('epoch'::text, maps.epoch) - maps.newest_data_s)
            ELSE NULL::double precision
        END AS data_age_s,
    maps.provenance ->> 'fault'::text AS fault
   FROM maps
     JOIN products ON products.id = maps.product;

-- The samples above 10 degrees, and where they cross the shell at 450 km. Filter on hour and station.
CREATE VIEW ionogrid.pierce_points AS
 SELECT pierce_points.station, pierce_points.slot AS hour, part.satellite, part.signals,
    utc_of(part."startGpsS") AS arc_start, utc_of(sample.v[1]::double precision) AS "time",
    ((sample.v[5] % 360000::bigint + 360000) % 360000::bigint)::double precision / 1000::double precision AS azimuth_deg,
    sample.v[6]::double precision / 1000::double precision AS elevation_deg,
    sample.v[7]::double precision / 1000::double precision AS latitude_deg,
    wrapped(sample.v[8]::double precision / 1000::double precision) AS longitude_deg,
    1::double precision / sqrt(1::double precision - ((6371::double precision / 6821::double precision * cosd(sample.v[6]::double precision / 1000::double precision)) ^ 2::double precision)) AS thin_shell_obliquity,
    sample.v[9]::double precision / 1000::double precision AS geomagnetic_latitude_deg,
    wrapped(sample.v[10]::double precision / 1000::double precision) AS solar_geomagnetic_longitude_deg,
    sample.v[2]::double precision / 1000::double precision AS phase_tecu,
    sample.v[3]::double precision / 100::double precision AS code_tecu,
    sample.v[4]::double precision / 100::double precision AS levelled_tecu
   FROM pierce_points,
    LATERAL ( SELECT jsonb_to_recordset.satellite, jsonb_to_recordset.signals, jsonb_to_recordset.channel,
            jsonb_to_recordset.receiver, jsonb_to_recordset."startGpsS", jsonb_to_recordset.at, jsonb_to_recordset.count,
            jsonb_to_recordset."tailAt", jsonb_to_recordset."tailCount",
            jsonb_to_recordset.count + COALESCE(jsonb_to_recordset."tailCount", 0) AS total
           FROM jsonb_to_recordset(COALESCE(pierce_points.tail_parts::jsonb, pierce_points.parts)) jsonb_to_recordset(satellite text, signals text, channel integer, receiver text, "startGpsS" double precision, at integer, count integer, "tailAt" integer, "tailCount" integer)) part,
    LATERAL ( SELECT unpacked(pierce_points.samples, part.at, NULLIF(part.count, 0), 10) AS unpacked
        UNION ALL
         SELECT unpacked(pierce_points.tail_samples, part."tailAt" - length(pierce_points.samples), part."tailCount", 10) AS unpacked) sample(v);

-- One row for each series of maps: a region under a profile.
CREATE VIEW ionogrid.regions AS
 SELECT products.region, products.profile, products.live AS is_live, g."southDeg"::double precision AS south_deg,
    (g."southDeg" + (g.rows - 1)::numeric * g."latStepDeg")::double precision AS north_deg,
    g."westDeg"::double precision AS west_deg,
    (g."westDeg" + (g.columns - 1)::numeric * g."latStepDeg")::double precision AS east_deg,
    g."latStepDeg"::double precision AS step_deg,
    (products.settings -> 'cadenceMinutes'::text)::integer AS cadence_minutes
   FROM products,
    LATERAL jsonb_to_record(products.settings -> 'grid'::text) g("southDeg" numeric, "westDeg" numeric, "latStepDeg" numeric, rows integer, columns integer);

-- What became of the samples of each station, day and system. Filter on day.
CREATE VIEW ionogrid.station_days AS
 SELECT station_day.station, stored_days.day, station_day.system, station_day.samples_read, station_day.samples_used,
    station_day.losses, station_day.remarks, station_day.completeness, station_day.slips, station_day.multipath_m,
    station_day.residual_tecu
   FROM stored_days,
    LATERAL station_day((stored_days.day::timestamp without time zone AT TIME ZONE 'UTC'::text)) station_day(station, system, samples_read, samples_used, losses, remarks, completeness, slips, multipath_m, residual_tecu);

-- Each station as it was last seen.
CREATE VIEW ionogrid.stations AS
 SELECT id AS station, name, latitude_deg, longitude_deg, height_m, position_from AS position_source, receiver,
    last_observation, long_name
   FROM stations;

CREATE VIEW partitions AS
 SELECT parent.relname::text AS parent, child.relname::text AS name, first_day.first_day,
    (first_day.first_day +
        CASE length(digits.digits)
            WHEN 8 THEN '1 day'::interval
            ELSE '1 mon'::interval
        END)::date AS end_day
   FROM pg_inherits
     JOIN pg_class parent ON parent.oid = pg_inherits.inhparent
     JOIN pg_class child ON child.oid = pg_inherits.inhrelid,
    LATERAL "substring"(child.relname::text, '_([0-9]{6}|[0-9]{8})$'::text) digits(digits),
    LATERAL to_date(rpad(digits.digits, 8, '01'::text), 'YYYYMMDD'::text) first_day(first_day)
  WHERE parent.relnamespace = 'ionogrid_internal'::regnamespace::oid AND parent.relkind = 'p'::"char";

CREATE VIEW stored_days AS
 WITH RECURSIVE days(day) AS (
         SELECT min(source_days.day) AS min
           FROM source_days
          WHERE source_days.kind = 'observations'::text AND source_days.is_stored
        UNION ALL
         SELECT ( SELECT min(source_days.day) AS min
                   FROM source_days
                  WHERE source_days.kind = 'observations'::text AND source_days.is_stored AND source_days.day > days_1.day) AS min
           FROM days days_1
          WHERE days_1.day IS NOT NULL
        )
 SELECT (day AT TIME ZONE 'UTC'::text)::date AS day
   FROM days
  WHERE day IS NOT NULL;

CREATE OR REPLACE FUNCTION ionogrid_internal.announce(channel text, payload text)
 RETURNS void
 LANGUAGE sql
AS $function$
  INSERT INTO ionogrid_internal.announcements (channel, payload) VALUES ($1, $2);
  SELECT pg_notify($1, $2);
$function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.announce_map()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$
BEGIN
  PERFORM ionogrid_internal.announce_revision('ionogrid_maps', NEW.product, NEW.epoch, NEW.revision);
  RETURN NULL;
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.announce_revision(channel text, product integer, epoch timestamp with time zone, revision integer)
 RETURNS void
 LANGUAGE sql
AS $function$
  SELECT ionogrid_internal.announce($1, json_build_object('region', region, 'profile', profile,
    'epoch', to_char($3 AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"'), 'revision', $4)::text)
  FROM ionogrid_internal.products WHERE id = $2;
$function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.arc_offset(product products, first_solved timestamp with time zone, last_solved timestamp with time zone, id text, satellite text, signals text, channel integer, receiver text, start_s double precision)
 RETURNS TABLE(tecu double precision, sigma_tecu double precision)
 LANGUAGE plpgsql
 STABLE ROWS 1
AS $function$
DECLARE solved timestamptz; is_trailing boolean := product.profile = 'realtime';
BEGIN
  FOR solved IN SELECT generate_series(last_solved, first_solved, CASE WHEN is_trailing THEN interval '-2 hours' ELSE '-24 hours' END) LOOP
    RETURN QUERY SELECT * FROM bias_offset(product.id, solved, id, satellite, signals, channel, receiver, (
      SELECT date_part('epoch', max(at)) FROM bias_steps WHERE station = id
        AND at BETWEEN solved - CASE WHEN is_trailing THEN interval '48 hours' ELSE '24 hours' END AND to_timestamp(start_s)));
    EXIT WHEN FOUND;
  END LOOP;
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.bias_offset(product_id integer, solved timestamp with time zone, station text, satellite text, signals text, channel integer, receiver text, since_s double precision)
 RETURNS TABLE(tecu double precision, sigma_tecu double precision)
 LANGUAGE plpgsql
 STABLE ROWS 1
AS $function$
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
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.bias_time(profile text, gps_s double precision)
 RETURNS timestamp with time zone
 LANGUAGE sql
 IMMUTABLE
RETURN to_timestamp(CASE profile WHEN 'realtime'::text THEN (floor(((gps_s - (600)::double precision) / (7200)::double precision)) * (7200)::double precision) ELSE (floor((gps_s / (86400)::double precision)) * (86400)::double precision) END);

-- Slant and vertical TEC in TECU along the arcs, less the code biases, with the sigma of slant TEC, from from_time up to, but without, to_time: the values of ionogrid export. The biases are those of the latest saved product that has the station and fits the region and profile, which is named.
CREATE OR REPLACE FUNCTION ionogrid_internal.calibrated_tec_without_caveats(from_time timestamp with time zone, to_time timestamp with time zone, of_station text DEFAULT NULL::text, of_region text DEFAULT NULL::text, of_profile text DEFAULT NULL::text)
 RETURNS TABLE("time" timestamp with time zone, station text, satellite text, signals text, arc_start timestamp with time zone, azimuth_deg double precision, elevation_deg double precision, pierce_latitude_deg double precision, pierce_longitude_deg double precision, stec_tecu double precision, stec_sigma_tecu double precision, vtec_tecu double precision, region text, profile text)
 LANGUAGE sql
 STABLE
AS $function$
  SELECT time, station, satellite, signals, arc_start, azimuth_deg, elevation_deg, pierce_latitude_deg, pierce_longitude_deg, stec_tecu,
    stec_sigma_tecu, vtec_tecu, region, profile FROM ionogrid.calibrated_tec(from_time, to_time, of_station, of_region, of_profile)
$function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.carrier_hz(system text, band text, channel integer)
 RETURNS double precision
 LANGUAGE sql
 IMMUTABLE
RETURN ('1000000'::numeric * CASE (system || band) WHEN 'R1'::text THEN ((1602)::numeric + (0.5625 * (COALESCE(channel, 0))::numeric)) WHEN 'R2'::text THEN ((1246)::numeric + (0.4375 * (COALESCE(channel, 0))::numeric)) WHEN 'R3'::text THEN 1202.025 WHEN 'R4'::text THEN 1600.995 WHEN 'R6'::text THEN 1248.06 WHEN 'C2'::text THEN 1561.098 WHEN 'C6'::text THEN 1268.52 ELSE CASE band WHEN '1'::text THEN 1575.42 WHEN '2'::text THEN 1227.6 WHEN '5'::text THEN 1176.45 WHEN '6'::text THEN 1278.75 WHEN '7'::text THEN 1207.14 WHEN '8'::text THEN 1191.795 ELSE NULL::numeric END END);

CREATE OR REPLACE FUNCTION ionogrid_internal.check_ray(latitude_deg double precision, elevation_deg double precision, frequency_hz double precision)
 RETURNS void
 LANGUAGE plpgsql
 IMMUTABLE
AS $function$
BEGIN
  IF elevation_deg NOT BETWEEN 0 AND 90 OR latitude_deg NOT BETWEEN -90 AND 90 OR frequency_hz < 1e7 THEN
    RAISE invalid_parameter_value USING
      MESSAGE = 'Give a latitude within 90 degrees, an elevation from 0 to 90 degrees, and a frequency in Hz, as 1575.42e6.';
  END IF;
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.data_age_s(wanted_region text, wanted_profile text, at timestamp with time zone)
 RETURNS double precision
 LANGUAGE plpgsql
 STABLE
AS $function$
DECLARE at_s float8 := date_part('epoch', at); product_id int; after timestamptz;
BEGIN
  SELECT id, to_timestamp(ceil(at_s / cadence_s) * cadence_s) INTO product_id, after
  FROM products, LATERAL (SELECT 60 * (settings->'cadenceMinutes')::int AS cadence_s) AS own
  WHERE region = wanted_region AND profile = wanted_profile;
  RETURN (SELECT round(greatest(0, at_s - newest_data_s)) FROM maps
    WHERE product = product_id AND epoch = after AND is_current AND newest_data_s IS NOT NULL);
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.day_of(at timestamp with time zone)
 RETURNS timestamp with time zone
 LANGUAGE sql
 IMMUTABLE
RETURN (date_trunc('day'::text, (at AT TIME ZONE 'UTC'::text)) AT TIME ZONE 'UTC'::text);

CREATE OR REPLACE FUNCTION ionogrid_internal.dispatched_work()
 RETURNS SETOF work
 LANGUAGE sql
 STABLE
 SET enable_seqscan TO 'off'
AS $function$
  SELECT * FROM ionogrid_internal.work WHERE dispatch IS NOT NULL
$function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.disturbances_of(wanted_product integer, since timestamp with time zone, until timestamp with time zone)
 RETURNS TABLE(start_epoch timestamp with time zone, end_epoch timestamp with time zone, is_ongoing boolean, peak_epoch timestamp with time zone, peak integer, reasons jsonb, south_deg double precision, north_deg double precision, west_deg double precision, east_deg double precision, kind text)
 LANGUAGE sql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
AS $function$
  WITH own AS (
    SELECT greatest(30, (settings->'cadenceMinutes')::int) * interval '1 minute' AS gap,
      (SELECT max(epoch) FROM map_levels WHERE product = id) AS newest
    FROM products WHERE id = wanted_product
  ), raised AS (
    SELECT map_levels.*, kind, coalesce(epoch - lag(epoch) OVER (PARTITION BY kind ORDER BY epoch) > gap, true) AS starts
    FROM map_levels, own, LATERAL (SELECT CASE WHEN reasons @> '[{"index": "sudden"}]' THEN 'sudden-increase' ELSE 'general' END AS kind) AS k
    WHERE product = wanted_product AND level > 0 AND epoch BETWEEN since AND until
  ), runs AS (
    SELECT *, count(*) FILTER (WHERE starts) OVER (PARTITION BY kind ORDER BY epoch) AS run FROM raised
  )
  SELECT min(epoch), max(epoch), newest <= max(epoch) + interval '30 minutes',
    (array_agg(epoch ORDER BY level DESC, excess DESC, epoch))[1], max(level), (array_agg(reasons ORDER BY level DESC, excess DESC, epoch))[1],
    min(area[1]), max(area[2]), min(area[3]), least(max(area[4]), min(area[3]) + 360), kind
  FROM runs, own GROUP BY kind, run, newest
$function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.double_at(bytes bytea, place integer)
 RETURNS double precision
 LANGUAGE plpgsql
 IMMUTABLE STRICT
AS $function$
DECLARE own bytea := substring(bytes FROM 8 * place + 1 FOR 8); bits bigint := 0; exponent int;
BEGIN
  FOR at IN 0..7 LOOP bits := bits | (get_byte(own, at)::bigint << (8 * at)); END LOOP;
  exponent := (bits >> 52) & 2047;
  IF exponent < 100 THEN RETURN 0; END IF;
  RETURN CASE WHEN bits < 0 THEN -1 ELSE 1 END * (1 + (bits & ((1::bigint << 52) - 1)) / 2::float8 ^ 52) * 2::float8 ^ (exponent - 1023);
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.doubts_of(product_id integer, station text, hour timestamp with time zone, OUT suspect text, OUT satellites text[])
 RETURNS record
 LANGUAGE plpgsql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
 SET plan_cache_mode TO 'force_custom_plan'
AS $function$
DECLARE
  -- Only plain values rule partitions out before they are locked.
  after_time timestamptz := hour - interval '1 hour'; last_time timestamptz := hour + interval '1 hour';
  used jsonb;
BEGIN
  SELECT jsonb_path_query_first(provenance, '$.stations[*] ? (@.id == $id)', jsonb_build_object('id', station)) INTO used FROM maps
  WHERE product = product_id AND is_current AND epoch > after_time AND epoch <= last_time ORDER BY epoch DESC LIMIT 1;
  suspect := used->>'suspect';
  satellites := ARRAY(SELECT jsonb_array_elements_text(used->'suspectSatellites'));
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.ensure_partition(parent text, day date)
 RETURNS void
 LANGUAGE plpgsql
AS $function$
DECLARE
  first_day date := date_trunc('month', day::timestamp); end_day date := first_day + interval '1 month';
  name text := parent || to_char(day, '"_"YYYYMM'); others text[];
  own_holding text := CASE WHEN parent ~ '^maps$|_solutions$|^layered_(models|fields)$' THEN 'maps' ELSE 'observations' END;
BEGIN
  IF ionogrid_internal.has_partition(parent, day) THEN RETURN; END IF;
  PERFORM pg_advisory_xact_lock(hashtext('ionogrid partitions'), hashtext(parent));
  others := ARRAY(SELECT relname FROM pg_class
    WHERE relnamespace = 'ionogrid_internal'::regnamespace AND relname BETWEEN name::name AND (name || '31')::name AND relkind = 'r');
  IF others && ARRAY[name, name || to_char(day, 'DD')] THEN RETURN; END IF;
  IF others <> '{}' OR EXISTS (
    SELECT FROM ionogrid_internal.dropped_days AS d WHERE holding = own_holding AND d.day BETWEEN $2 - 120 AND $2 - 1)
  THEN name := name || to_char(day, 'DD'); first_day := day; end_day := day + 1; END IF;
  EXECUTE format('CREATE TABLE ionogrid_internal.%I (LIKE ionogrid_internal.%I INCLUDING DEFAULTS INCLUDING STORAGE)',
    name, parent);
  EXECUTE format('ALTER TABLE ionogrid_internal.%I ATTACH PARTITION ionogrid_internal.%I FOR VALUES FROM (%L) TO (%L)',
    parent, name, first_day::timestamp AT TIME ZONE 'UTC', end_day::timestamp AT TIME ZONE 'UTC');
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.field_count(times_s double precision[], lats_deg double precision[], lons_deg double precision[], counts bytea, at_s double precision, latitude_deg double precision, longitude_deg double precision)
 RETURNS double precision
 LANGUAGE plpgsql
 IMMUTABLE STRICT
AS $function$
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
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.forecast_base(latitude_deg double precision, longitude_deg double precision, at timestamp with time zone, wanted_region text, min_lead interval)
 RETURNS TABLE(region text, epoch timestamp with time zone, revision integer, lead_s double precision, data_age_s double precision, grid jsonb, vtec_tecu real[], sigma_tecu real[], layered layered_models)
 LANGUAGE plpgsql
 STABLE
AS $function$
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
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.ground_ray(INOUT latitude_deg double precision, INOUT longitude_deg double precision, INOUT azimuth_deg double precision, INOUT elevation_deg double precision, height_m double precision)
 RETURNS record
 LANGUAGE plpgsql
 IMMUTABLE
AS $function$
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
END $function$;

-- The first-order group delay in metres, and its sigma, for a receiver (degrees north and east), a direction (degrees) and a frequency (Hz). The phase is advanced by as much. The model is layered where one is stored, and otherwise map. NULL if the pierce point at 450 km is outside the coverage.
CREATE OR REPLACE FUNCTION ionogrid_internal.ground_slant_delay(latitude_deg double precision, longitude_deg double precision, azimuth_deg double precision, elevation_deg double precision, frequency_hz double precision, at timestamp with time zone, OUT delay_m double precision, OUT sigma_m double precision, OUT stec_tecu double precision, OUT pierce_latitude_deg double precision, OUT pierce_longitude_deg double precision, INOUT region text DEFAULT NULL::text, INOUT profile text DEFAULT NULL::text, OUT stec_sigma_tecu double precision, OUT model text, OUT data_age_s double precision)
 RETURNS record
 LANGUAGE plpgsql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
 SET plan_cache_mode TO 'force_custom_plan'
AS $function$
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
END $function$;

-- As slant_delay, now or at another time, forecast from the map that vtec_forecast would use.
CREATE OR REPLACE FUNCTION ionogrid_internal.ground_slant_forecast(latitude_deg double precision, longitude_deg double precision, azimuth_deg double precision, elevation_deg double precision, frequency_hz double precision, at timestamp with time zone DEFAULT now(), OUT delay_m double precision, OUT sigma_m double precision, OUT stec_tecu double precision, OUT stec_sigma_tecu double precision, OUT pierce_latitude_deg double precision, OUT pierce_longitude_deg double precision, INOUT region text DEFAULT NULL::text, min_lead interval DEFAULT '00:00:00'::interval, OUT map_epoch timestamp with time zone, OUT map_revision integer, OUT lead_s double precision, OUT data_age_s double precision, OUT model text)
 RETURNS record
 LANGUAGE plpgsql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
 SET plan_cache_mode TO 'force_custom_plan'
AS $function$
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
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.has_old_service(stage text)
 RETURNS boolean
 LANGUAGE sql
 STABLE
RETURN (EXISTS (SELECT FROM services WHERE ((services.version ~~ '0.2.%'::text) AND (has_old_service.stage = ANY (services.stages)) AND (services.alive_until > now()))));

CREATE OR REPLACE FUNCTION ionogrid_internal.has_partition(parent text, day date)
 RETURNS boolean
 LANGUAGE sql
 STABLE
RETURN (COALESCE(to_regclass((('ionogrid_internal.'::text || parent) || to_char((day)::timestamp with time zone, '"_"YYYYMM'::text))), to_regclass((('ionogrid_internal.'::text || parent) || to_char((day)::timestamp with time zone, '"_"YYYYMMDD'::text)))) IS NOT NULL);

CREATE OR REPLACE FUNCTION ionogrid_internal.index_arcs()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'ionogrid_internal', 'pg_temp'
AS $function$
BEGIN
  IF TG_OP = 'INSERT' THEN INSERT INTO slot_disagreements SELECT slot, station, disagreements FROM added WHERE disagreements IS NOT NULL ON CONFLICT DO NOTHING;
  ELSIF TG_OP = 'DELETE' THEN DELETE FROM slot_disagreements AS own USING removed WHERE (own.slot, own.station) = (removed.slot, removed.station);
  ELSE DELETE FROM slot_disagreements;
  END IF;
  RETURN NULL;
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.index_maps()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'ionogrid_internal', 'pg_temp'
AS $function$
BEGIN
  IF TG_OP = 'INSERT' THEN INSERT INTO map_days SELECT DISTINCT product, day_of(epoch) FROM added ON CONFLICT DO NOTHING;
  ELSIF TG_OP = 'DELETE' THEN NULL;
  ELSE DELETE FROM map_days;
  END IF;
  RETURN NULL;
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.index_observations()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'ionogrid_internal', 'pg_temp'
AS $function$
BEGIN
  IF TG_OP = 'INSERT' THEN INSERT INTO source_days SELECT DISTINCT source, 'observations', day_of(slot), true FROM added
    ON CONFLICT (source, kind, day) DO UPDATE SET is_stored = true WHERE NOT source_days.is_stored;
  ELSIF TG_OP = 'DELETE' THEN NULL;
  ELSE DELETE FROM source_days WHERE kind = 'observations'; DELETE FROM sightings;
  END IF;
  RETURN NULL;
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.index_orbit_deliveries()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'ionogrid_internal', 'pg_temp'
AS $function$
BEGIN
  IF TG_OP = 'INSERT' THEN INSERT INTO source_days SELECT DISTINCT source, 'orbits', day_of(day), true FROM added
    ON CONFLICT (source, kind, day) DO UPDATE SET is_stored = true WHERE NOT source_days.is_stored;
  ELSIF TG_OP = 'DELETE' THEN NULL;
  ELSE DELETE FROM source_days WHERE kind = 'orbits';
  END IF;
  RETURN NULL;
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.index_pierce_points()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'ionogrid_internal', 'pg_temp'
AS $function$
BEGIN
  IF TG_OP = 'INSERT' THEN INSERT INTO slots_without_orbits SELECT slot, station FROM added WHERE parts = '[]' AND without_orbit <> '{}' ON CONFLICT DO NOTHING;
  ELSIF TG_OP = 'DELETE' THEN DELETE FROM slots_without_orbits AS own USING removed WHERE (own.slot, own.station) = (removed.slot, removed.station);
  ELSE DELETE FROM slots_without_orbits;
  END IF;
  RETURN NULL;
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.interpolated(grid jsonb, layer real[], latitude_deg double precision, longitude_deg double precision)
 RETURNS double precision
 LANGUAGE plpgsql
 IMMUTABLE STRICT
AS $function$
DECLARE
  height int := grid->'rows'; width int := grid->'columns'; step float8 := grid->'lonStepDeg';
  east float8 := longitude_deg - (grid->'westDeg')::float8;
  y float8 := (latitude_deg - (grid->'southDeg')::float8) / (grid->'latStepDeg')::float8;
  x float8 := (east - 360 * round((east - (width - 1) * step / 2) / 360)) / step;
  i int; j int; cell real[];
BEGIN
  IF NOT (y BETWEEN -1e-9 AND height - 1 + 1e-9 AND x BETWEEN -1e-9 AND width - 1 + 1e-9) THEN RETURN NULL; END IF;
  i := greatest(0, least(floor(y), height - 2)); j := greatest(0, least(floor(x), width - 2));
  cell := layer[i * width + j + 1 : (i + 1) * width + j + 2];
  RETURN (i + 1 - y) * ((j + 1 - x) * cell[1] + (x - j) * cell[2])
    + (y - i) * ((j + 1 - x) * cell[width + 1] + (x - j) * cell[width + 2]);
END $function$;

-- The rows of arc_samples from from_time up to, but without, to_time, of one station or of all. Its cost follows the hours that the range touches.
CREATE OR REPLACE FUNCTION ionogrid.arc_samples_between(from_time timestamp with time zone, to_time timestamp with time zone, station text DEFAULT NULL::text)
 RETURNS SETOF ionogrid.arc_samples
 LANGUAGE plpgsql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
 SET plan_cache_mode TO 'force_custom_plan'
AS $function$
DECLARE ids text[] := CASE WHEN station IS NOT NULL THEN stations_named(ARRAY[upper(station)]) END;
BEGIN
  RETURN QUERY SELECT * FROM ionogrid.arc_samples AS v
  WHERE v.hour > from_time - interval '1 hour' AND v.hour < to_time + interval '1 minute' AND (ids IS NULL OR v.station = ANY(ids)) AND v.time >= from_time AND v.time < to_time;
END $function$;

-- Slant and vertical TEC in TECU along the arcs, less the code biases, with the sigma of slant TEC, from from_time up to, but without, to_time: the values of ionogrid export. The biases are those of the latest saved product that has the station and fits the region and profile, which is named. A caveat says why a value is missing, or must not be trusted.
CREATE OR REPLACE FUNCTION ionogrid.calibrated_tec(from_time timestamp with time zone, to_time timestamp with time zone, of_station text DEFAULT NULL::text, of_region text DEFAULT NULL::text, of_profile text DEFAULT NULL::text)
 RETURNS TABLE("time" timestamp with time zone, station text, satellite text, signals text, arc_start timestamp with time zone, azimuth_deg double precision, elevation_deg double precision, pierce_latitude_deg double precision, pierce_longitude_deg double precision, stec_tecu double precision, stec_sigma_tecu double precision, vtec_tecu double precision, region text, profile text, caveat text)
 LANGUAGE plpgsql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
 SET plan_cache_mode TO 'force_custom_plan'
AS $function$
#variable_conflict use_column
DECLARE
  ids text[] := CASE WHEN of_station IS NOT NULL THEN stations_named(ARRAY[upper(of_station)]) END;
  own record; chosen products; first_hour timestamptz; last_hour timestamptz;
BEGIN
  FOR own IN
    SELECT station AS id, min(slot) AS first_slot, max(slot) AS last_slot,
      array_agg(DISTINCT concat_ws(' ', part->>'satellite', part->>'signals', part->>'startGpsS')) AS arcs
    FROM pierce_points, jsonb_array_elements(coalesce(tail_parts::jsonb, parts)) AS part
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
      FROM pierce_points, LATERAL (SELECT *, count + coalesce("tailCount", 0) AS total FROM jsonb_to_recordset(coalesce(tail_parts::jsonb, parts))
  AS (satellite text, signals text, channel int, receiver text, "startGpsS" float8, at int, count int, "tailAt" int, "tailCount" int)) AS part,
  LATERAL (SELECT unpacked(samples, part.at, nullif(part.count, 0), 8)
    UNION ALL SELECT unpacked(tail_samples, part."tailAt" - length(samples), part."tailCount", 8)) AS sample(v)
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
END $function$;

-- For each sample of a station from from_time up to, but without, to_time, with its pierce point: What travelling disturbances add to vertical TEC, in TECU: phase TEC less its trend, over the mapping function. The trend is a parabola through the hour around the sample, or with the profile realtime through the half hour before it. NULL below 25 degrees, and with under 25 minutes of the arc there.
CREATE OR REPLACE FUNCTION ionogrid.detrended_tec(station text, from_time timestamp with time zone, to_time timestamp with time zone, profile text DEFAULT 'final'::text)
 RETURNS TABLE("time" timestamp with time zone, satellite text, signals text, arc_start timestamp with time zone, elevation_deg double precision, latitude_deg double precision, longitude_deg double precision, detrended_tecu double precision)
 LANGUAGE plpgsql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
 SET plan_cache_mode TO 'force_custom_plan'
AS $function$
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
END $function$;

-- The rows of pierce_points from from_time up to, but without, to_time, of one station or of all. Its cost follows the hours that the range touches.
CREATE OR REPLACE FUNCTION ionogrid.pierce_points_between(from_time timestamp with time zone, to_time timestamp with time zone, station text DEFAULT NULL::text)
 RETURNS SETOF ionogrid.pierce_points
 LANGUAGE plpgsql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
 SET plan_cache_mode TO 'force_custom_plan'
AS $function$
DECLARE ids text[] := CASE WHEN station IS NOT NULL THEN stations_named(ARRAY[upper(station)]) END;
BEGIN
  RETURN QUERY SELECT * FROM ionogrid.pierce_points AS v
  WHERE v.hour > from_time - interval '1 hour' AND v.hour < to_time + interval '1 minute' AND (ids IS NULL OR v.station = ANY(ids)) AND v.time >= from_time AND v.time < to_time;
END $function$;

-- The first-order group delay in metres, and its sigma, for a receiver (degrees north and east, and height_m up to 20000), a direction (degrees) and a frequency (Hz). The phase is advanced by as much. The model is layered where one is stored, and otherwise map. NULL if the pierce point at 450 km is outside the coverage.
CREATE OR REPLACE FUNCTION ionogrid.slant_delay(latitude_deg double precision, longitude_deg double precision, azimuth_deg double precision, elevation_deg double precision, frequency_hz double precision, at timestamp with time zone, OUT delay_m double precision, OUT sigma_m double precision, OUT stec_tecu double precision, OUT pierce_latitude_deg double precision, OUT pierce_longitude_deg double precision, INOUT region text DEFAULT NULL::text, INOUT profile text DEFAULT NULL::text, OUT stec_sigma_tecu double precision, OUT model text, OUT data_age_s double precision, height_m double precision DEFAULT 0)
 RETURNS record
 LANGUAGE plpgsql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
AS $function$
DECLARE ray record := ground_ray(latitude_deg, longitude_deg, azimuth_deg, elevation_deg, height_m);
BEGIN
  SELECT own.* INTO delay_m, sigma_m, stec_tecu, pierce_latitude_deg, pierce_longitude_deg, region, profile, stec_sigma_tecu, model, data_age_s
  FROM ground_slant_delay(ray.latitude_deg, ray.longitude_deg, ray.azimuth_deg, ray.elevation_deg, frequency_hz, at, slant_delay.region, slant_delay.profile) AS own;
END $function$;

-- As slant_delay, now or at another time, forecast from the map that vtec_forecast would use.
CREATE OR REPLACE FUNCTION ionogrid.slant_forecast(latitude_deg double precision, longitude_deg double precision, azimuth_deg double precision, elevation_deg double precision, frequency_hz double precision, at timestamp with time zone DEFAULT now(), OUT delay_m double precision, OUT sigma_m double precision, OUT stec_tecu double precision, OUT stec_sigma_tecu double precision, OUT pierce_latitude_deg double precision, OUT pierce_longitude_deg double precision, INOUT region text DEFAULT NULL::text, min_lead interval DEFAULT '00:00:00'::interval, OUT map_epoch timestamp with time zone, OUT map_revision integer, OUT lead_s double precision, OUT data_age_s double precision, OUT model text, height_m double precision DEFAULT 0)
 RETURNS record
 LANGUAGE plpgsql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
AS $function$
DECLARE ray record := ground_ray(latitude_deg, longitude_deg, azimuth_deg, elevation_deg, height_m);
BEGIN
  SELECT own.* INTO delay_m, sigma_m, stec_tecu, stec_sigma_tecu, pierce_latitude_deg, pierce_longitude_deg, region, map_epoch,
    map_revision, lead_s, data_age_s, model
  FROM ground_slant_forecast(ray.latitude_deg, ray.longitude_deg, ray.azimuth_deg, ray.elevation_deg, frequency_hz, at, slant_forecast.region, min_lead) AS own;
END $function$;

-- The vtec_tecu of vtec_at alone.
CREATE OR REPLACE FUNCTION ionogrid.vtec(latitude_deg double precision, longitude_deg double precision, at timestamp with time zone, region text DEFAULT NULL::text, profile text DEFAULT NULL::text)
 RETURNS double precision
 LANGUAGE sql
 STABLE
RETURN (ionogrid.vtec_at(latitude_deg, longitude_deg, at, region, profile)).vtec_tecu;

-- VTEC and its sigma in TECU at a point (degrees north and east) and time: bilinear in space, and linear between two consecutive maps. NULL outside the grid, in a gap and after the newest map. Without a region or profile, the best that covers the point is used and named. data_age_s is how many seconds before that time the newest data is.
CREATE OR REPLACE FUNCTION ionogrid.vtec_at(latitude_deg double precision, longitude_deg double precision, at timestamp with time zone, OUT vtec_tecu double precision, OUT sigma_tecu double precision, INOUT region text DEFAULT NULL::text, INOUT profile text DEFAULT NULL::text, OUT data_age_s double precision)
 RETURNS record
 LANGUAGE plpgsql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
 SET plan_cache_mode TO 'force_custom_plan'
AS $function$
DECLARE
  p record; cadence_s int; before timestamptz; after timestamptz; later float8;
BEGIN
  FOR p IN SELECT n.id, n.region, n.profile, n.settings FROM products_named(region, profile) AS n WHERE isfinite(at) LOOP
    cadence_s := 60 * (p.settings->'cadenceMinutes')::int;
    before := to_timestamp(floor(date_part('epoch', at) / cadence_s) * cadence_s);
    later := date_part('epoch', at - before) / cadence_s;
    after := before + sign(later) * cadence_s * interval '1 second';
    SELECT round(sum(weight * vtec)::numeric, 3), round(sum(weight * sigma)::numeric, 3) INTO vtec_tecu, sigma_tecu
    FROM (
      SELECT CASE WHEN m.epoch = before THEN 1 - later ELSE later END AS weight,
        interpolated(m.grid, m.vtec_tecu, latitude_deg, longitude_deg) AS vtec,
        interpolated(m.grid, m.sigma_tecu, latitude_deg, longitude_deg) AS sigma
      FROM maps AS m WHERE m.product = p.id AND m.epoch IN (before, after) AND m.is_current OFFSET 0) AS ends
    HAVING count(vtec) = 1 + sign(later);
    IF FOUND THEN region := p.region; profile := p.profile; data_age_s := data_age_s(region, profile, at); RETURN; END IF;
  END LOOP;
  region := NULL; profile := NULL;
END $function$;

-- VTEC and its sigma in TECU at a point (degrees north and east), now or at another time, forecast from the newest realtime map that is at least min_lead older than that time. It names the map, the lead in seconds and the age in seconds of the newest data. NULL outside the grid, and over two hours after the map.
CREATE OR REPLACE FUNCTION ionogrid.vtec_forecast(latitude_deg double precision, longitude_deg double precision, at timestamp with time zone DEFAULT now(), OUT vtec_tecu double precision, OUT sigma_tecu double precision, INOUT region text DEFAULT NULL::text, min_lead interval DEFAULT '00:00:00'::interval, OUT map_epoch timestamp with time zone, OUT map_revision integer, OUT lead_s double precision, OUT data_age_s double precision, OUT model text)
 RETURNS record
 LANGUAGE plpgsql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
 SET plan_cache_mode TO 'force_custom_plan'
AS $function$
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
END $function$;

-- VTEC and its sigma in TECU at a point, with the age in seconds of the newest data, for each map from from_time up to, but without, to_time. Where the best maps end, the next best carry on, as realtime after final. No rows outside the coverage.
CREATE OR REPLACE FUNCTION ionogrid.vtec_series(latitude_deg double precision, longitude_deg double precision, from_time timestamp with time zone, to_time timestamp with time zone, OUT epoch timestamp with time zone, OUT vtec_tecu double precision, OUT sigma_tecu double precision, INOUT region text DEFAULT NULL::text, INOUT profile text DEFAULT NULL::text, OUT data_age_s double precision)
 RETURNS SETOF record
 LANGUAGE plpgsql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
 SET plan_cache_mode TO 'force_custom_plan'
AS $function$
DECLARE p record;
BEGIN
  FOR p IN SELECT n.id, n.region, n.profile FROM products_named(region, profile) AS n LOOP
    FOR epoch, vtec_tecu, sigma_tecu, data_age_s IN SELECT * FROM (
      SELECT m.epoch, round(interpolated(m.grid, m.vtec_tecu, latitude_deg, longitude_deg)::numeric, 3) AS vtec,
        round(interpolated(m.grid, m.sigma_tecu, latitude_deg, longitude_deg)::numeric, 3),
        CASE WHEN m.newest_data_s IS NOT NULL THEN round(greatest(0, date_part('epoch', m.epoch) - m.newest_data_s)) END
      FROM maps AS m WHERE m.product = p.id AND m.epoch >= from_time AND m.epoch < to_time AND m.is_current OFFSET 0) AS points
      WHERE vtec IS NOT NULL ORDER BY 1
    LOOP
      region := p.region; profile := p.profile; from_time := epoch + interval '1 second';
      RETURN NEXT;
    END LOOP;
  END LOOP;
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.is_in_use(source integer)
 RETURNS boolean
 LANGUAGE sql
 STABLE
RETURN (NOT (EXISTS (SELECT FROM withdrawn_sources w WHERE (w.source = is_in_use.source))));

CREATE OR REPLACE FUNCTION ionogrid_internal.is_pending(w work)
 RETURNS boolean
 LANGUAGE sql
 STABLE
RETURN (((w).failed_at IS NULL) AND (((w).due_at <= now()) OR ((w).error IS NOT NULL)));

CREATE OR REPLACE FUNCTION ionogrid_internal.is_stranded(w work)
 RETURNS boolean
 LANGUAGE sql
 STABLE
RETURN (((w).host IS NOT NULL) AND ((w).host !~~ 'archive.%'::text) AND (NOT (EXISTS (SELECT FROM services s WHERE ((s.host = (is_stranded.w).host) AND ((is_stranded.w).stage = ANY (s.stages)) AND (s.alive_until > now()))))));

CREATE OR REPLACE FUNCTION ionogrid_internal.layer_value(grid jsonb, layer real[], latitude_deg double precision, longitude_deg double precision)
 RETURNS double precision
 LANGUAGE plpgsql
 IMMUTABLE STRICT
AS $function$
DECLARE
  value float8 := interpolated(grid, layer, latitude_deg, longitude_deg);
  width int := grid->'columns'; step float8 := grid->'lonStepDeg'; east float8 := longitude_deg - (grid->'westDeg')::float8;
  i int := round((latitude_deg - (grid->'southDeg')::float8) / (grid->'latStepDeg')::float8);
  j int := round((east - 360 * round((east - (width - 1) * step / 2) / 360)) / step);
BEGIN
  RETURN coalesce(value, CASE WHEN j BETWEEN 0 AND width - 1 THEN layer[i * width + j + 1] END);
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.layered_forecast(model layered_models, latitude_deg double precision, longitude_deg double precision, azimuth_deg double precision, elevation_deg double precision, lead_s double precision, OUT start_tecu double precision, OUT start_sigma_tecu double precision, OUT stec_tecu double precision, OUT sigma_tecu double precision)
 RETURNS record
 LANGUAGE plpgsql
 STABLE
AS $function$
DECLARE fine record; coarse record; later record;
BEGIN
  fine := slant_through(model, latitude_deg, longitude_deg, azimuth_deg, elevation_deg, model.last_s);
  model.digests := model.forecast_digests;
  coarse := slant_through(model, latitude_deg, longitude_deg, azimuth_deg, elevation_deg, model.last_s);
  later := slant_through(model, latitude_deg, longitude_deg, azimuth_deg, elevation_deg, model.last_s + lead_s);
  start_tecu := greatest(0, fine.stec_tecu); start_sigma_tecu := fine.sigma_tecu;
  stec_tecu := greatest(0, later.stec_tecu + (fine.stec_tecu - coarse.stec_tecu) * greatest(0, 1 - lead_s / 1800));
  sigma_tecu := fine.sigma_tecu + greatest(0, later.sigma_tecu - coarse.sigma_tecu);
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.layered_slant(wanted_region text, wanted_profile text, latitude_deg double precision, longitude_deg double precision, azimuth_deg double precision, elevation_deg double precision, at timestamp with time zone, OUT stec_tecu double precision, OUT sigma_tecu double precision)
 RETURNS record
 LANGUAGE plpgsql
 STABLE
AS $function$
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
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.map_obliquity(profile text, elevation_deg double precision)
 RETURNS double precision
 LANGUAGE sql
 IMMUTABLE
RETURN ((1)::double precision / cosd(asind(CASE profile WHEN 'paper'::text THEN (((6371)::double precision / (6821)::double precision) * cosd(elevation_deg)) ELSE (((6371)::double precision / (6877.7)::double precision) * sind(((0.9782)::double precision * ((90)::double precision - elevation_deg)))) END)));

CREATE OR REPLACE FUNCTION ionogrid_internal.moved_east_deg(latitude_deg double precision, azimuth_deg double precision, arc_deg double precision)
 RETURNS double precision
 LANGUAGE sql
 IMMUTABLE
RETURN atan2d((sind(arc_deg) * sind(azimuth_deg)), ((cosd(latitude_deg) * cosd(arc_deg)) - ((sind(latitude_deg) * sind(arc_deg)) * cosd(azimuth_deg))));

CREATE OR REPLACE FUNCTION ionogrid_internal.moved_latitude_deg(latitude_deg double precision, azimuth_deg double precision, arc_deg double precision)
 RETURNS double precision
 LANGUAGE sql
 IMMUTABLE
RETURN degrees(asin(((((1)::numeric - 0.000000000000001))::double precision * ((sind(latitude_deg) * cosd(arc_deg)) + ((cosd(latitude_deg) * sind(arc_deg)) * cosd(azimuth_deg))))));

CREATE OR REPLACE FUNCTION ionogrid_internal.newest_map(wanted_product integer)
 RETURNS SETOF maps
 LANGUAGE plpgsql
 STABLE ROWS 1
 SET plan_cache_mode TO 'force_custom_plan'
AS $function$
DECLARE since timestamptz; until timestamptz;
BEGIN
  FOR since, until IN SELECT day, day + interval '24 hours' FROM map_days WHERE product = wanted_product ORDER BY day DESC LOOP
    RETURN QUERY SELECT * FROM maps
    WHERE product = wanted_product AND epoch >= since AND epoch < until AND is_current ORDER BY epoch DESC LIMIT 1;
    EXIT WHEN FOUND;
  END LOOP;
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.note_old_work()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'ionogrid_internal', 'pg_temp'
AS $function$
BEGIN
  IF NOT has_old_service(OLD.stage) THEN RETURN NULL; END IF;
  IF OLD.job->>'kind' = 'identify' THEN
    INSERT INTO stale_sightings VALUES (OLD.job->>'shortName', OLD.from_s, OLD.to_s);
  ELSE
    INSERT INTO revised_days VALUES (day_of(to_timestamp((OLD.job->>'epochUtcS')::float8))) ON CONFLICT DO NOTHING;
  END IF;
  RETURN NULL;
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.oldest_map(wanted_product integer)
 RETURNS SETOF maps
 LANGUAGE plpgsql
 STABLE ROWS 1
 SET plan_cache_mode TO 'force_custom_plan'
AS $function$
DECLARE since timestamptz; until timestamptz;
BEGIN
  FOR since, until IN SELECT day, day + interval '24 hours' FROM map_days WHERE product = wanted_product ORDER BY day ASC LOOP
    RETURN QUERY SELECT * FROM maps
    WHERE product = wanted_product AND epoch >= since AND epoch < until AND is_current ORDER BY epoch ASC LIMIT 1;
    EXIT WHEN FOUND;
  END LOOP;
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.pierce_arc_deg(elevation_deg double precision, height_km double precision)
 RETURNS double precision
 LANGUAGE sql
 IMMUTABLE
RETURN (((90)::double precision - elevation_deg) - asind((((6371)::double precision / ((6371)::double precision + height_km)) * cosd(elevation_deg))));

CREATE OR REPLACE FUNCTION ionogrid_internal.place_on(axis double precision[], value double precision)
 RETURNS double precision
 LANGUAGE plpgsql
 IMMUTABLE STRICT
AS $function$
DECLARE below int := width_bucket(value, axis);
BEGIN
  IF below IN (0, cardinality(axis)) THEN RETURN greatest(below - 1, 0); END IF;
  RETURN below - 1 + (value - axis[below]) / (axis[below + 1] - axis[below]);
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.products_named(wanted_region text, wanted_profile text)
 RETURNS SETOF products
 LANGUAGE sql
 STABLE
AS $function$
  SELECT * FROM ionogrid_internal.products
  WHERE region = coalesce(wanted_region, region) AND profile = coalesce(wanted_profile, profile)
  ORDER BY live DESC, array_position(ARRAY['final', 'realtime', 'paper'], profile),
    CASE WHEN live THEN (settings->'grid'->'latStepDeg')::float8 END, CASE WHEN NOT live THEN saved_at END DESC, id
$function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.reach_of_arcs(id text, hour timestamp with time zone, step interval, arcs text[])
 RETURNS timestamp with time zone
 LANGUAGE plpgsql
 STABLE
AS $function$
DECLARE next_hour timestamptz := hour + step;
BEGIN
  WHILE EXISTS (
    SELECT FROM pierce_points, jsonb_array_elements(coalesce(tail_parts::jsonb, parts)) AS part
    WHERE slot = next_hour AND station = id AND concat_ws(' ', part->>'satellite', part->>'signals', part->>'startGpsS') = ANY(arcs))
  LOOP next_hour := next_hour + step; END LOOP;
  RETURN next_hour - step;
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.ready_keys(most integer, window_per_replica integer, trickle integer)
 RETURNS text[]
 LANGUAGE plpgsql
 STABLE
 SET plan_cache_mode TO 'force_generic_plan'
 SET enable_seqscan TO 'off'
 SET enable_bitmapscan TO 'off'
AS $function$
BEGIN
  RETURN ARRAY(
    -- A loose index scan: it reads the first due job of each line, however long that is.
    WITH RECURSIVE heads (background, rank, stage, host, from_s, is_stranded) AS (
      (SELECT w.background, w.rank, w.stage, coalesce(w.host, ''), from_s, (w.host IS NOT NULL AND is_stranded(w)) FROM work w WHERE w.failed_at IS NULL AND w.due_at <= now() ORDER BY w.background, w.rank, w.stage, coalesce(w.host, ''), from_s LIMIT 1)
      UNION ALL
      SELECT following.* FROM heads h, LATERAL (
        SELECT w.background, w.rank, w.stage, coalesce(w.host, ''), from_s, (w.host IS NOT NULL AND is_stranded(w)) FROM work w
        WHERE w.failed_at IS NULL AND w.due_at <= now() AND (w.background, w.rank, w.stage, coalesce(w.host, '')) > (h.background, h.rank, h.stage, h.host)
        ORDER BY w.background, w.rank, w.stage, coalesce(w.host, ''), from_s LIMIT 1) AS following
    ), lines AS (
      SELECT background, rank, stage, host, replicas,
        bool_or(NOT background AND NOT is_stranded AND rank <= 11 AND replicas > 0) OVER () AS is_live_busy,
        min(from_s) FILTER (WHERE NOT is_stranded)
        OVER (PARTITION BY background ORDER BY rank RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS upstream_from_s
      FROM heads, LATERAL (SELECT count(*) AS replicas FROM services WHERE stage = ANY(stages) AND alive_until > now()) AS serving)
    SELECT key FROM lines, LATERAL (
      SELECT key, from_s, dispatch, after_key, coalesce(waits_before_s, to_s) AS waits_before_s, requested_at, due_at, patience_s
      FROM work w WHERE w.failed_at IS NULL AND w.due_at <= now() AND (w.background, w.rank, w.stage, coalesce(w.host, '')) = (lines.background, lines.rank, lines.stage, lines.host)
      ORDER BY from_s, key COLLATE "C" LIMIT CASE WHEN lines.background THEN
        -- On a busy machine, a place at the back of the queue is not enough to keep a replay from slowing live work.
        CASE WHEN is_live_busy THEN trickle ELSE window_per_replica END * greatest(1, replicas) END) AS own
    WHERE dispatch IS NULL AND (
      greatest(requested_at, due_at) + patience_s * interval '1 second' <= now()
      OR coalesce(upstream_from_s >= waits_before_s, true) AND (
        SELECT w.failed_at IS NULL AND (lines.background OR NOT w.background) AND NOT (w.host IS NOT NULL AND is_stranded(w))
        FROM work w WHERE w.key = own.after_key) IS NOT TRUE)
    ORDER BY background, from_s LIMIT most);
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.sigma_share(direction integer, azimuth_deg double precision, elevation_deg double precision)
 RETURNS double precision
 LANGUAGE plpgsql
 IMMUTABLE STRICT
AS $function$
DECLARE low float8 := (pierce_arc_deg(elevation_deg, 450) / pierce_arc_deg(15, 450)) ^ 2;
BEGIN
  RETURN CASE direction WHEN 0 THEN 1 - low ELSE low * greatest(0, cosd(azimuth_deg - 90 * (direction - 1))) ^ 2 END;
END $function$;

-- The first-order group delay in metres, and its sigma, for a receiver (degrees north and east), a direction (degrees) and a frequency (Hz). The phase is advanced by as much. NULL if the pierce point is outside the coverage.
CREATE OR REPLACE FUNCTION ionogrid_internal.slant_delay(latitude_deg double precision, longitude_deg double precision, azimuth_deg double precision, elevation_deg double precision, frequency_hz double precision, at timestamp with time zone, OUT delay_m double precision, OUT sigma_m double precision, OUT stec_tecu double precision, OUT pierce_latitude_deg double precision, OUT pierce_longitude_deg double precision, INOUT region text DEFAULT NULL::text, INOUT profile text DEFAULT NULL::text)
 RETURNS record
 LANGUAGE sql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
AS $function$
  SELECT delay_m, sigma_m, stec_tecu, pierce_latitude_deg, pierce_longitude_deg, region, profile
  FROM ionogrid.slant_delay($1, $2, $3, $4, $5, $6, $7, $8)
$function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.slant_through(model layered_models, latitude_deg double precision, longitude_deg double precision, azimuth_deg double precision, elevation_deg double precision, at_s double precision, OUT stec_tecu double precision, OUT sigma_tecu double precision)
 RETURNS record
 LANGUAGE plpgsql
 STABLE
AS $function$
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
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.station_day(start timestamp with time zone)
 RETURNS TABLE(station text, system text, samples_read integer, samples_used integer, losses jsonb, remarks text[], completeness double precision, slips integer, multipath_m double precision, residual_tecu double precision)
 LANGUAGE plpgsql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
 SET plan_cache_mode TO 'force_custom_plan'
AS $function$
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
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.station_id(name text)
 RETURNS text
 LANGUAGE sql
 STABLE
RETURN CASE WHEN ((EXISTS (SELECT FROM stations WHERE (("left"(stations.id, 4) = upper("left"(station_id.name, 4))) AND (stations.long_name IS NOT NULL) AND ((length(stations.id) > 4) OR (stations.long_name <> upper(station_id.name)))))) OR ((SELECT count(*) AS count FROM configured_stations WHERE (("left"(configured_stations.given, 4) = upper("left"(station_id.name, 4))) AND (length(configured_stations.given) > 4))) > 1)) THEN upper(name) ELSE upper("left"(name, 4)) END;

CREATE OR REPLACE FUNCTION ionogrid_internal.station_totals(since timestamp with time zone, until timestamp with time zone, wanted text DEFAULT NULL::text)
 RETURNS TABLE(station text, system text, read integer, used integer, lost jsonb, remarks text[], covered_s double precision, slips integer, multipath_m2 double precision)
 LANGUAGE sql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
AS $function$
  SELECT * FROM totals_of_stations(since, until, CASE WHEN wanted IS NOT NULL THEN ARRAY[wanted] END)
$function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.stations_named(names text[])
 RETURNS text[]
 LANGUAGE sql
 STABLE
RETURN ARRAY(SELECT DISTINCT COALESCE(stations.id, station_id(given.given)) AS "coalesce" FROM (unnest(stations_named.names) given(given) LEFT JOIN stations ON (("left"(stations.id, 4) = given.given))) ORDER BY COALESCE(stations.id, station_id(given.given)));

CREATE OR REPLACE FUNCTION ionogrid_internal.tile_weights(lats_deg double precision[], lons_deg double precision[], blends_km double precision[], latitude_deg double precision, longitude_deg double precision)
 RETURNS double precision[]
 LANGUAGE plpgsql
 IMMUTABLE STRICT
AS $function$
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
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.totals_of_stations(since timestamp with time zone, until timestamp with time zone, wanted text[])
 RETURNS TABLE(station text, system text, read integer, used integer, lost jsonb, remarks text[], covered_s double precision, slips integer, multipath_m2 double precision)
 LANGUAGE plpgsql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
 SET plan_cache_mode TO 'force_custom_plan'
AS $function$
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
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.turned_map(grid jsonb, vtecs_tecu real[], sigmas_tecu real[], latitude_deg double precision, longitude_deg double precision, lead_s double precision, OUT vtec_tecu double precision, OUT sigma_tecu double precision)
 RETURNS record
 LANGUAGE plpgsql
 STABLE
AS $function$
DECLARE
  width_deg float8 := ((grid->'columns')::int - 1) * (grid->'lonStepDeg')::float8;
  middle_deg float8 := (grid->'westDeg')::float8 + width_deg / 2;
  turned_deg float8 := longitude_deg - 360 * round((longitude_deg - middle_deg) / 360) + lead_s / 480;
BEGIN
  IF width_deg < 360 THEN turned_deg := least(turned_deg, middle_deg + width_deg / 2); END IF;
  vtec_tecu := interpolated(grid, vtecs_tecu, latitude_deg, turned_deg);
  sigma_tecu := sqrt(interpolated(grid, sigmas_tecu, latitude_deg, longitude_deg) ^ 2
    + ((1 + 0.12 * interpolated(grid, vtecs_tecu, latitude_deg, longitude_deg)) * (lead_s / 3600) ^ 0.75) ^ 2);
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.unpacked(packed bytea, at integer, count integer, series integer)
 RETURNS SETOF bigint[]
 LANGUAGE plpgsql
 IMMUTABLE STRICT ROWS 100
AS $function$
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
END $function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.utc_of(gps_s double precision)
 RETURNS timestamp with time zone
 LANGUAGE sql
 IMMUTABLE
RETURN to_timestamp((gps_s - (width_bucket(gps_s, ARRAY[(362793601)::double precision, (394329602)::double precision, (425865603)::double precision, (489024004)::double precision, (567993605)::double precision, (631152006)::double precision, (662688007)::double precision, (709948808)::double precision, (741484809)::double precision, (773020810)::double precision, (820454411)::double precision, (867715212)::double precision, (915148813)::double precision, (1136073614)::double precision, (1230768015)::double precision, (1341100816)::double precision, (1435708817)::double precision, (1483228818)::double precision]))::double precision));

-- VTEC and its sigma in TECU at a point (degrees north and east) and time: bilinear in space, and linear between two consecutive maps. NULL outside the grid, in a gap and after the newest map. Without a region or profile, the best that covers the point is used and named.
CREATE OR REPLACE FUNCTION ionogrid_internal.vtec_at(latitude_deg double precision, longitude_deg double precision, at timestamp with time zone, OUT vtec_tecu double precision, OUT sigma_tecu double precision, INOUT region text DEFAULT NULL::text, INOUT profile text DEFAULT NULL::text)
 RETURNS record
 LANGUAGE sql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
AS $function$
  SELECT vtec_tecu, sigma_tecu, region, profile FROM ionogrid.vtec_at($1, $2, $3, $4, $5)
$function$;

-- VTEC and its sigma in TECU at a point, for each map from from_time up to, but without, to_time. Where the best maps end, the next best carry on, as realtime after final. No rows outside the coverage.
CREATE OR REPLACE FUNCTION ionogrid_internal.vtec_series(latitude_deg double precision, longitude_deg double precision, from_time timestamp with time zone, to_time timestamp with time zone, OUT epoch timestamp with time zone, OUT vtec_tecu double precision, OUT sigma_tecu double precision, INOUT region text DEFAULT NULL::text, INOUT profile text DEFAULT NULL::text)
 RETURNS SETOF record
 LANGUAGE sql
 STABLE SECURITY DEFINER
 SET search_path TO 'ionogrid_internal', 'pg_temp'
AS $function$
  SELECT epoch, vtec_tecu, sigma_tecu, region, profile FROM ionogrid.vtec_series($1, $2, $3, $4, $5, $6)
$function$;

CREATE OR REPLACE FUNCTION ionogrid_internal.wrapped(longitude_deg double precision)
 RETURNS double precision
 LANGUAGE sql
 IMMUTABLE
RETURN round(((longitude_deg - ((360)::double precision * round((longitude_deg / (360)::double precision)))))::numeric, 6);

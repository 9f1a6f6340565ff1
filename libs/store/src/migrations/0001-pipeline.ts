export const pipeline = `
-- The outbox: a row is work still to be done, and goes in the transaction that saves its result.
CREATE TABLE work (
  key            text PRIMARY KEY,
  job            jsonb NOT NULL,
  stage          text NOT NULL,
  host           text,                      -- set if the job needs one machine's files
  rank           smallint NOT NULL,         -- its place along the pipeline
  after_key      text,
  from_s         double precision NOT NULL, -- the span of data that changed, or that the job stands for
  to_s           double precision NOT NULL,
  batches        integer[] NOT NULL,
  background     boolean NOT NULL,
  optional       boolean NOT NULL,          -- asked for by replays alone, so cancelling may drop it
  version        integer NOT NULL DEFAULT 1, -- counts requests, to notice one made while the job runs
  requested_at   timestamptz NOT NULL DEFAULT now(),
  due_at         timestamptz NOT NULL,
  patience_s     real NOT NULL,
  dispatch       uuid,                      -- the id of its BullMQ job
  dispatched_at  timestamptz,
  claim          uuid,                      -- the one run that may save a result
  attempts       smallint NOT NULL DEFAULT 0,
  failed_at      timestamptz,
  error          text
) WITH (fillfactor = 60, autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 2000);

-- Work that is only waiting for the clock, such as tomorrow's maps, keeps no batch open.
CREATE FUNCTION is_pending(w work) RETURNS boolean LANGUAGE sql STABLE
  RETURN w.failed_at IS NULL AND (w.due_at <= now() OR w.error IS NOT NULL);

-- A run or a replay. Its jobs pass it on to the jobs that they cause.
CREATE TABLE batches (
  id          integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  kind        text NOT NULL,
  request     jsonb NOT NULL,
  created_at  timestamptz NOT NULL DEFAULT now(),
  cancelled_at timestamptz
);

CREATE TABLE batch_progress (
  batch  integer NOT NULL REFERENCES batches,
  stage  text NOT NULL,
  done   integer NOT NULL,
  PRIMARY KEY (batch, stage)
);

CREATE TABLE sources (
  id            integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  location      text NOT NULL UNIQUE,
  reports       jsonb NOT NULL DEFAULT '[]',
  fingerprint   text,                       -- of a file on disk, taken before it was read
  date_s        double precision,           -- the day that the user gave for a recording
  collected_at  timestamptz NOT NULL DEFAULT now()
);

-- A file of an archive, under its job's key. It has a source once it has been collected whole.
CREATE TABLE downloads (
  key       text PRIMARY KEY,
  source    integer REFERENCES sources ON DELETE CASCADE,
  failures  integer NOT NULL DEFAULT 0,
  retry_at  timestamptz,
  problem   text
);

CREATE TABLE servers_down (
  server    text PRIMARY KEY,
  failures  integer NOT NULL DEFAULT 1,
  retry_at  timestamptz NOT NULL,
  problem   text NOT NULL
);

-- A stream runs in the collector that holds its lease. The name is its URL, which has no password.
CREATE TABLE streams (
  name          text PRIMARY KEY,
  station       text,
  holder        text,
  lease_until   timestamptz,
  state         text,
  error         text,
  last_data_at  timestamptz
) WITH (fillfactor = 30);

-- The collectors that share the streams, whether or not they hold one yet.
CREATE TABLE stream_holders (
  holder       text PRIMARY KEY,
  alive_until  timestamptz NOT NULL
);

CREATE SEQUENCE stream_pieces AS integer CYCLE;

CREATE TABLE stations (
  id                     text COLLATE "C" PRIMARY KEY,
  name                   text,
  configured_position_m  double precision[],
  last_observation       timestamptz,      -- and what follows, as of then
  receiver               text,
  latitude_deg           double precision,
  longitude_deg          double precision,
  height_m               real,
  position_from          text
);

-- A slot is an hour, named by its start as read on GPS time. "samples" holds the packed series of "parts".
CREATE TABLE observations (
  slot        timestamptz NOT NULL,
  station     text COLLATE "C" NOT NULL,
  source      integer NOT NULL,
  piece       integer NOT NULL,
  receiver    text NOT NULL,
  position_m  double precision[],
  parts       jsonb NOT NULL,
  samples     bytea NOT NULL,
  PRIMARY KEY (slot, station, source, piece)
) PARTITION BY RANGE (slot);
CREATE INDEX ON observations (source);

CREATE TABLE ephemerides (
  gps_time   timestamptz NOT NULL,
  satellite  text COLLATE "C" NOT NULL,
  kind       text NOT NULL,
  record     jsonb NOT NULL,
  PRIMARY KEY (gps_time, satellite, kind)
) PARTITION BY RANGE (gps_time);

-- Code biases from analysis centres. Times are seconds of UTC.
CREATE TABLE published_biases (
  id       text COLLATE "C" NOT NULL,       -- a satellite, in three characters, or a station, in four
  system   text COLLATE "C" NOT NULL,
  codes    text COLLATE "C" NOT NULL,
  origin   text COLLATE "C" NOT NULL,
  from_s   double precision NOT NULL,
  to_s     double precision NOT NULL,
  digest   text COLLATE "C" NOT NULL,       -- of all the biases in its file
  bias_ns  double precision NOT NULL,
  PRIMARY KEY (id, system, codes, origin, from_s, to_s, digest)
);
CREATE INDEX ON published_biases (to_s);

CREATE TABLE skies (
  slot        timestamptz PRIMARY KEY,
  satellites  jsonb NOT NULL,
  nodes       bytea NOT NULL
) PARTITION BY RANGE (slot);

CREATE TABLE arcs (
  slot             timestamptz NOT NULL,
  station          text COLLATE "C" NOT NULL,
  without_channel  text[] NOT NULL,
  open_arcs        jsonb NOT NULL,
  parts            jsonb NOT NULL,
  samples          bytea NOT NULL,
  PRIMARY KEY (slot, station)
) PARTITION BY RANGE (slot);

CREATE TABLE pierce_points (
  slot           timestamptz NOT NULL,
  station        text COLLATE "C" NOT NULL,
  position_m     double precision[],
  position_from  text,
  without_orbit  text[] NOT NULL,
  digests        integer[] NOT NULL,        -- one a minute, to tell which maps a change touches
  parts          jsonb NOT NULL,
  samples        bytea NOT NULL,
  PRIMARY KEY (slot, station)
) PARTITION BY RANGE (slot);

CREATE INDEX ON pierce_points (station) WHERE parts = '[]' AND without_orbit <> '{}';

-- Packed series do not compress further, so trying only costs time.
ALTER TABLE observations ALTER samples SET STORAGE EXTERNAL;
ALTER TABLE arcs ALTER samples SET STORAGE EXTERNAL;
ALTER TABLE pierce_points ALTER samples SET STORAGE EXTERNAL;

-- A series of maps: one region under one profile.
CREATE TABLE products (
  id        integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  region    text NOT NULL,
  profile   text NOT NULL,
  settings  jsonb NOT NULL,
  live      boolean NOT NULL,               -- follows new data
  span      jsonb,                          -- a run's epochs
  output    jsonb,
  saved_at  timestamptz NOT NULL DEFAULT now(),
  UNIQUE (region, profile)
);

CREATE TABLE bias_windows (
  start    timestamptz NOT NULL,
  product  integer NOT NULL,
  owners   jsonb NOT NULL,
  followers jsonb NOT NULL,
  system   bytea NOT NULL,
  PRIMARY KEY (product, start)
) PARTITION BY RANGE (start);

CREATE TABLE bias_solutions (
  valid_from  timestamptz NOT NULL,
  product     integer NOT NULL,
  source      text NOT NULL,
  windows     integer NOT NULL,
  biases      jsonb NOT NULL,
  covariance  bytea NOT NULL,
  PRIMARY KEY (product, valid_from)
) PARTITION BY RANGE (valid_from);

-- A layer runs in rows from south to north, each from west to east, with NULL for no value.
CREATE TABLE maps (
  epoch                    timestamptz NOT NULL,
  product                  integer NOT NULL,
  revision                 integer NOT NULL,
  is_current               boolean NOT NULL,
  created_at               timestamptz NOT NULL DEFAULT now(),
  grid                     jsonb NOT NULL,
  provenance               jsonb NOT NULL,
  vtec_tecu                real[] NOT NULL,
  sigma_tecu               real[],
  roti_tecu_per_min            real[] NOT NULL,
  north_gradient_mtecu_per_km  real[] NOT NULL,
  east_gradient_mtecu_per_km   real[] NOT NULL,
  departure_tecu           real[],          -- follows the earlier days' current maps
  rays                     jsonb NOT NULL,  -- [station, satellite, latitude, longitude, elevation, ROTI] for each arc
  PRIMARY KEY (product, epoch, revision)
) PARTITION BY RANGE (epoch);
CREATE UNIQUE INDEX ON maps (product, epoch) WHERE is_current;

CREATE TABLE publications (
  product       integer NOT NULL REFERENCES products,
  name          text NOT NULL,
  sha256        text NOT NULL,
  made_from     text NOT NULL,              -- tells whether a picture must be drawn again
  published_at  timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (product, name)
);

CREATE TABLE dropped_days (
  holding  text NOT NULL,
  day      date NOT NULL,
  PRIMARY KEY (holding, day)
);

-- Attaching a finished table locks the parent lightly; CREATE TABLE … PARTITION OF would stop its readers.
CREATE FUNCTION ensure_partition(parent text, day date) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  name text := parent || '_' || to_char(day, 'YYYYMMDD');
BEGIN
  IF to_regclass('ionogrid_internal.' || name) IS NOT NULL THEN RETURN; END IF;
  PERFORM pg_advisory_xact_lock(hashtext('ionogrid partitions'), hashtext(parent));
  IF EXISTS (SELECT FROM pg_tables WHERE schemaname = 'ionogrid_internal' AND tablename = name) THEN RETURN; END IF;
  EXECUTE format('CREATE TABLE ionogrid_internal.%I (LIKE ionogrid_internal.%I INCLUDING DEFAULTS INCLUDING STORAGE)',
    name, parent);
  EXECUTE format('ALTER TABLE ionogrid_internal.%I ATTACH PARTITION ionogrid_internal.%I FOR VALUES FROM (%L) TO (%L)',
    parent, name, day::timestamp AT TIME ZONE 'UTC', (day + 1)::timestamp AT TIME ZONE 'UTC');
END $$;
`;

export const biasSteps = `
-- Steps of the receivers' DCBs, by the slot that showed them.
CREATE TABLE bias_steps (
  slot     timestamptz NOT NULL,
  station  text NOT NULL,
  at       timestamptz NOT NULL,            -- on GPS time
  system   text NOT NULL,
  signals  text NOT NULL,
  step_ns  float8 NOT NULL
);
CREATE INDEX ON bias_steps (slot, station);
CREATE INDEX ON bias_steps (at);

-- These gain a column or an argument. The view of events is put right before the transaction ends.
ALTER FUNCTION ionogrid.calibrated_tec RENAME TO calibrated_tec_without_caveats;
ALTER FUNCTION ionogrid.calibrated_tec_without_caveats SET SCHEMA ionogrid_internal;
DROP FUNCTION bias_offset;
CREATE OR REPLACE VIEW ionogrid.disturbances AS
SELECT region, profile, saved_at AS start_epoch, saved_at AS end_epoch, live AS is_ongoing, saved_at AS peak_epoch, profile AS peak_level,
  settings AS reasons, 0::float8 AS south_deg, 0::float8 AS north_deg, 0::float8 AS west_deg, 0::float8 AS east_deg FROM products;
DROP FUNCTION disturbances_of;

-- The digests of the views and functions that this database has had. From here on they are defined in libs/store/src/schema/definitions.
CREATE TABLE definitions (digest text NOT NULL);
`;

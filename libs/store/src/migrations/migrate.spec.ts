import { query, startPostgres, withNewDatabases } from '@ionogrid/testing';
import { Database } from '../database';
import { pipeline } from './0001-pipeline';
import { views } from './0002-views';
import { functions } from './0003-functions';

withNewDatabases();

/** Schema 3, as release 0.1.0 left it, with one map of 10 TECU and a user's view of a delay. */
const RELEASED = `
CREATE SCHEMA ionogrid_internal; SET search_path = ionogrid_internal;
${pipeline}${views}${functions}
CREATE TABLE migrations (name varchar(255) PRIMARY KEY, timestamp varchar(255) NOT NULL);
INSERT INTO migrations SELECT unnest(ARRAY['0001-pipeline', '0002-views', '0003-functions']), '2020-01-01T00:00:00.000Z';
INSERT INTO products (region, profile, settings, live) VALUES ('old', 'final', '{"cadenceMinutes": 15}', true);
SELECT ensure_partition('maps', '2003-01-26');
INSERT INTO maps (epoch, product, revision, is_current, grid, provenance, rays, vtec_tecu, sigma_tecu, roti_tecu_per_min,
  north_gradient_mtecu_per_km, east_gradient_mtecu_per_km)
VALUES ('2003-01-26Z', 1, 1, true, '{"southDeg": 20, "westDeg": 110, "latStepDeg": 30, "lonStepDeg": 30, "rows": 2, "columns": 2}',
  '{}', '[]', '{10,10,10,10}', '{1,1,1,1}', '{}', '{}', '{}');
CREATE VIEW public.mine AS SELECT * FROM ionogrid.slant_delay(39, 127, 180, 30, 1575.42e6, '2003-01-26Z');`;

test("after an upgrade an old map answers as it did, and a user's view of slant_delay still works", async () => {
  const { url, stop } = await startPostgres();
  try {
    await query(url, RELEASED);
    const [before] = await query(url, 'TABLE public.mine');
    // At 30°, the shell is 6.01° of arc away, and the modified single layer is 1.636 times as thick.
    expect(before).toMatchObject({
      stec_tecu: expect.closeTo(16.36, 2),
      pierce_latitude_deg: expect.closeTo(39 - 6.01, 2),
    });
    await (await Database.open(url)).close();
    expect(await query(url, 'TABLE public.mine')).toEqual([before]);
    const [after] = await query(url, `SELECT * FROM ionogrid.slant_delay(39, 127, 180, 30, 1575.42e6, '2003-01-26Z')`);
    expect(after).toMatchObject({ ...before, model: 'map', stec_sigma_tecu: expect.closeTo(1.636, 3) });
  } finally {
    await stop();
  }
});

test("changed definitions are put in force once, and never over a later release's", async () => {
  const { url, stop } = await startPostgres();
  const reopened = async (change) => {
    await (await Database.open(url)).close();
    await query(url, `COMMENT ON VIEW ionogrid.maps IS 'Of another release.'; ${change}`);
    await (await Database.open(url)).close();
    return (await query(url, "SELECT obj_description('ionogrid.maps'::regclass) AS words"))[0].words;
  };
  const OTHER_DIGEST = "UPDATE ionogrid_internal.definitions SET digest = 'other';";
  try {
    expect(await reopened('')).toBe('Of another release.');
    expect(await reopened(OTHER_DIGEST)).toMatch(/^Every revision of every map/);
    expect(await reopened(`${OTHER_DIGEST} INSERT INTO ionogrid_internal.migrations VALUES ('9999-later', '')`)).toBe(
      'Of another release.',
    );
  } finally {
    await stop();
  }
});

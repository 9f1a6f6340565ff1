import { parseConfig } from '@ionogrid/config';
import { Database } from '@ionogrid/store';
import { startPostgres } from '@ionogrid/testing';
import { applyConfig } from './configure';

test('a configuration and the jobs that it causes are stored together, or not at all', async () => {
  const postgres = await startPostgres();
  const db = await Database.open(postgres.url, 1);
  const regions = { korea: { south: 32, north: 40, west: 122, east: 132, profiles: ['final'] } };
  const config = parseConfig(
    JSON.stringify({ regions, stations: { DAEJ: { moved: '2003-01-26' } } }),
    '/ionogrid.yaml',
  );
  const stored = async () => [
    await db.query`SELECT given FROM configured_stations`,
    await db.query`SELECT region FROM products`,
    await db.query`SELECT key FROM work`,
  ];
  try {
    await db.query`INSERT INTO sightings VALUES ('DAEJ', '2003-01-26Z', 'DAEJ', false, NULL, '', NULL, B'1'::bit(24))`;
    await db.query`ALTER TABLE work ADD CONSTRAINT failing CHECK (false)`;
    await expect(applyConfig(config, db)).rejects.toThrow(/failing/);
    expect(await stored()).toEqual([[], [], []]);
    await db.query`ALTER TABLE work DROP CONSTRAINT failing`;
    await applyConfig(config, db);
    expect(await stored()).toEqual([[{ given: 'DAEJ' }], [{ region: 'korea' }], [{ key: 'identify DAEJ' }]]);
  } finally {
    await db.close().then(postgres.stop);
  }
});

import { Database, Ledger, Services } from '@ionogrid/store';
import { startPostgres } from '@ionogrid/testing';
import { randomUUID } from 'node:crypto';
import { requestOf } from './jobs';
import { LIVE } from '../planning/planner';
import { refreshStaleSightings } from './stale-sightings';

const DAY_S = Date.UTC(2003, 0, 26) / 1000;

test('what release 0.2.0 does not index is noted while it runs, and caught up once it has stopped', async () => {
  const postgres = await startPostgres();
  const db = await Database.open(postgres.url, 1);
  const services = new Services(db);
  const serviceOf = (version) => ({
    id: randomUUID(),
    host: 'here',
    version,
    stages: ['ipp-calculator', 'grid-solver'],
  });
  const [old, present] = [serviceOf('0.2.0'), serviceOf('0.3.0')];
  const isStale = async () => (await services.renew(present, 3600)).hasStaleSightings;
  async function finishJobs(shortName, atS) {
    const solve = requestOf({ kind: 'solve-tile', product: 1, epochUtcS: atS, tile: 0 }, { profile: 'final' } as any);
    await new Ledger(db).request(db, [requestOf({ kind: 'identify', shortName, slotGpsS: atS }), solve], LIVE);
    await db.query`DELETE FROM work`;
  }
  try {
    await finishJobs('SUWN', DAY_S - 3600);
    await services.renew(old, 3600);
    await finishJobs('DAEJ', DAY_S + 3600);
    expect(await isStale()).toBe(false);
    await services.leave(old.id);
    expect(await isStale()).toBe(true);
    await refreshStaleSightings(db);
    expect(await db.query`SELECT key, from_s FROM work`).toEqual([{ key: 'identify DAEJ', from_s: DAY_S + 3600 }]);
    expect(await db.query`TABLE revised_days`).toEqual([{ day: new Date(1000 * DAY_S) }]);
    expect(await isStale()).toBe(false);
  } finally {
    await db.close();
    await postgres.stop();
  }
});

import { Batches, Database, DroppedDays } from '@ionogrid/store';
import { startPostgres } from '@ionogrid/testing';
import { providerOn } from '../process/providers';
import { at, span, timesByKind } from '../test/planning';
import { changesOf } from './changes';
import { LIVE, Planner } from './planner';

let postgres, db: Database, planner: Planner;
beforeAll(async () => {
  postgres = await startPostgres();
  db = await Database.open(postgres.url);
  planner = await providerOn(db, Planner);
  await db.transaction((session) => new DroppedDays(db).add(session, 'observations', at('26')));
});
afterAll(async () => {
  await db.close();
  await postgres.stop();
});

const slots = ['26 05', '27 05'].map((time) => ({ station: 'DAEJ', slotGpsS: at(time) }));
const changes = changesOf('observations', slots);

test('late samples of a dropped day get no job, and their file is reported with the remedy', async () => {
  const source = { changed: 'source', location: 'late.rnx', data: 'observations', ...span('26 05', '26 06') } as const;
  await db.transaction((session) => planner.request(session, [...changes, source], LIVE));
  const work = await db.query<any>`SELECT job FROM work`;
  expect(timesByKind(work.map(({ job }) => job))).toEqual({ level: ['27 05:00'] });
  expect(await db.query`SELECT location, problem FROM late_data`).toEqual([
    { location: 'late.rnx', problem: expect.stringContaining('ionogrid replay --from 2003-01-26 --to 2003-01-27') },
  ]);
});

test("an operator's run gets them all", async () => {
  const batch = await new Batches(db).start(db, 'run', {});
  const requests = await planner.plan(db, changes, [batch]);
  expect(timesByKind(requests.map(({ job }) => job))).toEqual({ level: ['26 05:00', '27 05:00'] });
});

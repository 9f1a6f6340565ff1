import { parseConfig } from '@ionogrid/config';
import { Configurations, Database, Products, Services } from '@ionogrid/store';
import { startPostgres, until } from '@ionogrid/testing';
import { randomUUID } from 'node:crypto';
import { pino } from 'pino';
import { providerOn } from '../process/providers';
import { applyStations } from './configure';
import { LIVE } from '../planning/planner';
import { StatusReporter } from '../monitoring/status-report';
import { ConfigurationKeeper } from './keeper';

const LONG_S = 3600;
let postgres, db: Database, logged: any[], running: Set<{ renew(): Promise<unknown> }>;

/** Each version excludes the station of its name. The rest must come back from the database as it went in. */
function configOf(version, name = 'Daejeon') {
  const korea = { south: 32, north: 40, west: 122, east: 132, step: 0.5, out: '/maps', exclude: [version] };
  const DAEJ = { name, latitude: 36.399, longitude: 127.374, height: 117, moved: '2020-01-01' };
  const file = { regions: { korea }, stations: { DAEJ, SUWN: { name: 'Suwon' } }, leapSeconds: ['2029-01-01'] };
  return parseConfig(JSON.stringify(file), '/ionogrid.yaml');
}

/** A service whose heartbeats the test gives. It waits `patienceS` for a holder that has fallen silent. */
async function start(version, patienceS = LONG_S) {
  const log = pino({}, { write: (line) => logged.push(JSON.parse(line)) });
  const keeper = new ConfigurationKeeper(configOf(version), db, log, patienceS);
  const row = { id: randomUUID(), host: 'node7', version: '', stages: ['leveler'], configuration: keeper.digest };
  const renew = (aliveS = LONG_S) => new Services(db).renew(row, aliveS);
  const service = {
    renew,
    beat: async () => keeper.review((await renew()).configurationFingerprint),
    stop: () => (running.delete(service), new Services(db).leave(row.id)),
    fallSilent: (listedS = 0) => (running.delete(service), renew(listedS)),
  };
  await renew();
  let hasStarted = false;
  await Promise.all([
    keeper.start().finally(() => (hasStarted = true)),
    until('the start', async () => (await Promise.all([...running].map((other) => other.renew())), hasStarted)),
  ]);
  running.add(service);
  return service;
}

const inForce = async () => (await new Products(db).live())[0].settings.exclude[0];
const stationName = async () => (await db.first<any>`SELECT name FROM stations WHERE id = 'DAEJ'`).name;

beforeAll(async () => {
  postgres = await startPostgres();
  // With one connection, a transaction that used a second would hang.
  db = await Database.open(postgres.url, 1);
});
beforeEach(async () => {
  [logged, running] = [[], new Set()];
  await db.query`TRUNCATE services, configurations`;
});
afterAll(async () => {
  await db.close();
  await postgres.stop();
});

test('an old pod that restarts leaves the new configuration in force, and status says how it differs', async () => {
  const [first, second] = [await start('VER1'), await start('VER2')];
  expect(await inForce()).toBe('VER2');
  await first.stop();
  const restarted = await start('VER1');
  for (const service of [restarted, second]) await service.beat();
  expect(await inForce()).toBe('VER2');
  expect(logged.map(({ msg }) => /is (now|not) in force/.exec(msg)?.[1])).toEqual(['now', 'now', 'not']);
  const reporter = await providerOn(db, StatusReporter);
  const { problems, configurationDifferences } = await reporter.report();
  expect(configurationDifferences).toMatchObject([{ host: 'node7', keys: 'regions.korea.exclude' }]);
  expect(problems).toContain(
    'The configuration of 1 service (leveler) is not the one in force: they differ in regions.korea.exclude.',
  );
  await restarted.stop();
  expect((await reporter.report()).configurationDifferences).toEqual([]);
});

test('a roll-back applies when the last newer service stops, and a straggler does not undo it', async () => {
  const [first, second] = [await start('VER1'), await start('VER2')];
  await first.beat();
  await second.stop();
  await first.beat();
  expect(await inForce()).toBe('VER1');
  await (await start('VER2')).beat();
  expect(await inForce()).toBe('VER1');
});

test('a killed service that restarts with an earlier configuration has it in force once it has started', async () => {
  await (await start('VER1')).stop();
  await (await start('VER2')).fallSilent(0.5);
  await start('VER1', 0.5);
  expect(await inForce()).toBe('VER1');
});

test('after an outage of the database, the first service that is back does not take over', async () => {
  const [first, second] = [await start('VER1'), await start('VER2')];
  await Promise.all([first.fallSilent(), second.fallSilent()]);
  expect(await first.renew()).toMatchObject({ wasAlive: false });
  await first.beat();
  expect(await inForce()).toBe('VER2');
});

test('what release 0.2.0 stores is overruled at the next heartbeat, each time', async () => {
  const service = await start('VER1');
  for (const count of [1, 2]) {
    await service.beat();
    await db.query`UPDATE products SET settings = settings || '{"exclude": []}'`;
    await service.beat();
    expect([await inForce(), logged.filter(({ msg }) => /0\.2\.0/.test(msg)).length]).toEqual(['VER1', count]);
  }
});

test("a run's stations stay while it runs, even through a rollout, and no longer", async () => {
  const first = await start('VER1');
  const run = { id: randomUUID(), host: 'desk', version: '', stages: [], setsStations: true };
  await new Services(db).renew(run, LONG_S);
  await applyStations(configOf('VER1', 'Taejon'), db, LIVE);
  await first.beat();
  const second = await start('VER2');
  await second.beat();
  expect([await inForce(), await stationName()]).toEqual(['VER2', 'Taejon']);
  await new Services(db).leave(run.id);
  await second.beat();
  expect(await stationName()).toBe('Daejeon');
});

test('an idle heartbeat is one query', async () => {
  const service = await start('VER1');
  await service.beat();
  const queries = jest.spyOn(db, 'query');
  await service.beat();
  expect(queries).toHaveBeenCalledTimes(1);
  queries.mockRestore();
  expect((await new Configurations(db).state()).held).toHaveLength(1);
});

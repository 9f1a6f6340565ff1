import { createScenario, rtcmEpochs, rtcmOrbits } from '@ionogrid/simulation';
import { Database } from '@ionogrid/store';
import {
  Caster,
  ionogrid,
  query,
  scratchFolders,
  startPostgres,
  startServe,
  until,
  untilSettled,
} from '@ionogrid/testing';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const scratch = scratchFolders();
const HOUR = `hour >= '2003-01-26T01:00Z'`;
const READINGS = [
  `SELECT * FROM ionogrid.arcs WHERE ${HOUR}`,
  `SELECT * FROM ionogrid.arc_samples WHERE ${HOUR} AND station = 'S001'`,
  `SELECT * FROM ionogrid.pierce_points WHERE ${HOUR} AND station = 'S002'`,
  'SELECT station, slot, digests FROM ionogrid_internal.pierce_points',
  'SELECT epoch, vtec_tecu, sigma_tecu FROM ionogrid_internal.maps WHERE is_current',
];
const ROWS = ['arcs', 'pierce_points'].map(
  (table) =>
    `SELECT station, slot, parts, samples, account, tail_parts FROM ionogrid_internal.${table} WHERE slot = '2003-01-26T01:00Z'`,
);

let scenario, frames: Buffer[][], caster: Caster, cwd;
/** Two services on the same streams. The second is told that an earlier release runs beside it, and so writes no tails. */
const systems: { postgres; serve? }[] = [];
let sentMinutes = 0;

const onBoth = (text, values?) => Promise.all(systems.map(({ postgres }) => query(postgres.url, text, values)));
const settle = () => Promise.all(systems.map(({ postgres }) => untilSettled(postgres.url, 0, 50)));
const tailCounts = async (table) =>
  (await onBoth(`SELECT FROM ionogrid_internal.${table} WHERE tail_parts <> '[]'`)).map((rows) => rows.length);

async function start() {
  await Promise.all(
    systems.map(async (own) => (own.serve = await startServe([], { cwd, env: { DATABASE_URL: own.postgres.url } }))),
  );
  await until('the streams', () => caster.clientCount() === 2 * frames.length);
}

async function streamTo(minutes) {
  frames.forEach((own, at) =>
    caster.send(scenario.stations[at].id, Buffer.concat(own.slice(2 * sentMinutes, 2 * minutes))),
  );
  sentMinutes = minutes;
  const reached = 'SELECT FROM ionogrid.stations WHERE last_observation > to_timestamp($1)';
  const lastS = scenario.span.fromS + 60 * minutes - 60;
  await until(
    'the minute',
    async () => (await onBoth(reached, [lastS])).flat().length === 2 * frames.length,
    60_000,
    50,
  );
  await settle();
}

async function expectAlike(selects) {
  for (const select of selects) {
    const [own, twin] = await onBoth(`SELECT own::text FROM (${select}) AS own ORDER BY 1`);
    expect(own.length).toBeGreaterThan(0);
    expect(own).toEqual(twin);
  }
}

beforeAll(async () => {
  scenario = await createScenario({ stations: 4, hours: 2.3, systems: ['G', 'R'], flaws: { outagesPerDay: 0 } });
  frames = scenario.stations.map((station) => [...rtcmEpochs(scenario, station)].map((epoch) => epoch.frames));
  caster = await Caster.start({ mountpoints: scenario.stations.map(({ id }) => id) });
  const sources = scenario.stations.map(({ id }) => ({
    type: 'stream',
    station: id,
    url: caster.url(id),
    date: '2003-01-26',
    silenceSeconds: 600,
  }));
  const korea = {
    south: 32,
    north: 40,
    west: 122,
    east: 134,
    step: 4,
    layered: false,
    profiles: { realtime: { cadence: 5 } },
  };
  writeFileSync(join((cwd = scratch()), 'ionogrid.yaml'), JSON.stringify({ regions: { korea }, sources }));
  systems.push({ postgres: await startPostgres() }, { postgres: await startPostgres() });
  await (await Database.open(systems[1].postgres.url)).close();
  await query(
    systems[1].postgres.url,
    `INSERT INTO ionogrid_internal.services (id, host, version, stages, alive_until) VALUES (gen_random_uuid(), 'old', '0.2.0', '{}', 'infinity')`,
  );
  await start();
  caster.send(scenario.stations[0].id, rtcmOrbits(scenario));
  await streamTo(58);
});

afterAll(async () => {
  await Promise.all(systems.map(async ({ serve, postgres }) => (await serve?.stop(), postgres.stop())));
  await caster.stop();
});

test("an hour's last minute is a tail too, and its arcs run on into the next hour", async () => {
  for (const minutes of [59, 60]) await streamTo(minutes);
  const full = 'SELECT FROM ionogrid_internal.arcs WHERE tail_parts IS NOT NULL AND checkpoint IS NULL';
  expect((await onBoth(full))[0].length).toBeGreaterThan(0);
  await expectAlike(['SELECT station, open_arcs FROM ionogrid_internal.arcs']);
  await streamTo(61);
  await expectAlike(READINGS.slice(0, 4));
  await streamTo(95);
  expect(
    await onBoth(
      "SELECT FROM ionogrid_internal.observations WHERE slot < '2003-01-26T01:00Z' AND tail_parts IS NOT NULL",
    ),
  ).toEqual([[], []]);
});

test('minute by minute, tails give the samples and maps that whole hours do, and folding them revises no map', async () => {
  const revisions = "SELECT FROM ionogrid_internal.maps WHERE epoch = '2003-01-26T01:40Z'";
  let [tails, revised] = [0, 0];
  for (let minutes = 96; minutes <= 111; minutes++) {
    await streamTo(minutes);
    const [own, twin] = await tailCounts('pierce_points');
    expect(twin).toBe(0);
    tails += own;
    if (minutes === 100) revised = (await onBoth(revisions))[0].length;
    if (minutes % 5 === 0) await expectAlike(READINGS);
  }
  expect(tails).toBeGreaterThan(0.75 * 16 * frames.length);
  expect((await onBoth(revisions))[0]).toHaveLength(revised);
});

test('a withdrawal takes samples from a tail too, and its undoing brings them back', async () => {
  const onEach = (args) =>
    Promise.all(systems.map(({ postgres }) => ionogrid(args, { env: { DATABASE_URL: postgres.url } })));
  const late = `SELECT FROM ionogrid.pierce_points WHERE ${HOUR} AND station = 'S002' AND time > '2003-01-26T01:50Z'`;
  await onEach([
    'withdraw',
    '--station',
    'S002',
    '--from',
    '2003-01-26T01:49',
    '--to',
    '2003-01-26T01:56',
    '--reason',
    'A test',
    '--wait',
  ]);
  expect(await onBoth(late)).toEqual([[], []]);
  await onEach(['withdraw', '--undo', '1', '--wait']);
  await streamTo(113);
  expect((await onBoth(late))[0].length).toBeGreaterThan(20);
  await expectAlike(READINGS);
});

test("a killed collector's tails lose nothing, and their hour is done whole once the next begins", async () => {
  await streamTo(114);
  expect((await tailCounts('pierce_points'))[0]).toBeGreaterThan(0);
  await Promise.all(systems.map(({ serve }) => (serve.child.kill('SIGKILL'), serve.ended)));
  await onBoth('TRUNCATE ionogrid_internal.streams, ionogrid_internal.stream_holders');
  await until('the streams to close', () => !caster.clientCount());
  await start();
  sentMinutes = 120;
  await streamTo(122);
  await expectAlike([...READINGS, ...ROWS]);
});

test('calibrated TEC reaches into the tails', async () => {
  await streamTo(132);
  await streamTo(133);
  expect((await tailCounts('pierce_points'))[0]).toBeGreaterThan(0);
  await expectAlike([`SELECT * FROM ionogrid.calibrated_tec('2003-01-26T02:11:30Z', '2003-01-26T02:15Z')`]);
});

import { LIGHT_SPEED_M_S } from '@ionogrid/gnss';
import { builtInVtecTecu, observe, simulateObservations } from '@ionogrid/simulation';
import {
  editRinex,
  ionogrid,
  query,
  recordsOf,
  rms,
  scratchFolders,
  startPostgres,
  startServe,
} from '@ionogrid/testing';
import { extent, groups } from 'd3-array';
import { Client } from 'pg';

/* Five hours of four stations, with a flare at 03:00. S001's DCB steps by 10 ns at 01:30, and one of S002's codes is 5 m long. */

const scratch = scratchFolders();
const [START_S, LEAP_S] = [Date.UTC(2003, 0, 26) / 1000, 13];
const RANGE = ['2003-01-26T00:00Z', '2003-01-26T05:00Z'];
let postgres, serve, env, scenario, summary, rows, spoilt;

const run = (folder, profile) =>
  ionogrid(
    [
      'run',
      folder,
      '--out',
      scratch(),
      '--profile',
      profile,
      '--cadence',
      '15',
      '--step',
      '2',
      '--no-pictures',
      '--no-layered',
    ],
    { env },
  );
const exported = async (profile) => recordsOf((await ionogrid(['export', '--profile', profile], { env })).stdout);

beforeAll(async () => {
  const folder = scratch();
  const flareTecu = (sinceS) =>
    8 * Math.min(1, Math.max(0, sinceS / 180)) * Math.exp(-Math.max(0, sinceS - 180) / 1800);
  const ionosphere = (utcS, latDeg, lonDeg) =>
    builtInVtecTecu(utcS, latDeg, lonDeg) + flareTecu(utcS - START_S - 3 * 3600);
  const network = await simulateObservations({
    out: folder,
    stations: 4,
    hours: 5,
    ionosphere,
    flaws: { outagesPerDay: 0 },
  });
  ({ scenario } = network);
  const [stepped, other] = network.observationFiles.map(editRinex);
  for (const row of stepped.epochs.slice(180).flatMap((epoch) => epoch.rows)) row.values[2] += 1e-8 * LIGHT_SPEED_M_S;
  const { samples } = [...observe(scenario, scenario.stations[1])][400];
  spoilt = samples.reduce((a, b) => (a.elevationRad > b.elevationRad ? a : b)).satellite;
  other.mapValues(([c1, l1, c2, l2], satellite) => [c1, l1, c2 + (satellite === spoilt ? 5 : 0), l2]);
  for (const file of [stepped, other]) file.write();

  postgres = await startPostgres();
  env = { DATABASE_URL: postgres.url };
  summary = (await run(folder, 'final')).stdout;
  await run(folder, 'realtime');
  serve = await startServe([], { env });
  rows = { final: await exported('final'), realtime: await exported('realtime') };
});
afterAll(async () => {
  await serve?.stop();
  await postgres.stop();
});

/** The errors of a station's exported slant TEC, against the simulation's truth. */
function errorsOf(profile, place) {
  const station = scenario.stations[place];
  const truth = new Map([...observe(scenario, station)].map(({ gpsS, samples }) => [1000 * (gpsS - LEAP_S), samples]));
  return rows[profile]
    .filter((row) => row.station === station.id && row.stec_tecu !== null)
    .map((row) => ({
      ...row,
      errorTecu:
        row.stec_tecu - truth.get(Date.parse(row.time)).find((one) => one.satellite === row.satellite).slantTecu,
    }));
}

test('a step starts a new DCB, is reported, and leaves TEC right on both sides', async () => {
  expect(summary).toMatch(
    /S001 \(GPS\): the receiver's DCB stepped, .* By -(9|10)[.\d]* ns on GPS C1W-C2W at 2003-01-26 01:30/,
  );
  const time = new Date('2003-01-26T01:29:47Z');
  expect(await query(postgres.url, 'SELECT station, time FROM ionogrid.bias_steps')).toEqual([
    { station: 'S001', time },
  ]);
  const [before, after] = await query(
    postgres.url,
    "SELECT since, bias_ns FROM ionogrid.biases WHERE owner = 'S001' AND profile = 'final' AND valid_from = '2003-01-26Z' ORDER BY since NULLS FIRST",
  );
  expect([before.since, after.since, after.bias_ns - before.bias_ns]).toEqual([null, time, expect.closeTo(-10, 0)]);
  for (const [, side] of groups(errorsOf('final', 0), (row) => new Date(row.time) < time))
    expect(rms(side.map((row) => row.errorTecu))).toBeLessThan(2.5);
  const live = errorsOf('realtime', 0);
  expect([live.length > 2000, rms(live.map((row) => row.errorTecu)) < 4]).toEqual([true, true]);
});

test('realtime TEC is continuous along an arc, though another solution takes over at 04:10', () => {
  const arcs = groups(errorsOf('realtime', 2), (row) => row.arc).map(([, arc]) => arc);
  expect(
    arcs.filter((arc) => arc[0].time < '2003-01-26T04:00' && arc.at(-1).time > '2003-01-26T04:20').length,
  ).toBeGreaterThan(2);
  const ranges = arcs.map((arc) => extent(arc, (row) => row.errorTecu)).map(([least, most]) => most - least);
  expect(Math.max(...ranges)).toBeLessThan(0.5);
});

test('export, SQL and HTTP say alike where there are no biases yet, and which arc is suspect', async () => {
  const kindsOf = (some) => new Set(some.map((row) => `${row.caveat} ${row.stec_tecu !== null}`));
  expect(kindsOf(rows.realtime.filter(({ time }) => time < '2003-01-26T02:09'))).toEqual(new Set(['no-biases false']));
  expect(
    new Set(
      rows.final
        .filter((row) => row.caveat?.startsWith('suspect'))
        .map((row) => `${row.station} ${row.satellite} ${row.caveat}`),
    ),
  ).toEqual(new Set([`S002 ${spoilt} suspect-arc`]));
  expect(summary).toMatch(
    new RegExp(`^Suspect +S002: the code levels of arcs of ${spoilt} lie far from the maps`, 'm'),
  );

  const inSql = await query(
    postgres.url,
    "SELECT * FROM ionogrid.calibrated_tec($1, $2, of_profile => 'realtime') ORDER BY station, time, satellite",
    RANGE,
  );
  const inFile = rows.realtime.filter(({ time }) => time >= '2003-01-26');
  expect(inSql.map((row) => row.caveat)).toEqual(inFile.map((row) => row.caveat));
  expect(Math.max(...inSql.map((row, at) => Math.abs(row.stec_tecu - inFile[at].stec_tecu)))).toBeLessThan(0.0011);

  const [client, notices] = [new Client(postgres.url), []];
  await client.on('notice', ({ message }) => notices.push(message)).connect();
  const early = await client.query(
    "SELECT FROM ionogrid.calibrated_tec('2003-01-26 00:10Z', '2003-01-26 00:20Z', 'S001', of_profile => 'realtime')",
  );
  await client.end();
  expect([early.rowCount, notices]).toEqual([0, [expect.stringMatching(/^S001 has no biases/)]]);

  const get = async (path): Promise<any> => (await fetch(`${serve.address}/v1/stations/${path}`)).json();
  const [first, second] = await Promise.all(['S001?profile=final', 'S002?profile=realtime'].map(get));
  expect(first.biases.map(({ since }) => since)).toEqual(expect.arrayContaining([null, '2003-01-26T01:29:47Z']));
  expect(new Set(second.arcs.flatMap((arc) => arc.caveats))).toEqual(new Set([null, 'no-biases', 'suspect-arc']));
});

test('the flare is an event of its own kind', async () => {
  expect(summary).toMatch(
    /^Events +moderate sudden increase, 2003-01-26 03:15 .* a sudden increase of [78]\.\d TECU across the sunlit stations/m,
  );
  expect(await query(postgres.url, 'SELECT profile, kind FROM ionogrid.disturbances ORDER BY 1')).toEqual([
    { profile: 'final', kind: 'sudden-increase' },
    { profile: 'realtime', kind: 'sudden-increase' },
  ]);
});

test("withdrawing the hours before the step takes the step away, and the station's TEC stays right", async () => {
  await ionogrid(
    [
      'withdraw',
      '--station',
      'S001',
      '--from',
      '2003-01-25',
      '--to',
      '2003-01-26T02:00',
      '--reason',
      'a test',
      '--wait',
    ],
    { env },
  );
  expect(await query(postgres.url, 'TABLE ionogrid.bias_steps')).toEqual([]);
  rows.final = await exported('final');
  const errors = errorsOf('final', 0);
  expect([errors.length > 2000, rms(errors.map((row) => row.errorTecu)) < 2.5]).toEqual([true, true]);
});

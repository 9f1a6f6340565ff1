import { readIonexFile } from '@ionogrid/formats';
import { interpolate, regionOf } from '@ionogrid/gnss';
import { simulateObservations } from '@ionogrid/simulation';
import {
  editRinex,
  filesIn,
  ionogrid,
  query,
  recordsOf,
  rms,
  scratchFolders,
  startIonogrid,
  startPostgres,
  startServe,
} from '@ionogrid/testing';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/* Each station of one simulated network gets one fault that users of GNSS tools have reported. Its twin has none. */

const QUICK = ['--no-pictures', '--no-layered', '--cadence', '60'];
const servers = [];
afterAll(() => Promise.all(servers.map((server) => server.stop())));
const scratch = scratchFolders();
let faulty, twin;

async function runKept(folder, ...flags) {
  const postgres = await startPostgres();
  servers.push(postgres);
  const [env, out] = [{ DATABASE_URL: postgres.url }, scratch()];
  const result = await ionogrid(['run', folder, '--out', out, ...QUICK, ...flags], { env });
  return { ...result, env, out, sql: (text, values?) => query(postgres.url, text, values) };
}

const samplesOf = (run, station) =>
  run.sql(
    'SELECT time, satellite, elevation_deg, levelled_tecu FROM ionogrid.pierce_points WHERE station = $1 ORDER BY 1, 2',
    [station],
  );

/** The same range and ionosphere on B2a instead of B3I. */
function onB2a([code1, phase1, code2, phase2]) {
  const [b1i, b3i, b2a] = [1561.098e6, 1268.52e6, 1176.45e6];
  const share = ((b1i / b2a) ** 2 - 1) / ((b1i / b3i) ** 2 - 1);
  return [code1, phase1, code1 + share * (code2 - code1), b2a * (phase1 / b1i + share * (phase2 / b3i - phase1 / b1i))];
}

beforeAll(async () => {
  const [clean, folder] = [scratch(), scratch()];
  await simulateObservations({ out: clean, hours: 2, systems: ['G', 'C'], flaws: { outagesPerDay: 0 } });
  cpSync(clean, folder, { recursive: true });
  const take = (station) => {
    const [path] = filesIn(folder, '.rnx').filter((one) => one.includes(`/${station}`));
    const file = editRinex(path);
    rmSync(path);
    return file;
  };
  const named = (name) => join(folder, `${name}_U_20030260000_02H_30S_MO.rnx`);
  take('KOHG').set('MARKER NAME', 'CORR00DNK').write(named('CORR00DNK'));
  take('JEJU').set('MARKER NAME', 'CORR00DEU').write(join(folder, 'corr0260.03o'));
  take('DAEJ')
    .mapValues(([c1, l1, c2, l2]) => [c1, -l1, c2, -l2])
    .write(named('DAEJ00KOR'));
  take('MLYN')
    .mapValues(([c1, , c2]) => [c1, NaN, c2, NaN])
    .write(named('MLYN00KOR'));
  take('BHAO').set('MARKER NAME', '').write(join(folder, 'rover.obs'));
  const [late, coarse, shifted, beidou] = ['SKCH', 'SKMA', 'SBAO', 'MKPO'].map(take);
  for (const epoch of late.epochs) epoch.line = epoch.line.replace(/(?<=^.{14})\d/, (hour) => `${Number(hour) + 3}`);
  late.write(named('SKCH00KOR'));
  Object.assign(coarse, { epochs: coarse.epochs.filter((_, at) => at % 4 === 0) }).write(named('SKMA00KOR'));
  for (const epoch of shifted.epochs) epoch.line = epoch.line.replace('0000000  0', '0000000 0');
  shifted.write(named('SBAO00KOR'));
  beidou.header = beidou.header.replace('C6I L6I', 'C5X L5X');
  beidou.mapValues((values, satellite) => (satellite[0] === 'C' ? onB2a(values) : values)).write(named('MKPO00KOR'));
  const leo = [
    '#cP2003  1 26  0  0  0.00000000       1 ORBIT IGS14 FIT  XXX',
    '## 1203      0.00000000   900.00000000 52665 0.0',
  ];
  const rows = [
    '*  2003  1 26  0  0  0.00000000',
    'PL07   -100.000000   6800.000000    900.000000 999999.999999',
    'EOF\n',
  ];
  writeFileSync(join(folder, 'leo.sp3'), [...leo, ...rows].join('\n'));
  [faulty, twin] = await Promise.all([
    runKept(folder, '--region=28N,44N,118E,136E'),
    runKept(clean, '--region=28,44,118,136'),
  ]);
});

test.each([
  ['a long name that shares its start', 'CORR00DNK', 'KOHG'],
  ['one that only the marker has', 'CORR00DEU', 'JEJU'],
  ['phases of the opposite sign', 'DAEJ', 'DAEJ'],
  ['one space before the epoch flag', 'SBAO', 'SBAO'],
  ['no marker name', 'ROVE', 'BHAO'],
])("%s gives the twin's samples", async (_, station, original) => {
  const expected = await samplesOf(twin, original);
  expect(expected.length).toBeGreaterThan(2000);
  expect(await samplesOf(faulty, station)).toEqual(expected);
});

test('the summary counts only the stations that give something, and says what it did', () => {
  const { stdout } = faulty;
  expect(stdout).toMatch(/^Stations +7 \(CORR00DEU, CORR00DNK, DAEJ, MKPO, ROVE, SBAO, SKMA\)/m);
  expect(stdout).toMatch(/DAEJ \(GPS, BeiDou\): phases have the opposite sign/);
  expect(stdout).toMatch(/SKMA \(GPS, BeiDou\): .* ROTI and detrended TEC need a faster rate/);
  expect(stdout).toMatch(/SKCH: 100% of the samples of GPS, BeiDou not used: their ranges do not fit the orbits/);
  expect(stdout).toMatch(/rover\.obs: It has no MARKER NAME, so its station is called ROVE/);
  expect(stdout).toMatch(/MLYN.*: Its header lists .*, but the phases are empty/);
  expect(stdout).toMatch(/leo\.sp3: It has orbits of no GPS, .* such as L07/);
  expect(twin.stdout).toMatch(/^Warnings +none\nSkipped +none$/m);
});

test('time tags in local time reach no table and no map', async () => {
  expect(await faulty.sql("SELECT FROM ionogrid.arcs WHERE station = 'SKCH'")).toEqual([]);
  const [ours, twins] = await Promise.all([faulty, twin].map(({ out }) => readIonexFile(filesIn(out, '.INX')[0])));
  const overDaejeon = ({ grid, maps }) =>
    maps.map((map) => expect.closeTo(interpolate(grid, map.vtecTecu, 36, 127), -0.3));
  expect(ours.maps.map((map) => interpolate(ours.grid, map.vtecTecu, 36, 127))).toEqual(overDaejeon(twins));
});

test.each([
  ['a sample every two minutes', 'SKMA', 'G', 4],
  ['BeiDou on B1I and B2a', 'MKPO', 'C', 1],
])("%s gives the twin's calibrated TEC", async (_, station, system, thinning) => {
  const [ours, twins] = await Promise.all(
    [faulty, twin].map(async ({ env }) =>
      recordsOf((await ionogrid(['export', '--station', station], { env })).stdout).filter(
        (row) => row.satellite[0] === system,
      ),
    ),
  );
  const expected = new Map(twins.map((row) => [row.time + row.satellite, row.stec_tecu]));
  const pairs = ours.filter((row) => row.stec_tecu !== null && expected.has(row.time + row.satellite));
  expect(pairs.length).toBeGreaterThan((0.96 * twins.length) / thinning);
  expect(rms(pairs.map((row) => row.stec_tecu - expected.get(row.time + row.satellite)))).toBeLessThan(2);
});

test('every sample that was read is used or has a cause, in SQL, over HTTP and in status', async () => {
  const days = await faulty.sql(
    "SELECT * FROM ionogrid.station_days WHERE day = '2003-01-26' ORDER BY station, system",
  );
  const lostOf = ({ losses }) => Object.values<number>(losses).reduce((sum, samples) => sum + samples, 0);
  expect(days.map((day) => day.samples_used + lostOf(day))).toEqual(days.map((day) => day.samples_read));
  const [late, sound] = ['SKCH', 'SBAO'].map((id) =>
    days.find(({ station, system }) => station === id && system === 'G'),
  );
  expect(late).toMatchObject({ samples_used: 0, losses: { 'range-misfit': late.samples_read }, completeness: 0 });
  const located = (await samplesOf(faulty, 'SBAO')).filter(({ satellite }) => satellite[0] === 'G').length;
  expect(sound.samples_used + (sound.losses['short-arc'] ?? 0)).toBe(located);
  expect(sound.completeness).toBeCloseTo(2 / 24, 3);
  expect([sound.multipath_m > 0.1, sound.multipath_m < 1.5, sound.residual_tecu > 0]).toEqual([true, true, true]);

  const status = JSON.parse((await ionogrid(['status', '--json'], { env: faulty.env })).stdout);
  expect(status.losses).toMatchObject([{ station: 'SKCH', cause: 'range-misfit', percent: 100 }]);
  const serve = await startServe([], { env: faulty.env });
  const get = async (path): Promise<any> => (await fetch(`${serve.address}/v1/${path}`)).json();
  const answers = await Promise.all(
    ['station-days?station=sbao00kor', 'stations/corr00deu', 'stations/CORR'].map(get),
  ).finally(serve.stop);
  expect(answers).toMatchObject([
    { stationDays: [{ system: 'C' }, { system: 'G', samplesUsed: sound.samples_used, slips: sound.slips }] },
    { station: 'CORR00DEU' },
    { status: 400, detail: expect.stringContaining('CORR00DEU, CORR00DNK') },
  ]);
});

test('a station near a pole gets all longitudes, and its maps keep near the truth', async () => {
  const [folder, out] = [scratch(), scratch()];
  const { scenario } = await simulateObservations({
    out: folder,
    stations: 1,
    region: regionOf(-90, -89, 139, 140),
    hours: 2,
  });
  const { stdout } = await ionogrid(['run', folder, '--out', out, '--no-pictures', '--no-layered', '--cadence', '30']);
  const { grid, maps } = await readIonexFile(filesIn(out, '.INX')[0]);
  expect([maps.length, stdout.includes('all longitudes')]).toEqual([5, true]);
  expect(
    rms(maps.map((map) => interpolate(grid, map.vtecTecu, -89, 140) - scenario.vtecTecu(map.utcS, -89, 140))),
  ).toBeLessThan(1);
});

test('a region with west and east swapped gets a warning', async () => {
  const { stderr } = await startIonogrid(['run', 'nothing', '--out', scratch(), '--region=50,60,15,2']).ended;
  expect(stderr).toMatch(/Warning: The region runs east from 15°E across 180°, and is 347° wide/);
});

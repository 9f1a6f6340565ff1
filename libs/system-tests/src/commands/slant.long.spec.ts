import { isoTime, parseTime, RAD_PER_DEG, regionOf } from '@ionogrid/gnss';
import { simulateObservations } from '@ionogrid/simulation';
import {
  csvOfRays,
  describeWith,
  ionogrid,
  query,
  recordsOf,
  ROOT,
  scratchFolders,
  startIonogrid,
  startPostgres,
  startServe,
  XARRAY_PYTHON,
  atFullAccuracy,
} from '@ionogrid/testing';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

atFullAccuracy();

const HEADER = 'time,latitude,longitude,azimuth,elevation';
const RAY = '2003-01-26T01:02:00Z,-17.5,179.25,135,40';
const START_UTC_S = parseTime('2003-01-26');
let postgres, serve, env, network;
afterAll(async () => {
  await serve?.stop();
  await postgres.stop();
});
const scratch = scratchFolders();
const sql = (text, values?) => query(`${postgres.url}?options=-csearch_path%3Dionogrid_internal`, text, values);

/** They cross the tiles, the 180th meridian, the region's edge, and the times where one solution gives way to the next. */
const RAYS = Array.from({ length: 120 }, (_, k) => ({
  utcS: START_UTC_S + 2700 + 17.5 * k,
  latDeg: -24 + ((7 * k) % 14),
  lonDeg: ((173 + ((5 * k) % 15) + 180) % 360) - 180,
  azimuthRad: ((47 * k) % 360) * RAD_PER_DEG,
  elevationRad: ((13 * k) % 91) * RAD_PER_DEG,
}));

function slant(content, ...flags) {
  const file = join(scratch(), 'rays.csv');
  writeFileSync(file, content);
  return startIonogrid(['slant', file, ...flags], { env }).ended;
}

const post = (body) =>
  fetch(`${serve.address}/v1/delays`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
  });

const inSql = (rays) =>
  sql(
    `SELECT d.* FROM jsonb_to_recordset($1) AS r(time timestamptz, latitude float8, longitude float8, azimuth float8, elevation float8),
      ionogrid.slant_delay(latitude, longitude, azimuth, elevation, 1575.42e6, time) AS d`,
    [JSON.stringify(recordsOf(csvOfRays(rays)))],
  );

async function expectAllAgree(models) {
  const expected = await inSql(RAYS);
  expect(new Set(expected.map((row) => row.model))).toEqual(new Set([null, ...models]));
  const near = (value) => (value === null ? null : expect.closeTo(value, 2));
  const fromCommand = recordsOf((await slant(csvOfRays(RAYS))).stdout);
  expect(fromCommand).toMatchObject(
    expected.map((row) =>
      Object.fromEntries(['stec_tecu', 'stec_sigma_tecu', 'delay_m', 'sigma_m'].map((key) => [key, near(row[key])])),
    ),
  );
  const overHttp = expected.map((row) => ({
    ...{
      stecTecu: near(row.stec_tecu),
      stecSigmaTecu: near(row.stec_sigma_tecu),
      delayM: near(row.delay_m),
      sigmaM: near(row.sigma_m),
    },
    ...{ model: row.model, region: row.region },
  }));
  const rays = recordsOf(csvOfRays(RAYS));
  expect(await (await post({ rays })).json()).toMatchObject({ delays: overHttp });
  for (const index of [0, 3, 50]) {
    const answer = await fetch(`${serve.address}/v1/delay?${new URLSearchParams(rays[index])}`);
    expect(await answer.json()).toMatchObject(overHttp[index]);
  }
}

beforeAll(async () => {
  const folder = scratch();
  network = await simulateObservations({
    out: folder,
    stations: 32,
    region: regionOf(-22, -13, 175, -175),
    hours: 2,
    layer: 'thick',
  });
  postgres = await startPostgres();
  env = { DATABASE_URL: postgres.url };
  await ionogrid(['run', folder, '--out', scratch(), '--cadence', '30', '--no-pictures'], { env });
  serve = await startServe([], { env });
});

test('each map has a layered model in several tiles, which together use every station', async () => {
  const models = await sql(`SELECT tiles, own.stations, own.bias_source FROM ionogrid.layered_models AS own
    JOIN ionogrid.maps USING (region, profile, epoch) WHERE map_revision = maps.revision`);
  const stations = network.scenario.stations.map(({ id }) => id);
  expect(models).toEqual(
    Array(5).fill({ tiles: 4, stations, bias_source: expect.stringContaining('from the network') }),
  );
  expect(await sql('SELECT FROM layered_drafts')).toEqual([]);
});

test('SQL, HTTP and the command agree', () => expectAllAgree(['layered']));

test('so do they for an aircraft, and each refuses a height beyond the limit', async () => {
  const rays = recordsOf(csvOfRays(RAYS)).map((ray, k) => ({ ...ray, height: (k % 22) * 1000 - 1000 }));
  const [high, low] = await Promise.all(
    ['height', '0'].map((height) =>
      sql(
        `SELECT d.* FROM jsonb_to_recordset($1) AS r(time timestamptz, latitude float8, longitude float8, azimuth float8, elevation float8, height float8),
          ionogrid.slant_delay(latitude, longitude, azimuth, elevation, 1575.42e6, time, height_m => ${height}) AS d`,
        [JSON.stringify(rays)],
      ),
    ),
  );
  expect(Math.max(...high.map((row, k) => (low[k].model ? row.stec_tecu - low[k].stec_tecu : 0)))).toBeGreaterThan(0.3);
  const expected = high.map(({ stec_tecu }) => (stec_tecu === null ? null : expect.closeTo(stec_tecu, 2)));
  const csv = [`${HEADER},Height (m)`, ...rays.map((ray) => Object.values(ray).join())].join('\n');
  expect(recordsOf((await slant(csv)).stdout).map((row) => row.stec_tecu)).toEqual(expected);
  expect(((await (await post({ rays })).json()) as any).delays.map((row) => row.stecTecu)).toEqual(expected);
  const get = (ray) => fetch(`${serve.address}/v1/delay?${new URLSearchParams(ray)}`);
  expect(await (await get(rays[43])).json()).toMatchObject({ stecTecu: expected[43] });

  expect((await get({ ...rays[0], height: 20_001 })).status).toBe(400);
  expect((await slant(`${HEADER},height\n${RAY},20001`)).stderr).toMatch(
    /line 2: "20001" is no height.*-1000 to 20000/,
  );
  await expect(sql('SELECT ionogrid.slant_forecast(0, 0, 0, 9, 1e9, height_m => 20001)')).rejects.toThrow(
    /-1000 to 20000/,
  );
});

test('a receiver that crosses the tiles meets no seam, and keeps near the truth', async () => {
  const look = { utcS: START_UTC_S + 3600, azimuthRad: 1, elevationRad: 0.7 };
  const rays = Array.from({ length: 400 }, (_, k) => ({ ...look, latDeg: -21 + k / 60, lonDeg: 176 + k / 50 }));
  const errorsTecu = (await inSql(rays)).map(
    (row, k) => row.stec_tecu - network.scenario.slantTecu(look.utcS, rays[k], look),
  );
  expect(Math.max(...errorsTecu.slice(1).map((errorTecu, k) => Math.abs(errorTecu - errorsTecu[k])))).toBeLessThan(0.1);
  expect(Math.max(...errorsTecu) - Math.min(...errorsTecu)).toBeLessThan(4);
});

describeWith(['xarray'], 'the NetCDF file', () => {
  test("gives SQL's values by the formula in the docs", async () => {
    const [{ region }] = await sql('SELECT region FROM products');
    const file = join(scratch(), 'shells.nc');
    const download = await fetch(`${serve.address}/v1/maps/${region}/final/2003-01-26T01:00Z?format=shells`);
    writeFileSync(file, Buffer.from(await download.arrayBuffer()));
    const own = RAYS.filter(({ utcS }) => utcS <= START_UTC_S + 4200).filter((_, k) => k % 3 === 0);
    const [formula] = /(?<=```python\n)[^`]+/.exec(readFileSync(join(ROOT, 'docs/science/layered-model.md'), 'utf8'));
    const rays = own.map((ray) => [
      ray.utcS,
      ray.latDeg,
      ray.lonDeg,
      ray.azimuthRad / RAD_PER_DEG,
      ray.elevationRad / RAD_PER_DEG,
    ]);
    const script = `${formula}\nimport json, sys\nprint(json.dumps([slant(sys.argv[1], *ray) for ray in json.loads(sys.argv[2])]))`;
    const computed = JSON.parse(
      execFileSync(XARRAY_PYTHON, ['-c', script, file, JSON.stringify(rays)], { encoding: 'utf8' }),
    );
    const covered = (await inSql(own)).map((row, k) => ({ ...row, computed: computed[k] })).filter((row) => row.model);
    expect(covered.length).toBeGreaterThan(15);
    for (const row of covered)
      expect(row.computed).toEqual([row.stec_tecu, row.stec_sigma_tecu].map((tecu) => expect.closeTo(tecu, 3)));
  });
});

test('HTTP takes 10,000 rays within a day, from any origin, and names a bad one', async () => {
  const [ray] = recordsOf(`${HEADER}\n${RAY}`);
  const full = await post({ rays: Array(10_000).fill(ray) });
  expect([((await full.json()) as any).delays.length, full.headers.get('access-control-allow-origin')]).toEqual([
    10_000,
    '*',
  ]);
  const detailOf = async (body) => ((await (await post(body)).json()) as any).detail;
  expect(await detailOf({ rays: Array(10_001).fill(ray) })).toMatch(/at most 10000 rays/);
  expect(await detailOf({ rays: [ray, { ...ray, time: isoTime(START_UTC_S + 200_000) }] })).toMatch(/within 24 hours/);
  expect(await detailOf({ rays: [ray, { ...ray, elevation: 91 }] })).toMatch(/^rays\.1\.elevation: /);
  expect(await detailOf({ rays: [ray], region: 'nowhere' })).toMatch(/No maps are made/);
});

describe('the command', () => {
  test('keeps each row and its other cells, delays L2 by 1.647 times L1, and says what it left empty', async () => {
    const rows = [
      `0001,${RAY},`,
      `"=1+1, or so",${RAY},1227.6e6`,
      'far,2003-01-26T01:00Z,50,10,0,90,',
      'late,2003-02-01,-17,179,0,90,',
    ];
    const { stdout, stderr, status } = await slant([`note,${HEADER},frequency`, ...rows].join('\n'));
    const [header, l1, l2, ...empty] = stdout.trimEnd().split('\n');
    expect([status, header]).toEqual([0, `note,${HEADER},frequency,stec_tecu,stec_sigma_tecu,delay_m,sigma_m`]);
    expect([l1, l2].map((row) => row.split(',').slice(0, -4).join())).toEqual([rows[0], rows[1].replace('=', "'=")]);
    expect(Number(l2.split(',').at(-2)) / Number(l1.split(',').at(-2))).toBeCloseTo((77 / 60) ** 2, 3);
    expect(empty.map((row) => row.slice(-5))).toEqual([',,,,,', ',,,,,']);
    expect(stderr).toMatch(
      /^2 rays from the layered model .*\n1 ray left empty, with no map .*2003-01-26 02:00 UTC\.\n1 ray .* outside 30°S/,
    );
  });

  test('reads a file as a German Excel saves it', async () => {
    const saved =
      '\ufeffRays of Monday\r\n\r\nTime ;Latitude (°);LON;Azimuth;Elevation;\r\n26.01.2003 01:02;\u221217,5;179,25;135;"40";\r\n;;;;;\r\n';
    const [german, plain] = await Promise.all([slant(Buffer.from(saved, 'utf16le')), slant(`${HEADER}\n${RAY}`)]);
    expect([german.status, german.stdout]).toEqual([0, plain.stdout]);
  });

  test("names each bad row's line, and answers the rest", async () => {
    const rows = [RAY.replace('40', '140'), '', '01/02/2003 05:00,-17,179,0,45', `${RAY},5`, RAY, `"${RAY}`, RAY];
    const { stdout, stderr, status } = await slant([HEADER, ...rows].join('\n'));
    expect(stderr).toMatch(/rays\.csv, line 2: "140" is no elevation\. Give degrees from 0 to 90/);
    expect(stderr).toMatch(/line 4: "01\/02\/2003 05:00" is no time\. Give UTC with the year first/);
    expect(stderr).toMatch(/line 5: the row has 6 cells.*\n.*line 7: a quote \("\) opens here and never closes/);
    expect([status, recordsOf(stdout).map((row) => row.stec_tecu !== null)]).toEqual([1, [false, false, false, true]]);
  });

  test.each([
    ['time,latitude,longitude,azimuth', [], /line 1: the header has no elevation column/],
    [`${HEADER},frequency (MHz)`, [], /"frequency \(MHz\)" looks like a frequency/],
    [RAY, [], /does not start with a header/],
    [HEADER, ['--profile', 'paper'], /No stored maps fit paper.* run-\w+ \(final\)/],
  ])('refuses %s %j', async (content, flags, message) => {
    expect(await slant(content, ...flags)).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

test('where a map has no layered model the map answers, everywhere alike', async () => {
  await sql(`DELETE FROM layered_models WHERE epoch = '2003-01-26T01:30Z'`);
  await expectAllAgree(['layered', 'map']);
  const [{ region }] = await sql('SELECT region FROM products');
  expect((await fetch(`${serve.address}/v1/maps/${region}/final/2003-01-26T01:30Z?format=shells`)).status).toBe(404);
});

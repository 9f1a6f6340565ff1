import { parseConfig } from '@ionogrid/config';
import { Pipeline } from '@ionogrid/pipeline';
import { Client } from 'pg';
import { ionexValueAt, readIonexFile } from '@ionogrid/formats';
import { simulateObservations } from '@ionogrid/simulation';
import { describeWith, ionogrid, query, ROOT, scratchFolders, startPostgres, until } from '@ionogrid/testing';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { ApiModule, prepareApi } from '.';

const TOKEN = 'a:long secret';
const NAME = '=1+1,"../<img src=x onerror=alert(1)>\'';
const RECEIVER = '=<b>"../&\'</text>';
const REGION = '=../<b>"x';
const POINT = 'latitude=36.3&longitude=127.6';
let postgres, api, out, dataDir;
// Hooks run in the order given, and the servers must stop before their folders go.
afterAll(async () => {
  await api?.stop();
  await postgres.stop();
});
const scratch = scratchFolders();

async function startApi(token, config?) {
  process.env.IONOGRID_OPERATOR_TOKEN = token;
  const settings = {
    databaseUrl: postgres.url,
    workerProgram: join(ROOT, 'dist/publisher/worker.js'),
    log: pino({ level: 'silent' }),
    config,
  };
  api = await Pipeline.start([ApiModule], settings, { host: '127.0.0.1', port: 0, prepare: prepareApi });
}

const get = (path, options?) => fetch(`http://127.0.0.1:${api.port}${path}`, options);
const json = async (path, options?): Promise<any> => (await get(path, options)).json();
const asOperator = (options: any = {}) => ({
  ...options,
  headers: { Authorization: `Bearer ${TOKEN}`, 'Content-Type': 'application/json', ...options.headers },
});

async function download(path) {
  const file = join(scratch(), 'map');
  writeFileSync(file, Buffer.from(await (await get(path)).arrayBuffer()));
  return file;
}

async function expectProblem(response, status, detail = /./) {
  expect(response.headers.get('content-type')).toContain('application/problem+json');
  expect([response.status, await response.json()]).toMatchObject([
    status,
    { status, detail: expect.stringMatching(detail) },
  ]);
}

beforeAll(async () => {
  const folder = scratch();
  [out, dataDir] = [scratch(), scratch()];
  await simulateObservations({ out: folder, hours: 2 });
  const file = join(folder, 'DAEJ00KOR_U_20030260000_02H_30S_GO.rnx');
  const text = readFileSync(file, 'latin1')
    .replace(/^.{60}(?=MARKER NAME)/m, '=<&"../x'.padEnd(60))
    .replace(/^.{60}(?=REC # )/m, (' '.repeat(20) + RECEIVER).padEnd(60));
  writeFileSync(file, text, 'latin1');
  postgres = await startPostgres(dataDir);
  const env = { DATABASE_URL: postgres.url, IONOGRID_THREADS: '1' };
  await ionogrid(['run', folder, '--out', out, '--cadence', '30', '--no-pictures'], { env });
  await query(postgres.url, 'UPDATE ionogrid_internal.products SET region = $1', [REGION]);
  const regions = { empty: { south: -40, north: -35, west: 10, east: 15 } };
  await startApi(TOKEN, parseConfig(JSON.stringify({ regions, stations: { DAEJ: { name: NAME } } }), '/ionogrid.yaml'));
});

test.each(['2003-01-26T01:00:00Z', '2003-01-26T01:10:00.000Z'])('SQL, HTTP and IONEX agree at %s', async (time) => {
  const { vtecTecu, sigmaTecu } = await json(`/v1/vtec?${POINT}&time=${time}`);
  const [row] = await query(postgres.url, 'SELECT * FROM ionogrid.vtec_at(36.3, 127.6, $1)', [time]);
  expect([vtecTecu, sigmaTecu]).toEqual([row.vtec_tecu, row.sigma_tecu]);
  const ionex = await readIonexFile(join(out, readdirSync(out)[0]));
  expect(Math.abs(ionexValueAt(ionex, Date.parse(time) / 1000, 36.3, 127.6) - vtecTecu)).toBeLessThan(0.051);
});

test('the point queries default to the newest map, and give null outside it', async () => {
  const { vtecTecu, sigmaTecu, time, dataAgeSeconds } = await json(`/v1/vtec?${POINT}`);
  expect((await json(`/v1/series?${POINT}`)).series.at(-1)).toEqual({
    epoch: time,
    dataAgeSeconds,
    vtecTecu,
    sigmaTecu,
    region: REGION,
    profile: 'final',
  });
  const delay = await json(`/v1/delay?${POINT}&azimuth=0&elevation=90`);
  expect(delay).toMatchObject({ time, model: 'layered', delayM: expect.closeTo(0.16237 * delay.stecTecu, 3) });
  expect(await json('/v1/vtec?latitude=0&longitude=0')).toMatchObject({ vtecTecu: null, region: null });
  expect(await json(`/v1/vtec?${POINT}&time=2004-01-01`)).toMatchObject({ vtecTecu: null });
});

test('many rays at once get the delays that each gets alone', async () => {
  const ray = { time: '2003-01-26T01:00:00Z', latitude: 36.3, longitude: 127.6, azimuth: 40, elevation: 30 };
  const body = JSON.stringify({ rays: [ray, { ...ray, latitude: 0 }] });
  const { delays } = await json('/v1/delays', {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body,
  });
  const { delayM, sigmaM } = await json(`/v1/delay?${new URLSearchParams(ray as any)}`);
  expect(delays).toMatchObject([
    { delayM: expect.closeTo(delayM, 3), sigmaM: expect.closeTo(sigmaM, 3) },
    { delayM: null },
  ]);
});

test("the status names hosts and files only to an operator, and fails a monitor's check", async () => {
  const [open, whole] = [await json('/v1/status'), await json('/v1/status', asOperator())];
  expect([open.faultyFiles, whole.faultyFiles]).toEqual([undefined, []]);
  expect(open.problems).toContain('No service is running for the leveler.');
  expect((await get('/v1/status?check=true')).status).toBe(503);
});

test("an operator traces a map to its files, and plans a file's withdrawal", async () => {
  const { sources } = await json('/v1/trace?map=2003-01-26T01:00Z', asOperator());
  const { location: file } = sources.find(({ stations }) => stations.includes('DAEJ'));
  expect((await json(`/v1/trace?${new URLSearchParams({ file })}`, asOperator())).maps).toHaveLength(5);
  const post = (body) => get('/v1/withdrawals', asOperator({ method: 'POST', body: JSON.stringify(body) }));
  await expectProblem(await post({ file }), 400, /reason/);
  expect((await post({ file, dryRun: true })).status).toBe(200);
  expect(await json('/v1/withdrawals', asOperator())).toEqual({ withdrawals: [] });
});

test('every text format holds the same nodes', async () => {
  const { grid, layers, epoch } = await json('/v1/maps/latest');
  const [latDeg, lonDeg, vtecTecu] = [grid.southDeg + grid.stepDeg, grid.westDeg, layers.vtecTecu[grid.columns]];
  expect((await json('/v1/maps/latest?format=geojson')).features[grid.columns]).toMatchObject({
    geometry: { coordinates: [lonDeg, latDeg] },
    properties: { vtecTecu },
  });
  expect(await (await get('/v1/maps/latest?format=csv')).text()).toContain(
    `,${epoch},${latDeg},${lonDeg},${vtecTecu},`,
  );
  const ionex = await readIonexFile(await download('/v1/maps/latest?format=ionex'));
  expect(Math.abs(ionexValueAt(ionex, Date.parse(epoch) / 1000, latDeg, lonDeg) - vtecTecu)).toBeLessThan(0.051);
});

test.each([
  ['/v1/regions', 'regions'],
  ['/v1/stations', 'stations'],
  ['/v1/stations/DAEJ', 'station'],
  [`/v1/history?${POINT}`, 'history'],
  ['/v1/maps', 'maps'],
  ['/v1/maps/latest', 'map'],
  [`/v1/vtec?${POINT}`, 'vtec'],
  [`/v1/series?${POINT}`, 'series'],
  [`/v1/delay?${POINT}&azimuth=0&elevation=80`, 'delay'],
])('%s has just the fields that OpenAPI gives for it', async (path, name) => {
  const [answer, { components }] = [await json(path), await json('/openapi.json')];
  // A quiet map has no reasons to show their fields.
  answer.reasons?.push({ index: 'vtec', level: 'minor', value: 100 });
  const fieldsOf = (schema) =>
    schema.anyOf
      ? fieldsOf(schema.anyOf[0])
      : schema.items
        ? fieldsOf(schema.items)
        : Object.keys(schema.properties ?? {})
            .sort()
            .flatMap((key) => [key, ...fieldsOf(schema.properties[key])]);
  const keysOf = (value) =>
    Array.isArray(value)
      ? keysOf(value[0])
      : Object.keys(typeof value === 'object' ? (value ?? {}) : {})
          .sort()
          .flatMap((key) => [key, ...keysOf(value[key])]);
  expect(keysOf(answer)).toEqual(fieldsOf(components.schemas[name]));
});

test("OpenAPI gives each route's own parameters, and says which need the token", async () => {
  const { paths } = await json('/openapi.json');
  const { parameters, security } = paths['/v1/maps/{region}/{profile}/{epoch}'].get;
  expect([
    parameters.map(({ name, in: place, required }) => `${place} ${name}${required ? '' : '?'}`),
    security,
  ]).toEqual([['path region', 'path profile', 'path epoch', 'query format?', 'query layout?', 'query revision?'], []]);
  expect(paths['/v1/delays'].post.requestBody.content['application/json'].schema.required).toEqual(['rays']);
  const manual = readFileSync(join(ROOT, 'docs/querying/http.md'), 'utf8');
  expect(Object.keys(paths).filter((path) => !manual.includes(path.replace(/\/\{.*/, '')))).toEqual([]);
  for (const [path, operations] of Object.entries<any>(paths)) {
    for (const [method, { security }] of Object.entries<any>(operations)) {
      const reply = await get(`${path}?no-such-parameter`, { method: method.toUpperCase() });
      expect([method, path, reply.status === 401]).toEqual([method, path, security.length > 0]);
    }
  }
});

describeWith(['ncdump'], 'NetCDF', () => {
  test('ncdump reads the values and the time', async () => {
    const dump = execFileSync('ncdump', ['-t', await download('/v1/maps/latest?format=netcdf')], { encoding: 'utf8' });
    const valuesOf = (name) =>
      dump
        .split(`\n ${name} =`)[1]
        .split(';')[0]
        .split(',')
        .map((cell) => (cell.trim() === '_' ? null : Number(cell)));
    const { layers } = await json('/v1/maps/latest');
    expect([valuesOf('vtec'), valuesOf('roti')]).toEqual([layers.vtecTecu, layers.rotiTecuPerMin]);
    expect(dump).toContain('time = "2003-01-26 02"');
  });
});

test('odd names stay text in JSON, CSV, file names and pictures', async () => {
  const { stations } = await json('/v1/stations');
  expect(stations.find((one) => one.station === 'DAEJ')).toMatchObject({ name: NAME, receiver: RECEIVER });
  const csv = await (await get('/v1/stations?format=csv')).text();
  for (const text of [NAME, RECEIVER]) expect(csv).toContain(`,"'${text.replaceAll('"', '""')}",`);
  const { url } = (await json('/v1/maps')).maps[0];
  expect(await (await get(`${url}?format=csv`)).text()).toContain('\n"\'=../<b>""x",final,');
  const picture = await get(`${url}?format=png`);
  expect(picture.headers.get('content-disposition')).toMatch(/^inline; filename="[\w-]+\.png"$/);
  expect(Buffer.from(await picture.arrayBuffer()).toString('latin1', 1, 4)).toBe('PNG');
});

test('pages give each map once, newest first', async () => {
  const times = [];
  for (let next = '/v1/maps?limit=2&to=2003-01-26T02:00:00Z'; next;) {
    const page = await json(next);
    times.push(page.maps.map((map) => map.epoch.slice(11, 16)));
    next = page.next;
  }
  expect(times).toEqual([
    ['01:30', '01:00'],
    ['00:30', '00:00'],
  ]);
});

test.each(['/v1/regions', '/v1/maps/latest', '/v1/maps/latest?format=png', '/openapi.json'])(
  '%s has an ETag, and is open to all origins',
  async (path) => {
    const { headers } = await get(path);
    expect(headers.get('access-control-allow-origin')).toBe('*');
    expect((await get(path, { headers: { 'If-None-Match': headers.get('etag') } })).status).toBe(304);
  },
);

test.each([
  ['/v1/nothing', 404],
  ['/v1/maps/latest?region=nowhere%00', 404],
  ['/v1/maps/latest?format=tiff', 400],
  ['/v1/maps/%E0/final/2003-01-26', 400],
  [`/v1/maps/${encodeURIComponent(REGION)}/final/2003-01-26?revision=99`, 404],
  ['/v1/maps?limit=1001', 400],
  ['/v1/maps?cursor=x', 400],
  ['/v1/range?from=2003-01-01&to=2003-03-01', 400],
  ['/v1/tec?from=2003-01-26&to=2003-01-28', 400],
  ['/v1/vtec?latitude=&longitude=127', 400],
  [`/v1/vtec?${POINT}&time=yesterday`, 400],
  [`/v1/series?${POINT}&from=2003-01-01&to=2003-03-01`, 400],
  [`/v1/delay?${POINT}&azimuth=0&elevation=45&frequency=1575.42`, 400],
])('%s is a problem with status %d', async (path, status) => expectProblem(await get(path), status));

test('the answer is 503 while the database is away', async () => {
  await postgres.stop();
  await expectProblem(await get('/v1/maps/latest'), 503);
  postgres = await startPostgres(dataDir);
  expect((await get('/v1/maps/latest')).status).toBe(200);
});

test('replays and the dashboard need the token', async () => {
  for (const path of [
    '/v1/replays',
    '/V1/Replays/1',
    '/v1/withdrawals',
    '/v1/trace',
    '/queues',
    '/queues/api/queues',
  ]) {
    await expectProblem(await get(path), 401);
    await expectProblem(await get(path, { headers: { Authorization: 'Bearer wrong' } }), 401);
  }
  const board = await json('/queues/api/queues', { headers: { Authorization: `Basic ${btoa(`anyone:${TOKEN}`)}` } });
  expect(board.queues.map((queue) => queue.name)).toContain('publisher');

  const post = {
    method: 'POST',
    body: JSON.stringify({ from: '2003-01-26', to: '2003-01-27', stage: 'publisher', region: REGION }),
  };
  await expectProblem(
    await get('/v1/replays', asOperator({ ...post, headers: { Origin: 'https://other.example' } })),
    403,
  );
  await expectProblem(await get('/v1/replays', asOperator({ ...post, body: '{' })), 400);
  const started = await get('/v1/replays', asOperator(post));
  expect([started.status, started.headers.get('access-control-allow-origin')]).toEqual([201, null]);
  const { id } = await json(started.headers.get('location'), asOperator({ method: 'DELETE' }));
  expect((await json('/v1/replays', asOperator())).replays).toMatchObject([{ id, stage: 'publisher' }]);
  await expectProblem(await get('/v1/replays/999', asOperator()), 404);
});

test('a flood of pictures is refused past the backlog, with Retry-After, while points are answered', async () => {
  // The pictures that got in are held at the table that they read last.
  const holder = new Client(postgres.url);
  await holder.connect();
  await holder.query('BEGIN; LOCK ionogrid_internal.map_levels');
  const replies = [];
  const flood = Array.from({ length: 60 }, () =>
    get('/v1/maps/latest?format=png').then((reply) => replies.push(reply)),
  );
  await until('the refusals', () => replies.length === 60 - 34);
  expect(replies.map(({ status, headers }) => `${status} ${headers.get('retry-after')}`)).toEqual(
    Array(26).fill('503 5'),
  );
  expect((await json(`/v1/vtec?${POINT}`)).vtecTecu).toBeGreaterThan(0);
  await holder.end();
  await Promise.all(flood);
  expect(replies.slice(26).map(({ status }) => status)).toEqual(Array(34).fill(200));
});

test('events outlast a lost connection, and end at shutdown', async () => {
  let text = '';
  const { body } = await get('/v1/events');
  const ended = body
    .pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write: (part) => void (text += part) }));
  const listening = `SELECT pid FROM pg_stat_activity
    WHERE application_name = 'ionogrid events' AND state = 'idle' AND query <> '' AND pid <> $1`;
  const listenerBut = (pid) =>
    until('a listener', async () => (await query(postgres.url, listening, [pid]))[0]?.pid, 10_000);
  const lost = await listenerBut(0);
  await query(postgres.url, 'SELECT pg_terminate_backend($1)', [lost]);
  await listenerBut(lost);
  await until('the newest map to be announced again', () => text.includes('T02:00:00Z'), 10_000);
  await query(
    postgres.url,
    `NOTIFY ionogrid_maps, 'not a map';
    NOTIFY ionogrid_maps, '{"region": "forged", "profile": "final", "epoch": "2003-01-26T01:00:00Z", "revision": 1}';
    CREATE TEMP TABLE copied AS SELECT * FROM ionogrid_internal.maps WHERE epoch = '2003-01-26T01:00Z' AND is_current;
    UPDATE copied SET revision = 7, is_current = false;
    INSERT INTO ionogrid_internal.maps TABLE copied`,
  );
  const event = { region: REGION, profile: 'final', epoch: '2003-01-26T01:00:00Z', revision: 7 };
  await until('the event', () => text.includes(`event: map\ndata: ${JSON.stringify(event)}\n\n`), 10_000);
  expect(text).not.toContain('forged');
  const [untrue, real] = [9, 1].map((revision) =>
    JSON.stringify({ ...event, epoch: '2003-01-26T00:30:00Z', revision }),
  );
  await query(postgres.url, "SELECT pg_notify('ionogrid_maps', $1), pg_notify('ionogrid_maps', $2)", [untrue, real]);
  await until('the true one', () => text.includes(real), 10_000);
  expect([text.includes(untrue), text.split(JSON.stringify(event)).length - 1]).toEqual([false, 1]);
  await api.stop();
  await ended;
});

test('with no token the operator is told how to set one', async () => {
  await startApi('');
  for (const path of ['/v1/replays', '/queues'])
    await expectProblem(await get(path, asOperator()), 403, /IONOGRID_OPERATOR_TOKEN/);
});

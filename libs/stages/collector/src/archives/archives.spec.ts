import { ARCHIVE_TEMPLATES } from '@ionogrid/config';
import { writeNavigation } from '@ionogrid/formats';
import { Relay, requestOf } from '@ionogrid/pipeline';
import { createScenario } from '@ionogrid/simulation';
import { Ledger } from '@ionogrid/store';
import { loopbackServers, scratchFolders, until } from '@ionogrid/testing';
import { sum } from 'd3-array';
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { collectorBench, rinex, untilCalled } from '../test/bench';
import { Schedule } from './schedule';

const scratch = scratchFolders();
const bench = collectorBench();
const servers = loopbackServers();

const PATH = '/{STATION}/{year}-{month}-{day}T{hour}:00Z';
const OLD_S = Date.UTC(2024, 2, 1) / 1000;
const HOUR_DAYS = 1 / 24;

function fileAt(path) {
  const [, station, time] = path.split(/[/?]/);
  return rinex(station.slice(0, 4), Date.parse(time) / 1000);
}

/** The delay puts the next file half an hour away, so that none falls due during a test. */
function archive(urls, more = {}) {
  const delayMinutes = (new Date().getUTCMinutes() + 30) % 60;
  const usual = { period: 'hour', stations: ['AAAA00KOR'], catchUpDays: HOUR_DAYS, retrySeconds: 0.1, delayMinutes };
  return { sources: [{ type: 'archive', urls, ...usual, ...more }] };
}

const soon = (what, check) => until(what, check, 15_000);
const collected = (count) =>
  soon('the files', async () => (await bench.db.query`SELECT FROM downloads WHERE source > 0`).length === count);
const idle = () => soon('an empty ledger', async () => !(await bench.work()).length);
const warned = (pattern) => soon(`${pattern}`, () => bench.warnings().some(({ msg }) => pattern.test(msg)));

async function replay(pipeline, hours, station?) {
  const span = { fromS: OLD_S, toS: OLD_S + hours * 3600 };
  await pipeline.get(Relay).submit([{ kind: 'backfill', ...span, station }], { batches: [], background: true });
}

async function expectNoSecret() {
  const tables = await bench.db.query`
    SELECT (SELECT json_agg(w) FROM work w) AS a, (SELECT json_agg(s) FROM sources s) AS b,
      (SELECT json_agg(d) FROM downloads d) AS c, (SELECT json_agg(x) FROM servers_down x) AS d`;
  expect(JSON.stringify([tables, bench.logged])).not.toMatch(/secret/);
}

const basic = (login) => `Basic ${btoa(login)}`;
const LOGIN = { usernameEnv: 'TEST_USER', passwordEnv: 'TEST_PASSWORD' };
let netrc;
beforeEach(() => {
  writeFileSync((netrc = join(scratch(), 'netrc')), '');
  Object.assign(process.env, { NETRC: netrc, TEST_USER: 'ann', TEST_PASSWORD: 'secret' });
});

test('two replicas catch up by long and then short names, each in its lane, and fetch nothing twice', async () => {
  const server = await servers.web('http', ({ url }) => (url.includes('KOR') ? undefined : gzipSync(fileAt(url))));
  const urls = [server.url + PATH.replace('STATION', 'LONG_STATION'), server.url + PATH];
  const config = archive(urls, { catchUpDays: 6 * HOUR_DAYS });
  await Promise.all([bench.start(config), bench.start(config)]);
  await collected(6);
  await bench.stop();
  await Promise.all([untilCalled(Schedule.prototype, 'tick', 2), bench.start(config)]);
  await until('the jobs to end', async () => !(await bench.work()).length);
  expect(server.requests).toHaveLength(12);
  expect((await bench.observations())[0].location).toMatch(`${server.url}/AAAA/`);
  const levels = await bench.db.query<any>`SELECT background FROM work WHERE stage = 'leveler' ORDER BY from_s`;
  expect([levels[0], levels[5]]).toEqual([{ background: true }, { background: false }]);
  expect(bench.warnings()).toEqual([]);
});

test('a late file is asked for ever less often, with no failed job and no warning', async () => {
  const server = await servers.web('http', ({ url }) => (server.requests.length > 4 ? fileAt(url) : undefined));
  await bench.start(archive(server.url + PATH));
  await collected(1);
  expect(server.requests[4].atMs - server.requests[3].atMs).toBeGreaterThanOrEqual(800);
  expect(bench.warnings()).toEqual([]);
});

test.each([
  ['an HTML page', () => '<!DOCTYPE html><title>Earthdata Login</title>', /HTML page.*Log in/],
  ['a cut file', (text) => text.slice(0, -40), /Download it again/],
  ['a file with NUL bytes', (text) => text.replace('21000002', '21\0\0\0\0\0\0'), /Line \d+.*NUL/],
  ['too large a file', (text) => text.repeat(100), /Raise maxMegabytes/],
  ['a dropped connection', (text, response) => (response.write(text, () => response.destroy()), response), /cut short/],
  ['silence', (text, response) => (response.write(text), response), /silent for 0.3 s/],
  ['a redirect loop', (_, response) => response.writeHead(302, { location: response.req.url }).end(), /redirects/],
])('%s is reported, and fetched again', async (_, spoil: any, warning) => {
  const server = await servers.web('http', ({ url }, response) =>
    bench.warnings().length ? fileAt(url) : spoil(fileAt(url), response),
  );
  await bench.start(archive(server.url + PATH, { maxMegabytes: 0.01, timeoutSeconds: 0.3 }));
  await collected(1);
  expect(bench.warnings()).toMatchObject([
    { file: expect.stringContaining(server.url), msg: expect.stringMatching(warning) },
  ]);
  expect(await bench.observations()).toMatchObject([{ count: 4 }]);
});

test('a server that is down is backed off as a whole, and caught up with afterwards', async () => {
  let isUp = false;
  const askedMs = [];
  const server = await servers.web('http', ({ url }, response) => {
    askedMs.push(performance.now());
    return isUp ? fileAt(url) : response.writeHead(503).end();
  });
  await bench.start(archive(server.url + PATH, { catchUpDays: 1, retrySeconds: 0.4 }));
  await warned(/status 503/);
  await until('six requests', () => askedMs.length >= 6, 15_000);
  expect(askedMs[5] - askedMs[0]).toBeGreaterThan(1000);
  isUp = true;
  await collected(24);
});

test.each(['the environment', '.netrc'])('a login from %s goes only to the login host, once', async (origin) => {
  const login = await servers.web('https', ({ url, headers }, response) =>
    headers.authorization === basic('ann:secret')
      ? response.writeHead(302, { location: `${data.url}${url}?code=secret` }).end()
      : response.writeHead(401).end(),
  );
  const data = await servers.web('https', ({ url, headers }, response) => {
    const [path, code] = url.split('?');
    if (code) return response.writeHead(302, { location: path, 'set-cookie': 'pass=secret; Path=/; Secure' }).end();
    if (headers.cookie !== 'pass=secret')
      return response.writeHead(302, { location: `https://localhost:${login.port}${url}` }).end();
    return data.requests.length > 3 ? fileAt(url) : undefined;
  });
  if (origin === '.netrc') writeFileSync(netrc, 'machine localhost login ann password secret\ndefault login x');
  const keys = origin === '.netrc' ? {} : { ...LOGIN, loginHost: `localhost:${login.port}` };
  await bench.start(archive(data.url + PATH, keys));
  await collected(1);
  expect(data.requests.filter((request) => request.authorization)).toEqual([]);
  expect(login.requests.map((request) => request.cookie)).toEqual([undefined]);
  await expectNoSecret();
});

test('a stop does not wait for a download, and leaves its job for the next start', async () => {
  const server = await servers.web('http', (_, response) => response);
  await bench.start(archive(server.url + PATH, { timeoutSeconds: 3600 }));
  await soon('the request', () => server.requests.length);
  await bench.stop();
  expect(await bench.work()).toMatchObject([{ failed_at: null }]);
  expect(await bench.db.query`SELECT FROM servers_down`).toEqual([]);
}, 10_000);

test('a redirect from HTTPS to HTTP is not followed', async () => {
  const plain = await servers.web('http', ({ url }) => fileAt(url));
  const server = await servers.web('https', ({ url }, response) =>
    response.writeHead(302, { location: `${plain.url}${url}?secret` }).end(),
  );
  await bench.start(archive(server.url + PATH, LOGIN));
  await warned(/not HTTPS/);
  expect(server.requests[0].authorization).toBe(basic('ann:secret'));
  expect(plain.requests).toEqual([]);
  await expectNoSecret();
});

test.each(['ftp', 'ftps'])(
  '%s tells a wrong password, a large file and a cut one, and then collects',
  async (scheme) => {
    let serve: any = (text) => ({ text: text.repeat(100) });
    const port = await servers.ftp('secret', (path) => (path.includes('.gz') ? undefined : serve(fileAt(path))));
    const url = `${scheme}://127.0.0.1:${port}${PATH}`;
    process.env.TEST_PASSWORD = 'old-secret';
    await bench.start(archive([`${url}.gz`, url], { ...LOGIN, maxMegabytes: 0.01 }));
    await warned(/needs a login, or refused it/);
    await expectNoSecret();
    process.env.TEST_PASSWORD = 'secret';
    await warned(/Raise maxMegabytes/);
    serve = (text) => ({ text, size: text.length + 1 });
    await warned(/cut short/);
    serve = (text) => ({ text });
    await collected(1);
  },
);

test('a backfill fetches what was never collected or was dropped, and does not wait for what is absent', async () => {
  const server = await servers.web('http', ({ url }) => (url.includes('2024-03-01T00') ? fileAt(url) : undefined));
  const pipeline = await bench.start(archive(server.url + PATH, { stations: ['AAAA', 'BBBB'], retrySeconds: 60 }));
  const fetchedBy = async (hours, station?) => {
    server.requests.length = 0;
    await replay(pipeline, hours, station);
    await idle();
    return server.requests.flatMap(({ path }) => (path.includes('2024') ? path.replace('2024-03-01T', '') : [])).sort();
  };
  expect(await fetchedBy(2, 'AAAA')).toEqual(['/AAAA/00:00Z', '/AAAA/01:00Z']);
  expect(await fetchedBy(1)).toEqual(['/BBBB/00:00Z']);
  await bench.db.query`DELETE FROM observations WHERE station = 'AAAA'`;
  expect(await fetchedBy(1)).toEqual(['/AAAA/00:00Z']);
  expect(await bench.observations()).toHaveLength(2);
});

test('a backfill from a server that stays down is set aside with the reason', async () => {
  const server = await servers.web('http', (_, response) => response.writeHead(503).end());
  await replay(await bench.start(archive(server.url + PATH)), 1);
  const failed = await soon('the failure', async () => (await bench.work()).find((row) => row.failed_at));
  expect(failed.error).toMatch(/out of reach.*503/);
});

test('with no configuration, a backfill reads the files of its span that are still there', async () => {
  const folder = scratch();
  const paths = ['kept', 'gone', 'later'].map((name) => join(folder, name));
  paths.forEach((path) => writeFileSync(path, rinex('AAAA', path.endsWith('later') ? OLD_S + 3600 : OLD_S)));
  const pipeline = await bench.start();
  await pipeline.get(Relay).submit(
    paths.map((path) => ({ kind: 'collect', path })),
    { batches: [], background: false },
  );
  await soon('the files', () => bench.finished('collect').length === 3);
  rmSync(paths[1]);
  await replay(pipeline, 1);
  await idle();
  await bench.stop();
  expect(bench.finished('collect').slice(3)).toMatchObject([{ job: `collect ${paths[0]}` }]);
});

test('an archive that does not answer holds up no other archive, no folder and no map', async () => {
  const [slow, quick] = [
    await servers.web('http', (_, response) => response),
    await servers.web('http', ({ url }) => fileAt(url)),
  ];
  const folder = scratch();
  const sources = [
    ...archive(slow.url + PATH, { catchUpDays: 2, timeoutSeconds: 600 }).sources,
    ...archive(quick.url + PATH, { stations: ['BBBB00KOR'] }).sources,
    { type: 'folder', path: folder, settleSeconds: 0.1 },
  ];
  const pipeline = await bench.start({ sources });
  await soon('the slow downloads to be under way', () => slow.requests.length >= 3);
  writeFileSync(join(folder, 'cccc'), rinex('CCCC', OLD_S));
  await soon('the other files', async () => (await bench.observations()).length === 2);
  await bench.db.query`DELETE FROM work WHERE stage <> 'collector'`;
  const product = { id: 1, region: 'test', profile: 'final', span: { fromS: 0, toS: Infinity } } as any;
  const map = requestOf({ kind: 'solve-map', product: 1, epochUtcS: Date.now() / 1000 }, product);
  await pipeline.get(Ledger).request(bench.db, [map], { batches: [], background: false });
  await soon(
    'the map to go ahead',
    async () => (await bench.db.query`SELECT FROM work WHERE key = ${map.key} AND dispatch IS NOT NULL`).length,
  );
});

test('old downloads are forgotten, and a replay still knows what it has', async () => {
  const server = await servers.web('http', ({ url }) => fileAt(url));
  const config = archive(server.url + PATH);
  await replay(await bench.start(config), 2);
  await collected(3);
  await bench.stop();
  const pipeline = await bench.start(config);
  await collected(1);
  await replay(pipeline, 2);
  await idle();
  expect(server.requests).toHaveLength(3);
});

const navigationAt = async (startS, systems) => {
  const { orbits } = await createScenario({ stations: 1, hours: 1, startGpsS: startS, systems });
  return (count = orbits.length) =>
    writeNavigation({ version: 3, program: 'test', createdUtcS: 0, comments: [] }, orbits.slice(0, count));
};
const orbitSystems = async () =>
  (await bench.db.query<any>`SELECT DISTINCT left(satellite, 1) AS system FROM ephemerides ORDER BY 1`).map(
    (row) => row.system,
  );

test('a file that the archive extends is asked for again, and sent only when it has changed', async () => {
  const textOf = await navigationAt(OLD_S, ['G']);
  let count = 3;
  const server = await servers.web('http', ({ headers }, response) =>
    headers['if-none-match'] === `"${count}"`
      ? response.writeHead(304).end()
      : response.setHeader('etag', `"${count}"`).end(textOf(count)),
  );
  const stored = (wanted) =>
    soon(`${wanted} orbits`, async () => (await bench.db.query`SELECT FROM ephemerides`).length === wanted);
  await bench.start(archive(`${server.url}/{year}/{doy}`, { period: 'day', stations: [], refreshMinutes: 0.005 }));
  await stored(3);
  await soon('a second look', () => server.requests.some((request) => request['if-none-match'] === '"3"'));
  count = 5;
  await stored(5);
  expect(bench.warnings()).toEqual([]);
});

test('hourly navigation is gathered from a file for each system, and a lasting miss is a warning', async () => {
  const texts = { GN: (await navigationAt(OLD_S, ['G']))(), EN: (await navigationAt(OLD_S, ['E']))() };
  const server = await servers.web('http', ({ url }) =>
    url.includes('AAAA00KOR_R') ? texts[/_01H_(..)\.rnx/.exec(url)?.[1]] : undefined,
  );
  const urls = ARCHIVE_TEMPLATES['bkg-hourly-navigation'].urls.map((url) =>
    url.replace('https://igs.bkg.bund.de', server.url),
  );
  await bench.start(archive(urls, { stations: ['AAAA00KOR', 'BBBB00KOR'], retrySeconds: 0.1 }));
  await collected(1);
  expect(await orbitSystems()).toEqual(['E', 'G']);
  await warned(/does not have it/);
  expect(bench.warnings()).toMatchObject([
    { job: expect.stringContaining('BBBB'), urls: expect.arrayContaining([expect.stringMatching(/01H_MN/)]) },
  ]);
});

test("a replay finds BKG's high-rate files in the pack of their day", async () => {
  const folder = scratch();
  for (const quarter of [0, 1]) writeFileSync(join(folder, `part${quarter}.crx`), rinex('AAAA', OLD_S + 900 * quarter));
  const pack = execFileSync('tar', ['-czf', '-', '-C', folder, '.']);
  const path = '/root_ftp/IGS/highrate/2024/061/AAAA00KOR_R_20240610000_01D_01S_MO.crx.tar.gz';
  const server = await servers.web('http', ({ url }) => (url === path ? pack : undefined));
  const { urls, dayUrls } = ARCHIVE_TEMPLATES['bkg-15min'];
  const moved = (templates) => templates.map((url) => url.replace('https://igs.bkg.bund.de', server.url));
  await replay(
    await bench.start(archive(moved(urls), { dayUrls: moved(dayUrls), period: '15min', catchUpDays: 0.01 })),
    1,
  );
  await soon('the observations', async () => (await bench.observations()).length);
  await idle();
  expect(sum(await bench.observations(), (row: any) => row.count)).toBe(8);
  expect(server.requests.filter((request) => request.path === path)).toHaveLength(1);
});

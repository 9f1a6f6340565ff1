import { ionexValueAt, readIonexFile } from '@ionogrid/formats';
import { simulateNetwork, simulateObservations } from '@ionogrid/simulation';
import { ionogrid, loopbackServers, rms, scratchFolders, startIonogrid } from '@ionogrid/testing';
import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { mapsIn } from '../helpers/maps';

const scratch = scratchFolders();
const servers = loopbackServers();
const DAY = ['--from', '2003-01-26', '--to', '2003-01-27'];
const QUICKLY = ['--cadence', '60', '--no-pictures', '--no-layered'];
const long = (station) => `${station}00KOR_R_20030260000_01D_30S_MO.crx.gz`;
const ORBITS = 'BRDC00WRD_R_20030260000_01D_MN.rnx.gz';
const KASI = '/nfs.kasi.re.kr/gps/data/daily/2003/026/03d/';
const CDDIS = '/cddis.nasa.gov/archive/gnss/data/daily/2003/026/03d/';
let network, files;

const fileOf = (station) => network.observationFiles.find((path) => basename(path).startsWith(station));
const zipped = (path) => gzipSync(readFileSync(path));

beforeAll(async () => {
  network = await simulateNetwork({ out: scratch(), hours: 2 });
  files = {
    [KASI]: Buffer.from(['DAEJ', 'SKCH'].map((id) => `<a href="${long(id)}">`).join('\n')),
    [KASI + long('DAEJ')]: zipped(fileOf('DAEJ')),
    [KASI + long('SKCH')]: zipped(fileOf('SKCH')),
    '/noaa-cors-pds.s3.amazonaws.com/rinex/2003/026/jeju/jeju0260.03d.gz': zipped(fileOf('JEJU')),
    [CDDIS + 'mkpo0260.03d.gz']: zipped(fileOf('MKPO')),
    [`/moved/${ORBITS}`]: zipped(network.navigationFile),
    '/www.aiub.unibe.ch/download/CODE/2003/COD0OPSFIN_20030260000_01D_01H_GIM.INX.gz': zipped(network.truthFile),
  };
});

/** The archives' folders on one server. CDDIS needs a login, BKG's orbits have moved, and `breaks` cuts a file's answers short. */
function archives(breaks: (path) => boolean = () => false) {
  return ({ url, headers }, response) => {
    if (url.startsWith('/cddis') && headers.authorization !== `Basic ${btoa('ann:secret')}`)
      return response.writeHead(401).end();
    if (url === `/igs.bkg.bund.de/root_ftp/IGS/BRDC/2003/026/${ORBITS}`)
      return response.writeHead(301, { location: `/moved/${ORBITS}` }).end();
    const whole = files[url];
    if (!whole) return undefined;
    const etag = `"${createHash('md5').update(whole).digest('hex')}"`;
    const from = headers['if-range'] === etag ? Number(/\d+/.exec(headers.range)) : 0;
    const range = from ? { 'content-range': `bytes ${from}-${whole.length - 1}/${whole.length}` } : {};
    response.writeHead(from ? 206 : 200, { etag, 'content-length': whole.length - from, ...range });
    if (!breaks(url)) return whole.subarray(from);
    response.write(whole.subarray(from, from + 1000), () => response.socket.end());
    return response;
  };
}

async function errorTecu(out) {
  const [map] = (await mapsIn(out)).slice(1);
  const ionex = await readIonexFile(
    join(
      out,
      readdirSync(out).find((name) => name.endsWith('.INX')),
    ),
  );
  return rms(
    [34, 36, 38].map((lat) => ionexValueAt(ionex, map.utcS, lat, 127) - network.scenario.vtecTecu(map.utcS, lat, 127)),
  );
}

test('fetch gathers a day through a proxy, says what it lacks, carries a cut file on, and run makes maps of it', async () => {
  let isBroken = true;
  const [server, proxy] = [
    await servers.web(
      'https',
      archives((path) => isBroken && path.endsWith(long('SKCH'))),
    ),
    await servers.proxy(),
  ];
  const [cwd, stations] = [scratch(), ['--stations', 'daej,SKCH00KOR,JEJU,MKPO,NONE']];
  writeFileSync(join(cwd, 'netrc'), 'machine localhost login ann password secret');
  writeFileSync(join(cwd, 'ca.pem'), servers.pem);
  const env = { ...proxy.env, NETRC: join(cwd, 'netrc'), NODE_EXTRA_CA_CERTS: join(cwd, 'ca.pem') };
  const mirror = `https://localhost:${server.port}`;
  const fetched = () =>
    startIonogrid(['fetch', ...DAY, ...stations, '--global-map', '--out', 'day', '--mirror', mirror], { cwd, env })
      .ended;

  const first = await fetched();
  expect(first.status).toBe(1);
  expect(first.stderr).toContain(`[1/8] DAEJ of 2003-01-26: fetched ${long('DAEJ')}`);
  expect(first.stdout).toContain('Fetched 5 files into day, and kept 0.');
  expect(first.stdout).toContain(`${mirror}${KASI}${long('SKCH')}: The download was cut short.`);
  expect(first.stdout).toMatch(
    /Could not get NONE of 2003-01-26:\n.*nfs.kasi.re.kr.*does not have it[^]*cddis.*none0260/,
  );
  expect(first.stdout + first.stderr).not.toMatch(/secret|p@ss|p%40ss/);
  expect(proxy.asked).toEqual(server.requests.map(() => `CONNECT localhost:${server.port}`));
  expect(existsSync(join(cwd, 'day', long('SKCH')))).toBe(false);

  [isBroken, server.requests.length, stations[1]] = [false, 0, 'DAEJ,SKCH00KOR,JEJU,MKPO'];
  expect(await fetched()).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Fetched 1 file into day, and kept 5.'),
  });
  expect(server.requests.filter(({ path }) => !/DCB/.test(path))).toMatchObject([
    { path: KASI + long('SKCH'), range: 'bytes=3000-' },
  ]);
  expect(readFileSync(join(cwd, 'day', long('SKCH'))).equals(files[KASI + long('SKCH')])).toBe(true);
  expect(readdirSync(join(cwd, 'day'))).toHaveLength(6);

  server.requests.length = 0;
  expect((await ionogrid(['run', 'day', '--out', 'maps', ...QUICKLY], { cwd, env })).stdout).toMatch(/Stations +4\b/);
  expect(server.requests).toEqual([]);
  expect(await errorTecu(join(cwd, 'maps'))).toBeLessThan(3);
});

test('run --fetch gets just the missing orbits and biases, by plain HTTP through a proxy', async () => {
  const [server, proxy, cwd] = [await servers.web('http', archives()), await servers.proxy(), scratch()];
  for (const id of ['DAEJ', 'SKCH', 'JEJU', 'MKPO']) copyFileSync(fileOf(id), join(cwd, id));
  const flags = ['--fetch', '--mirror', `http://archive.invalid:${server.port}`];
  const { stdout, stderr } = await ionogrid(['run', '.', '--out', 'maps', ...QUICKLY, ...flags], {
    cwd,
    env: proxy.env,
  });
  expect(stdout + stderr).toMatch(/Could not get code biases of 2003-01-26/);
  expect(readdirSync(join(cwd, 'maps', 'fetched'))).toEqual([ORBITS]);
  expect(server.requests.filter(({ path }) => !/DCB|BRDC/.test(path))).toEqual([]);
  expect(await errorTecu(join(cwd, 'maps'))).toBeLessThan(3);
});

test('fetch carries on by FTP too, and keeps no page that stands in for a file', async () => {
  const [out, whole] = [scratch(), files[KASI + long('DAEJ')]];
  let asks = 0;
  const port = await servers.ftp('guest', (path) => {
    if (path.endsWith(ORBITS)) return { text: '<!DOCTYPE html><title>Moved</title>' };
    if (path === KASI + long('DAEJ'))
      return { size: whole.length, text: ++asks <= 2 ? whole.subarray(0, 500) : Buffer.from(whole).fill(0, 0, 500) };
  });
  const flags = ['--stations', 'DAEJ00KOR', '--out', out, '--mirror', `ftp://127.0.0.1:${port}`];
  const { stdout } = await startIonogrid(['fetch', ...DAY, ...flags]).ended;
  expect(stdout).toMatch(/Could not get orbits of 2003-01-26:\n.*\n.*WRD.*HTML page/);
  expect(readdirSync(out)).toEqual([long('DAEJ')]);
  expect(readFileSync(join(out, long('DAEJ'))).equals(whole)).toBe(true);
});

test("fetch keeps no file of another station or day, nor another country's station of the same id", async () => {
  const abroad = await simulateObservations({
    out: scratch(),
    hours: 0.1,
    stations: [{ id: 'GASA', latDeg: 32, lonDeg: -81, heightM: 0 }],
  });
  const later = await simulateObservations({ out: scratch(), hours: 0.1, startGpsS: Date.UTC(2003, 0, 27) / 1000 });
  const NOAA = '/noaa-cors-pds.s3.amazonaws.com/rinex/2003/026/gasa/gasa0260.03d.gz';
  const wrong = {
    [NOAA]: zipped(abroad.observationFiles[0]),
    [KASI + long('BHAO')]: zipped(fileOf('KOHG')),
    [KASI + long('MLYN')]: zipped(later.observationFiles.find((path) => path.includes('MLYN'))),
  };
  const server = await servers.web(
    'http',
    (request, response) =>
      wrong[request.url] ?? (request.url.startsWith('/cddis') ? undefined : archives()(request, response)),
  );
  const fetched = async (stations, out = scratch()) => ({
    ...(await startIonogrid([
      'fetch',
      ...DAY,
      '--stations',
      stations,
      '--out',
      out,
      '--mirror',
      `http://127.0.0.1:${server.port}`,
    ]).ended),
    names: readdirSync(out).filter((name) => name !== ORBITS),
  });

  const { status, stdout, names } = await fetched('DAEJ,GASA,BHAO00KOR,MLYN00KOR');
  expect([status, names]).toEqual([1, [long('DAEJ')]]);
  expect(stdout).toMatch(/gasa0260.03d.gz is of GASA00USA, 10\d{3} km from the other stations/);
  expect(stdout).toMatch(/BHAO00KOR.*: It is of station KOHG, by its MARKER NAME/);
  expect(stdout).toMatch(/MLYN00KOR.*: Its data is of 2003-01-27/);
  expect(await fetched('GASA00KOR')).toMatchObject({ status: 1, names: [] });
  expect(await fetched('DAEJ,GASA00USA')).toMatchObject({ status: 0, names: [long('DAEJ'), 'gasa0260.03d.gz'] });
});

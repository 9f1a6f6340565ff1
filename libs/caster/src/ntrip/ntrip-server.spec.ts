import { parseSourceTable } from '@ionogrid/archives';
import { until } from '@ionogrid/testing';
import { once } from 'node:events';
import { get } from 'node:http';
import { connect } from 'node:net';
import { Logins } from './logins';
import { NtripServer } from './ntrip-server';

const GGA = '$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47';
const LOGIN = `Authorization: Basic ${btoa('ann:se:cret')}`;
let server, port, links;

async function start(more = {}) {
  links = [];
  server = new NtripServer(
    { host: '127.0.0.1', port: 0, mostRovers: 10, logins: Logins.parse('bob:x,\n ann:se:cret'), ...more },
    { mountpoints: () => [{ name: 'Korea', latDeg: 36, lonDeg: -127 }], welcome: (link) => links.push(link) },
  );
  port = await server.listen();
}
afterEach(() => server.close());

async function client(request) {
  const socket = connect(port, '127.0.0.1').on('error', () => undefined);
  const own = { socket, heard: '', closed: new Promise((done) => socket.on('close', done)) };
  socket.on('data', (bytes) => (own.heard += bytes.toString('latin1'))).write(request);
  await until('a reply', () => own.heard || socket.destroyed, 10_000, 2);
  return own;
}

const first = (path, ...headers) =>
  [`GET /${path} HTTP/1.0`, 'User-Agent: NTRIP test', ...headers, '', ''].join('\r\n');

test.each([
  ['after the request', `${first('korea', LOGIN)}${GGA}\r\n`],
  ['before the blank line, with bare line feeds', `GET /Korea HTTP/1.0\n${LOGIN}\n${GGA}\n\n`],
  ['with no line end', first('Korea', LOGIN) + GGA],
])('version 1 gets the bare stream, with its GGA %s', async (_, request) => {
  await start();
  const rover = await client(request);
  links[0].send([Buffer.from('one'), Buffer.from('two')]);
  await until('the data', () => rover.heard === 'ICY 200 OK\r\n\r\nonetwo', 10_000);
  expect(links[0].position.latDeg).toBeCloseTo(48.1173);
});

test("version 2 is HTTP that Node's own client reads, with the position in a header", async () => {
  await start();
  const headers = { 'Ntrip-Version': 'Ntrip/2.0', 'Ntrip-GGA': GGA };
  const [response] = await once(
    get({ host: '127.0.0.1', port, path: '/Korea', auth: 'ann:se:cret', headers }),
    'response',
  );
  links[0].send([Buffer.from('frames')]);
  expect([
    response.headers['content-type'],
    String(
      await once(
        response.on('error', () => undefined),
        'data',
      ),
    ),
  ]).toEqual(['gnss/data', 'frames']);
  expect(links[0].position.lonDeg).toBeCloseTo(11.5167);
});

test('the source table needs no login, and is what version 1 gets for an unknown mountpoint', async () => {
  await start();
  const { heard } = await client(first('nowhere'));
  expect(heard).toMatch(/^SOURCETABLE 200 OK\r\n.*\r\nENDSOURCETABLE\r\n$/s);
  expect(parseSourceTable(heard)).toMatchObject([
    { name: 'Korea', format: 'RTCM 3', latDeg: 36, lonDeg: -127, wantsGga: true, needsLogin: true },
  ]);
  const second = (path) => fetch(`http://127.0.0.1:${port}/${path}`, { headers: { 'Ntrip-Version': 'Ntrip/2.0' } });
  expect([await (await second('')).text(), (await second('nowhere')).status]).toEqual([
    heard.split('\r\n\r\n')[1],
    404,
  ]);
});

test('wrong logins are refused, and a run of them uses up the address', async () => {
  await start();
  const statuses = [];
  for (let tries = 0; tries < 40 && statuses.at(-1) !== '429'; tries++)
    statuses.push(
      (await client(first('Korea', tries ? `Authorization: Basic ${btoa('ann:x')}` : ''))).heard.slice(9, 12),
    );
  expect([[...new Set(statuses)], links]).toEqual([['401', '429'], []]);
});

test('a full caster, a request that is none and one without end are each told so', async () => {
  await start({ mostRovers: 1, logins: undefined });
  const requests = [first('Korea'), first('Korea'), 'SOURCE pw /Korea\r\n\r\n', `GET /${'x'.repeat(9000)}`];
  const heard = [];
  for (const request of requests) heard.push((await client(request)).heard.split('\r\n')[0]);
  expect(heard).toEqual([
    'ICY 200 OK',
    'HTTP/1.0 503 Service Unavailable',
    ...Array(2).fill('HTTP/1.0 400 Bad Request'),
  ]);
});

test('a rover that floods and one that does not read are dropped, and another gets all of its stream', async () => {
  await start({ logins: undefined });
  const [flooding, slow, sound] = [
    await client(first('Korea')),
    await client(first('Korea')),
    await client(first('Korea')),
  ];
  flooding.socket.write('x'.repeat(200_000));
  await flooding.closed;
  slow.socket.pause();
  const [piece, startLength] = [Buffer.alloc(50_000), sound.heard.length];
  let sent = 0;
  while (!server.turnedAway['too slow'] && sent < 1000) {
    for (const link of links) link.send([piece]);
    sent++;
    await until('the sound rover', () => sound.heard.length === startLength + sent * piece.length, 10_000, 0);
  }
  expect(server.turnedAway).toEqual({ 'sending too much': 1, 'too slow': 1 });
});

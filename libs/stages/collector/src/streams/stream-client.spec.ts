import { ggaSentence } from '@ionogrid/archives';
import { streamSource } from '@ionogrid/config';
import { receiverFrame } from '@ionogrid/formats';
import { geodeticToEcef } from '@ionogrid/gnss';
import {
  Caster,
  describeWith,
  freePort,
  loopbackCertificate,
  loopbackServers,
  scratchFolders,
  until,
} from '@ionogrid/testing';
import { spawn } from 'node:child_process';
import { StreamClient } from './stream-client';

const scratch = scratchFolders();
const servers = loopbackServers();
const FRAME = receiverFrame(1, 'ACME');
const MESSAGE = FRAME.subarray(3, -3);
const LOGIN = { username: 'me', password: 'hunter2' };
const soon = (what, check) => until(what, check, 15_000);
const stops: (() => unknown)[] = [];
afterEach(() => Promise.all(stops.splice(0).map((stop) => stop())));

function listen(url, keys = {}, access: object = { login: LOGIN }) {
  const heard = { messages: [] as Buffer[], states: [] as any[] };
  const client = new StreamClient(
    streamSource.parse({ type: 'stream', url, ...keys }),
    {
      messages: (some) => heard.messages.push(...some),
      state: (state, problem) => heard.states.push({ state, problem }),
    },
    access,
  );
  client.start();
  stops.push(() => client.stop());
  return { ...heard, reaches: (wanted) => soon(wanted, () => heard.states.find(({ state }) => state === wanted)) };
}

async function startCaster(options = {}) {
  const caster = await Caster.start({ mountpoints: ['DAEJ0'], login: 'me:hunter2', ...options });
  stops.push(() => caster.stop());
  return caster;
}

test.each([
  ['1', 'asked'],
  ['2', 'asked'],
  ['2', 'icy'],
  ['2', 'icy-chunked'],
])('version %s, answered as %s, sends GGA and gets its data', async (version, style) => {
  const caster = await startCaster({ style, needsGga: true });
  const ggaPositionM = geodeticToEcef({ latDeg: 36.4, lonDeg: 127.37, heightM: 100 });
  const { messages } = listen(caster.url('DAEJ0'), { version }, { login: LOGIN, ggaPositionM });
  await soon('GGA', () => caster.clientCount());
  for (const piece of [FRAME.subarray(0, 5), FRAME.subarray(5), FRAME]) caster.send('DAEJ0', piece);
  await soon('data', () => messages.length === 2);
  expect(messages).toEqual([MESSAGE, MESSAGE]);
  expect(caster.requests[0].text).toMatch(
    /\r\n\r\n\$GPGGA,\d{6}\.00,3624\.00000,N,12722\.20000,E,1,.*\*[\dA-F]{2}\r\n/,
  );
});

test('GGA rounds up into the next degree, in any hemisphere', () => {
  const positionM = geodeticToEcef({ latDeg: -4.99999999, lonDeg: -7.5, heightM: 0 });
  expect(ggaSentence(positionM, 3723)).toMatch(/^\$GPGGA,010203\.00,0500\.00000,S,00730\.00000,W,/);
});

test.each(['1', '2'])('version %s tells a wrong password from a wrong mountpoint', async (version) => {
  const caster = await startCaster();
  const wrong = listen(caster.url('DAEJ0'), { version }, { login: { ...LOGIN, password: 'wrong' } });
  expect((await wrong.reaches('unauthorized')).problem).toMatch(/user name or password/);
  expect((await listen(caster.url('daej0'), { version }).reaches('no-mountpoint')).problem).toMatch(
    /no such mountpoint/,
  );
});

test('the pauses between tries grow, and a wrong password is not tried again soon', async () => {
  const caster = await startCaster();
  listen(caster.url('NONE'));
  listen(caster.url('DAEJ0'), {}, {});
  const timesMs = (name) => caster.requests.filter(({ mountpoint }) => mountpoint === name).map(({ atMs }) => atMs);
  await soon('three tries', () => timesMs('NONE').length === 3);
  const [first, second, third] = timesMs('NONE');
  expect(second - first).toBeGreaterThan(990);
  expect(third - second).toBeGreaterThan(1990);
  expect(timesMs('DAEJ0')).toHaveLength(1);
});

test('a stream that sends no RTCM is dropped and tried again', async () => {
  const caster = await startCaster();
  const noise = setInterval(() => caster.send('DAEJ0', Buffer.from('$GPTXT\r\n')), 100);
  stops.push(() => clearInterval(noise));
  const { reaches } = listen(caster.url('DAEJ0'), { silenceSeconds: '1' });
  expect((await reaches('waiting')).problem).toMatch(/No RTCM 3 came for 1 s/);
  await soon('a second try', () => caster.requests.length === 2);
});

test('a certificate that is not trusted gets no password', async () => {
  const caster = await startCaster({ tls: loopbackCertificate(scratch()) });
  expect((await listen(caster.url('DAEJ0')).reaches('waiting')).problem).toMatch(/self.signed certificate/);
  expect(caster.requests).toEqual([]);
});

describeWith(['rtklib'], "RTKLIB's str2str", () => {
  function relayTo(out) {
    const child = spawn('str2str', ['-out', out], { stdio: ['pipe', 'ignore', 'ignore'] });
    const feeding = setInterval(() => child.stdin.write(FRAME), 100);
    child.stdin.on('error', () => undefined);
    stops.push(() => (clearInterval(feeding), child.kill('SIGKILL')));
  }

  it('serves plain TCP', async () => {
    const port = await freePort();
    relayTo(`tcpsvr://:${port}`);
    const { messages, reaches } = listen(`tcp://127.0.0.1:${port}`, {}, {});
    await reaches('streaming');
    expect(messages[0]).toEqual(MESSAGE);
  });

  it('serves NTRIP 1 to a client that was told no version, and refuses a wrong password or mountpoint', async () => {
    const port = await freePort();
    relayTo(`ntripc://me:hunter2@:${port}/DAEJ0`);
    const url = `ntrip://127.0.0.1:${port}/DAEJ0`;
    const { messages, reaches } = listen(url);
    await reaches('streaming');
    expect(messages[0]).toEqual(MESSAGE);
    await listen(url, { version: '1' }, { login: { ...LOGIN, password: 'wrong' } }).reaches('unauthorized');
    await listen(`${url}X`, { version: '1' }).reaches('no-mountpoint');
  });
});

describe('behind a proxy', () => {
  const usual = { ...process.env };
  afterEach(() => void (process.env = { ...usual }));

  test('that allows no tunnel, the request is passed on', async () => {
    const [caster, proxy] = [await startCaster(), await servers.proxy({ tunnels: false })];
    Object.assign(process.env, proxy.env);
    const { messages } = listen(caster.url('DAEJ0').replace('127.0.0.1', 'caster.invalid'));
    await soon('the client', () => caster.clientCount());
    caster.send('DAEJ0', FRAME);
    await soon('the message', () => messages.length);
    expect(messages).toEqual([MESSAGE]);
    expect(proxy.asked.map((line) => line.replace(/:\d+/, ''))).toEqual([
      'CONNECT caster.invalid',
      'GET http://caster.invalid/DAEJ0',
    ]);
  });

  test('that refuses its login, the state says so, without the password', async () => {
    const proxy = await servers.proxy();
    Object.assign(process.env, proxy.env, { http_proxy: proxy.url.replace('p%40ss', 'wrong') });
    const { states } = listen('ntrip://caster.invalid/DAEJ0');
    const { problem } = await soon('a problem', () => states.find((one) => one.problem));
    expect(problem).toMatch(/proxy.*407.*login/);
    expect(problem).not.toContain('wrong');
  });
});

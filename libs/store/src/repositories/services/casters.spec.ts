import { startPostgres, until } from '@ionogrid/testing';
import { ChannelListener } from '../../connection/channel-listener';
import { Database } from '../../database';
import { Casters, messagesIn } from './casters';
import { Streams } from '../inputs/streams';

const COUNTS = { rovers: { corrected: 1, plain: 0, waiting: 0 }, turnedAway: {} };
let postgres, db, casters;

beforeAll(async () => {
  postgres = await startPostgres();
  db = await Database.open(postgres.url);
  casters = new Casters(db);
});
afterAll(async () => {
  await db.close();
  await postgres.stop();
});

test('a burst of messages reaches each live caster that wants its stream, whole and in order', async () => {
  const caster = { host: 'a', port: 2101, stations: null, ...COUNTS };
  await casters.renew('live', caster, ['tcp://a b'], 600);
  await casters.renew('dead', caster, ['tcp://a b'], -1);
  expect([await casters.wanted(), await casters.running()]).toEqual([new Map([['tcp://a b', ['live']]]), [caster]]);
  const [heard, ignore] = [[], () => undefined];
  const notified = (_, payload) => heard.push(messagesIn(payload));
  const listener = new ChannelListener(postgres.url, ['live'], {
    notified,
    resumed: ignore,
    pooled: ignore,
    warn: ignore,
  });
  await listener.open();
  const messages = Array.from({ length: 30 }, (_, k) => ({
    gpsS: k / 10,
    message: Buffer.alloc(1023 - k, k),
    role: k % 2 ? 'following' : 'opening',
  }));
  await casters.send([{ stream: 'tcp://a b', channels: ['live'], messages }]);
  await until('the messages', () => heard.flatMap((one) => one.messages).length === 30, 10_000).finally(() =>
    listener.close(),
  );
  expect([heard[0].stream, heard.flatMap((one) => one.messages)]).toEqual(['tcp://a b', messages]);
});

test('each station that cannot be a base has its cause', async () => {
  const [streams, names] = [new Streams(db), ['DOWN', 'GOOD', 'MUTE', 'OLDC', 'THEM']];
  await streams.lease('me', [...names.map((name) => ({ name, station: name })), { name: 'orbits' }], 600);
  const base = (name) =>
    name === 'MUTE' ? { problem: 'It is mute.' } : { positionM: [1, 2, 3] as [number, number, number] };
  await streams.report(
    'me',
    names.map((name) => ({ name, state: name === 'DOWN' ? 'waiting' : 'streaming', base: base(name) })),
  );
  // A collector of release 0.2.0 takes a stream over, and leaves this column as it was.
  await db.query`UPDATE streams SET holder = 'old' WHERE name = 'OLDC'`;
  await db.query`INSERT INTO products (region, profile, settings, live) VALUES ('korea', 'realtime', '{"exclude": ["GOOD00KOR"]}', true)`;
  expect(await casters.bases(names.slice(0, 4))).toMatchObject([
    { station: 'DOWN', problem: 'Its stream is down.' },
    { station: 'GOOD', problem: null, positionM: [1, 2, 3], excludedFrom: ['korea'] },
    { station: 'MUTE', problem: 'It is mute.' },
    { station: 'OLDC', problem: expect.stringMatching(/release that passes no streams on/) },
    { station: 'THEM', problem: 'It is not among caster.stations.' },
  ]);
});

import { ephemerisFrame, frameOf } from '@ionogrid/formats';
import { chartSky, floorTo, gpsToUtc, utcToGps } from '@ionogrid/gnss';
import { unpackBlock } from '@ionogrid/packing';
import { createScenario, rtcmEpochs } from '@ionogrid/simulation';
import { Database, Observations, Orbits, Streams } from '@ionogrid/store';
import { Caster, until } from '@ionogrid/testing';
import { collectorBench } from '../test/bench';

const bench = collectorBench();
const soon = (what, check) => until(what, check, 20_000);
let caster: Caster;

async function streamsOf(count, keys = {}) {
  const ids = Array.from({ length: count }, (_, index) => `S${String(index).padStart(3, '0')}`);
  caster = await Caster.start({ mountpoints: ids, login: 'me:hunter2' });
  const login = { usernameEnv: 'CASTER_USER', passwordEnv: 'CASTER_PASSWORD' };
  return { sources: ids.map((station) => ({ type: 'stream', station, url: caster.url(station), ...login, ...keys })) };
}

async function simulated(startGpsS?) {
  const scenario = await createScenario({
    stations: 1,
    hours: 1,
    startGpsS,
    flaws: { slipsPerHour: 0, gapsPerHour: 0, outagesPerDay: 0 },
  });
  return { scenario, epochs: [...rtcmEpochs(scenario, scenario.stations[0])] };
}

const holdings = async () =>
  (
    await bench.db.query<any>`SELECT count(*)::int FROM streams WHERE holder IS NOT NULL GROUP BY holder ORDER BY 1`
  ).map((row) => row.count);
async function storedCounts() {
  const slots = await bench.db
    .query<any>`SELECT DISTINCT station, date_part('epoch', slot) AS "slotGpsS" FROM observations`;
  const blocks = slots.length ? (await new Observations(bench.db).of(slots)).flat() : [];
  return blocks.sort((a, b) => a.piece - b.piece).map(({ parts }) => Math.max(...parts.map(({ count }) => count)));
}
const stored = (...counts) => soon(`blocks of ${counts}`, async () => String(await storedCounts()) === String(counts));

beforeAll(() => void Object.assign(process.env, { CASTER_USER: 'me', CASTER_PASSWORD: 'hunter2' }));
afterEach(async () => {
  await bench.stop();
  await caster.stop();
  await bench.db.query`TRUNCATE streams, stream_holders, ephemerides, skies`;
});

test('200 live streams are saved at each tick, and levelled after the minute, with no secret anywhere', async () => {
  const config = await streamsOf(200);
  await bench.start(config);
  await soon('200 clients', () => caster.clientCount() === 200);
  const minuteGpsS = floorTo(utcToGps(Date.now() / 1000), 60) + 60;
  const { epochs } = await simulated(minuteGpsS);
  for (const { station } of config.sources) caster.send(station, epochs[0].frames);
  await stored(...Array(200).fill(1));
  const dues = () => bench.db.query<any>`SELECT date_part('epoch', due_at) AS due FROM work WHERE stage = 'leveler'`;
  expect(await dues()).toEqual(Array(200).fill({ due: gpsToUtc(minuteGpsS + 40) }));
  for (const { station } of config.sources) caster.send(station, epochs[1].frames);
  await stored(...Array(200).fill(2));
  expect(await dues()).toEqual(Array(200).fill({ due: gpsToUtc(minuteGpsS + 31) }));
  const statuses = () => bench.db.query`SELECT * FROM streams WHERE state = 'streaming' AND last_data_at IS NOT NULL`;
  await soon('their states', async () => (await statuses()).length === 200);
  const everything = [bench.logged, await statuses(), await bench.db.query`SELECT * FROM sources, work LIMIT 500`];
  expect(JSON.stringify(everything)).not.toMatch(new RegExp(`hunter2|${btoa('me:hunter2')}`));
});

test('a reconnection or a failing database loses nothing, and a restart overwrites nothing', async () => {
  const [config, { scenario, epochs }] = [await streamsOf(1, { date: '2003-01-26' }), await simulated()];
  const send = async (from, to) => {
    await soon('the client', () => caster.clientCount());
    caster.send('S000', Buffer.concat(epochs.slice(from, to).map(({ frames }) => frames)));
  };
  await bench.start(config);
  await send(0, 10);
  await stored(10);
  caster.dropClients();
  await bench.db.query`ALTER TABLE work ADD CONSTRAINT failing CHECK (false) NOT VALID`;
  await send(12, 20);
  await soon('a failure', () => bench.warnings().some(({ msg }) => msg.startsWith('Cannot save stream data')));
  expect(await storedCounts()).toEqual([10]);
  await bench.db.query`ALTER TABLE work DROP CONSTRAINT failing`;
  await stored(18);
  await bench.stop();
  expect(await holdings()).toEqual([]);
  await bench.start(config);
  await send(20, 25);
  await stored(18, 5);
  const [blocks] = await new Observations(bench.db).of([{ station: 'S000', slotGpsS: scenario.span.fromS }]);
  const whole = unpackBlock(blocks[0]).tracks.filter(({ gpsS }) => gpsS.length === 18);
  expect(whole.length).toBeGreaterThan(4);
  expect(whole.flatMap(({ lockFlags }) => [...lockFlags.subarray(1)]).filter(Boolean)).toEqual([]);
});

test('after a failover that lost commits, the hour is saved again with no further sample, and no piece is overwritten', async () => {
  const [config, { epochs }] = [await streamsOf(1, { date: '2003-01-26' }), await simulated()];
  const send = async (from, to) => {
    await soon('the client', () => caster.clientCount());
    caster.send('S000', Buffer.concat(epochs.slice(from, to).map(({ frames }) => frames)));
  };
  const onRestart = jest.spyOn(Database.prototype, 'onRestart');
  await bench.db.query`ALTER SEQUENCE stream_pieces RESTART`;
  await bench.start(config);
  await send(0, 10);
  await stored(10);
  await bench.db.query`TRUNCATE work, sources, observations CASCADE`;
  await bench.db.query`ALTER SEQUENCE stream_pieces RESTART`;
  for (const [listener] of onRestart.mock.calls) listener();
  onRestart.mockRestore();
  await stored(10);
  expect(await bench.db.query`SELECT key FROM work`).toEqual([{ key: 'level S000 2003-01-26T00:00' }]);
  await bench.stop();
  await bench.start(config);
  await send(10, 15);
  await stored(10, 5);
});

test('a tick rewrites only the tail, until the stream breaks off', async () => {
  const [config, { scenario, epochs }] = [await streamsOf(1, { date: '2003-01-26' }), await simulated()];
  const row = () =>
    bench.db.first<any>`SELECT md5(samples) AS settled, tail_parts IS NOT NULL AS "hasTail" FROM observations`;
  const askedFromS = async () =>
    (await bench.db.query<any>`DELETE FROM work RETURNING from_s`).map(({ from_s }) => from_s - scenario.span.fromS);
  await bench.start(config);
  await soon('the client', () => caster.clientCount());
  // Every other tick ends a minute, and may fold the tail.
  caster.send('S000', Buffer.concat(epochs.slice(0, 10).map(({ frames }) => frames)));
  await stored(10);
  const before = await row();
  expect(await askedFromS()).toEqual([0]);
  caster.send('S000', epochs[10].frames);
  await stored(11);
  expect(await row()).toEqual({ settled: before.settled, hasTail: true });
  expect((await askedFromS())[0]).toBeGreaterThan(0);
  caster.dropClients();
  await soon('the folding', async () => !(await row()).hasTail);
  expect([await storedCounts(), await askedFromS()]).toEqual([[11], [0]]);
});

test('a block that cannot be saved holds up no other stream, shows in the state, and is saved once it can be', async () => {
  const [config, { epochs }] = [await streamsOf(3, { date: '2003-01-26' }), await simulated()];
  const send = (from, to) => {
    const bytes = Buffer.concat(epochs.slice(from, to).map(({ frames }) => frames));
    for (const { station } of config.sources) caster.send(station, bytes);
  };
  const problems = () => bench.db.query<any>`SELECT station, error FROM streams WHERE error IS NOT NULL`;
  await bench.db.query`ALTER TABLE observations ADD CONSTRAINT picky CHECK (station <> 'S001')`;
  await bench.start(config);
  await soon('the clients', () => caster.clientCount() === 3);
  send(0, 10);
  await stored(10, 10);
  send(10, 15);
  await stored(15, 15);
  await soon('the problem', async () => (await problems()).length);
  const error = expect.stringMatching(/S001's observations in the hour from 2003-01-26T00:00 GPS time: .*"picky"/);
  expect(await problems()).toEqual([{ station: 'S001', error }]);
  await bench.db.query`ALTER TABLE observations DROP CONSTRAINT picky`;
  await stored(15, 15, 15);
  await soon('no problem', async () => !(await problems()).length);
  expect(bench.warnings().filter(({ msg }) => msg.startsWith('Cannot save'))).toMatchObject([
    { stream: expect.stringMatching(/S001$/), station: 'S001', hour: '2003-01-26T00:00', msg: error },
  ]);
});

test('collectors share the streams evenly, and take over from one that has died', async () => {
  const config = await streamsOf(7);
  // It leases every stream, and is never heard of again.
  await new Streams(bench.db).lease(
    'dead',
    config.sources.map(({ url, station }) => ({ name: url, station })),
    3,
  );
  await Promise.all([1, 2].map(() => bench.start(config)));
  expect([await holdings(), caster.clientCount()]).toEqual([[7], 0]);
  await soon('the take-over', async () => String(await holdings()) === '3,4' && caster.clientCount() === 7);
  await bench.start(config);
  const hasOneClientEach = () => config.sources.every(({ station }) => caster.clientCount(station) === 1);
  await soon('a new share', async () => String(await holdings()) === '2,2,3' && hasOneClientEach());
});

test('an orbit is saved at once, and asks only for the skies that lack it', async () => {
  const [config, { scenario }] = [await streamsOf(1, { date: '2003-01-26', station: undefined }), await simulated()];
  const slotGpsS = scenario.span.fromS;
  const [known, other] = scenario.orbits.filter(({ gpsS }) => gpsS === slotGpsS);
  await new Orbits(bench.db).saveSky(bench.db, slotGpsS, chartSky([known], slotGpsS));
  await bench.start(config);
  await soon('the client', () => caster.clientCount());
  const isAsked = async (orbit, count) => {
    caster.send('S000', ephemerisFrame(orbit));
    await soon('the orbit', async () => (await bench.db.query`SELECT FROM ephemerides`).length === count);
    return (await bench.db.query`SELECT FROM work WHERE key = 'chart-sky 2003-01-26T00:00'`).length > 0;
  };
  expect([await isAsked(known, 1), await isAsked(other, 2)]).toEqual([false, true]);
});

test('a password variable that is not set shows in the state', async () => {
  await bench.start(await streamsOf(1, { passwordEnv: 'NO_SUCH_VARIABLE' }));
  const { error } = await soon(
    'the state',
    () => bench.db.first`SELECT error FROM streams WHERE state = 'unauthorized'`,
  );
  expect(error).toMatch(/NO_SUCH_VARIABLE is not set/);
});

test('a stream of MSM3 says why it gives no station', async () => {
  await bench.start(await streamsOf(1));
  await soon('the client', () => caster.clientCount());
  const msm3 = Buffer.alloc(30);
  msm3.writeUInt16BE(1073 << 4);
  caster.send('S000', frameOf(msm3));
  const { error } = await soon('the problem', () => bench.db.first`SELECT error FROM streams WHERE error IS NOT NULL`);
  expect(error).toMatch(/GPS come only as messages 1073.*MSM4 to MSM7/);
});

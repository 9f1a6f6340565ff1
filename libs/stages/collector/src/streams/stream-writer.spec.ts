import { until } from '@ionogrid/testing';
import { StreamWriter } from './stream-writer';

function setUp() {
  const [logged, saved] = [[], []];
  let restart;
  const log = (fields, msg) => logged.push({ ...fields, msg });
  const saveOrbits = async (_, records) => {
    if (records.some(({ gpsS }) => Number.isNaN(gpsS))) throw new Error('Invalid time value');
    saved.push(...records.map(({ satellite }) => satellite));
    return [];
  };
  const writer = new (StreamWriter as any)(
    { transaction: (body) => body(), query: async () => [], onRestart: (listener) => (restart = listener) },
    { request: jest.fn() },
    { idOf: () => 1 },
    { newPiece: () => 1, passPiece: jest.fn() },
    { save: (_, pieces) => (saved.push(...pieces.map(({ block }) => block.station)), []) },
    { save: () => [] },
    { save: saveOrbits },
    { add: jest.fn() },
    {},
    { wake: jest.fn() },
    { log: { warn: log, error: log } },
  );
  return { writer, logged, saved, restart };
}

function blockOf(station, value, gpsS = 3600) {
  const series = Float64Array.of(value);
  const values = { code1M: series, code2M: series, phase1Cycles: series, phase2Cycles: series };
  const track = { satellite: 'G01', signals: 'C1C-C2W', gpsS: Float64Array.of(gpsS), lockFlags: [0], ...values };
  return { station, slotGpsS: gpsS - (gpsS % 3600), receiver: '', tracks: [track] };
}

test("a block that cannot be packed is logged once, and is its stream's problem until one can be", async () => {
  const { writer, logged, saved } = setUp();
  const piece = { stream: 'a' };
  for (const value of [Infinity, Infinity]) writer.addBlock(piece, blockOf('AAAA', value));
  writer.addBlock({ stream: 'b' }, blockOf('BBBB', 2e7));
  const msg = expect.stringMatching(/AAAA's observations in the hour from 1970-01-01T01:00 GPS time: Infinity cannot/);
  expect([writer.problemOf('a'), writer.problemOf('b')]).toEqual([msg, undefined]);
  writer.addBlock({ stream: 'a' }, blockOf('AAAA', 2e7));
  await writer.close(60_000);
  expect([saved, writer.problemOf('a')]).toEqual([['BBBB', 'AAAA'], undefined]);
  expect(logged).toEqual([{ stream: 'a', station: 'AAAA', hour: '1970-01-01T01:00', msg }]);
});

test('an orbit that cannot be saved holds up neither blocks nor other orbits', async () => {
  const { writer, logged, saved } = setUp();
  writer.addOrbit('a', { satellite: 'G01', gpsS: NaN });
  writer.addOrbit('a', { satellite: 'G02', gpsS: 0 });
  writer.addBlock({ stream: 'b' }, blockOf('BBBB', 2e7));
  await writer.close(60_000);
  expect(saved.sort()).toEqual(['BBBB', 'G02']);
  expect(logged).toMatchObject([{ stream: 'a', satellite: 'G01' }]);
  expect(writer.problemOf('a')).toMatch(/G01's orbit .*Invalid time value/);
});

test("after a restart, each piece of a stream's hour is saved again, with an hour that has just ended, and the orbits", async () => {
  const { writer, saved, restart } = setUp();
  writer.addOrbit('a', { satellite: 'G01', gpsS: 0 });
  for (const [stream, name, gpsS] of [
    ['a', 'long ago', 7170],
    ['a', 'first', 7200],
    ['a', 'second', 9000],
    ['b', 'just ended', 7170],
    ['b', 'begun', 7230],
  ] as const)
    writer.addBlock({ stream }, blockOf(name, 2e7, gpsS));
  await until('the first saving', () => saved.length === 6);
  saved.length = 0;
  restart();
  await writer.close(60_000);
  expect(saved.sort()).toEqual(['G01', 'begun', 'first', 'just ended', 'second']);
});

describe('an hour that ends with a tail', () => {
  function endedHour(station = 'CCCC') {
    const { writer } = setUp();
    const [ended, next]: any[] = [{ stream: 'a' }, { stream: 'a' }];
    writer.mayWriteTails = true;
    for (const gpsS of [7140, 7170]) writer.addBlock(ended, blockOf(station, 2e7, gpsS));
    const hasTailAt = (gpsS) => (writer.addBlock(next, blockOf(station, 2e7, gpsS)), !!ended.latest.block.tail);
    return { writer, ended, next, hasTailAt };
  }

  test("keeps it until its station's turn", () => {
    expect([7200, 7770].map(endedHour().hasTailAt)).toEqual([true, false]);
  });

  test('is folded at once if an earlier release starts', () => {
    const { writer, hasTailAt } = endedHour();
    writer.mayWriteTails = false;
    expect(hasTailAt(7200)).toBe(false);
  });

  test('is folded with the next when the stream stops', () => {
    const { writer, ended, next, hasTailAt } = endedHour();
    hasTailAt(7200);
    writer.settle('a');
    expect([ended.latest.block.tail, next.latest.block.tail]).toEqual([undefined, undefined]);
  });

  // AAAA's turn is at the hour's end.
  test.each(['AAAA', 'CCCC'])('is not saved again when the decoder closes it unchanged, for %s', (station) => {
    const { writer, ended } = endedHour(station);
    const { latest } = ended;
    writer.addBlock(ended, blockOf(station, 2e7, 7170));
    expect(ended.latest).toBe(latest);
  });
});

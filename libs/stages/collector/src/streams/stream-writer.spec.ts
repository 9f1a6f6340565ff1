import { StreamWriter } from './stream-writer';

function setUp() {
  const [logged, saved] = [[], []];
  const log = (fields, msg) => logged.push({ ...fields, msg });
  const saveOrbits = async (_, records) => {
    if (records.some(({ gpsS }) => Number.isNaN(gpsS))) throw new Error('Invalid time value');
    saved.push(...records.map(({ satellite }) => satellite));
    return [];
  };
  const writer = new (StreamWriter as any)(
    { transaction: (body) => body(), query: async () => [] },
    { request: jest.fn() },
    { idOf: () => 1 },
    { newPiece: () => 1 },
    { save: (_, pieces) => (saved.push(...pieces.map(({ block }) => block.station)), []) },
    { save: saveOrbits },
    { add: jest.fn() },
    {},
    { wake: jest.fn() },
    { log: { warn: log, error: log } },
  );
  return { writer, logged, saved };
}

function blockOf(station, value) {
  const series = Float64Array.of(value);
  const values = { code1M: series, code2M: series, phase1Cycles: series, phase2Cycles: series };
  const track = { satellite: 'G01', signals: 'C1C-C2W', gpsS: Float64Array.of(3600), lockFlags: [0], ...values };
  return { station, slotGpsS: 3600, receiver: '', tracks: [track] };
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

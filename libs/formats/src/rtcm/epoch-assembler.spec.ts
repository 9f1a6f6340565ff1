import { range } from 'd3-array';
import { readFile } from '../read-file';
import { fixtureFiles } from '../test/reading';
import { decode, legacy, msm4, pack, SUNDAY_S } from '../test/rtcm';
import { frameOf } from './framer';

const { save } = fixtureFiles();
const gps = (timeS, more = {}) => msm4(timeS, more);
/** On E1 and E5b. */
const galileo = (timeS, more = {}) => msm4(timeS, { type: 1094, signals: 2 ** 30 + 2 ** 18, ...more });

/** Each satellite's samples as seconds of the week, their flags, and what made no track. */
function outcome(messages, options = {}) {
  const { blocks } = decode(messages, options);
  const [seconds, unpaired, flags] = [{}, {}, new Set()];
  for (const block of blocks) {
    for (const { satellite, gpsS, lockFlags } of block.tracks) {
      (seconds[satellite] ??= []).push(...gpsS.map((one) => one - SUNDAY_S));
      for (const flag of lockFlags) flags.add(flag);
    }
    for (const [key, count] of Object.entries(block.unpaired ?? {})) unpaired[key] = (unpaired[key] ?? 0) + count;
  }
  expect([...flags]).toEqual([0]);
  return { blocks: blocks.length, ...seconds, ...unpaired };
}

test.each([1, 7, 45, 200])('a system that lags by %i s is used in full', (lagS) => {
  const messages = range(0, 100).flatMap((s) => [gps(s + lagS), galileo(s)]);
  const ahead = [lagS, ...range(30 * Math.ceil(lagS / 30), 100 + lagS, 30)];
  expect(outcome(messages)).toEqual({ blocks: 1, G01: ahead, E01: [0, 30, 60, 90] });
});

test('a system that never comes at the round 30 s is used', () => {
  const messages = range(0, 90).flatMap((s) => (s % 2 ? [gps(s), galileo(s)] : [gps(s)]));
  expect(outcome(messages)).toEqual({ blocks: 1, G01: [0, 30, 60], E01: [1, 31, 61] });
});

test("the parts of an epoch are joined across another system's messages, and repeats are passed over", () => {
  const messages = [0, 30].flatMap((s) => [gps(s), galileo(s + 1), gps(s, { prn: 2 }), gps(s), galileo(s + 1)]);
  expect(outcome(messages)).toEqual({ blocks: 1, G01: [0, 30], G02: [0, 30], E01: [1, 31] });
});

test('what comes too late is counted once', () => {
  expect(outcome([gps(0), gps(60), gps(30), gps(30), gps(90)])).toEqual({ blocks: 1, G01: [0, 60, 90], 'G late': 1 });
  expect(outcome([gps(3570), gps(3600), galileo(3570), galileo(3600)])).toEqual({
    ...{ blocks: 2, G01: [3570, 3600], E01: [3600] },
    'E late': 1,
  });
});

test('messages that are not decoded are counted once a tick, with their cause', () => {
  const glonass = (s) => msm4(3 * 3600 + s - 18, { type: 1084 });
  const messages = range(60, 120, 10).flatMap((s) => [
    ...[legacy(s, 0), glonass(s)],
    ...[1071, 1093, 1104, 1134].map((type) => msm4(s, { type })),
  ]);
  expect(outcome(messages)).toEqual({ blocks: 1, G01: [60, 90], 'R no-channel': 2, 'E compact': 2, S: 2, I: 2 });
});

test('read whole, a recording with a lagging system gives each epoch once and in order', async () => {
  const messages = range(0, 100).flatMap((s) => [gps(s + 2), galileo(s)]);
  const path = save(Buffer.concat(messages.map((message) => frameOf(message))));
  const epochs = [];
  for await (const one of readFile(path, { isWhole: true, dateUtcS: SUNDAY_S }))
    if (one.type === 'whole' && one.piece.kind === 'epoch') epochs.push(one.piece.epoch);
  expect(epochs.map(({ gpsS }) => gpsS - SUNDAY_S)).toEqual(range(0, 102));
  expect(epochs.map(({ rows }) => rows.length)).toEqual([1, 1, ...Array(98).fill(2), 1, 1]);
});

test('a virtual station is named as one', () => {
  const position = (indicator) =>
    pack([
      [12, 1005],
      [21, 0],
      [1, indicator],
      [38, 6_378_137e4],
      [40, 0],
      [40, 0],
    ]);
  const warningsOf = (message) => decode([message, gps(0)]).warnings;
  expect(warningsOf(position(0))).toEqual([]);
  expect(decode([position(1)]).decoder.positionM).toEqual([6_378_137, 0, 0]);
  for (const message of [
    position(1),
    pack([
      [12, 1032],
      [24, 0],
    ]),
  ])
    expect(warningsOf(message)).toEqual([expect.stringMatching(/virtual station/)]);
});

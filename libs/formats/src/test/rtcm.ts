import { RtcmDecoder, StreamClock } from '../rtcm';
import { BitWriter } from '../rtcm/bits';
import { secondsOf } from './reading';

/** The start of a GPS week. */
export const SUNDAY_S = secondsOf('2021-03-07T00:00');
export const LIGHT_MS_M = 299_792.458;
export const L1_M = 299_792_458 / 1575.42e6;

export const pack = (fields) =>
  fields.reduce((bits, [width, value]) => bits.put(width, value), new BitWriter()).message();

/** MSM4 of one satellite, on the signals 1C and 2P. `lock` is DF402: 9 is 8 s, 10 is 16 s and 15 is 524 s. */
export function msm4(
  timeS,
  { lock = 15, half = 0, phase = 0, type = 1074, weekday = 0, signals = 0x40800000, more = 0, prn = 1 } = {},
) {
  const twice = (field) => [field, field];
  const head = [
    [12, type],
    [12, 7],
    [30, weekday * 2 ** 27 + timeS * 1000],
    [1, more],
    [18, 0],
    [8, 2 ** (8 - prn)],
    [56, 0],
    [32, signals],
    [2, 3],
  ];
  const cells = [
    [15, 0],
    [22, phase],
    [4, lock],
    [1, half],
    [6, 40],
  ].flatMap(twice);
  return pack([...head, [8, 70], [10, 0], ...cells]);
}

/** Message 1004 of G01. */
export function legacy(timeS, phaseCycles, lock = 127) {
  const phase = [
    [20, (phaseCycles * L1_M) / 0.0005],
    [7, lock],
  ];
  const head = [
    [12, 1004],
    [12, 7],
    [30, timeS * 1000],
    [1, 0],
    [5, 1],
    [4, 0],
  ];
  return pack([
    ...head,
    [6, 1],
    [1, 0],
    [24, 0],
    ...phase,
    [8, 70],
    [8, 0],
    [2, 3],
    [14, 0],
    [20, 0],
    [7, lock],
    [8, 0],
  ]);
}

export function decode(messages, options = {}) {
  const result = { blocks: [] as any[], warnings: [] as string[] };
  const decoder = new RtcmDecoder(
    { clock: StreamClock.startingNear(SUNDAY_S), ...options },
    {
      epoch: () => undefined,
      ephemeris: () => undefined,
      block: (block) => result.blocks.push(block),
      warn: (sentence) => result.warnings.push(sentence),
    },
  );
  for (const message of messages) decoder.take(message);
  decoder.end();
  return { ...result, decoder, track: result.blocks[0]?.tracks[0] };
}

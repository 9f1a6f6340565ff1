import { carriersHz, LIGHT_SPEED_M_S, type ObservationBlock, systemOf, type Track } from '@ionogrid/gnss';
import { type Packed, SeriesReader, SeriesWriter } from './series';

type TrackHead = Pick<Track, 'satellite' | 'signals' | 'phases' | 'channel'>;
export type PackedBlock = Omit<ObservationBlock, 'tracks'> & Packed<TrackHead>;

/** RINEX's resolution: millimetres and thousandths of a cycle. */
const SCALE = 1000;

/**
 * The four observables rise and fall together with the range. So only the first code is kept whole, and each of the
 * others as what is left after a prediction, from a series before it, times a ratio.
 */
function predictionsOf({ satellite, signals, channel }: TrackHead): [from: number, ratio: number][] {
  const [firstHz, secondHz] = carriersHz(systemOf(satellite), signals, channel);
  return [
    [0, 1],
    [0, firstHz / LIGHT_SPEED_M_S],
    [2, secondHz / firstHz],
  ];
}

export function packBlock({ tracks, ...block }: ObservationBlock): PackedBlock {
  const writer = new SeriesWriter();
  const parts = tracks.map(({ gpsS, lockFlags, code1M, code2M, phase1Cycles, phase2Cycles, ...head }) => {
    const at = writer.length;
    const whole = [code1M, code2M, phase1Cycles, phase2Cycles].map((column) =>
      column.map((v) => Math.round(v * SCALE)),
    );
    writer.write(gpsS);
    writer.write(lockFlags);
    writer.write(whole[0]);
    predictionsOf(head).forEach(([from, ratio], before) =>
      writer.write(whole[before + 1].map((value, index) => value - Math.round(whole[from][index] * ratio))),
    );
    return { ...head, at, count: gpsS.length };
  });
  return { ...block, parts, samples: writer.bytes() };
}

export function unpackBlock({ parts, samples, ...block }: PackedBlock): ObservationBlock {
  const tracks = parts.map(({ at, count, ...head }) => {
    const reader = new SeriesReader(samples, at);
    const next = (): Float64Array => reader.read(new Float64Array(count));
    const [gpsS, lockFlags, whole] = [next(), Uint8Array.from(next()), [next()]];
    for (const [from, ratio] of predictionsOf(head)) {
      whole.push(next().map((rest, index) => rest + Math.round(whole[from][index] * ratio)));
    }
    const [code1M, code2M, phase1Cycles, phase2Cycles] = whole.map((column) => column.map((value) => value / SCALE));
    return { ...head, gpsS, lockFlags, code1M, code2M, phase1Cycles, phase2Cycles };
  });
  return { ...block, tracks };
}

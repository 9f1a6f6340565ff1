import { carriersHz, Columns, LIGHT_SPEED_M_S, type ObservationBlock, systemOf, type Track } from '@ionogrid/gnss';
import { type Packed, rounded, SeriesReader, SeriesWriter } from './series';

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
  const [rest, ...whole] = new Columns().take(5, Math.max(0, ...tracks.map(({ gpsS }) => gpsS.length)));
  const parts = tracks.map((track) => {
    const { satellite, signals, phases, channel, gpsS, lockFlags, code1M, code2M, phase1Cycles, phase2Cycles } = track;
    const [at, count] = [writer.length, gpsS.length];
    [code1M, code2M, phase1Cycles, phase2Cycles].forEach((column, place) => {
      const out = whole[place];
      for (let index = 0; index < count; index++) out[index] = rounded(column[index] * SCALE);
    });
    writer.write(gpsS);
    writer.write(lockFlags);
    writer.write(whole[0], 1, count);
    predictionsOf(track).forEach(([from, ratio], before) => {
      const [own, known] = [whole[before + 1], whole[from]];
      for (let index = 0; index < count; index++) rest[index] = own[index] - rounded(known[index] * ratio);
      writer.write(rest, 1, count);
    });
    return { satellite, signals, phases, channel, at, count };
  });
  return { ...block, parts, samples: writer.finish() };
}

export function unpackBlock({ parts, samples, ...block }: PackedBlock): ObservationBlock {
  const columns = new Columns();
  const tracks = parts.map((head) => {
    const { satellite, signals, phases, channel, at, count } = head;
    const reader = new SeriesReader(samples, at);
    const [gpsS, flags, ...whole] = columns.take(6, count).map((column) => reader.read(column));
    predictionsOf(head).forEach(([from, ratio], before) => {
      const [own, known] = [whole[before + 1], whole[from]];
      for (let index = 0; index < count; index++) own[index] += rounded(known[index] * ratio);
    });
    for (const column of whole) for (let index = 0; index < count; index++) column[index] /= SCALE;
    const [code1M, code2M, phase1Cycles, phase2Cycles] = whole;
    return {
      satellite,
      signals,
      phases,
      channel,
      gpsS,
      lockFlags: new Uint8Array(flags),
      code1M,
      code2M,
      phase1Cycles,
      phase2Cycles,
    };
  });
  return { ...block, tracks };
}

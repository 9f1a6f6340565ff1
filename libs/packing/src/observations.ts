import { carriersHz, Columns, LIGHT_SPEED_M_S, type ObservationBlock, systemOf, type Track } from '@ionogrid/gnss';
import { type Packed, rounded, SeriesReader, SeriesWriter } from './series';

type TrackHead = Pick<Track, 'satellite' | 'signals' | 'phases' | 'channel'>;
export type PackedTracks = Packed<TrackHead>;
export type PackedBlock = Omit<ObservationBlock, 'tracks'> & PackedTracks;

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

/** Fills the starts of six series: a track's times, its flags, and its four observables in thousandths. */
function readTrack(head: PackedBlock['parts'][number], samples: Uint8Array, series: Float64Array[]): void {
  const { at, count } = head;
  const reader = new SeriesReader(samples, at);
  for (const column of series) reader.read(column, 1, count);
  const whole = series.slice(2);
  predictionsOf(head).forEach(([from, ratio], before) => {
    const [own, known] = [whole[before + 1], whole[from]];
    for (let index = 0; index < count; index++) own[index] += rounded(known[index] * ratio);
  });
}

/** Fills the series with a track's samples from an earlier version of its block, and gives how many come before its own. */
function readEarlier({ parts, samples }: PackedTracks, track: Track, series: Float64Array[]): number {
  const head = parts.find(
    ({ satellite, signals, phases }) =>
      satellite === track.satellite && signals === track.signals && phases === track.phases,
  );
  if (!head) return 0;
  readTrack(head, samples, series);
  let { count } = head;
  while (count && series[0][count - 1] >= track.gpsS[0]) count--;
  return count;
}

function longestOf(counts: number[] = []): number {
  return Math.max(0, ...counts);
}

/** A stream's block is packed at every tick, and fresh room for each would keep the garbage collector busy. */
let scratch: Float64Array[] = [];

/** With `earlier`, a version of the same block, each track may lack the samples at its start that are packed there. */
export function packBlock({ tracks, ...block }: ObservationBlock, earlier?: PackedTracks): PackedBlock {
  const writer = new SeriesWriter();
  const room = longestOf(tracks.map(({ gpsS }) => gpsS.length)) + longestOf(earlier?.parts.map(({ count }) => count));
  if (room > (scratch[0]?.length ?? -1)) scratch = new Columns().take(7, room);
  const [rest, ...series] = scratch;
  const [times, flags, ...whole] = series;
  const parts = tracks.map((track) => {
    const { satellite, signals, phases, channel, gpsS, lockFlags, code1M, code2M, phase1Cycles, phase2Cycles } = track;
    const first = earlier ? readEarlier(earlier, track, series) : 0;
    const [at, count] = [writer.length, first + gpsS.length];
    times.set(gpsS, first);
    flags.set(lockFlags, first);
    [code1M, code2M, phase1Cycles, phase2Cycles].forEach((column, place) => {
      const out = whole[place];
      for (let index = first; index < count; index++) out[index] = rounded(column[index - first] * SCALE);
    });
    for (const column of [times, flags, whole[0]]) writer.write(column, 1, count);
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
    const { satellite, signals, phases, channel, count } = head;
    const series = columns.take(6, count);
    readTrack(head, samples, series);
    const [gpsS, flags, ...whole] = series;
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

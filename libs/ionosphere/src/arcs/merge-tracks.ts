import { type ObservationBlock, SLOT_S, TICK_S, type Track } from '@ionogrid/gnss';

export interface ReceiverTrack extends Track {
  receiver: string;
}

/** Samples belong to one arc only if they share this. */
export function trackKey({ satellite, signals, phases, receiver }: ReceiverTrack): string {
  return `${satellite} ${signals} ${phases} ${receiver}`;
}

interface Pick {
  track: ReceiverTrack;
  index: number;
}

function trackOf(picks: Pick[]): ReceiverTrack {
  picks.sort((a, b) => a.track.gpsS[a.index] - b.track.gpsS[b.index]);
  const column = (name: 'gpsS' | 'code1M' | 'code2M' | 'phase1Cycles' | 'phase2Cycles'): Float64Array =>
    Float64Array.from(picks, ({ track, index }) => track[name][index]);
  return {
    ...picks[0].track,
    channel: picks.find(({ track }) => track.channel !== undefined)?.track.channel,
    gpsS: column('gpsS'),
    code1M: column('code1M'),
    code2M: column('code2M'),
    phase1Cycles: column('phase1Cycles'),
    phase2Cycles: column('phase2Cycles'),
    lockFlags: Uint8Array.from(picks, ({ track, index }) => track.lockFlags[index]),
  };
}

function withoutOverlap(tracks: ReceiverTrack[], slotGpsS: number): ReceiverTrack[] {
  const takenTicks = new Map<string, Uint8Array>();
  const picksByKey = new Map<string, Pick[]>();
  for (const track of tracks) {
    const taken = takenTicks.get(track.satellite) ?? new Uint8Array(SLOT_S / TICK_S);
    const picks = picksByKey.get(trackKey(track)) ?? [];
    track.gpsS.forEach((gpsS, index) => {
      const tick = Math.floor((gpsS - slotGpsS) / TICK_S);
      if (!taken[tick]) picks.push({ track, index });
      taken[tick] = 1;
    });
    takenTicks.set(track.satellite, taken);
    if (picks.length) picksByKey.set(trackKey(track), picks);
  }
  return [...picksByKey.values()].map(trackOf);
}

/** Written out, as V8 takes many times longer over a spread that gains a property. */
function withReceiver(track: Track, receiver: string): ReceiverTrack {
  const { satellite, signals, phases, channel, gpsS, lockFlags, code1M, code2M, phase1Cycles, phase2Cycles } = track;
  return { satellite, signals, phases, channel, gpsS, lockFlags, code1M, code2M, phase1Cycles, phase2Cycles, receiver };
}

/** Joins the blocks of one station and slot. Where two hold a satellite in the same tick, the earlier block wins. */
export function mergeTracks(blocks: ObservationBlock[]): ReceiverTrack[] {
  const tracks = blocks.flatMap(({ receiver, tracks }) => tracks.map((track) => withReceiver(track, receiver)));
  const merged = blocks.length > 1 ? withoutOverlap(tracks, blocks[0].slotGpsS) : tracks;
  const keyed = merged.map((track) => ({ track, key: trackKey(track) }));
  return keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ track }) => track);
}

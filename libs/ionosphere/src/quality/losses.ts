import { listed } from '@ionogrid/common';
import { isSystem, shortTime, SYSTEM_NAMES } from '@ionogrid/gnss';
import { type StationStep } from '../biases/steps';
import { type Cause, CAUSES, type Remark, type SystemAccount } from './account';

/**
 * The share of a system's samples above the mask from which a loss is reported. It is lower for faults than for losses
 * that every receiver has.
 */
const LARGE_SHARE = { fault: 0.02, usual: 0.4 };
/** A system with fewer samples than this is not reported on. */
const FEWEST_SAMPLES = 20;

/**
 * Samples below the mask, duplicates and unsupported systems are left out by design, and are not reported as losses.
 */
const CAUSE_WORDS: Partial<Record<Cause, [kind: keyof typeof LARGE_SHARE, words: string]>> = {
  'compact-message': [
    'fault',
    'they come in RTCM messages that lack whole ranges or a second band. Have the receiver send MSM4 to MSM7.',
  ],
  late: [
    'fault',
    "they came after later ones of their own system, or after their hour had closed. Check the receiver's time tags, and its link.",
  ],
  'one-band': ['usual', 'they lack code or phase on one of two bands far enough apart. Have the receiver record both.'],
  'absurd-value': [
    'fault',
    'a code or phase has a value that no receiver could measure. Check the receiver, and the program that wrote or converted its data.',
  ],
  clash: ['fault', 'they are from another place than other data under this id. Give each site an id of its own.'],
  'range-misfit': [
    'fault',
    'their ranges do not fit the orbits at those times. Check that the time tags are GPS time and not local time, ' +
      "and that the orbits are that day's.",
  ],
  moving: ['fault', 'the receiver is in motion. Only stations that stand still are used.'],
  'no-channel': ['usual', 'no GLONASS channel in the headers or the orbits. Add a GLONASS navigation file.'],
  'phase-misfit': [
    'fault',
    "their phases do not follow their codes. Check the header's observation types and scale factors.",
  ],
  slip: ['usual', 'their phases are too rough to tell from slips. Check the receiver and its antenna.'],
  'no-orbit': ['usual', 'no orbits for them. Add a navigation or SP3 file for their days.'],
  'no-position': [
    'fault',
    'no position, and too few satellites to compute one. Give its latitude and longitude in the configuration.',
  ],
  'wrong-position': [
    'fault',
    'their ranges put the station over 100 km from its configured position. Correct that position.',
  ],
  'wrong-level': [
    'fault',
    "their codes put TEC further from that of the station's other arcs than any ionosphere could. Check the receiver's tracking of those satellites.",
  ],
  'code-misfit': [
    'fault',
    'TEC from their codes does not follow TEC from their phases. Check that the two codes are neither swapped nor the same, and that the phases hold lock.',
  ],
  'short-arc': [
    'usual',
    'their arcs last under five minutes. Check the receiver for slips, and that it samples every five minutes or faster.',
  ],
};

const REMARK_WORDS: Record<Remark, string> = {
  'phase-sign': "phases have the opposite sign to RINEX's, and were turned round.",
  'phase-scale': 'phases are not in whole cycles, and were converted.',
  channel: 'a channel in the header or the orbits does not fit the data, so the one that does was used.',
  'time-offset': 'time tags are some seconds off GPS time, as on UTC, which the geometry allows for.',
  coarse: 'samples are over a minute apart. TEC is used, but ROTI and detrended TEC need a faster rate.',
  'bias-step': "the receiver's DCB stepped, as at new firmware, so a new one was estimated from then on.",
};

/** One station's account of a system, over any span. */
export interface Totals extends Pick<SystemAccount, 'read' | 'used' | 'lost' | 'remarks'> {
  station: string;
  system: string;
}

export interface Finding {
  station: string;
  cause: Cause | Remark;
  /** As `GPS, Galileo`. */
  systems: string;
  /** Those lost; 0 for a remark. */
  samples: number;
  /** Of those systems' samples, without copies and those below the mask. */
  share: number;
  /** The cause and the remedy. */
  words: string;
}

function usefulSamples({ read, lost }: Totals): number {
  return read - (lost.low ?? 0) - (lost.duplicate ?? 0);
}

function namesOf(totals: Totals[]): string {
  return Object.entries(SYSTEM_NAMES)
    .flatMap(([system, name]) => (totals.some((one) => one.system === system) ? name : []))
    .join(', ');
}

function byStation(totals: Totals[]): [string, Totals[]][] {
  const supported = totals.filter(({ system }) => isSystem(system));
  const stations = [...new Set(supported.map(({ station }) => station))].sort();
  return stations.map((station) => [station, supported.filter((one) => one.station === station)]);
}

/** Each station's large losses, the largest first. */
export function largeLosses(totals: Totals[]): Finding[] {
  return byStation(totals).flatMap(([station, own]) => {
    const givesNothing = own.every(({ used }) => !used);
    const losses = CAUSES.flatMap((cause) => {
      const [kind, words] = CAUSE_WORDS[cause] ?? [];
      if (!kind || !words) return [];
      const leastOf = (one: Totals): number =>
        Math.max(givesNothing ? 1 : FEWEST_SAMPLES, LARGE_SHARE[kind] * usefulSamples(one));
      const hit = own.filter((one) => (one.lost[cause] ?? 0) >= leastOf(one));
      const samples = hit.reduce((sum, one) => sum + (one.lost[cause] ?? 0), 0);
      const share = samples / hit.reduce((sum, one) => sum + usefulSamples(one), 0);
      return samples ? { station, cause, systems: namesOf(hit), samples, share, words } : [];
    });
    return losses.sort((a, b) => b.samples - a.samples);
  });
}

/** The latest first, as ` By -10.1 ns on GPS C1C-C2W at 2023-03-12 03:25.` */
function stepWords(steps: StationStep[]): string {
  const words = steps.map(
    ({ stepNs, system, signals, gpsS }) => `${stepNs} ns on ${SYSTEM_NAMES[system]} ${signals} at ${shortTime(gpsS)}`,
  );
  return words.length ? ` By ${listed(words.reverse(), 4)}.` : '';
}

export function remarksOn(totals: Totals[], steps: StationStep[] = []): Finding[] {
  return byStation(totals).flatMap(([station, own]) =>
    (Object.entries(REMARK_WORDS) as [Remark, string][]).flatMap(([cause, words]) => {
      const systems = namesOf(own.filter(({ remarks }) => remarks.includes(cause)));
      const details = cause === 'bias-step' ? stepWords(steps.filter((step) => step.station === station)) : '';
      return systems ? { station, cause, systems, samples: 0, share: 0, words: words + details } : [];
    }),
  );
}

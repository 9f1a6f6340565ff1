import {
  carriersHz,
  MINUTE_S,
  type SignalPair,
  SLOT_S,
  type System,
  systemOf,
  tecuPerNanosecond,
  TICK_S,
} from '@ionogrid/gnss';
import { greatest, groups } from 'd3-array';
import { median, robustSigma } from '../algebra/statistics';
import type { ArcPart } from './arc';

/** Phase TEC is carried across a break at its rate, for so long. A receiver restarts sooner. */
export const LONGEST_BRIDGE_S = 15 * MINUTE_S;
/** A ray's jump is between so many samples on either side. */
const SIDE = { samples: 10, fewest: 3 };
/** A step is this large at least, and larger with few rays, whose multipath may agree, or across a gap. */
const LEAST = { ns: 3, onRays: 10, tecuPerGapMinute: 1 };
/** So many rays, and this share of all on its signals, jump by half to one and a half times the step. */
const AGREEING = { fewestRays: 4, share: 0.8 };
const SURE_SIGMAS = 6;
const SAME_STEP_S = 2 * MINUTE_S;
const TICKS = SLOT_S / TICK_S;

/** A jump of code less phase on all of a receiver's arcs of one signal pair. */
export interface CodeStep {
  gpsS: number;
  system: System;
  signals: SignalPair;
  /** The change of the receiver's DCB. */
  stepNs: number;
}

/** Where a track stood at the end of the slot before. */
export interface TrackEnd {
  startGpsS: number;
  lastGpsS: number;
  samples: number;
  phaseTecu: number;
  rateTecuS: number;
  levelTecu: number;
}

export interface TrackParts {
  parts: ArcPart[];
  before?: TrackEnd;
}

/** Code TEC less phase TEC along one ray, across its slips and short gaps. */
interface Ray {
  part: ArcPart;
  gpsS: number[];
  tecu: number[];
}

/** Over up to four steps from `at`, backward or forward. NaN for a single sample. */
function rateTecuS({ gpsS, phaseTecu }: ArcPart, at: number, direction: 1 | -1): number {
  const other = Math.max(0, Math.min(gpsS.length - 1, at + 4 * direction));
  return (phaseTecu[other] - phaseTecu[at]) / (gpsS[other] - gpsS[at]);
}

function raysOf({ parts, before }: TrackParts): Ray[] {
  const rays: Ray[] = [];
  let end: Omit<TrackEnd, 'samples' | 'levelTecu'> | undefined = before;
  if (before && parts.length) {
    const repeated = (value: number): number[] => Array<number>(Math.min(before.samples, SIDE.samples)).fill(value);
    rays.push({ part: parts[0], gpsS: repeated(before.lastGpsS), tecu: repeated(before.levelTecu) });
  }
  for (const part of parts) {
    const { gpsS, phaseTecu, codeTecu, startGpsS } = part;
    let offsetTecu = 0;
    if (!end || gpsS[0] - end.lastGpsS > LONGEST_BRIDGE_S) rays.push({ part, gpsS: [], tecu: [] });
    else if (end.startGpsS !== startGpsS) {
      const rates = [end.rateTecuS, rateTecuS(part, 0, 1)].filter(Number.isFinite);
      offsetTecu = end.phaseTecu + (median(rates) || 0) * (gpsS[0] - end.lastGpsS) - phaseTecu[0];
    }
    const [ray, last] = [rays[rays.length - 1], gpsS.length - 1];
    for (let at = 0; at <= last; at++) {
      ray.gpsS.push(gpsS[at]);
      ray.tecu.push(codeTecu[at] - phaseTecu[at] - offsetTecu);
    }
    end = {
      startGpsS,
      lastGpsS: gpsS[last],
      phaseTecu: phaseTecu[last] + offsetTecu,
      rateTecuS: rateTecuS(part, last, -1),
    };
  }
  return rays;
}

/** The ticks at which enough rays' means jump: a quick search that `stepAt` then judges. */
function likelyTicks(rays: Ray[], slotGpsS: number, leastTecu: number): number[] {
  const votes = new Int16Array(TICKS);
  for (const { gpsS, tecu } of rays) {
    const sums = [0];
    for (let at = 0; at < tecu.length; at++) sums.push(sums[at] + tecu[at]);
    for (let at = SIDE.fewest; at <= tecu.length - SIDE.fewest; at++) {
      const [first, end] = [Math.max(0, at - SIDE.samples), Math.min(tecu.length, at + SIDE.samples)];
      const jumpTecu = (sums[end] - sums[at]) / (end - at) - (sums[at] - sums[first]) / (at - first);
      if (Math.abs(jumpTecu) < leastTecu / 2) continue;
      const firstTick = Math.max(0, Math.floor((gpsS[at - 1] - slotGpsS) / TICK_S) + 1);
      for (let tick = firstTick; slotGpsS + tick * TICK_S <= gpsS[at]; tick++) votes[tick] += Math.sign(jumpTecu);
    }
  }
  return [...votes.keys()].filter((tick) => Math.abs(votes[tick]) >= AGREEING.fewestRays);
}

function meanOf(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** `sharpness` is greatest at the step's own time: the difference of the means, over its standard error. */
function stepAt(rays: Ray[], gpsS: number, leastTecu: number): { tecu: number; sharpness: number } | undefined {
  const jumps = rays.flatMap((ray) => {
    const at = ray.gpsS.findIndex((own) => own >= gpsS);
    const [before, after] = [ray.tecu.slice(Math.max(0, at - SIDE.samples), at), ray.tecu.slice(at, at + SIDE.samples)];
    if (at < SIDE.fewest || after.length < SIDE.fewest) return [];
    return {
      tecu: median(after) - median(before),
      sharpness: (meanOf(after) - meanOf(before)) / Math.sqrt(1 / before.length + 1 / after.length),
      gapS: ray.gpsS[at] - ray.gpsS[at - 1],
    };
  });
  const middle = (name: 'tecu' | 'sharpness' | 'gapS'): number => median(jumps.map((jump) => jump[name]));
  const tecu = middle('tecu');
  const missesTecu = jumps.map((jump) => jump.tecu - tecu);
  const agreeing = missesTecu.filter((miss) => Math.abs(miss) < Math.abs(tecu) / 2).length;
  const isStep =
    agreeing >= Math.max(AGREEING.fewestRays, AGREEING.share * jumps.length) &&
    Math.abs(tecu) >
      leastTecu * Math.sqrt(Math.max(1, LEAST.onRays / jumps.length)) +
        (LEAST.tecuPerGapMinute * (middle('gapS') - TICK_S)) / MINUTE_S &&
    Math.abs(tecu) > (SURE_SIGMAS * robustSigma(missesTecu)) / Math.sqrt(jumps.length);
  return isStep ? { tecu, sharpness: Math.abs(middle('sharpness')) } : undefined;
}

function stepsOfSignals(rays: Ray[], slotGpsS: number): CodeStep[] {
  const { satellite, signals, channel } = rays[0].part;
  const system = systemOf(satellite);
  const tecuPerNs = tecuPerNanosecond(carriersHz(system, signals, channel));
  let found = likelyTicks(rays, slotGpsS, LEAST.ns * tecuPerNs).flatMap((tick) => {
    const gpsS = slotGpsS + tick * TICK_S;
    const step = stepAt(rays, gpsS, LEAST.ns * tecuPerNs);
    return step ? { gpsS, ...step } : [];
  });
  const steps: CodeStep[] = [];
  for (let best; (best = greatest(found, ({ sharpness }) => sharpness));) {
    const { gpsS, tecu } = best;
    // Code TEC is P2 − P1, and a DCB is P1 − P2.
    steps.push({ gpsS, system, signals, stepNs: Math.round((-10 * tecu) / tecuPerNs) / 10 });
    found = found.filter((other) => !sharesSamples(rays, gpsS, other.gpsS));
  }
  return steps;
}

/** Whether the jumps at two times rest on some of the same samples. */
function sharesSamples(rays: Ray[], oneGpsS: number, otherGpsS: number): boolean {
  const [fromS, toS] = [Math.min(oneGpsS, otherGpsS), Math.max(oneGpsS, otherGpsS)];
  return rays.every(({ gpsS }) => gpsS.filter((own) => own >= fromS && own < toS).length < SIDE.samples);
}

/**
 * The steps of a receiver's DCB in one slot, in time order. The ionosphere moves code and phase alike, and each ray by its
 * slant. A slip leaves the code alone. Only the receiver moves the code by itself, and equally on all rays.
 */
export function codeSteps(tracks: TrackParts[], slotGpsS: number): CodeStep[] {
  const steps = groups(tracks.flatMap(raysOf), ({ part }) => part.satellite[0] + part.signals + part.receiver)
    .flatMap(([, rays]) => (rays.length < AGREEING.fewestRays ? [] : stepsOfSignals(rays, slotGpsS)))
    .sort((a, b) => a.gpsS - b.gpsS);
  // Noise puts one step at slightly different times on different signals.
  return steps.map((step) => ({
    ...step,
    gpsS: (steps.find(({ gpsS }) => step.gpsS - gpsS <= SAME_STEP_S) ?? step).gpsS,
  }));
}

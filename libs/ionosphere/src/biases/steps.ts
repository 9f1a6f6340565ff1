import { type CodeStep } from '../arcs/code-steps';
import type { BiasOwner } from './bias';

/** A time from which a station's receiver has new DCBs, on all its signals. */
export interface BiasStep {
  station: string;
  gpsS: number;
}

/** With its size on one signal pair. */
export type StationStep = BiasStep & CodeStep;

/** The latest of a station's steps up to a time. `steps` are in time order. */
export function lastStepGpsS(steps: BiasStep[], station: string, gpsS: number): number | undefined {
  return steps.findLast((step) => step.station === station && step.gpsS <= gpsS)?.gpsS;
}

/** A window knows only the steps within it. This tells a receiver's DCB in it which earlier step it follows. */
export function afterSteps(owner: BiasOwner, steps: BiasStep[], windowStartS: number): BiasOwner {
  const sinceGpsS = owner.sinceGpsS ?? lastStepGpsS(steps, owner.id, windowStartS);
  return sinceGpsS === undefined ? owner : { ...owner, sinceGpsS };
}

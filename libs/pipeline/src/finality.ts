import { hullOf, SLOT_S, type Span } from '@ionogrid/gnss';
import { BIAS_WINDOW_S, biasSpan, biasTimeOf, mapWindow, PROFILES } from '@ionogrid/ionosphere';
import type { Product } from '@ionogrid/store';
import type { Job } from './job-kinds';

/** The observations that a job's result rests on, directly or through its DCBs. */
export function observationsOf(job: Job, product?: Product): Span | undefined {
  if (job.kind === 'level' || job.kind === 'locate') return { fromS: job.slotGpsS, toS: job.slotGpsS + SLOT_S };
  if (!product) return undefined;
  const profile = PROFILES[product.profile];
  switch (job.kind) {
    case 'reduce-window':
    case 'reduce-layered-window':
      return { fromS: job.startS, toS: job.startS + BIAS_WINDOW_S };
    case 'solve-biases':
    case 'solve-layered-biases':
      return biasSpan(profile, job.fromS);
    case 'solve-map':
    case 'plan-layers':
    case 'solve-tile':
      return hullOf([
        mapWindow(profile.layered ?? profile, job.epochUtcS),
        biasSpan(profile, biasTimeOf(profile, job.epochUtcS)),
      ]);
    default:
      return undefined;
  }
}

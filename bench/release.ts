import { builtRelease, hasRelease } from '@ionogrid/testing';
import { Missing } from './row';

/** The programs of release 0.2.0, the yardstick for speed. */
export function releaseRoot(): string {
  if (!hasRelease()) throw new Missing('release 0.2.0 in the history of this clone');
  return builtRelease();
}

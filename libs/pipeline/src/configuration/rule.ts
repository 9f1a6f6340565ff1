import type { HeldConfiguration } from '@ionogrid/store';
import { greatest } from 'd3-array';

/**
 * The digest of the configuration that is to be in force, of those that live services hold:
 *
 * 1. one that has never been in force, since an operator has just made it;
 * 2. else the one in force, so that no restart displaces it;
 * 3. else the newest. This is how a roll-back takes effect.
 */
export function configurationToApply(
  held: Pick<HeldConfiguration, 'digest' | 'number'>[],
  inForce: string | null,
): string | undefined {
  const chosen =
    held.find(({ number }) => number === null) ??
    held.find(({ digest }) => digest === inForce) ??
    greatest(held, ({ number }) => number);
  return chosen?.digest;
}

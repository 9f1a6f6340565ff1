import type { Satellite } from '@ionogrid/gnss';
import { RECEIVER_HEIGHTS_M } from '@ionogrid/ionosphere';
import type { Uncovered } from '@ionogrid/store';

/** Each follows "with". */
export const OMISSION_WORDS = {
  'other system': 'a satellite of SBAS or NavIC, whose orbits are not read.',
  'no orbit': 'no orbit. Give a navigation or SP3 file beside the observations.',
  'no channel': "no GLONASS channel. Give GLONASS's navigation file beside the observations.",
  'other band': 'a band whose frequency is not known.',
  'no position': "no position: the ranges fit neither the header's nor any other. Check the time tags and the orbits.",
  'other height': `the receiver outside the heights from ${RECEIVER_HEIGHTS_M.least} to ${RECEIVER_HEIGHTS_M.most} m.`,
  'below horizon': 'the satellite below the horizon.',
  'absurd value': 'a value that no receiver could measure.',
};

/** Why an observation cannot be corrected. */
export type Omission = keyof typeof OMISSION_WORDS | Uncovered;

/** A file's codes and phases. */
export class CorrectionTally {
  corrected = 0;
  readonly omitted = new Map<Omission, { count: number; satellites: Set<Satellite> }>();
  /** What answered, each once. */
  readonly models = new Map<string, { region: string; profile: string; model: 'layered' | 'map' }>();

  omit(cause: Omission, satellite: Satellite): void {
    let own = this.omitted.get(cause);
    if (!own) this.omitted.set(cause, (own = { count: 0, satellites: new Set() }));
    own.count++;
    own.satellites.add(satellite);
  }
}

import type { System } from '@ionogrid/gnss';
import { modernName, type ObservationTypes } from './observation-types';
import { foldedCode, SIGNAL_PRIORITIES, type BandPriority } from './signal-priorities';

/** A code or phase that a file holds. */
export interface Signal {
  name: string;
  /** Its place among the system's observation types. */
  field: number;
  scale: number;
  /** A phase's own bit, for sets of phases; 0 for a code. */
  bit: number;
}

interface Band {
  codes: Signal[];
  phases: Signal[];
}

/** The priority table, cut down to what one file holds of one system. */
export interface Layout {
  pairs: [Band, Band][];
  /** Every signal of the pairs, once, in the file's order. No other field is ever parsed. */
  signals: Signal[];
  declaredFields: number;
}

function namesOf(kind: 'C' | 'L', band: string, attributes: string): string[] {
  return [...attributes].map((attribute) => kind + band + attribute);
}

/** Undefined if the file has no pair of bands for the system. */
export function layoutOf(system: System, types: ObservationTypes, version: number): Layout | undefined {
  const list = types.listOf(system);
  if (!list) return undefined;
  const priorities = SIGNAL_PRIORITIES[system];
  const allPhases = [...new Set(priorities.flat().flatMap(({ band, phases }) => namesOf('L', band, phases)))];
  const names = list.types.map((type) => modernName(system, type, version) ?? '');
  const held = names.map((name, field) => ({
    name: foldedCode(system, name),
    field,
    scale: types.scaleOf(system, list.types[field]),
    bit: allPhases.includes(name) ? 1 << allPhases.indexOf(name) : 0,
  }));

  const find = (wanted: string[]): Signal[] =>
    wanted.flatMap((name) => held.filter(({ field }) => names[field] === name));
  const bandOf = ({ band, codes, phases }: BandPriority): Band => ({
    codes: find(namesOf('C', band, codes)),
    phases: find(namesOf('L', band, phases)),
  });
  const pairs = priorities
    .map(([first, second]): [Band, Band] => [bandOf(first), bandOf(second)])
    .filter((pair) => pair.every(({ codes, phases }) => codes.length && phases.length));
  const used = new Set(pairs.flat().flatMap(({ codes, phases }) => [...codes, ...phases]));
  if (!used.size) return undefined;
  return {
    pairs,
    signals: held.filter((signal) => used.has(signal)),
    declaredFields: list.declaredCount || held.length,
  };
}

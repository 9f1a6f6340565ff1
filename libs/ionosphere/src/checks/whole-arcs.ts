import { arcKey, type LocatedPart } from '../arcs/arc';

/** One station's parts, given in time order, gathered by arc. */
export function partsByArc(parts: LocatedPart[]): LocatedPart[][] {
  const arcs = new Map<string, LocatedPart[]>();
  for (const part of parts) arcs.set(arcKey(part), [...(arcs.get(arcKey(part)) ?? []), part]);
  return [...arcs.values()];
}

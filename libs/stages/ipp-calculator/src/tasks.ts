import { chartSky, type Ephemeris, type SkyPath } from '@ionogrid/gnss';
import { locateSlot } from '@ionogrid/ionosphere';
import { packLocated, unpackArcs } from '@ionogrid/packing';
import type { LocatedArcs, StoredArcs } from '@ionogrid/store';
import { minuteDigests } from './digests';

function tabulateSky({ ephemerides, slotGpsS }: { ephemerides: Ephemeris[]; slotGpsS: number }): SkyPath[] {
  return chartSky(ephemerides, slotGpsS);
}

function locateArcs({ arcs, sky, slotGpsS }: { arcs: StoredArcs; sky: SkyPath[]; slotGpsS: number }): LocatedArcs {
  const { positionM } = arcs;
  const { parts, withoutOrbit } = positionM
    ? locateSlot(unpackArcs(arcs), positionM, sky, slotGpsS)
    : { parts: [], withoutOrbit: [] };
  return { positionM, withoutOrbit, digests: minuteDigests(parts, slotGpsS), ...packLocated(parts) };
}

export const ippCalculatorTasks = { tabulateSky, locateArcs };

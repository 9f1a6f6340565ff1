import { chartSky, type Ecef, type Ephemeris, type SkyPath } from '@ionogrid/gnss';
import { choosePosition, fixPosition, locateSlot } from '@ionogrid/ionosphere';
import { type PackedBlock, type PackedParts, packLocated, unpackArcs, unpackBlock } from '@ionogrid/packing';
import type { LatestSample, LocatedArcs } from '@ionogrid/store';
import { minuteDigests } from './digests';

interface LocateInput {
  slotGpsS: number;
  arcs: PackedParts;
  sky: SkyPath[];
  /** For the station's position. */
  blocks: PackedBlock[];
  configuredM?: Ecef;
}

function locateArcs({
  slotGpsS,
  arcs,
  sky,
  blocks,
  configuredM,
}: LocateInput): LocatedArcs & { latest?: LatestSample } {
  const arcParts = unpackArcs(arcs);
  const ends = arcParts.map(({ gpsS, receiver }) => ({ gpsS: gpsS[gpsS.length - 1], receiver }));
  const [latest] = ends.sort((a, b) => b.gpsS - a.gpsS);
  const headerM = blocks.find((block) => block.positionM)?.positionM;
  const fixM = configuredM || !blocks.length ? undefined : fixPosition(unpackBlock(blocks[0]), sky);
  const position = choosePosition(configuredM, headerM, fixM);
  const charted = new Set(sky.map((path) => path.satellite));
  const { parts, withoutOrbit } = position
    ? locateSlot(arcParts, position.positionM, sky, slotGpsS)
    : {
        parts: [],
        withoutOrbit: [...new Set(arcs.parts.map((part) => part.satellite))].filter((one) => !charted.has(one)),
      };
  return { latest, position, withoutOrbit, digests: minuteDigests(parts, slotGpsS), ...packLocated(parts) };
}

export const ippCalculatorTasks = {
  chartSky: (input: { ephemerides: Ephemeris[]; slotGpsS: number }): SkyPath[] =>
    chartSky(input.ephemerides, input.slotGpsS),
  locateArcs,
};

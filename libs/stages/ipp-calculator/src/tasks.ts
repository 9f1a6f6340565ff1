import { chartSky, type Ecef, type Ephemeris, type SkyPath } from '@ionogrid/gnss';
import { type Account, type ArcPart, entryOf, screenSlot } from '@ionogrid/ionosphere';
import { packLocated, unpackArcs, unpackBlock } from '@ionogrid/packing';
import type { BlockCheck, LatestSample, LocatedArcs, StoredArcs, StoredBlock } from '@ionogrid/store';
import { minuteDigests } from './digests';
import { OpenHours } from './open-hours';

interface LocateInput {
  station: string;
  slotGpsS: number;
  arcs?: StoredArcs;
  sky: SkyPath[];
  /** For their pseudoranges. */
  blocks: StoredBlock[];
  configuredM?: Ecef;
}

interface LocateOutput extends LocatedArcs {
  latest?: LatestSample;
  /** In the blocks' order. */
  checks: BlockCheck[];
}

const openHours = new OpenHours();

/** Release 0.1.0 counted nothing, so its slots' accounts start at their arcs. */
function accountOf(parts: ArcPart[]): Account {
  const account: Account = {};
  for (const { satellite, gpsS } of parts) entryOf(account, satellite).read += gpsS.length;
  return account;
}

function locateArcs({ station, arcs, blocks, ...slot }: LocateInput): LocateOutput | undefined {
  if (!arcs) return undefined;
  const arcParts = unpackArcs(arcs);
  const ends = arcParts.map(({ gpsS, receiver }) => ({ gpsS: gpsS[gpsS.length - 1], receiver }));
  const [last] = ends.sort((a, b) => b.gpsS - a.gpsS);
  const account = arcs.account ?? accountOf(arcParts);
  const hour = { station, slotGpsS: slot.slotGpsS, sky: slot.sky };
  const { parts, offsetS, ...screened } = screenSlot({
    ...slot,
    blocks: blocks.map(unpackBlock),
    parts: arcParts,
    account,
    recall: (positionM, offsetS) => openHours.recall({ ...hour, positionM, offsetS }),
  });
  const packed = packLocated(parts);
  openHours.note({ ...hour, positionM: screened.position?.positionM, offsetS }, packed, last?.gpsS);
  const latest = last && !screened.fault ? { ...last, station, position: screened.position } : undefined;
  return { latest, ...screened, digests: minuteDigests(parts, slot.slotGpsS), ...packed };
}

export const ippCalculatorTasks = {
  chartSky: (input: { ephemerides: Ephemeris[]; slotGpsS: number }): SkyPath[] =>
    chartSky(input.ephemerides, input.slotGpsS),
  locateArcs: (inputs: LocateInput[]) => inputs.map(locateArcs),
};

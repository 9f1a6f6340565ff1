import { chartSky, floorTo, multiplesBetween, SLOT_S, systemOf } from '@ionogrid/gnss';
import { observe } from '@ionogrid/simulation';
import { groups } from 'd3-array';
import { levelSlot } from '../arcs/level';
import { sumOfAccounts } from '../quality/account';
import { screenSlot } from '../quality/screen';

export const SIGNALS = { G: 'C1W-C2W', R: 'C1P-C2P', E: 'C1C-C5Q' };
export const COLUMNS = ['gpsS', 'code1M', 'code2M', 'phase1Cycles', 'phase2Cycles', 'lockFlags'];

/** A simulated station's epochs as a reader would give them: a block for each slot. */
export function blocksOf(scenario, station, epochs = [...observe(scenario, station)]): any[] {
  return groups(epochs, ({ gpsS }) => floorTo(gpsS, SLOT_S)).map(([slotGpsS, own]) => {
    const rows = own.flatMap(({ gpsS, samples }) =>
      samples.map((one) => ({ ...one, gpsS, lockFlags: Number(one.lockLost) })),
    );
    const tracks = groups(rows, ({ satellite }) => satellite).map(([satellite, series]) => ({
      satellite,
      signals: SIGNALS[systemOf(satellite)],
      phases: 'L1-L2',
      channel: scenario.satellites.find(({ id }) => id === satellite).channel,
      ...Object.fromEntries(COLUMNS.map((name) => [name, series.map((row) => row[name])])),
    }));
    return { station: station.id, slotGpsS, receiver: 'SIMULATED', positionM: station.positionM, tracks };
  });
}

export function levelledSlots(blocks) {
  let openArcs = {};
  return blocks.map((block) => {
    const slot = levelSlot([structuredClone(block)], openArcs);
    ({ openArcs } = slot);
    return slot;
  });
}

export function skiesOf({ span, orbits }) {
  return new Map(
    multiplesBetween(span.fromS, span.toS - 1, SLOT_S).map((slotGpsS) => [slotGpsS, chartSky(orbits, slotGpsS)]),
  );
}

/** One station's blocks through the leveler and the IPP calculator. As there, a block at fault is levelled again without. */
export function locatedSlots(blocks, skies, configuredM?): any[] {
  const slots = levelledSlots(blocks).map(({ parts, account }, at) => {
    const { station, slotGpsS } = blocks[at];
    const screened = screenSlot({
      slotGpsS,
      blocks: [blocks[at]],
      parts,
      sky: skies.get(slotGpsS),
      configuredM,
    });
    return {
      ...screened,
      account: sumOfAccounts(account, screened.account),
      station,
      slotGpsS,
      positionM: screened.position?.positionM,
    };
  });
  const judged = blocks.map((block, at) => ({ ...block, setAside: block.setAside ?? slots[at].checks[0].fault }));
  return judged.some((block, at) => block.setAside !== blocks[at].setAside)
    ? locatedSlots(judged, skies, configuredM)
    : slots;
}

export function locatedNetwork(scenario): any[] {
  const skies = skiesOf(scenario);
  return scenario.stations.flatMap((station) => locatedSlots(blocksOf(scenario, station), skies));
}

import { readFile } from '@ionogrid/formats';
import type { ObservationBlock } from '@ionogrid/gnss';
import { describeWith, realData } from '@ionogrid/testing';
import type { ArcPart } from './arc';
import { levelSlot } from './level';

async function blocksOf(path: string): Promise<ObservationBlock[]> {
  const blocks = [];
  for await (const reading of readFile(realData(path))) if (reading.type === 'observations') blocks.push(reading.block);
  return blocks;
}

function partsOf(blocks: ObservationBlock[]): ArcPart[] {
  let openArcs = {};
  return blocks.flatMap((block) => {
    const slot = levelSlot([block], openArcs);
    ({ openArcs } = slot);
    return slot.parts;
  });
}

/** Hours of one satellite with every sample, no flag, and no step of five cycles in the wide lane. */
function cleanHours(blocks: ObservationBlock[]) {
  const [firstMhz, secondMhz] = [1575.42, 1227.6];
  return blocks.flatMap(({ tracks }) =>
    tracks.filter(({ signals, gpsS, lockFlags, phase1Cycles, phase2Cycles, code1M, code2M }) => {
      const narrowM = (at) => (firstMhz * code1M[at] + secondMhz * code2M[at]) / (firstMhz + secondMhz);
      const wideLane = gpsS.map((_, at) => phase1Cycles[at] - phase2Cycles[at] - narrowM(at) / 0.861918);
      const isSteady = wideLane.every((cycles, at) => !at || Math.abs(cycles - wideLane[at - 1]) < 5);
      return signals.endsWith('C2W') && gpsS.length === 120 && !lockFlags.some(Boolean) && isSteady;
    }),
  );
}

describeWith(['data'], 'slips in a disturbed ionosphere', () => {
  describe.each([
    ['a severe storm', 'networks/storm-2003-301/obs/garl3020.03o.gz'],
    ['equatorial scintillation', 'formats/crinex/BELE00BRA_R_20240100000_01D_30S_MO.crx.gz'],
  ])('%s', (_, path) => {
    let blocks: ObservationBlock[];
    beforeAll(async () => void (blocks = await blocksOf(path)));

    test('fast real change is not cut up', () => {
      const hours = cleanHours(blocks);
      const parts = partsOf(blocks);
      const cuts = parts.filter(({ satellite, signals, startGpsS, samplesBefore }) =>
        hours.some(
          (hour) =>
            !samplesBefore &&
            hour.satellite + hour.signals === satellite + signals &&
            startGpsS > hour.gpsS[0] &&
            startGpsS <= hour.gpsS[119],
        ),
      );
      expect(hours.length).toBeGreaterThan(100);
      expect(cuts.length / hours.length).toBeLessThan(0.1);
    });

    test.each([
      [1, 0, 0.9],
      [0, 1, 0.9],
      [2, 2, 0.8],
    ])('slips of %i and %i cycles are found', (firstCycles, secondCycles, leastShare) => {
      const slipped = structuredClone(blocks);
      const hours = cleanHours(slipped);
      for (const { phase1Cycles, phase2Cycles } of hours) {
        for (let at = 60; at < 120; at++) {
          phase1Cycles[at] += firstCycles;
          phase2Cycles[at] += secondCycles;
        }
      }
      const parts = partsOf(slipped);
      const missed = hours.filter(({ satellite, gpsS }) =>
        parts.some((part) => part.satellite === satellite && part.gpsS[0] < gpsS[60] && part.gpsS.at(-1) >= gpsS[60]),
      );
      expect(1 - missed.length / hours.length).toBeGreaterThan(leastShare);
    });
  });
});

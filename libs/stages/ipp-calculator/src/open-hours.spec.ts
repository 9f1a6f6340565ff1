import { RtcmDecoder, RtcmFramer, StreamClock } from '@ionogrid/formats';
import { chartSky } from '@ionogrid/gnss';
import { levelSlot } from '@ionogrid/ionosphere';
import { packArcs, packBlock, unpackBlock } from '@ionogrid/packing';
import { createScenario, rtcmEpochs } from '@ionogrid/simulation';
import { OpenHours } from './open-hours';
import { ippCalculatorTasks } from './tasks';

let scenario, slotGpsS, sky;
/** The station's block after each minute. */
const blocks = [];

beforeAll(async () => {
  const flaws = { slipsPerHour: 2, gapsPerHour: 2 };
  scenario = await createScenario({ stations: 1, hours: 1, systems: ['G', 'R', 'E', 'C'], flaws });
  slotGpsS = scenario.span.fromS;
  sky = chartSky(scenario.orbits, slotGpsS);
  const listener = { epoch: jest.fn(), block: jest.fn(), ephemeris: jest.fn(), warn: jest.fn() };
  const decoder = new RtcmDecoder({ clock: StreamClock.startingNear(slotGpsS), station: 'TEST' }, listener);
  for (const { gpsS, frames } of rtcmEpochs(scenario, scenario.stations[0])) {
    // As in a reconnection.
    if (gpsS >= slotGpsS + 1200 && gpsS < slotGpsS + 1320) continue;
    for (const message of new RtcmFramer().push(frames)) decoder.take(message);
    decoder.settle();
    if (gpsS % 60) blocks.push(packBlock(decoder.growingBlock()));
  }
});
afterEach(() => jest.restoreAllMocks());

/** Expects what a thread that remembers nothing gives, and says whether any geometry was recalled. */
function expectAsWhole(block, more = {}) {
  const { parts, account } = levelSlot([unpackBlock(block)], {});
  const input = { station: 'TEST', slotGpsS, sky, blocks: [block], arcs: { ...packArcs(parts), account }, ...more };
  const recall = jest.spyOn(OpenHours.prototype, 'recall');
  const [carriedOn] = ippCalculatorTasks.locateArcs([input]);
  const wasRecalled = recall.mock.results[0].value !== undefined;
  recall.mockReturnValue(undefined);
  const note = jest.spyOn(OpenHours.prototype, 'note').mockReturnValue();
  const [whole] = ippCalculatorTasks.locateArcs([input]);
  for (const spy of [recall, note]) spy.mockRestore();
  const comparable = ({ samples, ...rest }) => JSON.stringify([rest, Buffer.from(samples).toString('hex')]);
  expect(whole.parts.length).toBeGreaterThan(10);
  expect(comparable(carriedOn)).toBe(comparable(whole));
  return wasRecalled;
}

test('an hour with slips and gaps that grows by the minute is located to the byte as if whole, and then forgotten', () => {
  expect(blocks.map((block) => expectAsWhole(block))).toEqual(blocks.map((_, at) => at > 0));
  expect(expectAsWhole(blocks.at(-1))).toBe(false);
});

test('nothing is recalled from other orbits or another position', () => {
  const moved = sky.map((path) => ({ ...path, nodes: path.nodes.map((value, at) => value + (at % 4 ? 0 : 200)) }));
  const configuredM = scenario.stations[0].positionM.map((axisM) => axisM + 500);
  expectAsWhole(blocks[30]);
  const changes = [{ sky: structuredClone(sky) }, { sky: moved }, { sky: moved, configuredM }];
  expect(changes.map((more) => expectAsWhole(blocks[31], more))).toEqual([true, false, false]);
});

test('samples that go or misfit, and then return, are not taken from memory', () => {
  const spoilt = (fromS) => {
    const block = unpackBlock(blocks[40]);
    block.tracks.forEach((track, place) => {
      const at = track.gpsS.indexOf(slotGpsS + fromS);
      if (at < 0) return;
      track.code1M[at] += 20_000 * place;
      track.code2M[at] += 20_000 * place;
    });
    return packBlock(block);
  };
  // The arcs stay, and only the check of the ranges refuses a stretch.
  for (const fromS of [0, 600]) {
    expectAsWhole(blocks[40]);
    expect([expectAsWhole(blocks[40], { blocks: [spoilt(fromS)] }), expectAsWhole(blocks[40])]).toEqual([true, true]);
  }
  expect(expectAsWhole(blocks[20])).toBe(true);
});

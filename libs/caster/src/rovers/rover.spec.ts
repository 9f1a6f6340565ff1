import {
  MsmWriter,
  positionFrame,
  RtcmDecoder,
  RtcmFramer,
  StreamClock,
  stationNumberOf,
  typeOf,
} from '@ionogrid/formats';
import { setImmediate as turn } from 'node:timers/promises';
import { Feed } from './feed';
import { Rover } from './rover';

const START_GPS_S = Date.UTC(2024, 2, 20, 4) / 1000;
const L1_M_PER_TECU = 0.162372;
const messagesOf = (frames) => new RtcmFramer().push(frames);

/** A station whose one satellite stands still, at a range that names the station. */
function stationAt(rangeM, stationNumber = 0) {
  const positionM: [number, number, number] = [6_378_137, 0, rangeM / 1000];
  const feed = new Feed(String(rangeM), positionM);
  const writer = new MsmWriter({ stationNumber, signals: { G: 'C1C-C2W' } as any, glonassChannels: new Map() });
  const sample = {
    satellite: 'G01',
    code1M: rangeM,
    code2M: rangeM,
    phase1Cycles: 1e8,
    phase2Cycles: 8e7,
    lockLost: false,
  };
  const [position] = messagesOf(positionFrame(stationNumber, positionM));
  const send = async (second) => {
    const gpsS = START_GPS_S + second;
    const [message] = messagesOf(writer.framesOf({ gpsS, samples: [sample] }));
    feed.take(
      [
        { gpsS, message: position, role: 'description' },
        { gpsS, message, role: 'opening' },
      ],
      () => undefined,
    );
    await turn();
  };
  return { feed, send };
}

function roverWith(targetTecu) {
  const [messages, epochs] = [[] as Buffer[], [] as any[]];
  const ignore = () => undefined;
  const whole = ({
    gpsS,
    site,
    messages: [
      {
        stationNumber,
        cells: [cell],
      },
    ],
  }) =>
    epochs.push({
      second: gpsS - START_GPS_S,
      stationNumber,
      zM: site.positionM[2],
      ...cell,
      phaseM: cell.roughPhaseM + cell.finePhaseM,
    });
  const decoder = new RtcmDecoder({ clock: StreamClock.startingNear(START_GPS_S) }, {
    whole,
    epoch: ignore,
    block: ignore,
    ephemeris: ignore,
    warn: ignore,
  } as any);
  const send = (frames) => {
    for (const message of messagesOf(Buffer.concat(frames))) {
      messages.push(message);
      decoder.take(message);
    }
    decoder.settle();
  };
  const read = async (_feed, _place, gpsS) => {
    const tecu = await targetTecu(gpsS - START_GPS_S);
    return tecu === undefined ? undefined : new Map([['G01', tecu]]);
  };
  return {
    rover: new Rover({ position: { latDeg: 0, lonDeg: 0, heightM: 0 }, send, drop: ignore }, 'test', read),
    messages,
    epochs,
  };
}

const appliedTecu = (epochs) => epochs.map(({ phaseM }) => (epochs[0].phaseM - phaseM) / L1_M_PER_TECU);
const largestStep = (values) => Math.max(...values.slice(1).map((value, at) => Math.abs(value - values[at])));

test.each([
  [1, 0.011],
  [30, 0.251],
])(
  'every %d s, a rover starts with the whole correction, and a new model comes in by steps under %d TECU',
  async (intervalS, mostTecu) => {
    const station = stationAt(21e6);
    const { rover, epochs, messages } = roverWith((second) => (second < 60 ? 3 : 5));
    rover.follow(station.feed);
    for (let second = 0; second < 400; second += intervalS) await station.send(second);
    expect([messages.slice(0, 2).map(typeOf), messages.length, rover.state]).toEqual([
      [1005, 1077],
      epochs.length + 1,
      'corrected',
    ]);
    expect(epochs[0].codeM).toBeCloseTo(21e6 + 3 * L1_M_PER_TECU, 3);
    expect(appliedTecu(epochs).at(-1)).toBeCloseTo(2, 2);
    expect(largestStep(appliedTecu(epochs))).toBeLessThan(mostTecu);
  },
);

test.each([1, 30])(
  "every %d s, a storm's steep trend is followed, and a jump within it is still blended",
  async (intervalS) => {
    const station = stationAt(21e6);
    const { rover, epochs } = roverWith((second) => 0.02 * second + (second < 300 ? 0 : 1));
    rover.follow(station.feed);
    for (let second = 0; second <= 480; second += intervalS) await station.send(second);
    const lessTrendTecu = appliedTecu(epochs).map((tecu, at) => tecu - 0.02 * at * intervalS);
    expect([lessTrendTecu[270 / intervalS], lessTrendTecu.at(-1)]).toEqual(
      [0, 1].map((tecu) => expect.closeTo(tecu, 2)),
    );
    expect(largestStep(lessTrendTecu.slice(90 / intervalS))).toBeLessThan(Math.min(0.011 * intervalS, 0.251));
  },
);

test.each([
  ['there is no model', () => 0],
  ['it cannot be read', () => undefined],
])('once %s, the correction fades to the plain stream', async (_, later) => {
  const station = stationAt(21e6);
  const { rover, epochs } = roverWith((second) => (second < 20 ? 1 : later()));
  rover.follow(station.feed);
  for (let second = 0; second < 300; second++) await station.send(second);
  expect([epochs.length, epochs.at(-1).codeM, rover.state]).toEqual([300, expect.closeTo(21e6, 3), 'plain']);
  expect(largestStep(appliedTecu(epochs))).toBeLessThan(0.011);
});

test('a reading that never ends holds the stream up only once', async () => {
  jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick'] });
  const station = stationAt(21e6);
  const { rover, epochs } = roverWith(() => new Promise(() => undefined));
  rover.follow(station.feed);
  await station.send(0);
  expect(epochs).toEqual([]);
  await jest.advanceTimersByTimeAsync(2000);
  await station.send(30);
  jest.useRealTimers();
  expect(epochs.map(({ second }) => second)).toEqual([0, 30]);
});

test.each(['old', 'new'])(
  'where the %s station comes first, a change loses no epoch, and is announced',
  async (first) => {
    const [old, other] = [stationAt(21e6), stationAt(22e6)];
    const { rover, epochs } = roverWith(() => 0);
    rover.follow(old.feed);
    for (let second = 0; second < 6; second++) {
      if (second === 2) rover.follow(other.feed);
      const stations = second < 2 ? [old] : first === 'old' ? [old, other] : [other, old];
      for (const station of stations) await station.send(second);
    }
    const changedAt = epochs.findIndex(({ codeM }) => codeM > 21.5e6);
    expect([epochs.map(({ second }) => second), changedAt]).toEqual([[0, 1, 2, 3, 4, 5], first === 'old' ? 3 : 2]);
    // Both stations call themselves 0.
    expect(epochs.slice(changedAt - 1, changedAt + 2)).toMatchObject([
      { stationNumber: 0, zM: 21_000, lock: { leastS: expect.closeTo(3600, -3) } },
      { stationNumber: 1, zM: 22_000, lock: { leastS: 0 } },
      { stationNumber: 1, zM: 22_000, lock: { leastS: 0.992 } },
    ]);
    expect([
      old.feed.listeners.size,
      rover.mayChange,
      other.feed.description.map(({ message }) => stationNumberOf(message)),
    ]).toEqual([0, false, [0]]);
  },
);

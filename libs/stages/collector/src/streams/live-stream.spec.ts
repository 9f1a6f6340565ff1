import { RtcmDecoder, RtcmFramer, StreamClock } from '@ionogrid/formats';
import { LOCK_LOST_AFTER } from '@ionogrid/gnss';
import { packBlock } from '@ionogrid/packing';
import { createScenario, rtcmEpochs } from '@ionogrid/simulation';
import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import { LiveStream } from './live-stream';
import { StreamWriter } from './stream-writer';

const comparable = ({ samples, ...rest }) => ({ ...rest, samples: Buffer.from(samples).toString('hex') });

test("a stream that is packed tick by tick gives its recording's blocks, with slips, gaps, a reconnection and an hour's end", async () => {
  const scenario = await createScenario({
    stations: 1,
    startGpsS: Date.UTC(2003, 0, 26, 0, 30) / 1000,
    hours: 0.75,
    // The epochs between ticks flag samples that are packed already.
    intervalS: 15,
    systems: ['G', 'R', 'E', 'C'],
    flaws: { slipsPerHour: 4, gapsPerHour: 2, outagesPerDay: 0 },
  });
  const date = scenario.span.fromS;
  const epochs = [...rtcmEpochs(scenario, scenario.stations[0])].filter((_, at) => at < 40 || at > 46);
  const frames = epochs.map((epoch) => epoch.frames);

  const whole = [];
  const listener = { block: (block) => whole.push(block), epoch: jest.fn(), ephemeris: jest.fn(), warn: jest.fn() };
  const decoder = new RtcmDecoder({ clock: StreamClock.startingNear(date), station: 'TEST' }, listener);
  for (const message of new RtcmFramer().push(Buffer.concat(frames))) decoder.take(message);
  decoder.end();

  const saved = new Map();
  let [pieces, tails] = [0, 0];
  const log = pino({ level: 'silent' });
  const writer = new (StreamWriter as any)(
    { transaction: (body) => body(), onRestart: jest.fn() },
    { request: jest.fn() },
    { idOf: () => 1 },
    { newPiece: () => ++pieces },
    { save: (_, own) => (own.forEach(({ piece, block }) => saved.set(piece, block)), []) },
    { save: (_, own) => ((tails += own.length), []) },
    {},
    {},
    { isNews: () => false },
    { wake: jest.fn() },
    { log },
  );
  writer.mayWriteTails = true;
  const source: any = { url: { name: 'a' }, station: 'TEST', date };
  const stream: any = new LiveStream(source, { writer, log, storedChannel: () => undefined });
  // Mostly one epoch at a time, but twice a burst of many.
  while (frames.length) {
    stream.take(new RtcmFramer().push(Buffer.concat(frames.splice(0, frames.length % 70 ? 1 : 25))));
    await sleep(1);
  }
  stream.stop();
  await writer.close(60_000);

  const flags = whole.flatMap(({ tracks }) => tracks.flatMap(({ lockFlags }) => [...lockFlags]));
  expect([whole.length, flags.some((flag) => flag & LOCK_LOST_AFTER)]).toEqual([2, true]);
  expect(tails).toBeGreaterThan(10);
  expect([...saved.values()].map(comparable)).toEqual(whole.map((block) => comparable(packBlock(block))));
});

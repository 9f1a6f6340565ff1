import { positionFrame, receiverFrame, RtcmFramer } from '@ionogrid/formats';
import { BaseWatch } from './base-watch';

const PLACE: [number, number, number] = [6_378_137, 0, 0];
const [receiver, position] = new RtcmFramer().push(Buffer.concat([receiverFrame(1, 'ACME'), positionFrame(1, PLACE)]));
beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

test('a stream is a base once it has sent observations and its position, which then goes first', () => {
  const watch = new BaseWatch();
  watch.take(receiver);
  expect([watch.report(PLACE), watch.report(PLACE, 'Only MSM1.')]).toEqual([
    { problem: 'It has sent no observations.' },
    { problem: 'Only MSM1.' },
  ]);
  watch.take(position, 100);
  expect([watch.report(), watch.report(PLACE), watch.description]).toEqual([
    { problem: expect.stringMatching(/1005 or 1006/) },
    { positionM: PLACE },
    [position, receiver],
  ]);
});

test.each([
  [1, 10],
  [30, 75],
])('one with an epoch every %d s has stopped after %d s, whatever else it sends', (intervalS, patienceS) => {
  const watch = new BaseWatch();
  for (const gpsS of [0, intervalS]) watch.take(position, gpsS);
  jest.advanceTimersByTime(1000 * patienceS);
  watch.take(receiver, intervalS);
  expect(watch.report(PLACE)).toEqual({ positionM: PLACE });
  jest.advanceTimersByTime(1);
  expect(watch.report(PLACE)).toEqual({ problem: 'Its observations have stopped.' });
});

import { at, productOf, span } from '../test/planning';
import { mapChange } from './changes';
import { checksAfter, finalSpanReachedBy, isFinal, lossesAsTheyBear } from './finality';

const lost = (group, made: any = { 1: span('20', '31') }, isAsked = false): any => ({
  dropped: [{ group, ...span('26', '27'), made }],
  isAsked,
});
const mapAt = (epoch): any => ({ kind: 'solve-map', product: 1, epochUtcS: at(epoch) });
const [final, realtime] = ['final', 'realtime'].map((profile) => productOf(profile, { cadenceMinutes: 5 }));

test.each([
  ['final', '25 21:30', false],
  ['final', '25 21:35', true],
  ['final', '27 23:55', true],
  ['final', '28 00:00', false],
  ['realtime', '26 00:00', false],
  ['realtime', '26 00:05', true],
  ['realtime', '29 00:05', true],
  ['realtime', '29 00:10', false],
])('with the observations of the 26th dropped, the %s map of %s is final: %s', (profile, epoch, expected) => {
  for (const isAsked of [false, true])
    expect(
      isFinal(mapAt(epoch), profile === 'final' ? final : realtime, lost('observations', undefined, isAsked)),
    ).toBe(expected);
});

test('DCBs and layered models are final as their maps are, and files follow their maps', () => {
  const jobs: any[] = [
    { kind: 'solve-biases', fromS: at('27') },
    { kind: 'solve-layered-biases', fromS: at('28') },
    { kind: 'reduce-layered-window', startS: at('26 22:00') },
    { kind: 'reduce-window', startS: at('27') },
    { kind: 'solve-tile', epochUtcS: at('27 12:00') },
    { kind: 'publish-day', dayUtcS: at('26') },
  ];
  expect(jobs.map((job) => isFinal(job, final, lost('observations')))).toEqual([true, false, true, false, true, false]);
});

test('a map that comes after those of the time of the drop is made, and revised by new samples but not by DCBs', () => {
  const losses = lost('observations', { 1: span('26', '27 06:00') });
  expect(['27 05:55', '27 06:00'].map((epoch) => isFinal(mapAt(epoch), realtime, losses))).toEqual([true, false]);
  expect(isFinal(mapAt('26 12:00'), { ...realtime, id: 2 }, losses)).toBe(false);
  const biases: any = { changed: 'input', input: 'published-biases' };
  expect(isFinal(mapAt('27 06:00'), realtime, lossesAsTheyBear(biases, losses))).toBe(true);
});

test('late samples of a dropped day, and its dropped maps, are worked on only for an operator; its files never', () => {
  const level: any = { kind: 'level', station: 'DAEJ', slotGpsS: at('26 23:00') };
  const files: any = { kind: 'publish-day', product: 1, dayUtcS: at('26') };
  const verdicts = (isAsked) => [
    isFinal(level, undefined, lost('observations', undefined, isAsked)),
    ...[mapAt('26 12:00'), mapAt('27 00:05'), files].map((job) =>
      isFinal(job, realtime, lost('maps', undefined, isAsked)),
    ),
  ];
  expect([verdicts(false), verdicts(true)]).toEqual([
    [true, true, true, true],
    [false, false, false, true],
  ]);
  expect(isFinal({ ...level, slotGpsS: at('27') }, undefined, lost('observations'))).toBe(false);
  expect(isFinal(mapAt('27 00:10'), realtime, lost('maps'))).toBe(false);
});

test("only an operator's work has a dropped day checked for being whole again", () => {
  const [samples, map] = [
    { changed: 'pierce-points', ...span('26 03:00', '26 04:00') } as const,
    mapChange(final, at('26 03:00')),
  ];
  const check = [{ kind: 'restore-day', dayUtcS: at('26') }];
  expect([samples, map].map((change) => checksAfter(change, lost('observations', null, true)))).toEqual([check, []]);
  expect([samples, map].map((change) => checksAfter(change, lost('maps', null, true)))).toEqual([[], check]);
  expect(checksAfter(samples, lost('observations'))).toEqual([]);
});

test('data is late for the final maps that it would enter, on a day that is kept too', () => {
  const reached = (data, changed, losses = lost('observations')) =>
    finalSpanReachedBy({ changed: 'source', location: 'file', data, ...changed }, [final], losses);
  expect(reached('observations', span('27 10:00', '27 11:00'))).toEqual({
    fromS: at('27 10:00'),
    toS: at('27 11:00') + 1,
  });
  expect(reached('DCBs', span('1', '31'))).toEqual({ fromS: at('25 22:00'), toS: at('27 23:00') + 1 });
  expect(reached('observations', span('28 01:00', '28 02:00'))).toBeUndefined();
  expect(reached('observations', span('26 10:00', '26 11:00'), lost('observations', undefined, true))).toBeUndefined();
});

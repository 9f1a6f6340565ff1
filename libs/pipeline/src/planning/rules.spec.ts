import { at, productOf, span, timesByKind } from '../test/planning';
import { mapChange } from './changes';
import { observationsBehind, resultsOf } from './results';
import { jobsAfter } from './rules';

/* The windows here are those of docs/science/method.md and docs/science/layered-model.md. */

const after = (product, input, changed, known?) =>
  timesByKind(jobsAfter({ changed: 'input', product, input, ...changed, known }));
const hours = (day, ...own) => own.map((hour) => `${day} ${String(hour).padStart(2, '0')}:00`);

test("a station's hour goes from stage to stage, and its open arcs reach the next hour", () => {
  const slot = { station: 'DAEJ00KOR', slotGpsS: at('26 23:00') };
  const parts = ['observations', 'open-arcs', 'arcs', 'place'] as const;
  expect(parts.flatMap((changed) => jobsAfter({ changed, ...slot }))).toEqual([
    { kind: 'level', ...slot },
    { kind: 'level', ...slot, slotGpsS: at('27') },
    { kind: 'locate', ...slot },
    { kind: 'identify', shortName: 'DAEJ', slotGpsS: slot.slotGpsS },
  ]);
});

test('an orbit record reaches the skies within four hours of it', () => {
  expect(timesByKind(jobsAfter({ changed: 'orbits', timesGpsS: [at('26 12:30')] }))).toEqual({
    'chart-sky': hours(26, 8, 9, 10, 11, 12, 13, 14, 15, 16),
  });
});

test('pierce points reach the windows and maps that read them, and the stored models that read further', () => {
  const stored = hours(26, 1, 2, 3, 4, 5, 6, 7, 8).map(at);
  expect(
    after(productOf('realtime'), 'pierce-points', span('26 01:58', '26 02:01'), {
      map: stored,
      'layered-model': stored,
    }),
  ).toEqual({
    'reduce-window': hours(26, 0, 2),
    'reduce-layered-window': hours(26, 0, 2),
    'solve-map': hours(26, 2, 3, 4),
    'plan-layers': hours(26, 5, 6),
  });
});

test('a stored map of an earlier cadence is solved again, which withdraws it', () => {
  const jobs = after(productOf('paper', { cadenceMinutes: 120 }), 'pierce-points', span('26 02:00', '26 02:01'), {
    map: [at('26 01:15'), at('26 03:15')],
  });
  expect(jobs).toEqual({ 'reduce-window': hours(26, 2), 'solve-map': ['26 01:15', '26 02:00'] });
});

test.each([
  ['map', 'solve-biases'],
  ['layered', 'solve-layered-biases'],
])("a %s window enters its own day's and the next day's final DCBs, and two days of realtime ones", (model, kind) => {
  const window = span('26 02:00', '26 04:00');
  expect(after(productOf('final'), `${model}-window`, window)).toEqual({ [kind]: ['26 00:00', '27 00:00'] });
  const trailing = after(productOf('realtime'), `${model}-window`, window)[kind];
  expect([trailing.length, trailing[0], trailing[23]]).toEqual([24, '26 04:00', '28 02:00']);
});

test('published DCBs, and a solution, revise what is known and create nothing', () => {
  const product = productOf('final', { layered: false });
  expect(after(product, 'published-biases', span('1', '31'))).toEqual({});
  const known = {
    'map-biases': [at('26')],
    'layered-biases': [at('26')],
    map: [at('28 03:00')],
    'layered-model': [at('28 04:00')],
  };
  expect(after(product, 'published-biases', span('1', '31'), known)).toEqual({
    'solve-biases': ['26 00:00'],
    'solve-map': ['28 03:00'],
  });
  expect(after(product, 'map-biases', span('28', '29'), known)).toEqual({ 'solve-map': ['28 03:00'] });
});

test("a midnight map enters two days' files, but a run writes none for that map alone", () => {
  const afterMap = (more) => timesByKind(jobsAfter(mapChange(productOf('final', more), at('27'))));
  expect(afterMap({})).toEqual({ 'plan-layers': ['27 00:00'], 'publish-day': ['26 00:00', '27 00:00'] });
  expect(afterMap({ span: { fromS: at('26'), toS: at('27') + 1 } })['publish-day']).toEqual(['26 00:00']);
  expect(afterMap({ output: null, layered: false })).toEqual({ 'plan-layers': ['27 00:00'] });
});

test("a run's maps and DCBs keep within its span", () => {
  const run = productOf('realtime', { span: span('26 01:00', '26 02:01'), layered: false });
  expect(after(run, 'pierce-points', span('26', '26 04:00'))['solve-map']).toEqual(hours(26, 1, 2));
  expect(after(run, 'map-window', span('25 22:00', '26'))).toEqual({ 'solve-biases': hours(26, 0, 2) });
});

test.each([
  ['final', 'map', '26 12:00', span('25', '27')],
  ['final', 'layered-model', '26 23:00', span('25', '27 01:30')],
  ['realtime', 'map', '26 02:05', span('24', '26 02:05')],
  ['realtime', 'map', '26 02:10', span('24 02:00', '26 02:10')],
] as const)('the %s %s of %s rests, through its DCBs, on days of observations', (profile, name, epoch, expected) => {
  expect(observationsBehind(resultsOf(productOf(profile, { cadenceMinutes: 5 })), name, at(epoch))).toEqual(expected);
});

test('a restored day has all that rests on it made again', () => {
  const jobs = timesByKind(jobsAfter({ changed: 'restored-day', product: productOf('final'), ...span('26', '27') }));
  const both = ['26 00:00', '27 00:00'];
  expect(jobs).toEqual({
    plan: ['26 00:00'],
    'solve-biases': both,
    'plan-maps': both,
    'solve-layered-biases': both,
    'plan-models': both,
  });
});

describe('a replay', () => {
  const product = productOf('final', { layered: false });
  const replay = (more) =>
    timesByKind(
      jobsAfter({
        ...{
          changed: 'replay',
          ...span('26', '27'),
          slots: [{ station: 'DAEJ', slotGpsS: at('26 23:00') }],
          dropped: [],
          retired: [],
        },
        ...{
          solved: [{ product, storedEpochs: [at('26 10:30')], outdatedWindows: { map: [at('25 04:00')] } }],
          published: [product],
        },
        ...more,
      }),
    );

  test('starts every stage from the one that it names', () => {
    expect(replay({ stages: ['grid-solver', 'publisher'] })).toEqual({
      'reduce-window': ['25 04:00', '26 22:00'],
      'solve-map': ['26 10:30', '26 23:00', '27 00:00'],
      'publish-day': ['26 00:00'],
    });
  });

  test('collects the dropped days around it too, and solves the DCBs that went with dropped maps', () => {
    const dropped = [
      { group: 'observations', ...span('25', '26') },
      { group: 'maps', ...span('26', '27') },
    ];
    expect(replay({ stages: ['collector', 'grid-solver'], dropped })).toMatchObject({
      backfill: ['25 00:00', '26 00:00'],
      'restore-day': ['25 00:00'],
      'solve-biases': ['26 00:00'],
    });
  });
});

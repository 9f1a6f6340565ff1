import { Bases } from './bases';
import { chooseBase } from './choice';

const at = (km): [number, number, number] => [6_378_137, 1000 * km, 0];
const base = (stream, km, more = {}) => ({
  stream,
  station: stream,
  positionM: at(km),
  problem: null,
  excludedFrom: [],
  ...more,
});

test('a rover that wanders about the midpoint keeps its station, until the other is clearly nearer', () => {
  const bases = new Bases();
  bases.update([base('west', 0), base('east', 100), base('excluded', 50, { excludedFrom: ['korea'] })]);
  let stream;
  const streams = [49, 51, 49, 55, 56, 50, 45, 44].map(
    (km) => (stream = chooseBase(bases.healthyIn('korea'), at(km), stream).stream),
  );
  expect(streams.map((name) => name[0]).join('')).toBe('wwwweeew');
  expect(chooseBase(bases.healthyIn('korea'), at(99), 'west', false).stream).toBe('west');
  expect(chooseBase(bases.healthyIn('other'), at(49)).stream).toBe('excluded');
});

test('it leaves a station that fails at once, and returns only when that has been healthy for a minute', () => {
  const bases = new Bases();
  let stream;
  const rounds: [number, string | null][] = [
    [0, null],
    [2, 'down'],
    [4, null],
    [50, 'down'],
    [100, null],
    [111, null],
  ];
  const streams = rounds.map(([second, problem]) => {
    bases.update([base('near', 0, { problem }), base('far', 100)], 1000 * second);
    return (stream = chooseBase(bases.healthyIn('korea'), at(1), stream).stream);
  });
  expect(streams).toEqual(['near', 'far', 'far', 'far', 'far', 'near']);
});

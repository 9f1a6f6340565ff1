import { unsteadyBiases } from './unsteady';

/** Each list is one receiver's strays, window after window. */
const unsteadyOf = (...receivers) => [
  ...unsteadyBiases(
    receivers[0].map((_, window) => receivers.map((strays, number) => ({ number, ns: strays[window] }))),
  ),
];
const STEADY = [0.2, -0.1, 0.3, 0, -0.2, 0.1];

test('a DCB that changes for good is unsteady, at a lone station too', () => {
  const changed = [-4, -4.2, -3.9, 4, 4.1, 3.8];
  expect([unsteadyOf(STEADY, changed, STEADY), unsteadyOf(changed)]).toEqual([[1], [0]]);
});

test("a storm's windows, which move one DCB for a while or all together, make none so", () => {
  const shared = [0, 0, 0, 7, 8, 7];
  expect([unsteadyOf(STEADY, [0, 0, 9, 7, 0, 0], STEADY), unsteadyOf(shared, shared, shared)]).toEqual([[], []]);
});

import { configurationToApply } from './rule';

/** v1 to v3 have been in force, in that order. */
const heldOf = (digests: string[]) => digests.map((digest) => ({ digest, number: Number(digest[1]) || null }));

test.each([
  ['the first configuration applies', ['new'], null, 'new'],
  ['a new one applies at once', ['v1', 'v2', 'new'], 'v2', 'new'],
  ['of two new ones the earlier goes first, so that the later ends in force', ['new', 'newer'], 'v1', 'new'],
  ['an old pod that restarts displaces nothing', ['v2', 'v1'], 'v2', 'v2'],
  ['a roll-back applies once the last holder has gone', ['v1'], 'v2', 'v1'],
  ['a straggler does not undo a roll-back', ['v1', 'v2'], 'v1', 'v1'],
  ['of several that could take over, the newest does', ['v1', 'v2'], 'v3', 'v2'],
  ['with no holder, nothing is applied', [], 'v2', undefined],
])('%s', (_, held, inForce, expected) => {
  expect(configurationToApply(heldOf(held), inForce)).toBe(expected);
});

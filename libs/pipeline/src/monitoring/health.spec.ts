import { Health } from './health';

const whyDead = ({ stalledMs = 121_000, isWaiting = false, isConnected = true }) =>
  new Health(
    { isWaiting } as any,
    {} as any,
    { isConnected: () => isConnected } as any,
    { stalledMs } as any,
  ).whyDead();

test('liveness fails for a relay that has stopped by itself, and not for one that waits on a server', () => {
  expect(whyDead({})).toMatch(/relay has stopped/);
  expect([{ stalledMs: 119_000 }, { isWaiting: true }, { isConnected: false }].map(whyDead)).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

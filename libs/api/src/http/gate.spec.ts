import { Gate } from './gate';

test('a gate keeps its order, drops those who have gone, and is full at its limit', async () => {
  const [gate, ran] = [new Gate(1, 2), []];
  const clients = [0, 1, 2].map(() => new AbortController());
  let release;
  const held = new Promise((resolve) => (release = resolve));
  const passing = clients.map(({ signal }, number) => gate.pass(() => held.then(() => ran.push(number)), signal));
  expect(gate.isFull).toBe(true);
  clients[1].abort();
  expect(gate.isFull).toBe(false);
  release();
  await Promise.all(passing);
  await expect(gate.pass(() => Promise.reject(new Error('failed')), clients[0].signal)).rejects.toThrow('failed');
  await gate.pass(async () => ran.push(3), clients[0].signal);
  expect(ran).toEqual([0, 2, 3]);
});

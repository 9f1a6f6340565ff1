import { SaveQueue } from './save-queue';

jest.mock('node:timers/promises', () => ({ setTimeout: (ms) => new Promise((done) => setTimeout(done, ms)) }));
beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

function setUp(waiting = 99) {
  const world = { isAway: false, bad: new Set(), tries: [], saved: [], told: [] };
  const queue = new SaveQueue<any>(
    { block: { waiting, batch: 8 } },
    {
      async save(items) {
        world.tries.push(items.map(({ key }) => key).join(''));
        if (world.isAway) throw new Error('away');
        if (items.some(({ key }) => world.bad.has(key))) throw new Error('bad');
        world.saved.push(...items.map(({ key, version }) => key + version));
      },
      isOutage: async () => world.isAway,
      onOutage: (cause) => world.told.push(cause),
      onSetAside: ({ key }, cause) => world.told.push(`${key} ${cause}`),
      onDropped: ({ key }) => world.told.push(`${key} dropped`),
    },
  );
  const add = (keys, version = '') => [...keys].forEach((key) => queue.add(key, { kind: 'block', key, version }));
  return { world, queue, add };
}

test('the items at fault are set aside and told once, and their newest versions are saved in the end', async () => {
  const { world, queue, add } = setUp();
  world.bad = new Set('cf');
  add('abcdefghij');
  await jest.advanceTimersByTimeAsync(1);
  expect(world.saved.join('')).toBe('abdeghij');
  add('acf', '2');
  await jest.advanceTimersByTimeAsync(1);
  expect(world.tries.at(-1)).toBe('a');
  await jest.advanceTimersByTimeAsync(100_000);
  expect(queue.findAside(({ key }) => key === 'f')).toMatchObject({ item: { version: '2' }, cause: 'bad' });
  world.bad.clear();
  await jest.advanceTimersByTimeAsync(60_000);
  expect([world.saved.slice(8), world.told]).toEqual([
    ['a2', 'c2', 'f2'],
    ['c bad', 'f bad'],
  ]);
  expect(queue.findAside(() => true)).toBeUndefined();
});

test('the pauses double up to a minute', async () => {
  const { world, add } = setUp();
  world.bad.add('a');
  add('a');
  await jest.advanceTimersByTimeAsync(250_000);
  // At 0, 1, 3, 7, 15, 31, 63, 123, 183 and 243 s.
  expect(world.tries).toHaveLength(10);
});

test('in an outage the batch stays whole, and is tried every second', async () => {
  const { world, add } = setUp();
  world.isAway = true;
  add('abc');
  await jest.advanceTimersByTimeAsync(2500);
  world.isAway = false;
  await jest.advanceTimersByTimeAsync(1000);
  expect(world).toMatchObject({ tries: Array(4).fill('abc'), saved: ['a', 'b', 'c'], told: ['away'] });
});

test('what is set aside counts towards the limit, and has a last try at the close', async () => {
  const { world, queue, add } = setUp(2);
  world.bad = new Set('abc');
  for (const key of 'abc') {
    add(key);
    await jest.advanceTimersByTimeAsync(1);
  }
  world.bad.delete('b');
  const closing = queue.close(100);
  await jest.advanceTimersByTimeAsync(10);
  expect(await closing).toMatchObject([{ key: 'c' }]);
  expect(world).toMatchObject({ saved: ['b'], told: ['a bad', 'b bad', 'a dropped', 'c bad'] });
});

import { HOUR_S } from '@ionogrid/gnss';
import { stageBench } from '@ionogrid/pipeline/test';
import { GridSolverModule } from '.';

const bench = stageBench('grid-solver', GridSolverModule, { hours: 2 }, ['--cadence', '60', '--no-pictures']);
const startS = () => bench.scenario.span.fromS;
const solve = (hour) => ({ kind: 'solve-map' as const, product: 1, epochUtcS: startS() + hour * HOUR_S });
const revisions = () =>
  bench.sql('SELECT revision, is_current FROM maps WHERE epoch = to_timestamp($1) ORDER BY 1', [solve(1).epochUtcS]);
const atPoint = async (name, more = '') =>
  (await bench.sql(`SELECT * FROM ionogrid.${name}(36, 127, ${more} to_timestamp($1))`, [solve(1).epochUtcS]))[0];

test('new pierce points give biases, maps with their levels, and layered models, all near the truth', async () => {
  await bench.sql(`TRUNCATE bias_windows, bias_solutions, maps, map_levels, layered_bias_windows, layered_bias_solutions,
    layered_models, layered_fields`);
  await bench.sql('UPDATE products SET live = true');
  const left = await bench.work([{ changed: 'pierce-points', ...bench.scenario.span }]);
  expect(left).toContainEqual({ kind: 'publish-day', product: 1, dayUtcS: startS() });
  const trueTecu = bench.scenario.vtecTecu(solve(1).epochUtcS, 36, 127);
  expect(Math.abs((await atPoint('vtec_at')).vtec_tecu - trueTecu)).toBeLessThan(2);
  const overhead = await atPoint('slant_delay', '0, 90, 1575.42e6,');
  expect([overhead.model, Math.abs(overhead.stec_tecu - trueTecu) < 3]).toEqual(['layered', true]);
  expect(await bench.sql('SELECT level FROM ionogrid.map_levels')).toEqual(Array(3).fill({ level: 'quiet' }));
});

test('a map that comes out the same gets no new revision', async () => {
  const before = await revisions();
  await bench.work([solve(1)]);
  expect(await revisions()).toEqual(before);
});

test("an epoch off the product's cadence gets no map", async () => {
  expect(await bench.work([solve(0.5)])).toEqual([]);
  expect(await bench.sql('SELECT FROM maps WHERE is_current')).toHaveLength(3);
});

test('a map whose data is gone is withdrawn with its model, and an earlier revision can be put back', async () => {
  const [before, { revision }] = [await atPoint('vtec_at'), (await revisions()).at(-1)];
  await bench.sql('DELETE FROM pierce_points');
  await bench.work([solve(1)]);
  expect((await revisions()).filter(({ is_current }) => is_current)).toEqual([]);
  expect(await bench.sql('SELECT FROM layered_models WHERE is_current')).toHaveLength(2);
  await bench.work([{ ...solve(1), kind: 'restore-map', revision }]);
  expect((await atPoint('vtec_at')).vtec_tecu).toBe(before.vtec_tecu);
});

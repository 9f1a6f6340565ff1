import { until } from '@ionogrid/testing';
import { LIVE } from '../planning/planner';
import { pipelineBench } from '../test/bench';
import { Queues } from './queues';
import { Relay } from './relay';

// No stage runs, so what is relayed stays in its queue.
const bench = pipelineBench('leveler');
beforeAll(() => bench.start([]));
beforeEach(() => bench.sql('DELETE FROM work'));

const job = (station, more = {}) => ({ kind: 'level' as const, station, slotGpsS: 1e9 - 2800, ...more });
const submit = (...jobs) => bench.pipeline.get(Relay).submit(jobs, LIVE);
const dispatchOf = async (station) =>
  (await bench.sql(`SELECT dispatch FROM work WHERE job->>'station' = $1`, [station]))[0].dispatch;
const queued = (station) =>
  until(`${station} to be queued`, async () => {
    const dispatch = await dispatchOf(station);
    return (await bench.pipeline.get(Queues).unfinishedIds('leveler')).has(dispatch) && dispatch;
  });

test("work that is due goes to its stage's queue, and the rest when it falls due", async () => {
  await submit(job('LATE', { dueUtcS: Date.now() / 1000 + 3600 }), job('SOON'));
  await queued('SOON');
  expect(await dispatchOf('LATE')).toBeNull();
  await bench.sql('UPDATE work SET due_at = now()');
  expect(await queued('LATE')).not.toBe(await dispatchOf('SOON'));
});

test('a sweep sends again what a queue has lost, and nothing else', async () => {
  await submit(job('KEPT'));
  const kept = await queued('KEPT');
  await submit(job('LOST'));
  const lost = await queued('LOST');
  await bench.sql(`UPDATE work SET dispatched_at = now() - interval '1 minute',
    dispatch = CASE job->>'station' WHEN 'LOST' THEN gen_random_uuid() ELSE dispatch END`);
  expect(await queued('LOST')).not.toBe(lost);
  expect(await dispatchOf('KEPT')).toBe(kept);
});

test("a queue's refusal is a problem, even after rounds that had nothing to send", async () => {
  const relay = bench.pipeline.get(Relay);
  expect(relay.problem).toBeUndefined();
  jest.spyOn(bench.pipeline.get(Queues), 'add').mockRejectedValueOnce(new Error('OOM command not allowed'));
  await submit(job('FULL'));
  await until('the warning', () => bench.logged.some(({ msg }) => /Cannot relay work.*OOM/.test(msg)));
  await submit(job('NEXT'));
  await queued('NEXT');
  expect(relay.problem).toBe('OOM command not allowed');
});

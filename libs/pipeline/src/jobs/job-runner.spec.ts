import { UserError } from '@ionogrid/common';
import { until } from '@ionogrid/testing';
import { Module } from '@nestjs/common';
import { changesOf } from '../planning/changes';
import { LIVE } from '../planning/planner';
import { Relay } from '../queues/relay';
import { pipelineBench } from '../test/bench';
import { JobRunner } from './job-runner';
import type { Save } from './save';

let level: (jobs) => Promise<Save>;

@Module({
  providers: [
    {
      provide: 'stage',
      inject: [JobRunner],
      useFactory: (runner) => runner.handleBundles('level', (jobs) => level(jobs)),
    },
  ],
})
class StandInModule {}

const bench = pipelineBench('leveler');
beforeAll(() => bench.start([StandInModule]));

const job = (station) => ({ kind: 'level' as const, station, slotGpsS: 1e9 - 2800 });
const rows = () =>
  bench.sql(`SELECT job->>'station' AS station, attempts, error, failed_at IS NOT NULL AS failed FROM work`);

test("small jobs run as one bundle, and what they changed becomes the next stage's work", async () => {
  level = jest.fn(async (jobs) => () => changesOf('arcs', jobs));
  const left = await bench.work([job('AAAA'), job('BBBB')]);
  expect(level).toHaveBeenCalledTimes(1);
  expect(left).toMatchObject(['AAAA', 'BBBB'].map((station) => ({ kind: 'locate', station })));
});

test('a failed save leaves nothing behind, and the job is tried again', async () => {
  await bench.sql('CREATE TABLE public.saved (try int)');
  let tries = 0;
  level = async () => async (session) => {
    await session.query`INSERT INTO public.saved VALUES (${++tries})`;
    if (tries === 1) throw new Error('A passing fault');
    return [];
  };
  expect(await bench.work([job('AAAA')])).toEqual([]);
  expect(await bench.sql('TABLE public.saved')).toEqual([{ try: 2 }]);
});

test('of a bundle, only the job at fault is set aside, and bad input is not tried again', async () => {
  level = async (jobs) => {
    if (jobs.some(({ station }) => station === 'BADD')) throw new UserError('Bad input');
    return () => [];
  };
  await bench.work([job('AAAA'), job('BADD'), job('CCCC')]);
  expect(await rows()).toEqual([{ station: 'BADD', attempts: 2, error: 'Bad input', failed: true }]);
});

async function afterAttempts(attempts, own: object = job('AAAA')) {
  await bench.sql('DELETE FROM work');
  await bench.pipeline.get(Relay).submit([{ ...job('AAAA'), dueUtcS: Date.now() / 1000 + 3600 }], LIVE);
  await bench.sql('UPDATE work SET attempts = $1, job = $2, due_at = now()', [attempts, own]);
  return until('the job to be set aside', async () => (await rows()).find(({ failed }) => failed));
}

test('a job that keeps failing is set aside after six attempts', async () => {
  level = () => Promise.reject(new Error('A lasting fault'));
  expect(await afterAttempts(5)).toMatchObject({ attempts: 6, error: 'A lasting fault' });
});

test('a job that has ended its process each time is not run again', async () => {
  level = jest.fn();
  expect((await afterAttempts(7)).error).toMatch(/ended during every attempt/);
  expect(level).not.toHaveBeenCalled();
});

test("a later version's job is named as unknown", async () => {
  expect((await afterAttempts(5, { kind: 'later' })).error).toMatch(/does not know "later" jobs/);
});

test('a full database costs a job no attempt', async () => {
  level = async () => async (session) => {
    await session.query`DO 'BEGIN RAISE disk_full; END'`;
    return [];
  };
  await bench.sql('DELETE FROM work');
  await bench.pipeline.get(Relay).submit([job('AAAA')], LIVE);
  expect(await until('the refusal', async () => (await rows()).find(({ error }) => error))).toMatchObject({
    attempts: 0,
    failed: false,
  });
});

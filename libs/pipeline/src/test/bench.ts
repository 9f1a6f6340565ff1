import { ionogrid, query, ROOT, scratchFolders, startPostgres, until } from '@ionogrid/testing';
import { type NetworkOptions, type Scenario, simulateObservations } from '@ionogrid/simulation';
import { join } from 'node:path';
import { pino } from 'pino';
import type { Outcome } from '../planning/changes';
import { LIVE } from '../planning/planner';
import { type Listener, Pipeline } from '../process/pipeline';
import type { ProcessSettings } from '../process/settings';
import { Relay } from '../queues/relay';

/** Call at the top of a test file. It gives a real database, and starts modules on it in the test's own process. */
export function pipelineBench(app: string) {
  let postgres;
  const bench = {
    url: '',
    pipeline: undefined as unknown as Pipeline,
    logged: [] as any[],
    async start(modules, settings: Partial<ProcessSettings> = {}, listener?: Listener) {
      await bench.stop();
      const log = pino({ level: 'debug' }, { write: (line) => bench.logged.push(JSON.parse(line)) });
      const workerProgram = join(ROOT, 'dist', app, 'worker.js');
      bench.pipeline = await Pipeline.start(
        modules,
        { databaseUrl: bench.url, workerProgram, log, ...settings },
        listener,
      );
    },
    async stop() {
      await bench.pipeline?.stop();
      bench.pipeline = undefined as unknown as Pipeline;
    },
    sql: (text: string, values?: unknown[]) =>
      query(`${bench.url}?options=-csearch_path%3Dionogrid_internal`, text, values),
    /** Waits until the stage has done all that follows, and gives the jobs that it left for the other stages. */
    async work(outcome: Outcome) {
      await bench.sql('DELETE FROM work');
      await bench.pipeline.get(Relay).submit(outcome, LIVE);
      const own = 'SELECT FROM work WHERE stage = $1 AND failed_at IS NULL';
      await until(`the ${app}`, async () => !(await bench.sql(own, [app])).length, 60_000);
      return (await bench.sql('SELECT job FROM work ORDER BY key')).map(({ job }) => job);
    },
  };
  beforeAll(async () => {
    postgres = await startPostgres();
    bench.url = postgres.url;
  });
  afterAll(async () => {
    await bench.stop();
    await postgres.stop();
  });
  return bench;
}

/** The same, on what `ionogrid run` has stored of a simulated network. Only the stage under test then runs. */
export function stageBench(app: string, module, network: Omit<NetworkOptions, 'out'>, flags: string[]) {
  const bench = Object.assign(pipelineBench(app), { scenario: undefined as unknown as Scenario, out: '' });
  const scratch = scratchFolders();
  beforeAll(async () => {
    const folder = scratch();
    bench.out = scratch();
    ({ scenario: bench.scenario } = await simulateObservations({ ...network, out: folder }));
    const { status, stderr } = await ionogrid(['run', folder, '--out', bench.out, ...flags], {
      env: { DATABASE_URL: bench.url },
    });
    if (status) throw new Error(stderr);
    await bench.start([module]);
  });
  return bench;
}

import { parseConfig } from '@ionogrid/config';
import { Pipeline } from '@ionogrid/pipeline';
import { Database } from '@ionogrid/store';
import { ROOT, startPostgres, until } from '@ionogrid/testing';
import { join } from 'node:path';
import { pino } from 'pino';
import { CollectorModule } from '..';

/** A RINEX 2 file of one satellite. Another `seed` changes its values and not its size. */
export function rinex(station: string, startS: number, epochs = 4, seed = 0) {
  const line = (text, label) => text.padEnd(60) + label;
  const lines = [
    line('     2.11           OBSERVATION DATA    G (GPS)', 'RINEX VERSION / TYPE'),
    line(station, 'MARKER NAME'),
    line(' -3120042.0000  4084614.0000  3764026.0000', 'APPROX POSITION XYZ'),
    line('     4    C1    P2    L1    L2', '# / TYPES OF OBSERV'),
    line('', 'END OF HEADER'),
  ];
  for (let epoch = 0; epoch < epochs; epoch++) {
    const [, ...fields] = new Date((startS + 30 * epoch) * 1000).toISOString().match(/\d\d/g)!;
    const time = fields.slice(0, 6).map((field) => ` ${field}`);
    const values = [2.1e7, 2.1e7 + 3 + seed, 1.1e8, 8.6e7].map((value) => (value + epoch).toFixed(3).padStart(14));
    lines.push(`${time.join('')}.0000000  0  1G01`, values.join('  '));
  }
  return `${lines.join('\n')}\n`;
}

/** Waits for a loop's next rounds, by a method that each of them calls. */
export async function untilCalled(prototype: any, method: string, times: number) {
  const spy = jest.spyOn(prototype, method);
  await until(`${times} calls of ${method}`, () => spy.mock.calls.length >= times, 15_000);
  spy.mockRestore();
}

/** Call at the top of a test file. It gives a real database, emptied for each test, and collectors on it. */
export function collectorBench() {
  let postgres;
  const running = new Set<Pipeline>();
  const bench = {
    db: undefined as unknown as Database,
    logged: [] as any[],
    async start(config?: object) {
      const pipeline = await Pipeline.start([CollectorModule], {
        databaseUrl: postgres.url,
        workerProgram: join(ROOT, 'dist/collector/worker.js'),
        log: pino({ level: 'debug' }, { write: (line) => bench.logged.push(JSON.parse(line)) }),
        config: config && parseConfig(JSON.stringify(config), '/ionogrid.yaml'),
      });
      running.add(pipeline);
      return pipeline;
    },
    async stop() {
      await Promise.all([...running].map((pipeline) => pipeline.stop()));
      running.clear();
    },
    observations: () => bench.db.query<any>`
      SELECT location, station, (parts->0->>'count')::int AS count, md5(samples) AS digest
      FROM observations JOIN sources ON id = source ORDER BY location, slot`,
    work: () => bench.db.query<any>`SELECT * FROM work WHERE stage = 'collector'`,
    finished: (kind) => bench.logged.filter((line) => line.msg === 'Finished a job' && line.job.startsWith(kind)),
    warnings: () => bench.logged.filter((line) => line.level >= 40),
  };
  beforeAll(async () => {
    process.env.IONOGRID_THREADS = '1';
    postgres = await startPostgres();
    bench.db = await Database.open(postgres.url);
  });
  afterEach(async () => {
    await bench.stop();
    bench.logged.length = 0;
    await bench.db
      .query`TRUNCATE work, withdrawals, ephemerides, orbit_deliveries, sources, observations, downloads, servers_down CASCADE`;
  });
  afterAll(async () => {
    await bench.db.close();
    await postgres.stop();
  });
  return bench;
}

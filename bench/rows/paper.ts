import { CollectorModule } from '@ionogrid/collector';
import { readConfig } from '@ionogrid/config';
import { calendarToSeconds, DAY_S, HOUR_S } from '@ionogrid/gnss';
import { GridSolverModule } from '@ionogrid/grid-solver';
import { IppCalculatorModule } from '@ionogrid/ipp-calculator';
import { LevelerModule } from '@ionogrid/leveler';
import { createLog, Pipeline, Relay, THIS_HOST } from '@ionogrid/pipeline';
import { PublisherModule } from '@ionogrid/publisher';
import { simulateNetwork } from '@ionogrid/simulation';
import { Batches } from '@ionogrid/store';
import { ROOT, untilSettled } from '@ionogrid/testing';
import { join } from 'node:path';
import { atEnd, report, scratch } from '../row';
import { connect, startDatabase, writeConfig } from '../system';
import { medians } from '../timing';

const MODULES = [CollectorModule, LevelerModule, IppCalculatorModule, GridSolverModule, PublisherModule];
const KOREA = { south: 32, north: 40, west: 122, east: 132, step: 1, profiles: ['paper'] };
const WARM_UPS = 3;
/** Far enough apart that no span lends its biases to the next. */
const SPACING_S = 3 * DAY_S;

export async function measure(): Promise<void> {
  const databaseUrl = await startDatabase();
  const pipeline = await Pipeline.start(MODULES, {
    databaseUrl,
    workerProgram: join(ROOT, 'dist/cli/worker.js'),
    log: createLog('bench', 'silent'),
    config: readConfig(writeConfig({ regions: { korea: KOREA } })),
  });
  atEnd(() => pipeline.stop());
  // A map is announced as it is committed.
  let storedMs = 0;
  const listener = await connect(databaseUrl);
  await listener.on('notification', () => (storedMs = performance.now())).query('LISTEN ionogrid_maps');

  let epochS = calendarToSeconds(2003, 1, 26, 4);
  const timeJob = async (): Promise<number> => {
    epochS += SPACING_S;
    const network = await simulateNetwork({ out: scratch(), startGpsS: epochS - HOUR_S, hours: 2 });
    const files = [network.navigationFile, ...network.observationFiles];
    const batch = await pipeline.get(Batches).startRun({ files: files.length, profile: 'paper' }, THIS_HOST);
    const requests = files.map((path) => ({ kind: 'collect' as const, path, host: THIS_HOST }));
    const startMs = performance.now();
    await pipeline.get(Relay).submit(requests, { batches: [batch], background: false });
    // Should the map be revised, its last revision counts. Each look logs in anew, so frequent ones would slow the job.
    await untilSettled(databaseUrl, 0, 1500);
    if (storedMs < startMs) throw new Error('The files gave no map.');
    return (storedMs - startMs) / 1000;
  };
  for (let round = 0; round < WARM_UPS; round++) await timeJob();
  const [timeS] = await medians(7, timeJob);
  report(`9 stations, 2 hours, from files to a stored map: ${timeS.toFixed(3)} s`, 'at most 1 s', timeS <= 1);
}

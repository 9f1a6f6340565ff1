import { messageOf, UserError, VERSION } from '@ionogrid/gnss';
import type { Type } from '@nestjs/common';
import { once } from 'node:events';
import { join } from 'node:path';
import type { Stage } from './jobs';
import { createLog } from './log';
import { Pipeline } from './pipeline';
import { urlFromEnvironment } from './settings';

async function serveUntilSignalled(stage: Stage, module: Type, programFolder: string): Promise<void> {
  const log = createLog(stage, 'info');
  const signalled = Promise.race([once(process, 'SIGTERM'), once(process, 'SIGINT')]);
  const [databaseUrl, redisUrl] = [urlFromEnvironment('DATABASE_URL'), urlFromEnvironment('REDIS_URL')];
  if (!databaseUrl)
    throw new UserError('Set DATABASE_URL to the PostgreSQL database, and REDIS_URL to the Redis server.');
  const pipeline = await Pipeline.start([module], {
    databaseUrl,
    redisUrl,
    log,
    workerProgram: join(programFolder, 'worker.js'),
  });
  log.info({ version: VERSION, queues: redisUrl ? 'redis' : 'postgresql' }, 'Ready');
  await signalled;
  await pipeline.stop();
  log.info('Stopped');
}

/** The whole life of a deployed service. */
export function runService(stage: Stage, module: Type, programFolder: string): void {
  serveUntilSignalled(stage, module, programFolder).then(
    () => process.exit(0),
    (error: Error) => {
      const stack = error instanceof UserError ? undefined : error.stack;
      console.error(JSON.stringify({ level: 'fatal', time: new Date(), name: stage, msg: messageOf(error), stack }));
      process.exit(1);
    },
  );
}

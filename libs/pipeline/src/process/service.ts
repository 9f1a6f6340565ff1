import { messageOf, UserError, VERSION } from '@ionogrid/common';
import { readConfig } from '@ionogrid/config';
import type { Type } from '@nestjs/common';
import { Command } from 'commander';
import { join } from 'node:path';
import { createLog } from '../monitoring/log';
import { type Listener, Pipeline } from './pipeline';
import { otherUrlsFromEnvironment, urlFromEnvironment } from './settings';
import { NTRIP_PORT_FLAG, type Stage } from '../jobs/stages';

const USUAL_PORTS: Record<Stage, number> = {
  publisher: 8080,
  collector: 8081,
  leveler: 8082,
  'ipp-calculator': 8083,
  'grid-solver': 8084,
};

const ENVIRONMENT_HELP = `
Environment:
  DATABASE_URL             the PostgreSQL database; required
  DATABASE_DIRECT_URL      the same with no pooler between, if DATABASE_URL has one
  DATABASE_READER_URL      a standby, for the publisher's readers
  REDIS_URL                the Redis server; without it, the queues are in PostgreSQL
  IONOGRID_DB_CONNECTIONS  the most connections for its work (default: 12)
  IONOGRID_THREADS         worker threads (default: the cores, up to 4)
  IONOGRID_LOG_LEVEL       debug, info, warn, error or silent

docs/operating/deployment.md says how to run the five services.`;

export interface Service {
  stage: Stage;
  modules: Type[];
  /** Holds the service's worker.js. */
  programFolder: string;
  prepareHttp?: Listener['prepare'];
}

/** Resolves at the first SIGTERM or SIGINT. A second one ends the process at once, which loses nothing either. */
export function untilSignalled(): Promise<void> {
  let signalled = false;
  return new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) {
      process.on(signal, () => {
        // npm passes on a terminal's Ctrl-C, so one press may arrive twice.
        if (signalled) process.exit(1);
        setTimeout(() => (signalled = true), 1000).unref();
        resolve();
      });
    }
  });
}

/** From the flags, else from the environment, else as usual. */
export function listenerOf(flags: { host?: string; port?: string }, usual: Listener): Listener {
  const host = flags.host ?? (process.env.IONOGRID_HOST || usual.host);
  const portText = flags.port ?? process.env.PORT;
  if (!portText) return { ...usual, host };
  return { host, port: portFrom(portText) };
}

export function portFrom(text: string, what = 'The port'): number {
  if (/^\d+$/.test(text) && Number(text) < 65_536) return Number(text);
  throw new UserError(`${what} is "${text}". Give a number from 0 to 65535.`);
}

function flagsOf(stage: Stage): { config?: string; host?: string; port?: string; ntripPort?: string } {
  const command = new Command(`node dist/${stage}/main.js`)
    .description(`Run ionogrid's ${stage} service until it gets SIGTERM or SIGINT.`)
    .version(VERSION)
    .option('--config <file>', 'the configuration (default: IONOGRID_CONFIG)')
    .option('--host <address>', 'the address to listen on (default: IONOGRID_HOST, or 0.0.0.0)')
    .option('--port <number>', `the HTTP port; 0 takes any free one (default: PORT, or ${USUAL_PORTS[stage]})`)
    .addHelpText('after', ENVIRONMENT_HELP)
    .showHelpAfterError('Add --help for the usage.');
  if (stage === 'publisher') command.option(...NTRIP_PORT_FLAG);
  return command.parse().opts();
}

async function serveUntilSignalled({ stage, modules, programFolder, prepareHttp }: Service): Promise<void> {
  const flags = flagsOf(stage);
  const log = createLog(stage, 'info');
  const signalled = untilSignalled();
  const configFile = flags.config ?? process.env.IONOGRID_CONFIG;
  const config = configFile ? readConfig(configFile) : undefined;
  const [databaseUrl, others] = [urlFromEnvironment('DATABASE_URL'), otherUrlsFromEnvironment()];
  if (!databaseUrl)
    throw new UserError('Set DATABASE_URL to the PostgreSQL database, and REDIS_URL to the Redis server.');

  // Replicas on one machine cannot all have the usual port.
  const usual = { host: '0.0.0.0', port: USUAL_PORTS[stage], orAnyPort: true };
  const listener = { ...listenerOf(flags, usual), prepare: prepareHttp };
  const ntrip = { host: listener.host, port: flags.ntripPort };
  const settings = { databaseUrl, ...others, log, config, ntrip, workerProgram: join(programFolder, 'worker.js') };
  const pipeline = await Pipeline.start(modules, settings, listener);
  log.info({ version: VERSION, port: pipeline.port, queues: others.redisUrl ? 'redis' : 'postgresql' }, 'Ready');
  await signalled;
  await pipeline.stop();
  log.info('Stopped');
}

/** The whole life of a deployed service. */
export function runService(service: Service): void {
  serveUntilSignalled(service).then(
    () => process.exit(0),
    (error: Error) => {
      const stack = error instanceof UserError ? undefined : error.stack;
      console.error(
        JSON.stringify({ level: 'fatal', time: new Date(), name: service.stage, msg: messageOf(error), stack }),
      );
      process.exit(1);
    },
  );
}

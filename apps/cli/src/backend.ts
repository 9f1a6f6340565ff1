import { CollectorModule } from '@ionogrid/collector';
import { UserError } from '@ionogrid/common';
import { GridSolverModule } from '@ionogrid/grid-solver';
import { IppCalculatorModule } from '@ionogrid/ipp-calculator';
import { LevelerModule } from '@ionogrid/leveler';
import {
  createLog,
  type Listener,
  otherUrlsFromEnvironment,
  Pipeline,
  type ProcessSettings,
  Relay,
  urlFromEnvironment,
} from '@ionogrid/pipeline';
import { PublisherModule } from '@ionogrid/publisher';
import type { Type } from '@nestjs/common';
import { join } from 'node:path';
import { type Server, withServer } from './server';

export const ALL_STAGES = [CollectorModule, LevelerModule, IppCalculatorModule, GridSolverModule, PublisherModule];

export interface BackendOptions {
  dataDir?: string;
  /** Leave the jobs to services that are already running. */
  remote?: boolean;
}

export async function startPipeline(
  server: Server,
  modules: Type[],
  settings: Pick<ProcessSettings, 'log' | 'config' | 'ntrip'>,
  listener?: Listener,
): Promise<Pipeline> {
  const others = server.kind === 'external' ? otherUrlsFromEnvironment() : {};
  const workerProgram = join(__dirname, 'worker.js');
  const pipeline = await Pipeline.start(
    modules,
    { ...settings, databaseUrl: server.url, ...others, workerProgram },
    listener,
  );
  if (server.kind === 'own') await pipeline.get(Relay).recallAll();
  return pipeline;
}

export async function withPipelineOn<T>(
  server: Server,
  modules: Type[],
  body: (pipeline: Pipeline) => Promise<T>,
  config?: ProcessSettings['config'],
): Promise<T> {
  const pipeline = await startPipeline(server, modules, { log: createLog('ionogrid', 'silent'), config });
  try {
    return await body(pipeline);
  } finally {
    if (!server.isInterrupted()) await pipeline.stop();
  }
}

/** Runs `body` with the pipeline up. */
export function withPipeline<T>(options: BackendOptions, body: (pipeline: Pipeline) => Promise<T>): Promise<T> {
  if (options.remote && !urlFromEnvironment('DATABASE_URL')) {
    throw new UserError("--remote needs the services' DATABASE_URL and REDIS_URL.");
  }
  return withServer(options, (server) => withPipelineOn(server, options.remote ? [] : ALL_STAGES, body));
}

import { messageOf, UserError } from '@ionogrid/common';
import { warningsOn } from '@ionogrid/config';
import { Database, LeapSeconds, StoreModule } from '@ionogrid/store';
import {
  type DynamicModule,
  type INestApplication,
  type INestApplicationContext,
  Module,
  type Type,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Health } from '../monitoring/health';
import { HealthController } from '../monitoring/health.controller';
import { Heartbeat } from './heartbeat';
import { JobRunner } from '../jobs/job-runner';
import { Metrics } from '../monitoring/metrics';
import { refusePooledQueues } from '../queues/postgres-queues';
import { Queues } from '../queues/queues';
import { Relay } from '../queues/relay';
import { DATABASE_PROVIDERS, NEST_OPTIONS } from './providers';
import { connectionCount, ProcessSettings } from './settings';
import { Workers } from './workers';

/** Within the 120 s that the manifests give a pod. */
const STOP_MS = 100_000;

@Module({})
class PipelineModule {
  static of(stages: Type[], settings: ProcessSettings, database: Database, heartbeat: Heartbeat): DynamicModule {
    const providers = [
      { provide: ProcessSettings, useValue: settings },
      { provide: Heartbeat, useValue: heartbeat },
      ...DATABASE_PROVIDERS,
      Health,
      JobRunner,
      Metrics,
      Queues,
      Relay,
      Workers,
    ];
    const imports = [StoreModule.on(database), ...stages];
    return {
      module: PipelineModule,
      global: true,
      imports,
      controllers: [HealthController],
      providers,
      exports: providers,
    };
  }
}

export interface Listener {
  host: string;
  port: number;
  /** Take any free port if that one is in use. */
  orAnyPort?: boolean;
  /** Runs before the routes are set up. */
  prepare?: (app: INestApplication) => void;
}

async function listen(app: INestApplication, { host, port, orAnyPort }: Listener): Promise<number> {
  try {
    return ((await app.listen(port, host)).address() as AddressInfo).port;
  } catch (error) {
    if (orAnyPort) return listen(app, { host, port: 0 });
    throw new UserError(`Cannot listen on ${host}, port ${port} (${messageOf(error)}). Give another port.`);
  }
}

/** One process's share of the pipeline: a deployed service has one stage, and the embedded default all five. */
export class Pipeline {
  /** Set if it serves HTTP. */
  port?: number;
  private server?: Server;

  private constructor(
    private readonly app: INestApplicationContext,
    private readonly database: Database,
    private readonly settings: ProcessSettings,
  ) {}

  static async start(stages: Type[], settings: ProcessSettings, listener?: Listener): Promise<Pipeline> {
    const database = await Database.open(settings.databaseUrl, connectionCount(), {
      directUrl: settings.directUrl,
      warn: (message) => settings.log.warn(message),
    });
    if (database.isPooled && !settings.redisUrl && !settings.directUrl) refusePooledQueues();
    await new LeapSeconds(database).load();
    const heartbeat = new Heartbeat(database, settings);
    try {
      // The products must be there before any source brings data for them.
      await heartbeat.start();
      return await Pipeline.assemble(
        PipelineModule.of(stages, settings, database, heartbeat),
        database,
        settings,
        listener,
      );
    } catch (error) {
      await heartbeat.stop();
      throw error;
    }
  }

  private static async assemble(
    module: DynamicModule,
    database: Database,
    settings: ProcessSettings,
    listener?: Listener,
  ): Promise<Pipeline> {
    for (const warning of warningsOn(settings.config)) settings.log.warn(warning);
    const web = listener && (await NestFactory.create(module, NEST_OPTIONS));
    const pipeline = new Pipeline(
      web ?? (await NestFactory.createApplicationContext(module, NEST_OPTIONS)),
      database,
      settings,
    );
    await pipeline.get(Queues).connect();
    if (web) {
      listener.prepare?.(web);
      await web.init();
      pipeline.server = web.getHttpServer();
      pipeline.port = await listen(web, listener);
    }
    await pipeline.get(JobRunner).start();
    await pipeline.get(Heartbeat).serve(pipeline.get(JobRunner).stages, pipeline.get(LeapSeconds));
    pipeline.get(Relay).start();
    return pipeline;
  }

  get<T>(provider: Type<T>): T {
    return this.app.get(provider);
  }

  /** Lets running jobs finish first, up to a limit. What is cut off is still in the ledger. */
  async stop(): Promise<void> {
    const isLate = await Promise.race([this.stopInOrder(), sleep(STOP_MS, true, { ref: false })]);
    if (isLate) this.settings.log.warn('Stopping took too long. Jobs that were running will run again.');
  }

  private async stopInOrder(): Promise<void> {
    this.get(JobRunner).stopping.abort(new Error('The process is stopping, so the job will run again.'));
    await this.get(Queues).stopConsuming();
    await Promise.all([this.get(Relay).stop(), this.get(Heartbeat).stop()]);
    // Requests under way get a moment to end; a client that holds its connection open gets no more.
    setTimeout(() => this.server?.closeAllConnections(), 2000).unref();
    await this.app.close();
    await Promise.all([this.get(Queues).close(), this.database.close()]);
  }
}

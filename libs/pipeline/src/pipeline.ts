import { Database, StoreModule } from '@ionogrid/store';
import { type DynamicModule, type INestApplicationContext, Module, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { JobRunner } from './job-runner';
import { Queues } from './queues';
import { Relay } from './relay';
import { ProcessSettings } from './settings';
import { Workers } from './workers';

@Module({})
class PipelineModule {
  static of(stages: Type[], settings: ProcessSettings, database: Database): DynamicModule {
    const providers = [{ provide: ProcessSettings, useValue: settings }, JobRunner, Queues, Relay, Workers];
    const imports = [StoreModule.on(database), ...stages];
    return { module: PipelineModule, global: true, imports, providers, exports: providers };
  }
}

/** One process's share of the pipeline: a deployed service has one stage, and the embedded default all five. */
export class Pipeline {
  private constructor(private readonly app: INestApplicationContext) {}

  static async start(stages: Type[], settings: ProcessSettings): Promise<Pipeline> {
    const module = PipelineModule.of(stages, settings, await Database.open(settings.databaseUrl));
    const pipeline = new Pipeline(
      await NestFactory.createApplicationContext(module, { logger: false, abortOnError: false }),
    );
    await pipeline.get(Queues).connect();
    pipeline.get(JobRunner).start();
    pipeline.get(Relay).start();
    return pipeline;
  }

  get<T>(provider: Type<T>): T {
    return this.app.get(provider);
  }

  /** Lets running jobs finish first. */
  async stop(): Promise<void> {
    await this.get(Queues).stopConsuming();
    await this.get(Relay).stop();
    await this.app.close();
    await Promise.all([this.get(Queues).close(), this.get(Workers).close(), this.get(Database).close()]);
  }
}

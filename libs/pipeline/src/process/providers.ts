import { type Database, StoreModule } from '@ionogrid/store';
import { Module, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { StatusReporter } from '../monitoring/status-report';
import { ReplayDays } from '../operator/replay-days';
import { Replays } from '../operator/replays';
import { Restorations } from '../operator/restorations';
import { Traces } from '../operator/traces';
import { Withdrawals } from '../operator/withdrawals';
import { LookUps } from '../planning/look-ups';
import { Planner } from '../planning/planner';

/** The providers that need only the database: no queue, thread or setting. */
export const DATABASE_PROVIDERS = [
  LookUps,
  Planner,
  ReplayDays,
  Replays,
  Restorations,
  StatusReporter,
  Traces,
  Withdrawals,
];

export const NEST_OPTIONS = { logger: false, abortOnError: false } as const;

@Module({ providers: DATABASE_PROVIDERS })
class DatabaseOnlyModule {}

/** One of those, or a repository, for code that runs outside a pipeline. It holds nothing that needs closing. */
export async function providerOn<T>(database: Database, provider: Type<T>): Promise<T> {
  const module = { module: DatabaseOnlyModule, imports: [StoreModule.on(database)] };
  return (await NestFactory.createApplicationContext(module, NEST_OPTIONS)).get(provider);
}

import { UserError } from '@ionogrid/common';
import { ForecastMaps } from '@ionogrid/outputs';
import {
  Health,
  ProcessSettings,
  readerConnectionCount,
  ReaderWorkers,
  StatusReporter,
  Traces,
} from '@ionogrid/pipeline';
import { Database, REPOSITORIES, Status } from '@ionogrid/store';
import { Module, type OnApplicationShutdown } from '@nestjs/common';
import { APP_FILTER, APP_INTERCEPTOR } from '@nestjs/core';
import { setTimeout as sleep } from 'node:timers/promises';
import { OpenApiController } from './contract/openapi.controller';
import { CONTROLLERS } from './controllers';
import { Admission } from './http/admission';
import { ProblemFilter } from './http/problem.filter';

const STANDBY_WAIT_S = 30;

/** A standby gets the schema from the primary, which this process has migrated already. */
async function openForReaders({ databaseUrl, readerUrl, log }: ProcessSettings): Promise<Database> {
  const settings = {
    warn: (message: string) => log.warn(message),
    ...(readerUrl && { readsOnly: true, variable: 'DATABASE_READER_URL' }),
  };
  const database = await Database.open(readerUrl ?? databaseUrl, readerConnectionCount(), settings);
  for (let tries = 0; !(await database.hasPresentSchema()); tries++) {
    if (tries === STANDBY_WAIT_S)
      throw new UserError(
        "The database of DATABASE_READER_URL lacks this version's schema. Check that it is a standby of DATABASE_URL's, and keeps up.",
      );
    await sleep(1000);
  }
  return database;
}

/** Needs `prepareApi`, which guards the operator's routes. */
@Module({
  controllers: [...CONTROLLERS, OpenApiController],
  providers: [
    { provide: APP_FILTER, useClass: ProblemFilter },
    { provide: APP_INTERCEPTOR, useClass: Admission },
    // Readers have connections and a thread of their own, so that no job waits for one.
    {
      provide: Database,
      inject: [ProcessSettings],
      useFactory: openForReaders,
    },
    ...REPOSITORIES,
    { provide: ForecastMaps, inject: [Database], useFactory: (database: Database) => new ForecastMaps(database) },
    ReaderWorkers,
    StatusReporter,
    Traces,
  ],
})
export class ApiModule implements OnApplicationShutdown {
  constructor(
    private readonly database: Database,
    status: Status,
    health: Health,
  ) {
    health.servesReadersFrom(status);
  }

  onApplicationShutdown(): Promise<void> {
    return this.database.close();
  }
}

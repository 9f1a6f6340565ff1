import { UserError } from '@ionogrid/common';
import { Health, ProcessSettings, readerConnectionCount, ReaderWorkers } from '@ionogrid/pipeline';
import { Database, REPOSITORIES, Status } from '@ionogrid/store';
import { Module, type OnApplicationShutdown } from '@nestjs/common';
import { APP_FILTER, APP_INTERCEPTOR } from '@nestjs/core';
import { setTimeout as sleep } from 'node:timers/promises';
import { Admission } from './http/admission';
import { BulkController } from './maps/bulk.controller';
import { CasterController } from './network/caster.controller';
import { CatalogueController } from './network/catalogue.controller';
import { DelaysController } from './maps/delays.controller';
import { DisturbancesController } from './maps/disturbances.controller';
import { EventsController } from './maps/events.controller';
import { ForecastController } from './maps/forecast.controller';
import { MapsController } from './maps/maps.controller';
import { PointsController } from './maps/points.controller';
import { ProblemFilter } from './http/problem.filter';
import { ReplaysController } from './operators/replays.controller';
import { StationDaysController } from './network/station-days.controller';
import { StationController } from './network/station.controller';
import { StatusController } from './operators/status.controller';
import { WithdrawalsController } from './operators/withdrawals.controller';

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
  controllers: [
    BulkController,
    CasterController,
    CatalogueController,
    DelaysController,
    DisturbancesController,
    ForecastController,
    StationController,
    StationDaysController,
    EventsController,
    MapsController,
    PointsController,
    ReplaysController,
    StatusController,
    WithdrawalsController,
  ],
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
    ReaderWorkers,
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

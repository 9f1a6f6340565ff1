import { Module } from '@nestjs/common';
import { Downloader } from './archives/downloader';
import { Fetcher } from './archives/fetcher';
import { Schedule } from './archives/schedule';
import { Backfill } from './backfill';
import { BiasIntake } from './bias-intake';
import { Collector } from './collector';
import { Folders } from './folders/folders';
import { Housekeeper } from './housekeeper';
import { OrbitIntake } from './orbit-intake';
import { Reworker } from './reworker';
import { BaseRelay } from './streams/base-relay';
import { StreamKeeper } from './streams/stream-keeper';
import { StreamWriter } from './streams/stream-writer';

@Module({
  providers: [
    Housekeeper,
    Collector,
    OrbitIntake,
    BiasIntake,
    Reworker,
    Folders,
    Downloader,
    Fetcher,
    Schedule,
    Backfill,
    StreamWriter,
    BaseRelay,
    StreamKeeper,
  ],
})
export class CollectorModule {}

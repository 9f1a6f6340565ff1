import { Module } from '@nestjs/common';
import { Downloader } from './archives/downloader';
import { Fetcher } from './archives/fetcher';
import { Schedule } from './archives/schedule';
import { Backfill } from './backfill';
import { Collector } from './collector';
import { Folders } from './folders/folders';
import { Housekeeper } from './housekeeper';
import { StreamKeeper } from './streams/stream-keeper';
import { StreamWriter } from './streams/stream-writer';

@Module({
  providers: [Housekeeper, Collector, Folders, Downloader, Fetcher, Schedule, Backfill, StreamWriter, StreamKeeper],
})
export class CollectorModule {}

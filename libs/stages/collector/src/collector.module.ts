import { Module } from '@nestjs/common';
import { Collector } from './collector';
import { Folders } from './folders/folders';
import { Housekeeper } from './housekeeper';

@Module({ providers: [Housekeeper, Collector, Folders] })
export class CollectorModule {}

import { Module } from '@nestjs/common';
import { Collector } from './collector';
import { Folders } from './folders/folders';

@Module({ providers: [Collector, Folders] })
export class CollectorModule {}

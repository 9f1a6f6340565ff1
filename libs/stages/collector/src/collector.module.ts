import { Module } from '@nestjs/common';
import { Collector } from './collector';

@Module({ providers: [Collector] })
export class CollectorModule {}

import { Module } from '@nestjs/common';
import { Leveler } from './leveler';

@Module({ providers: [Leveler] })
export class LevelerModule {}

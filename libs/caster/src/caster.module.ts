import { Module } from '@nestjs/common';
import { Caster } from './caster';
import { Differences } from './differences';

/** Runs in the publisher's process, and does nothing unless it is configured. */
@Module({ providers: [Caster, Differences] })
export class CasterModule {}

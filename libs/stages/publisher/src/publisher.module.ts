import { Module } from '@nestjs/common';
import { Publisher } from './publisher';

@Module({ providers: [Publisher] })
export class PublisherModule {}

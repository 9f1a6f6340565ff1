import { messageOf } from '@ionogrid/common';
import { ProcessSettings } from '@ionogrid/pipeline';
import { Casters, type TimedMessage } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { groups } from 'd3-array';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** While PostgreSQL is slow, messages that have waited this long are dropped: they would only delay fresh ones. */
const STALE_MS = 5000;

interface Waiting extends TimedMessage {
  stream: string;
  atMs: number;
}

/** Sends the streams that rovers want to the publishers that serve them, message for message. */
@Injectable()
export class BaseRelay {
  private wanted = new Map<string, string[]>();
  private readonly described = new Set<string>();
  private readonly waiting: Waiting[] = [];
  private sending?: Promise<void>;
  private wasSound = true;

  constructor(
    private readonly casters: Casters,
    private readonly settings: ProcessSettings,
  ) {}

  async update(): Promise<void> {
    this.wanted = await this.casters.wanted();
    this.described.clear();
  }

  /** A caster cannot start a rover without the base's description, so a copy goes along after each update. */
  pass(stream: string, timed: TimedMessage, base: { description: Buffer[] }): void {
    if (!this.wanted.has(stream)) return;
    const atMs = performance.now();
    if (!this.described.has(stream))
      for (const message of base.description)
        this.waiting.push({ ...timed, stream, atMs, message, role: 'description' });
    this.described.add(stream);
    this.waiting.push({ ...timed, stream, atMs });
    while (atMs - this.waiting[0].atMs > STALE_MS) this.waiting.shift();
    this.sending ??= this.sendAll();
  }

  /** One query at a time, which keeps the order. */
  private async sendAll(): Promise<void> {
    await nextTurn();
    while (this.waiting.length) {
      const batches = groups(this.waiting.splice(0), ({ stream }) => stream).map(([stream, messages]) => ({
        stream,
        messages,
        channels: this.wanted.get(stream) ?? [],
      }));
      try {
        await this.casters.send(batches);
        this.wasSound = true;
      } catch (error) {
        if (this.wasSound) this.settings.log.warn(`Cannot pass streams on to the caster: ${messageOf(error)}`);
        this.wasSound = false;
      }
    }
    this.sending = undefined;
  }
}

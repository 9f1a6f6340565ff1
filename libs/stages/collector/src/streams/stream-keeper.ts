import { messageOf } from '@ionogrid/common';
import { positionOf, type StreamSource } from '@ionogrid/config';
import { floorTo, type Satellite, shortNameOf, SLOT_S, utcToGps } from '@ionogrid/gnss';
import { ProcessSettings, THIS_HOST } from '@ionogrid/pipeline';
import { Orbits, Services, Streams } from '@ionogrid/store';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { BaseRelay } from './base-relay';
import { LiveStream } from './live-stream';
import { StreamWriter } from './stream-writer';

/** A dead collector's streams move within the sum of these. */
const LEASE_S = 10;
const ROUND_MS = 2000;
const STOP_PATIENCE_MS = 5000;

/** Runs this collector's share of the configured streams. */
@Injectable()
export class StreamKeeper implements OnApplicationBootstrap, OnModuleDestroy {
  /** Containers may share a host name and a process id. */
  private readonly holder = `${THIS_HOST}:${process.pid}:${randomBytes(3).toString('hex')}`;
  private readonly running = new Map<string, LiveStream>();
  private readonly stopping = new AbortController();
  private channels: Record<Satellite, number | undefined> = {};
  private rounds?: Promise<void>;

  constructor(
    private readonly streams: Streams,
    private readonly orbits: Orbits,
    private readonly services: Services,
    private readonly writer: StreamWriter,
    private readonly relay: BaseRelay,
    private readonly settings: ProcessSettings,
  ) {}

  onApplicationBootstrap(): void {
    const sources = this.settings.config?.sources.filter((source) => source.type === 'stream');
    // The decoders live long. On a machine with much memory, V8 would let their heap grow fourfold between collections.
    if (sources?.length) setFlagsFromString('--heap-growing-percent=40');
    if (sources) this.rounds = this.keep(sources);
  }

  async onModuleDestroy(): Promise<void> {
    if (!this.rounds) return;
    this.stopping.abort();
    this.hold([]);
    // If PostgreSQL is away, the leases simply run out.
    const left = this.rounds.then(() => this.streams.leave(this.holder)).catch((error: unknown) => this.warn(error));
    await Promise.all([
      this.writer.close(STOP_PATIENCE_MS),
      Promise.race([left, sleep(STOP_PATIENCE_MS, undefined, { ref: false })]),
    ]);
  }

  /** Without PostgreSQL the streams that are held run on: data that two collectors both save does no harm. */
  private async keep(sources: StreamSource[]): Promise<void> {
    const { signal } = this.stopping;
    let wasSound = true;
    // With no streams, one round clears away those of an earlier configuration.
    do {
      try {
        await this.round(sources);
        wasSound = true;
      } catch (error) {
        if (wasSound) this.warn(error);
        wasSound = false;
      }
      await sleep(ROUND_MS, undefined, { signal }).catch(() => undefined);
    } while (!signal.aborted && sources.length);
  }

  private async round(sources: StreamSource[]): Promise<void> {
    const configured = sources.map(({ url, station }) => ({
      name: url.name,
      station: station && shortNameOf(station),
    }));
    const held = new Set(await this.streams.lease(this.holder, configured, LEASE_S));
    this.channels = await this.orbits.channels(floorTo(utcToGps(Date.now() / 1000), SLOT_S));
    this.writer.mayWriteTails = await this.services.allReadTails();
    await this.relay.update();
    if (this.stopping.signal.aborted) return;
    this.hold(sources.filter(({ url }) => held.has(url.name)));
    await this.streams.report(
      this.holder,
      [...this.running.values()].map(({ status }) => status),
    );
  }

  private hold(sources: StreamSource[]): void {
    const { log, config } = this.settings;
    const names = new Set(sources.map(({ url }) => url.name));
    for (const [name, stream] of this.running) {
      if (names.has(name)) continue;
      stream.stop();
      this.running.delete(name);
    }
    for (const source of sources.filter(({ url }) => !this.running.has(url.name))) {
      const stream = new LiveStream(source, {
        writer: this.writer,
        relay: this.relay,
        log,
        positionM: positionOf(config?.stations ?? [], source.station),
        // Channels are reassigned over the years, so today's do not serve a replay.
        storedChannel: (satellite) => (source.date === undefined ? this.channels[satellite] : undefined),
      });
      this.running.set(source.url.name, stream);
      stream.start();
    }
  }

  private warn(error: unknown): void {
    this.settings.log.warn(`Cannot update the streams' leases: ${messageOf(error)}`);
  }
}

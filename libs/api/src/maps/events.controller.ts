import { messageOf } from '@ionogrid/common';
import { isoTimeOrNull } from '@ionogrid/gnss';
import { PROFILE_NAMES } from '@ionogrid/ionosphere';
import { ProcessSettings } from '@ionogrid/pipeline';
import { Announcements, Catalogue, CHANNELS, isIn, type MapEvent, ChannelListener, type Scope } from '@ionogrid/store';
import { Controller, Get, type OnModuleDestroy, type OnModuleInit, Res } from '@nestjs/common';
import type { Response } from 'express';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { In, type Parsed, Route } from '../contract/route';
import { Busy } from '../http/admission';
import { scopeQuery } from '../contract/requests';

const HEARTBEAT_MS = 15_000;
const CLIENT_RETRY_MS = 3000;
/** A client that has stopped reading is dropped, or its backlog would grow without end. */
const LONGEST_BACKLOG_BYTES = 1 << 20;

const MOST_FOLLOWERS = 1000;
/** However many notifications come, the database is asked no more often. */
const LOOK_EVERY_MS = 50;
const POLL_MS = 1000;
const MOST_CLAIMS = 10;

const mapEvent = z.object({
  region: z.string().regex(/^[^\0]*$/),
  profile: z.enum(PROFILE_NAMES),
  epoch: z.iso.datetime(),
  revision: z.int32(),
});

function mapEventIn(payload: string): MapEvent | undefined {
  try {
    return mapEvent.parse(JSON.parse(payload));
  } catch {
    return undefined;
  }
}

@Controller('v1/events')
export class EventsController implements OnModuleInit, OnModuleDestroy {
  private readonly streams = new Map<Response, Scope>();
  private readonly listener: ChannelListener;
  /** The payloads of map notifications that are still to be checked. */
  private readonly claims = new Set<string>();
  private heartbeat?: NodeJS.Timeout;
  private polling?: NodeJS.Timeout;
  private snapshot?: string;
  private looking?: Promise<void>;
  private isNotified = false;

  constructor(
    private readonly settings: ProcessSettings,
    private readonly catalogue: Catalogue,
    private readonly announcements: Announcements,
  ) {
    this.listener = new ChannelListener(settings.directUrl ?? settings.databaseUrl, Object.values(CHANNELS), {
      pooled: () =>
        settings.log.warn(
          'A pooler passes on no notifications, so events come up to a second late. Set DATABASE_DIRECT_URL.',
        ),
      warn: (message) => settings.log.warn(message),
      notified: (channel, payload) => {
        if (channel === CHANNELS.map && this.claims.size < MOST_CLAIMS) this.claims.add(payload);
        this.look();
      },
      resumed: () =>
        void this.announceNewest()
          .catch((error: unknown) => this.warn(error))
          .finally(() => this.look()),
    });
  }

  async onModuleInit(): Promise<void> {
    this.heartbeat = setInterval(() => this.streams.forEach((_, stream) => this.write(stream, ':\n\n')), HEARTBEAT_MS);
    ({ snapshot: this.snapshot } = await this.announcements.since());
    await this.listener.open();
    // A standby may show a map only after its notification has come.
    this.polling = setInterval(() => {
      if (this.settings.readerUrl || !this.listener.isListening) this.look();
    }, POLL_MS);
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.heartbeat);
    clearInterval(this.polling);
    for (const stream of this.streams.keys()) stream.end();
    this.streams.clear();
    await this.listener.close();
    // A look that is still to come would find the database closed.
    this.isNotified = false;
  }

  @Get()
  @Route(
    'Follow `map` and `withdrawn` events, whose data is { region, profile, epoch, revision }, and `disturbance` events',
    { mediaTypes: ['text/event-stream'] },
  )
  follow(@In('query', scopeQuery) scope: Parsed<typeof scopeQuery>, @Res() response: Response): void {
    if (this.streams.size >= MOST_FOLLOWERS)
      throw new Busy(`${MOST_FOLLOWERS} clients follow the events already.`, 503);
    // Compression or a proxy's buffer would hold events back.
    response.writeHead(200, {
      'Content-Type': 'text/event-stream',
      'Cache-Control': 'no-store, no-transform',
      'X-Accel-Buffering': 'no',
      Connection: 'close',
    });
    if (response.req.method === 'HEAD') return void response.end();
    response.write(`retry: ${CLIENT_RETRY_MS}\n\n`);
    this.streams.set(response, scope);
    response.on('close', () => this.streams.delete(response));
  }

  /** Any role may NOTIFY, so a notification is checked against the database before it becomes an event. */
  private look(): void {
    this.isNotified = true;
    this.looking ??= this.passOnNews()
      .catch((error: unknown) => this.warn(error))
      .finally(() => (this.looking = undefined));
  }

  private async passOnNews(): Promise<void> {
    for (; this.isNotified; await sleep(LOOK_EVERY_MS)) {
      this.isNotified = false;
      const claims = new Set(this.claims);
      this.claims.clear();
      const { snapshot, announcements } = await this.announcements.since(this.snapshot);
      this.snapshot = snapshot;
      for (const { channel, payload } of announcements) {
        const name = Object.entries(CHANNELS).find(([, own]) => own === channel)?.[0];
        if (name) this.announce(name, JSON.parse(payload));
        claims.delete(payload);
      }
      // Someone else's notification is passed on if it names a map that is really there.
      for (const event of [...claims].map(mapEventIn))
        if (event && (await this.announcements.isUnannounced(event))) this.announce('map', event);
    }
  }

  private warn(error: unknown): void {
    this.settings.log.warn(`An event was not announced: ${messageOf(error)}`);
  }

  private announce(name: string, event: Scope & Record<string, unknown>): void {
    for (const [stream, scope] of this.streams) {
      if (isIn(scope, event)) this.write(stream, `event: ${name}\ndata: ${JSON.stringify(event)}\n\n`);
    }
  }

  private async announceNewest(): Promise<void> {
    for (const { region, profile, latestEpochUtcS, latestRevision: revision } of await this.catalogue.products()) {
      if (revision) this.announce('map', { region, profile, epoch: isoTimeOrNull(latestEpochUtcS), revision });
    }
  }

  private write(stream: Response, text: string): void {
    if (stream.writableLength > LONGEST_BACKLOG_BYTES) stream.destroy();
    else stream.write(text);
  }
}

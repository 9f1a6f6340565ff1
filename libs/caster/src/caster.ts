import { messageOf, UserError } from '@ionogrid/common';
import { eastDegOf, geodeticToEcef, northDegOf, wrapLongitude } from '@ionogrid/gnss';
import { ProcessSettings, SparseLog, THIS_HOST } from '@ionogrid/pipeline';
import { type CasterCounts, Casters, ChannelListener, messagesIn, type Product, Products } from '@ionogrid/store';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Differences } from './differences';
import { NtripServer } from './ntrip/ntrip-server';
import type { Mountpoint } from './ntrip/replies';
import type { RoverLink } from './ntrip/rover-link';
import { Bases } from './rovers/bases';
import { chooseBase } from './rovers/choice';
import { Rover } from './rovers/rover';
import { type CasterSettings, casterSettingsOf } from './settings';

const ROUND_MS = 2000;
const ALIVE_S = 10;
const LEAVING_MS = 1000;

function mountpointsOf(products: Product[]): Mountpoint[] {
  const grids = new Map(products.map(({ region, settings }) => [region, settings.grid]));
  return [...grids].map(([name, grid]) => ({
    name,
    latDeg: (grid.southDeg + northDegOf(grid)) / 2,
    lonDeg: wrapLongitude((grid.westDeg + eastDegOf(grid)) / 2),
  }));
}

/** Gives each rover the stream of its nearest healthy station, with the rover's own ionosphere in it. */
@Injectable()
export class Caster implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly channel = `ionogrid_caster_${randomBytes(16).toString('hex')}`;
  private readonly rovers = new Set<Rover>();
  private readonly bases = new Bases();
  private readonly log: SparseLog;
  private mountpoints: Mountpoint[] = [];
  private running?: { settings: CasterSettings; server: NtripServer; listener: ChannelListener };
  private timer?: NodeJS.Timeout;
  private round?: Promise<void>;

  constructor(
    private readonly process: ProcessSettings,
    private readonly store: Casters,
    private readonly products: Products,
    private readonly differences: Differences,
  ) {
    this.log = new SparseLog(process.log);
  }

  /** One for each mountpoint, or none if the caster is off. */
  get urls(): string[] {
    if (!this.running) return [];
    const { host, port } = this.running.settings;
    return this.mountpoints.map(({ name }) => `ntrip://${host.includes(':') ? `[${host}]` : host}:${port}/${name}`);
  }

  async onApplicationBootstrap(): Promise<void> {
    const settings = casterSettingsOf(this.process);
    if (!settings) return;
    const listener = await this.listenToCollectors();
    this.mountpoints = mountpointsOf(await this.products.live());
    const server = new NtripServer(settings, {
      mountpoints: () => this.mountpoints,
      welcome: (link, region) => this.welcome(link, region),
    });
    const port = await server.listen();
    this.running = { settings: { ...settings, port }, server, listener };
    this.process.log.info({ host: settings.host, port, logins: !!settings.logins }, 'The NTRIP caster is listening');
    this.timer = setInterval(() => this.startRound(), ROUND_MS);
    this.startRound();
  }

  async onModuleDestroy(): Promise<void> {
    const { running } = this;
    if (!running) return;
    clearInterval(this.timer);
    this.running = undefined;
    running.server.close();
    const leaving = Promise.resolve(this.round).then(() => this.store.leave(this.channel));
    await Promise.race([
      Promise.allSettled([leaving, running.listener.close()]),
      sleep(LEAVING_MS, undefined, { ref: false }),
    ]);
  }

  private async listenToCollectors(): Promise<ChannelListener> {
    let isPooled = false;
    const listener = new ChannelListener(this.process.directUrl ?? this.process.databaseUrl, [this.channel], {
      notified: (_, payload) => {
        const { stream, messages } = messagesIn(payload);
        this.bases.feeds.get(stream)?.take(messages, (satellite) => this.differences.channels.get(satellite));
      },
      resumed: () => undefined,
      pooled: () => (isPooled = true),
      warn: (message) => this.log.warn(message),
    });
    await listener.open();
    if (!isPooled) return listener;
    await listener.close();
    throw new UserError(
      'The caster gets its streams as notifications, which a pooler does not pass on. Set DATABASE_DIRECT_URL.',
    );
  }

  private welcome(link: RoverLink, region: string): void {
    const rover = new Rover(link, region, (feed, position, gpsS) =>
      this.differences.between(region, feed, position, gpsS),
    );
    this.rovers.add(rover);
    link.onFirstPosition = () => {
      this.assign(rover);
      this.startRound();
    };
    link.onClose(() => {
      rover.follow(undefined);
      this.rovers.delete(rover);
    });
  }

  private assign(rover: Rover): void {
    const { position } = rover.link;
    const base =
      position &&
      chooseBase(this.bases.healthyIn(rover.region), geodeticToEcef(position), rover.stream, rover.mayChange);
    rover.follow(base && this.bases.feedOf(base));
  }

  private startRound(): void {
    this.round ??= this.review()
      .catch((error: unknown) =>
        this.log.warn(`The caster cannot review its stations, and will try again: ${messageOf(error)}`),
      )
      .finally(() => (this.round = undefined));
  }

  /** Follows the stations' health and the rovers' moves, and tells the collectors which streams are wanted. */
  private async review(): Promise<void> {
    if (!this.running) return;
    const { port, stations } = this.running.settings;
    const { turnedAway } = this.running.server;
    this.mountpoints = mountpointsOf(await this.products.live());
    this.bases.update(this.rovers.size ? await this.store.bases(stations) : []);
    const counts: CasterCounts['rovers'] = { corrected: 0, plain: 0, waiting: 0 };
    for (const rover of this.rovers) {
      if (this.mountpoints.some(({ name }) => name === rover.region)) this.assign(rover);
      else rover.link.drop('from a removed region');
      counts[rover.state]++;
    }
    await this.store.renew(
      this.channel,
      { host: THIS_HOST, port, stations, rovers: counts, turnedAway },
      this.bases.wanted(),
      ALIVE_S,
    );
  }
}

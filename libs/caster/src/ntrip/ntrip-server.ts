import { messageOf, UserError } from '@ionogrid/common';
import { LRUCache } from 'lru-cache';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import type { CasterSettings } from '../settings';
import { Allowance, LIMITS } from './limits';
import { acceptance, type Mountpoint, refusal, sourceTable } from './replies';
import { type NtripRequest, parseRequest } from './request';
import { RoverLink } from './rover-link';

const REMEMBERED_ADDRESSES = 10_000;

export interface Host {
  mountpoints(): Mountpoint[];
  welcome(link: RoverLink, mountpoint: string): void;
}

/** Takes connections of NTRIP 1 and 2, and hands on those of rovers that may be served. It uses raw sockets, as version 1 is not HTTP. */
export class NtripServer {
  /** By cause. */
  readonly turnedAway: Record<string, number> = {};
  private readonly server = createServer((socket) => this.accept(socket));
  /** With no rover yet, the oldest first. */
  private readonly unfinished = new Set<Socket>();
  private readonly rovers = new Set<Socket>();
  private readonly allowances = new LRUCache<string, Allowance>({ max: REMEMBERED_ADDRESSES });

  constructor(
    private readonly settings: Omit<CasterSettings, 'stations'>,
    private readonly host: Host,
  ) {}

  /** Gives the port. */
  async listen(): Promise<number> {
    const { host, port } = this.settings;
    await once(this.server.listen({ host, port, backlog: LIMITS.unfinishedRequests }), 'listening').catch(
      (error: unknown) => {
        throw new UserError(
          `The caster cannot listen on ${host}, port ${port} (${messageOf(error)}). Give another --ntrip-port.`,
        );
      },
    );
    // As when the process has no file descriptor left. The connection is lost, and the rest go on.
    this.server.on('error', () => this.count('over a limit'));
    return (this.server.address() as AddressInfo).port;
  }

  close(): void {
    this.server.close();
    for (const socket of [...this.unfinished, ...this.rovers]) socket.destroy();
  }

  private count(cause: string): void {
    this.turnedAway[cause] = (this.turnedAway[cause] ?? 0) + 1;
  }

  private allowanceOf({ remoteAddress = '' }: Socket): Allowance {
    const most = Math.max(this.settings.mostRovers, 10 * LIMITS.refusedLoginCost);
    const allowance = this.allowances.get(remoteAddress) ?? new Allowance(most, LIMITS.connectionsPerS);
    this.allowances.set(remoteAddress, allowance);
    return allowance;
  }

  private accept(socket: Socket): void {
    const deadline = setTimeout(() => socket.destroy(), LIMITS.requestMs);
    socket.on('error', () => undefined);
    socket.on('close', () => {
      clearTimeout(deadline);
      this.unfinished.delete(socket);
      this.rovers.delete(socket);
    });
    if (this.unfinished.add(socket).size > LIMITS.unfinishedRequests) {
      const [oldest] = this.unfinished;
      this.unfinished.delete(oldest.destroy());
    }
    const allowance = this.allowanceOf(socket);
    const isAllowed = allowance.spend(1);

    let text = '';
    const read = (bytes: Buffer): void => {
      text += bytes.toString('latin1');
      const request =
        parseRequest(text.slice(0, LIMITS.requestBytes)) ??
        (text.length >= LIMITS.requestBytes ? 'malformed' : undefined);
      if (!request) return;
      socket.off('data', read);
      const reply = this.refusalOf(request, isAllowed, allowance);
      if (reply !== undefined || request === 'malformed') return void socket.end(reply ?? '');
      clearTimeout(deadline);
      this.admit(socket, request);
    };
    socket.on('data', read);
  }

  private mountpointOf({ mountpoint }: NtripRequest): string | undefined {
    const names = this.host.mountpoints().map(({ name }) => name);
    return (
      names.find((name) => name === mountpoint) ?? names.find((name) => name.toLowerCase() === mountpoint.toLowerCase())
    );
  }

  /** The whole reply to anyone who gets no stream. */
  private refusalOf(request: NtripRequest | 'malformed', isAllowed: boolean, allowance: Allowance): string | undefined {
    const { logins, mostRovers } = this.settings;
    const refuse = (cause: string, status: number, why: string): string => {
      this.count(cause);
      return refusal(request === 'malformed' ? 1 : request.version, status, why);
    };
    if (request === 'malformed')
      return refuse('malformed', 400, 'This is an NTRIP caster for rovers. Send GET /MOUNTPOINT HTTP/1.1.');
    if (!isAllowed)
      return refuse('over a limit', 429, 'Too many connections come from this address. Wait, and try again.');
    if (!this.mountpointOf(request)) {
      if (request.mountpoint && request.version === 2)
        return refusal(2, 404, 'There is no such mountpoint. GET / lists them.');
      return sourceTable(request.version, this.host.mountpoints(), !!logins);
    }
    if (logins && !logins.admits(request.authorization)) {
      allowance.spend(LIMITS.refusedLoginCost);
      return refuse('with a wrong login', 401, 'Give a user name and password.');
    }
    return this.rovers.size < mostRovers
      ? undefined
      : refuse('over a limit', 503, 'The caster is full. Try again later.');
  }

  private admit(socket: Socket, request: NtripRequest): void {
    this.unfinished.delete(socket);
    this.rovers.add(socket);
    socket.write(acceptance(request.version));
    const link = new RoverLink(socket, request.version === 2, (cause) => this.count(cause));
    this.host.welcome(link, this.mountpointOf(request) as string);
    link.hear(request.rest);
  }
}

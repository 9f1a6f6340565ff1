import { Cluster, type Command, type Redis } from 'ioredis';
import type { SparseLog } from '../../monitoring/sparse-log';
import { leaveReplicas } from './read-only';

export type RedisClient = Redis | Cluster;

/** Time is counted in ticks of a second, so a process that was busy or stopped does not blame the server for it. */
const TICK_MS = 1000;
const PING_TICKS = 5;
const SILENT_TICKS = 14;
const HANDSHAKE_TICKS = 8;
/** No ping passes a blocking read, so the read itself must end this often. */
const BLOCK_S = 5;

interface Hearing {
  stream: Redis['stream'];
  bytesRead: number;
  quietTicks: number;
}

const ignore = (): void => undefined;

function nodesOf(client: RedisClient): Redis[] {
  return client instanceof Cluster ? client.nodes() : [client];
}

function shortenBlockingReads(client: RedisClient): void {
  const send = client.sendCommand.bind(client) as (command: Command, ...rest: unknown[]) => unknown;
  client.sendCommand = (command: Command, ...rest: unknown[]): unknown => {
    const { name, args } = command;
    if (name === 'bzpopmin') args[args.length - 1] = String(Math.min(Number(args.at(-1)), BLOCK_S));
    return send(command, ...rest);
  };
}

/** ioredis keeps these to send again, and forgets to reject them if it is closed in the middle of reconnecting. */
function rejectUnanswered(node: Redis): void {
  const { prevCommandQueue } = node as { prevCommandQueue?: Redis['commandQueue'] | null };
  for (const { command } of prevCommandQueue?.toArray() ?? []) command.reject(new Error('Connection is closed.'));
}

/** Cuts the connections to Redis that fall silent. ioredis then makes new ones, and sends again what got no answer. */
export class Watchdog {
  private readonly clients = new Set<RedisClient>();
  private readonly hearings = new WeakMap<Redis, Hearing>();
  private readonly timer = setInterval(() => this.look(), TICK_MS).unref();

  constructor(
    private readonly log: SparseLog,
    private readonly onSilence: (client: RedisClient) => void,
  ) {}

  /** Also watches its duplicates, on which BullMQ's workers wait for jobs. */
  watch<Client extends RedisClient>(client: Client): Client {
    const watched: RedisClient = client;
    this.clients.add(watched);
    shortenBlockingReads(watched);
    if (watched instanceof Cluster) watched.on('error', ignore).on('+node', (node) => leaveReplicas(node, this.log));
    else {
      watched.on('error', ignore).on('sentinelError', (error: Error) => this.noteSentinel(error));
      leaveReplicas(watched, this.log);
    }
    const duplicate = watched.duplicate.bind(watched) as (...args: unknown[]) => RedisClient;
    watched.duplicate = ((...args: unknown[]) => this.watch(duplicate(...args))) as never;
    return client;
  }

  /** Closes every connection, and waits for no goodbye. */
  close(): void {
    clearInterval(this.timer);
    for (const client of this.clients) {
      const nodes = nodesOf(client);
      if (client.status !== 'end') client.disconnect();
      for (const node of nodes) {
        node.stream?.destroy();
        rejectUnanswered(node);
      }
    }
    this.clients.clear();
  }

  private look(): void {
    for (const client of this.clients)
      for (const node of nodesOf(client)) {
        const [quietTicks, isReady] = [this.countQuietTicks(node), node.status === 'ready'];
        if (quietTicks >= (isReady ? SILENT_TICKS : HANDSHAKE_TICKS)) this.cut(client, node);
        else if (isReady && quietTicks >= PING_TICKS && !node.commandQueue.length) node.ping().catch(ignore);
      }
  }

  private countQuietTicks(node: Redis): number {
    const { stream } = node;
    if (!stream || stream.destroyed) return 0;
    const last = this.hearings.get(node);
    const quietTicks = last?.stream === stream && last.bytesRead === stream.bytesRead ? last.quietTicks + 1 : 0;
    this.hearings.set(node, { stream, bytesRead: stream.bytesRead, quietTicks });
    return quietTicks;
  }

  private cut(client: RedisClient, node: Redis): void {
    this.log.warn('A connection to Redis fell silent, and is being replaced.');
    this.onSilence(client);
    node.stream.destroy();
  }

  /** These connections last for one question, and have ioredis's own deadline. */
  private noteSentinel({ message }: Error): void {
    if (/timed out|ETIMEDOUT/.test(message))
      this.log.warn(`A Redis sentinel is silent, so the next is asked: ${message}.`);
  }
}

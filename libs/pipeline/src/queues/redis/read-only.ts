import type { Redis } from 'ioredis';
import type { SparseLog } from '../../monitoring/sparse-log';

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 5000;
/** A refusal this long after the last one belongs to another failover. */
const FORGET_MS = 30_000;

/** Reconnects when a demoted primary keeps its connections open, since its address may lead to the new one by now. */
export function leaveReplicas(node: Redis, log: SparseLog): void {
  const { options } = node;
  let [refusals, refusedAtMs] = [0, -Infinity];
  const recentRefusals = (): number => (performance.now() - refusedAtMs < FORGET_MS ? refusals : 0);

  options.reconnectOnError = ({ message }): boolean => {
    // Before Redis 7, a script's error has the word in its middle. A connection that is closing needs no second push.
    if (!/\bREADONLY\b/.test(message) || !node.stream.writable) return false;
    [refusals, refusedAtMs] = [recentRefusals() + 1, performance.now()];
    log.warn('Redis is a read-only replica. Connecting again. If this lasts, point REDIS_URL at the primary.');
    return true;
  };
  // A cluster's nodes have no strategy: the cluster replaces them itself.
  if (!options.retryStrategy) return;
  // ioredis counts attempts anew after each handshake, and a replica passes that.
  options.retryStrategy = (attempts): number =>
    Math.min(FIRST_PAUSE_MS * 2 ** Math.max(attempts, recentRefusals()), LONGEST_PAUSE_MS);
}

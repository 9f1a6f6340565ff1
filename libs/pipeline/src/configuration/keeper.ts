import type { Config } from '@ionogrid/config';
import {
  Configurations,
  type ConfigurationState,
  type Database,
  LeapSeconds,
  type StoredConfiguration,
} from '@ionogrid/store';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { storeConfiguration } from './configure';
import { contentOf, differingKeys, digestOf } from './content';
import { configurationToApply } from './rule';

const POLL_MS = 250;

/** Puts this process's configuration in force whenever the rule picks it. No process applies another's. */
export class ConfigurationKeeper {
  readonly digest: string;
  private readonly content: StoredConfiguration;
  private inTouchSinceMs = performance.now();
  /** The fingerprint of the last state that left nothing to do. */
  private settled?: string;

  /** `aliveS` is how long a service counts as live after a heartbeat. */
  constructor(
    config: Config,
    private readonly db: Database,
    private readonly log: Logger,
    private readonly aliveS: number,
  ) {
    this.content = contentOf(config);
    this.digest = digestOf(this.content);
  }

  /**
   * Call once this process is listed. A killed service stays listed for a while, and may be this one's predecessor. So
   * this waits until a holder of the other configuration gives a heartbeat, or all have run out of time.
   */
  async start(): Promise<void> {
    const firstSeen = new Map<string, number>();
    for (; ; await sleep(POLL_MS)) {
      const state = await new Configurations(this.db).state();
      const chosen = this.choose(state);
      if (chosen === this.digest && (await this.apply())) return;
      const other = state.held.find(({ digest }) => digest === chosen && digest !== this.digest);
      if (!other) continue;
      if (!firstSeen.has(other.digest)) firstSeen.set(other.digest, other.aliveUntilUtcS);
      if (other.aliveUntilUtcS > (firstSeen.get(other.digest) as number))
        return this.log.warn(
          { configuration: this.digest, inForce: chosen, keys: differingKeys(this.content, state.stored) },
          "This service's configuration is not in force, as running services hold another. It applies once they have stopped.",
        );
    }
  }

  /** This process has missed its heartbeats. If the database was away, so have the others. */
  noteLapse(): void {
    this.inTouchSinceMs = performance.now();
  }

  /** For each heartbeat. While the fingerprint stays the same, it asks the database nothing. */
  async review(fingerprint: string): Promise<void> {
    if (fingerprint === this.settled) return;
    const state = await new Configurations(this.db).state();
    const isDue = state.inForce !== this.digest || this.keysToStore(state).length > 0;
    if (isDue && this.choose(state) === this.digest) await this.apply();
    else if (!this.awaitsSilentHolder(state)) this.settled = state.fingerprint;
  }

  /** After an outage of the database, the first service that is back must not take the others for dead. */
  private awaitsSilentHolder({ hasSilentHolder }: ConfigurationState): boolean {
    return hasSilentHolder && performance.now() - this.inTouchSinceMs < 1000 * this.aliveS;
  }

  private choose(state: ConfigurationState): string | undefined {
    const { held, inForce } = state;
    const silent = inForce && this.awaitsSilentHolder(state) ? [{ digest: inForce, number: 0 }] : [];
    return configurationToApply([...held, ...silent], inForce);
  }

  private keysToStore({ stored, runSetsStations }: ConfigurationState): string[] {
    return differingKeys(runSetsStations ? { ...stored, products: this.content.products } : this.content, stored);
  }

  /** Decides again under the lock, and says whether this configuration is then in force. */
  private async apply(): Promise<boolean> {
    const before = await this.db.transaction(async (session) => {
      const configurations = new Configurations(session);
      await configurations.lock();
      const state = await configurations.state();
      if (this.choose(state) !== this.digest) return undefined;
      await storeConfiguration(this.content, this.db, session, { keepsStations: state.runSetsStations });
      return state;
    });
    if (!before) return false;
    await new LeapSeconds(this.db).load();
    const facts = { configuration: this.digest, keys: this.keysToStore(before) };
    if (before.inForce !== this.digest)
      this.log.info({ ...facts, previous: before.inForce }, "This service's configuration is now in force.");
    else if (facts.keys.length)
      this.log.warn(
        facts,
        'Put the configuration in force back: a process of release 0.2.0, or a run with --config, had stored another. Replay any maps that were made meanwhile.',
      );
    return true;
  }
}

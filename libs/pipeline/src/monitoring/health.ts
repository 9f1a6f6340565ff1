import { Database, Status } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { Queues } from '../queues/queues';
import { Relay } from '../queues/relay';

/** Longer than any wait on a server that does not answer. */
const STALLED_MS = 120_000;

/** What the probes say. Each method gives the reason for a failure, or nothing. */
@Injectable()
export class Health {
  private readers?: Status;

  constructor(
    private readonly db: Database,
    private readonly status: Status,
    private readonly queues: Queues,
    private readonly relay: Relay,
  ) {}

  /** A process that serves readers is ready for as long as it can answer them. */
  servesReadersFrom(status: Status): void {
    this.readers = status;
  }

  /** Only what a restart would mend. A server that is down or slow is not among that. */
  whyDead(): string | undefined {
    const isStalled = this.relay.stalledMs > STALLED_MS && !this.db.isWaiting && this.queues.isConnected();
    return isStalled ? 'The relay has stopped, though it waits for no server.' : undefined;
  }

  async whyUnready(): Promise<string | undefined> {
    if (!(await (this.readers ?? this.status).databaseAnswers())) return 'PostgreSQL does not answer.';
    return this.readers ? undefined : this.whyIdle();
  }

  /** Why this process cannot pass work on. */
  whyIdle(): string | undefined {
    if (!this.queues.isConnected()) return 'Redis does not answer.';
    return this.relay.problem && "Work cannot be relayed. The service's log gives the cause.";
  }
}

import { messageOf, type Span, UserError } from '@ionogrid/gnss';
import { type Claim, Ledger, type Session, type WorkRequest } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { type Job, type JobKind, type JobOf, stageOf } from './jobs';
import type { Stage } from './stages';
import { Metrics } from './metrics';
import { queueName, Queues } from './queues';
import { Relay } from './relay';
import { ProcessSettings, THIS_HOST, threadCount } from './settings';

const MOST_ATTEMPTS = 6;
const STAGES_WITH_FILES: Stage[] = ['collector', 'publisher'];

/** Saves a job's result, and gives the work that it causes. Both go into one transaction. */
export type Save = (session: Session) => Promise<WorkRequest[]> | WorkRequest[];

/** Loads and computes, and then hands over the saving. `span` is the data that the job was requested for. */
export type Handler<Kind extends JobKind> = (job: JobOf<Kind>, span: Span) => Promise<Save>;

/** Takes jobs from the queues to the stages' handlers, and settles each in the ledger. */
@Injectable()
export class JobRunner {
  /** Aborted when the process begins to stop, for jobs that wait on others' servers. */
  readonly stopping = new AbortController();
  private readonly handlers = new Map<JobKind, Handler<JobKind>>();

  constructor(
    private readonly ledger: Ledger,
    private readonly queues: Queues,
    private readonly relay: Relay,
    private readonly metrics: Metrics,
    private readonly settings: ProcessSettings,
  ) {}

  handle<Kind extends JobKind>(kind: Kind, handler: Handler<Kind>): void {
    this.handlers.set(kind, handler as unknown as Handler<JobKind>);
  }

  async start(): Promise<void> {
    // One job more than there are threads keeps those busy while another loads or saves.
    const concurrency = threadCount() + 1;
    const names = [...new Set([...this.handlers.keys()].map(stageOf))].flatMap((stage) =>
      (STAGES_WITH_FILES.includes(stage) ? [null, THIS_HOST] : [null]).map((host) => queueName({ stage, host })),
    );
    await Promise.all(
      names.map((name) => this.queues.consume(name, concurrency, (key, dispatch) => this.run(key, dispatch))),
    );
  }

  private async run(key: string, dispatch: string): Promise<void> {
    const claim = await this.ledger.claim(key, dispatch);
    if (!claim) return;
    const startedMs = performance.now();
    let outcome: 'done' | 'error' = 'error';
    try {
      await this.ledger.finish(claim, await this.compute(claim));
      outcome = 'done';
      this.settings.log.debug({ job: key, ms: Math.round(performance.now() - startedMs) }, 'Finished a job');
    } catch (error) {
      const again = claim.attempts < MOST_ATTEMPTS && !(error instanceof UserError);
      const { stack } = error as Error;
      this.settings.log[again ? 'warn' : 'error']({ job: key, attempt: claim.attempts, stack }, messageOf(error));
      await this.ledger.fail(claim, messageOf(error), again ? 2 ** claim.attempts / 4 : undefined);
      throw error;
    } finally {
      this.metrics.recordJob(claim.stage, (claim.job as Job).kind, outcome, (performance.now() - startedMs) / 1000);
      this.relay.wake();
    }
  }

  private compute(claim: Claim): Promise<Save> {
    const job = claim.job as Job;
    if (claim.attempts > MOST_ATTEMPTS + 1)
      throw new Error('Its process ended during every attempt. Check its memory.');
    const handler = this.handlers.get(job.kind);
    if (!handler) throw new Error(`This version of ionogrid does not know "${job.kind}" jobs.`);
    return handler(job, { fromS: claim.fromS, toS: claim.toS });
  }
}

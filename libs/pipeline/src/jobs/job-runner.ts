import { messageOf, UserError } from '@ionogrid/common';
import { archivesOf } from '@ionogrid/config';
import type { Span } from '@ionogrid/gnss';
import { type Claim, Database, type Dispatch, faultOf, type Lane, Ledger, type Session } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { type Job, type JobKind, type JobOf, KINDS } from './job-kinds';
import { archiveQueue } from './jobs';
import { Metrics } from '../monitoring/metrics';
import { Planner } from '../planning/planner';
import { queueName, Queues } from '../queues/queues';
import { Relay } from '../queues/relay';
import { ProcessSettings, THIS_HOST, threadCount } from '../process/settings';
import { type Save, saveAll } from './save';
import { type Stage, STAGES } from './stages';

const MOST_ATTEMPTS = 6;
const REFUSED_PAUSE_S = 5;
const DOWNLOADS_AT_ONCE = 3;
const STAGES_WITH_FILES: Stage[] = ['collector', 'publisher'];

/** The data that a job was requested for, and the runs, replays and withdrawals that it is a part of. */
export type JobScope = Span & Pick<Lane, 'batches'>;

/** Loads and computes, and then hands over the saving. */
export type Handler<Kind extends JobKind> = (job: JobOf<Kind>, scope: JobScope) => Promise<Save>;

type BundleHandler = (claims: Claim[]) => Promise<Save>;

/** Takes jobs from the queues to the stages' handlers, and settles each in the ledger. */
@Injectable()
export class JobRunner {
  /** Aborted when the process begins to stop, for jobs that wait on others' servers. */
  readonly stopping = new AbortController();
  private readonly handlers = new Map<JobKind, BundleHandler>();

  constructor(
    private readonly ledger: Ledger,
    private readonly db: Database,
    private readonly planner: Planner,
    private readonly queues: Queues,
    private readonly relay: Relay,
    private readonly metrics: Metrics,
    private readonly settings: ProcessSettings,
  ) {}

  handle<Kind extends JobKind>(kind: Kind, handler: Handler<Kind>): void {
    this.handlers.set(kind, async (claims) =>
      saveAll(await Promise.all(claims.map((claim) => handler(claim.job as JobOf<Kind>, claim)))),
    );
  }

  /** For a handler that loads and saves a whole bundle at once. */
  handleBundles<Kind extends JobKind>(
    kind: Kind,
    handler: (jobs: JobOf<Kind>[], spans: Span[]) => Promise<Save>,
  ): void {
    this.handlers.set(kind, (claims) =>
      handler(
        claims.map((claim) => claim.job as JobOf<Kind>),
        claims,
      ),
    );
  }

  get stages(): Stage[] {
    return STAGES.filter((stage) => [...this.handlers.keys()].some((kind) => KINDS[kind].stage === stage));
  }

  async start(): Promise<void> {
    const places = this.stages.flatMap((stage) =>
      (STAGES_WITH_FILES.includes(stage) ? [null, THIS_HOST] : [null]).map((host) => ({ stage, host })),
    );
    const archives = this.handlers.has('fetch') ? new Set(archivesOf(this.settings.config).map(({ id }) => id)) : [];
    const consume = (place: Pick<Dispatch, 'stage' | 'host'>, concurrency: number): Promise<void> =>
      this.queues.consume(queueName(place), concurrency, (keys, dispatch) => this.run(keys, dispatch));
    await Promise.all([
      // One job more than there are threads keeps those busy while another loads or saves.
      ...places.map((place) => consume(place, threadCount() + 1)),
      ...[...archives].map((id) => consume({ stage: 'collector', host: archiveQueue(id) }, DOWNLOADS_AT_ONCE)),
    ]);
  }

  private async run(keys: string[], dispatch: string): Promise<void> {
    const claims = await this.ledger.claim(keys, dispatch);
    if (!claims.length) return;
    const startedMs = performance.now();
    const eachMs = (): number => (performance.now() - startedMs) / claims.length;
    let outcome: 'done' | 'error' = 'error';
    try {
      await this.settle(claims);
      outcome = 'done';
      for (const { key } of claims) this.settings.log.debug({ job: key, ms: Math.round(eachMs()) }, 'Finished a job');
    } catch (error) {
      if (faultOf(error)) await this.putOff(claims, error);
      else for (const claim of claims) await this.fail(claim, error, claims.length > 1);
      throw error;
    } finally {
      for (const { stage, job } of claims) this.metrics.recordJob(stage, (job as Job).kind, outcome, eachMs() / 1000);
      this.relay.wake();
    }
  }

  /** Retention may have run since the jobs were planned, and may run while they compute. So both ends are checked. */
  private async settle(claims: Claim[]): Promise<void> {
    const batches = [...new Set(claims.flatMap((claim) => claim.batches))];
    const areFinal = (session: Session, own: Claim[]): Promise<boolean[]> =>
      this.planner.areFinal(
        session,
        own.map(({ job }) => job as Job),
        batches,
      );
    const wereFinal = await areFinal(this.db, claims);
    const open = claims.filter((_, at) => !wereFinal[at]);
    for (const { key } of claims.filter((_, at) => wereFinal[at]))
      this.settings.log.info({ job: key }, 'Left a result as it is: retention has dropped data that it rests on.');
    const save = open.length ? await this.compute(open) : () => [];
    await this.ledger.finish(claims, async (session) => {
      if ((await areFinal(session, open)).includes(true)) throw new Error('Retention dropped its data while it ran.');
      return this.planner.plan(session, await save(session), batches);
    });
  }

  private putOff(claims: Claim[], error: unknown): Promise<void> {
    this.settings.log.warn({ job: claims[0].key }, `PostgreSQL takes no work, so the job waits: ${messageOf(error)}`);
    return this.ledger.putOff(claims, messageOf(error), REFUSED_PAUSE_S);
  }

  /** A bundle's jobs are tried again one by one, so that only the one at fault is set aside. */
  private fail(claim: Claim, error: unknown, wasBundled: boolean): Promise<void> {
    const again = wasBundled || (claim.attempts < MOST_ATTEMPTS && !(error instanceof UserError));
    const { stack } = error as Error;
    this.settings.log[again ? 'warn' : 'error']({ job: claim.key, attempt: claim.attempts, stack }, messageOf(error));
    return this.ledger.fail(claim, messageOf(error), again ? 2 ** claim.attempts / 4 : undefined);
  }

  private compute(claims: Claim[]): Promise<Save> {
    const { kind } = claims[0].job as Job;
    if (claims[0].attempts > MOST_ATTEMPTS + 1)
      throw new Error('Its process ended during every attempt. Check its memory.');
    const handler = this.handlers.get(kind);
    if (!handler) throw new Error(`This version of ionogrid does not know "${kind}" jobs.`);
    return handler(claims);
  }
}

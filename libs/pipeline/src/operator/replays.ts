import { listed, UserError } from '@ionogrid/common';
import type { Config } from '@ionogrid/config';
import { DAY_S, floorTo, isoDate, isoTime, multiplesBetween, overlap, type Span } from '@ionogrid/gnss';
import {
  Database,
  DroppedDays,
  isIn,
  type Product,
  Products,
  ReplayRecords,
  type ReplayRequest,
  Services,
  type StoredReplay,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { differencesFromForce } from '../configuration/differences';
import { type Job, type JobOf } from '../jobs/job-kinds';
import type { Save } from '../jobs/save';
import { Planner } from '../planning/planner';
import { observationsOfReplay, spanOfSlot } from '../planning/replay-rules';
import { type Stage, STAGES } from '../jobs/stages';
import { ReplayDays, stagesFrom } from './replay-days';

const LONGEST_DAYS = 3660;

export interface ReplayPlan {
  /** The jobs that it starts with. They cause more where results change. */
  jobs: Record<Stage, number>;
  products: { region: string; profile: string }[];
  warnings: string[];
}

export interface ReplaySetUp {
  /** The configuration that the user takes the replay to run under. */
  config?: Config;
  /** The command does the work itself. */
  worksAlone?: boolean;
}

/** A replay as the command and the API give it. */
export function describeReplay({ request, createdUtcS, nextDayUtcS, ...replay }: StoredReplay): object {
  const { fromS, toS, ...scope } = request;
  const nextDay = nextDayUtcS === null ? null : isoDate(nextDayUtcS);
  return { ...replay, from: isoTime(fromS), to: isoTime(toS), ...scope, createdAt: isoTime(createdUtcS), nextDay };
}

function daysOf({ fromS, toS }: Span): number[] {
  return multiplesBetween(floorTo(fromS, DAY_S), toS - 1, DAY_S);
}

function describeDays(days: string[]): string {
  return days.length > 2 ? `${days.length} days from ${days[0]} to ${days[days.length - 1]}` : days.join(' and ');
}

/** Sends a range of time through the queues again, day by day, so that the ledger stays short. */
@Injectable()
export class Replays {
  constructor(
    private readonly db: Database,
    private readonly planner: Planner,
    private readonly days: ReplayDays,
    private readonly records: ReplayRecords,
    private readonly products: Products,
    private readonly dropped: DroppedDays,
    private readonly services: Services,
  ) {}

  /** Throws a UserError for a replay that could do nothing. */
  async plan(request: ReplayRequest, setUp: ReplaySetUp = {}): Promise<ReplayPlan> {
    if (!(request.fromS < request.toS))
      throw new UserError('A replay runs from its start up to, but without, its end. Give a later end.');
    if (daysOf(request).length > LONGEST_DAYS)
      throw new UserError(`A replay takes at most ${LONGEST_DAYS} days. Split the range.`);
    const products = await this.productsOf(request);
    const counts = Object.fromEntries(STAGES.map((stage) => [stage, 0])) as Record<Stage, number>;
    const empty: string[] = [];
    const retiring = new Set<string>();
    for (const dayUtcS of daysOf(request)) {
      const day = await this.days.at(request, products, dayUtcS);
      for (const { stage, job } of await this.planner.plan(this.db, [day], [], true)) {
        const { product } =
          day.retired.find((one) => 'isRetired' in job && 'product' in job && one.product.id === job.product) ?? {};
        if (product) retiring.add(`${product.region} ${product.profile}`);
        counts[stage as Stage]++;
      }
      if (!day.slots.some((slot) => overlap(spanOfSlot(slot), day))) empty.push(isoDate(dayUtcS));
    }
    const warnings = await this.warningsOf(request, products, empty);
    if (Object.values(counts).every((count) => count === 0))
      throw new UserError(`There is nothing to replay. ${warnings.join(' ')}`);
    if (retiring.size)
      warnings.push(
        `The range's maps of ${listed([...retiring])} will be withdrawn, as those are no longer configured.`,
      );
    warnings.push(...(await this.warningsOnSetUp(request, setUp)));
    return { jobs: counts, products: products.map(({ region, profile }) => ({ region, profile })), warnings };
  }

  async start(request: ReplayRequest): Promise<number> {
    const products = (await this.productsOf(request)).filter(({ live }) => !live).map(({ id }) => id);
    return this.db.transaction(async (session) => {
      const replay = await this.records.add(session, request, products);
      const first: Job = { kind: 'replay-day', replay, dayUtcS: floorTo(request.fromS, DAY_S) };
      await this.planner.request(session, [first], { batches: [replay], background: true });
      return replay;
    });
  }

  /** For a replay that has ended: the dropped days that its maps need and that it could not bring back. */
  async shortfallOf({ state, request }: StoredReplay): Promise<string[]> {
    if (state === 'running' || state === 'cancelled' || request.stage === 'publisher') return [];
    const days = await this.lostDaysBehind(request, await this.productsOf(request).catch(() => []));
    if (!days.length) return [];
    const lacking = await this.dropped.stationsLacking(days[0].fromS);
    return [
      `The observations of ${describeDays(days.map(({ fromS }) => isoDate(fromS)))} are not all there again, so the maps that rest on them stay final.` +
        (lacking.length
          ? ` ${isoDate(days[0].fromS)} lacks samples of ${listed(lacking)}. Supply their files and the orbits, or withdraw those stations' ranges, and replay again.`
          : ''),
    ];
  }

  list(): Promise<StoredReplay[]> {
    return this.records.list();
  }

  async find(id: number): Promise<StoredReplay | undefined> {
    return (await this.records.list(id))[0];
  }

  /** Gives the replay as it then stands. One that has ended stays as it is. */
  async cancel(id: number): Promise<StoredReplay | undefined> {
    if ((await this.find(id))?.state === 'running') await this.records.cancel(id);
    return this.find(id);
  }

  async sendDay({ replay, dayUtcS }: JobOf<'replay-day'>): Promise<Save> {
    const [{ request }] = await this.records.list(replay);
    const day = await this.days.at(request, await this.productsOf(request), dayUtcS);
    const next: Job[] = dayUtcS + DAY_S < request.toS ? [{ kind: 'replay-day', replay, dayUtcS: dayUtcS + DAY_S }] : [];
    return async (session) => ((await this.records.isCancelled(session, replay)) ? [] : [day, ...next]);
  }

  /** The configured regions' products, or where there are none, those of earlier runs. */
  private async productsOf({ region, profile }: ReplayRequest): Promise<Product[]> {
    const all = await this.products.all();
    const named = all.filter((one) => isIn({ region, profile }, one));
    if (!named.length && (region || profile)) {
      const known = all.map((one) => `${one.region} (${one.profile})`).join(', ') || 'none';
      throw new UserError(`No maps are made for that region and profile. There are: ${known}.`);
    }
    return named.some((one) => one.live) ? named.filter((one) => one.live) : named;
  }

  private async warningsOnSetUp(request: ReplayRequest, { config, worksAlone }: ReplaySetUp): Promise<string[]> {
    const differing = config ? await differencesFromForce(config, this.db) : [];
    const lacking = worksAlone
      ? []
      : await this.services.lacking(['collector', ...stagesFrom(request).filter((stage) => stage !== 'collector')]);
    return [
      ...(differing.length
        ? [
            `This configuration is not the one in force: they differ in ${listed(differing)}. The replay uses the one in force. To apply this one, restart all the services with it, and replay then.`,
          ]
        : []),
      ...(lacking.length
        ? [`No service is running for ${listed(lacking)}. The replay waits until one is started.`]
        : []),
    ];
  }

  private async lostDaysBehind(request: ReplayRequest, products: Product[]): Promise<Span[]> {
    return (await this.dropped.overlapping(observationsOfReplay(request, products))).filter(
      ({ group }) => group === 'observations',
    );
  }

  private async warningsOf(request: ReplayRequest, products: Product[], emptyDays: string[]): Promise<string[]> {
    const lostMaps = (await this.dropped.overlapping(request)).filter(({ group }) => group === 'maps');
    const [observations, maps] = [await this.lostDaysBehind(request, products), lostMaps].map((days) =>
      days.map(({ fromS }) => isoDate(fromS)),
    );
    const never = emptyDays.filter((day) => !observations.includes(day));
    const remedy =
      request.stage === 'collector'
        ? 'They will be fetched from the configured archives, if any has them.'
        : 'Replay from the collector stage to fetch them from the archives.';
    return [
      ...(observations.length
        ? [
            `Retention dropped the observations of ${describeDays(observations)}. The maps that rest on them are final until all are there again. ${remedy}`,
          ]
        : []),
      ...(maps.length ? [`Retention dropped the maps of ${describeDays(maps)}.`] : []),
      ...(never.length
        ? [
            `No observations${request.station ? ` of ${request.station}` : ''} are stored for ${describeDays(never)}. ${remedy}`,
          ]
        : []),
    ];
  }
}

import { counted, listed, UserError } from '@ionogrid/common';
import { DAY_S, hullOf, isoDate, isoTime, isoTimeOrNull, overlap, SLOT_S, type Span, widenedBy } from '@ionogrid/gnss';
import {
  Catalogue,
  Database,
  type Delivery,
  DroppedDays,
  type FedMap,
  Lineage,
  LONGEST_REACH_S,
  Observations,
  OrbitDeliveries,
  type Product,
  Products,
  Sources,
  Stations,
  type StoredSource,
  type StoredWithdrawal,
  WithdrawalRecords,
  type WithdrawnData,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { groups } from 'd3-array';
import { type Change, END_OF_TIME_S } from '../planning/changes';
import { Planner } from '../planning/planner';
import { deliveryOfRange, reportedDeliveriesOf } from './reported-deliveries';
import { Traces } from './traces';
import { untracedDeliveriesOf, UntracedSources } from './untraced-sources';

/** A file, by the ways to read the name that the user gave; or a station's range, as its observations are stamped. */
export type WithdrawalTarget = { names: string[] } | { station: string; fromS: number; toS?: number };

export interface MapRange {
  region: string;
  profile: string;
  count: number;
  first: string;
  last: string;
}

/** What a withdrawal would do. */
export interface WithdrawalPlan {
  files: string[];
  stationHours: number;
  /** The current maps that rest on the data, and will be solved again. */
  maps: MapRange[];
  /** Those that rest on it and are final. They keep their values. */
  finalMaps: MapRange[];
  warnings: string[];
}

interface Prepared {
  data: WithdrawnData;
  sources: StoredSource[];
  deliveries: Delivery[];
}

function stateOf({ undoneUtcS, jobsPending, jobsFailed }: StoredWithdrawal): string {
  if (jobsPending) return undoneUtcS ? 'undoing' : 'withdrawing';
  return jobsFailed ? 'failed' : undoneUtcS ? 'undone' : 'withdrawn';
}

/** A withdrawal as the command and the API give it. */
export function describeWithdrawal(stored: StoredWithdrawal): Record<string, string | string[] | number | null> {
  const { id, reason, location, files, station, fromS, toS, createdUtcS, undoneUtcS, jobsPending, jobsFailed } = stored;
  return {
    ...{ id, state: stateOf(stored), reason, file: location, files, station },
    ...{ from: isoTimeOrNull(fromS), to: isoTimeOrNull(toS === END_OF_TIME_S ? null : toS) },
    ...{ createdAt: isoTime(createdUtcS), undoneAt: isoTimeOrNull(undoneUtcS), jobsPending, jobsFailed },
  };
}

function idsOf({ station, longName }: { station: string; longName: string | null }): string[] {
  return [station, ...(longName ? [longName] : [])];
}

function changesOfUse(
  range: (Span & { station: string; longName: string | null }) | undefined,
  sources: number[],
): Change[] {
  if (range) return [{ changed: 'station-range', ids: idsOf(range), fromS: range.fromS, toS: range.toS }];
  return sources.map((source) => ({ changed: 'source-use', source }));
}

function rangesOf(maps: FedMap[]): MapRange[] {
  return groups(maps, ({ product }) => product.id).map(([, own]) => {
    const [first, last] = [own[0], own[own.length - 1]].map((map) => isoTime(map.epochUtcS));
    return { region: own[0].product.region, profile: own[0].product.profile, count: own.length, first, last };
  });
}

function finalWords(final: FedMap[]): string {
  const { fromS, toS } = hullOf(final.map(({ epochUtcS }) => ({ fromS: epochUtcS, toS: epochUtcS })));
  return (
    `Retention has dropped observations behind ${counted(final.length, 'map')} that this data entered. Those cannot be solved again, and stay as they are. ` +
    `The data is kept out of all else, and out of those too once their days are back: ionogrid replay --from ${isoDate(fromS)} --to ${isoDate(toS + DAY_S)}`
  );
}

/** Takes data out of use, and puts it back. Its jobs then solve again all that rested on it. */
@Injectable()
export class Withdrawals {
  constructor(
    private readonly db: Database,
    private readonly planner: Planner,
    private readonly traces: Traces,
    private readonly records: WithdrawalRecords,
    private readonly lineage: Lineage,
    private readonly sources: Sources,
    private readonly stations: Stations,
    private readonly catalogue: Catalogue,
    private readonly observations: Observations,
    private readonly orbitDeliveries: OrbitDeliveries,
    private readonly droppedDays: DroppedDays,
    private readonly products: Products,
  ) {}

  list(): Promise<StoredWithdrawal[]> {
    return this.records.list();
  }

  async find(id: number): Promise<StoredWithdrawal | undefined> {
    return (await this.records.list(id))[0];
  }

  /** With a reason, it is carried out. Throws a UserError if there is no such data. */
  async withdraw(target: WithdrawalTarget, reason?: string): Promise<{ plan: WithdrawalPlan; id?: number }> {
    const prepared = 'names' in target ? await this.prepareFile(target.names) : await this.prepareRange(target);
    const { data, sources, deliveries } = prepared;
    const fed = await this.lineage.mapsFedBy([...deliveries, ...(await this.droppedDeliveries(prepared))]);
    const untraced = new UntracedSources(this.sources, this.orbitDeliveries, sources, deliveries);
    const plan = await this.planOf(prepared, fed, await untraced.warnings(this.db));
    if (reason === undefined) return { plan };
    const products = await this.reachedProducts(deliveries, fed);
    return this.db.transaction(async (session) => {
      const { id, batch } = await this.records.add(session, data, reason, products);
      const changes = changesOfUse('station' in data ? data : undefined, await this.records.sourcesOf(session, id));
      await this.planner.request(session, [...changes, ...(await untraced.trace(session))], {
        batches: [batch],
        background: false,
      });
      return { plan, id };
    });
  }

  /** Gives the withdrawal as it then stands. One that is undone already stays so. */
  async undo(id: number): Promise<StoredWithdrawal | undefined> {
    const stored = await this.find(id);
    if (!stored || stored.undoneUtcS) return stored;
    const { station, longName, files, batch } = stored;
    const range = { fromS: stored.fromS ?? 0, toS: stored.toS ?? 0 };
    const deliveries: Span[] = station ? [range] : [];
    for (const file of files)
      deliveries.push(...(await this.lineage.deliveriesOf(await this.traces.source([file]), true)));
    const products = await this.reachedProducts(deliveries, []);
    await this.db.transaction(async (session) => {
      const sources = await this.records.undo(session, stored, products);
      const changes = changesOfUse(station ? { station, longName, ...range } : undefined, sources);
      await this.planner.request(session, changes, { batches: [batch], background: false });
    });
    return this.find(id);
  }

  private async prepareFile(names: string[]): Promise<Prepared> {
    const named = await this.traces.source(names);
    const { location, digest, reports } = named;
    if (/^(ntrips?|tcp):/.test(location))
      throw new UserError(`${location} is a stream. Withdraw its station's range of time.`);
    if (!reports.some(({ kind, status }) => kind && status !== 'unusable') && !digest)
      throw new UserError(`${location} gave no data, so there is nothing to withdraw.`);
    const earlier = (await this.list()).find(({ files }) => files.includes(location));
    if (earlier) throw new UserError(`${location} is withdrawn already, by withdrawal ${earlier.id}.`);
    const sources = [named, ...(await this.sources.copiesOf(named))];
    const deliveries = [...(await this.lineage.deliveriesOf(named)), ...untracedDeliveriesOf(named)];
    return { data: { location, digest, sources: sources.map(({ id }) => id) }, sources, deliveries };
  }

  private async prepareRange({
    station: name,
    fromS,
    toS = END_OF_TIME_S,
  }: Exclude<WithdrawalTarget, { names: string[] }>): Promise<Prepared> {
    if (!(fromS < toS))
      throw new UserError('A range runs from its start up to, but without, its end. Give a later end.');
    const station = await this.stations.idOf(name);
    const known = await this.catalogue.stations();
    const { longName = null } = known.find((one) => one.station === station) ?? {};
    const slots = await this.observations.slotsOverlapping(idsOf({ station, longName }), { fromS, toS });
    if (!slots.length && !known.some((one) => one.station === station))
      throw new UserError(
        `There is no station ${station}. There are: ${listed(known.map((one) => one.station)) || 'none'}.`,
      );
    const deliveries = slots.map((slot) =>
      deliveryOfRange(slot.station, {
        fromS: Math.max(fromS, slot.slotGpsS),
        toS: Math.min(toS, slot.slotGpsS + SLOT_S),
      }),
    );
    return { data: { station, longName, fromS, toS }, sources: [], deliveries };
  }

  /** The parts of the data that lay on days which retention has dropped. */
  private async droppedDeliveries({ data, sources }: Prepared): Promise<Delivery[]> {
    const claimed = 'station' in data ? [deliveryOfRange(data.station, data)] : sources.flatMap(reportedDeliveriesOf);
    const days = claimed.length ? await this.droppedDays.overlapping(hullOf(claimed)) : [];
    return claimed.flatMap((one) =>
      days
        .filter((day) => day.group === 'observations' && overlap(day, one))
        .map((day) => ({ ...one, fromS: Math.max(one.fromS, day.fromS), toS: Math.min(one.toS, day.toS) })),
    );
  }

  private async planOf({ sources, deliveries }: Prepared, fed: FedMap[], warnings: string[]): Promise<WithdrawalPlan> {
    const jobs = fed.map(({ product, epochUtcS }) => ({ kind: 'solve-map' as const, product: product.id, epochUtcS }));
    const areFinal = await this.planner.areFinal(this.db, jobs, []);
    const [final, open] = [true, false].map((wanted) => fed.filter((_, at) => areFinal[at] === wanted));
    if (final.length) warnings.push(finalWords(final));
    if (!deliveries.length && !final.length)
      warnings.push('None of that data is in use now. It stays out if it comes later.');
    const stationHours = deliveries.filter(({ kind }) => kind === 'observations').length;
    return {
      files: sources.map(({ location }) => location),
      stationHours,
      maps: rangesOf(open),
      finalMaps: rangesOf(final),
      warnings,
    };
  }

  /** Live products follow every change. These others are the runs over the data's time, and retired products that it fed. */
  private async reachedProducts(spans: Span[], fed: FedMap[]): Promise<number[]> {
    const reach = widenedBy(hullOf(spans), LONGEST_REACH_S);
    const isReached = ({ id, live, span }: Product): boolean =>
      span ? overlap(span, reach) : !live && fed.some(({ product }) => product.id === id);
    return (await this.products.all()).filter(isReached).map(({ id }) => id);
  }
}

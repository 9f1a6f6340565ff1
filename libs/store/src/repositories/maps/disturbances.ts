import { DAY_S, eastDegOf, isoTime, type Span, widenedBy, wrapLongitude } from '@ionogrid/gnss';
import {
  type AssessedMap,
  type Assessment,
  type EventKind,
  type Severity,
  SEVERITIES,
  type Reason,
} from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { Database, type Session } from '../../database';
import { json, secondsOf, time } from '../../sql-values';
import { CHANNELS } from './announcements';
import type { Product } from './products';

/** Only events this near to a map are compared, to tell what its level changed. */
const NEAR_S = 7 * DAY_S;

/** A run of maps with a raised level. */
export interface Disturbance {
  kind: EventKind;
  startUtcS: number;
  endUtcS: number;
  isOngoing: boolean;
  peakUtcS: number;
  peakLevel: Severity;
  /** The peak's. */
  reasons: Reason[];
  area: { southDeg: number; northDeg: number; westDeg: number; eastDeg: number };
}

export type Change = 'started' | 'rose' | 'ended' | 'revised' | 'withdrawn';

/** As HTTP and the notifications give it. */
export function describeDisturbance(
  { region, profile }: Pick<Product, 'region' | 'profile'>,
  { startUtcS, endUtcS, peakUtcS, ...rest }: Disturbance,
): Pick<Product, 'region' | 'profile'> & Record<'start' | 'end' | 'peak', string> & typeof rest {
  return { region, profile, start: isoTime(startUtcS), end: isoTime(endUtcS), peak: isoTime(peakUtcS), ...rest };
}

/** An event that only grows longer is not announced again. */
function changesOf(before: Disturbance[], after: Disturbance[]): [Change, Disturbance][] {
  const touch = (a: Disturbance, b: Disturbance): boolean =>
    a.kind === b.kind && a.startUtcS <= b.endUtcS && b.startUtcS <= a.endUtcS;
  const changeOf = (now: Disturbance): Change | undefined => {
    const old = before.find((one) => touch(one, now));
    if (!old) return 'started';
    if (SEVERITIES.indexOf(now.peakLevel) > SEVERITIES.indexOf(old.peakLevel)) return 'rose';
    if (old.isOngoing && !now.isOngoing) return 'ended';
    return old.peakLevel !== now.peakLevel || old.isOngoing !== now.isOngoing ? 'revised' : undefined;
  };
  return [
    ...after.flatMap((now): [Change, Disturbance][] => (changeOf(now) ? [[changeOf(now) as Change, now]] : [])),
    ...before
      .filter((old) => !after.some((now) => touch(old, now)))
      .map((old): [Change, Disturbance] => ['withdrawn', old]),
  ];
}

/** The maps' levels, and the events that they make. */
@Injectable()
export class Disturbances {
  constructor(private readonly db: Database) {}

  /** The current map, as the transaction sees it. */
  async assessedMap(session: Session, product: number, epochUtcS: number): Promise<AssessedMap | undefined> {
    type Row = Omit<AssessedMap, 'rays'> & { rays: [string, string, number, number, number, number][] };
    const row = await session.first<Row>`
      SELECT grid, rays, provenance->'stations' AS stations, coalesce(median_days, 0) AS "medianDays",
        provenance->'suddenIncreaseTecu' AS "suddenIncreaseTecu",
        json_build_object('vtecTecu', vtec_tecu, 'sigmaTecu', sigma_tecu, 'departureTecu', departure_tecu,
          'northGradientMtecuPerKm', north_gradient_mtecu_per_km, 'eastGradientMtecuPerKm', east_gradient_mtecu_per_km) AS layers
      FROM maps WHERE product = ${product} AND epoch = ${time(epochUtcS)} AND is_current`;
    const rays = row?.rays.map(([station, , latDeg, lonDeg, elevationDeg, rotiTecuPerMin]) => ({
      station,
      latDeg,
      lonDeg,
      elevationDeg,
      rotiTecuPerMin,
    }));
    return row && rays && { ...row, rays };
  }

  /** Sets an epoch's level, or takes it away, and announces what that changes in the events. */
  async save(session: Session, product: Product, epochUtcS: number, assessment: Assessment | undefined): Promise<void> {
    const { id, settings } = product;
    const near = { fromS: epochUtcS - NEAR_S, toS: epochUtcS + NEAR_S };
    // A product's maps take turns here, so that each change is announced once.
    await session.query`SELECT pg_advisory_xact_lock(${id}::int, -1)`;
    const before = await this.within(id, near, session);
    await session.query`DELETE FROM map_levels WHERE product = ${id} AND epoch = ${time(epochUtcS)}`;
    if (assessment) {
      const { level, excess, indices, reasons, area } = assessment;
      // The areas of an event are joined by their least and greatest edges, so all must be in one turn of the circle.
      const middleDeg = area ? (area.westDeg + area.eastDeg) / 2 : 0;
      const turnDeg = wrapLongitude(middleDeg, (settings.grid.westDeg + eastDegOf(settings.grid)) / 2) - middleDeg;
      const edges = area ? [area.southDeg, area.northDeg, area.westDeg + turnDeg, area.eastDeg + turnDeg] : null;
      await session.query`INSERT INTO map_levels VALUES (${id}, ${time(epochUtcS)}, ${level}, ${excess}, ${json(indices)}, ${json(reasons)}, ${edges})`;
    }
    for (const [change, event] of changesOf(before, await this.within(id, near, session))) {
      await session.query`SELECT announce(${CHANNELS.disturbance}, ${JSON.stringify({ change, ...describeDisturbance(product, event) })})`;
    }
  }

  /** The events that overlap a span, whole and in time order. */
  async overlapping(product: number, { fromS, toS }: Span): Promise<Disturbance[]> {
    for (let marginS = NEAR_S; ; marginS *= 4) {
      const near = widenedBy({ fromS, toS }, marginS);
      const events = (await this.within(product, near, this.db)).filter(
        ({ startUtcS, endUtcS }) => startUtcS < toS && endUtcS >= fromS,
      );
      // An event that comes within a day of the edge may go on beyond it.
      if (events.every(({ startUtcS, endUtcS }) => startUtcS - DAY_S > near.fromS && endUtcS + DAY_S < near.toS))
        return events;
    }
  }

  private within(product: number, { fromS, toS }: Span, session: Session): Promise<Disturbance[]> {
    return session.query`
      SELECT ${secondsOf('start_epoch')} AS "startUtcS", ${secondsOf('end_epoch')} AS "endUtcS", is_ongoing AS "isOngoing",
        ${secondsOf('peak_epoch')} AS "peakUtcS", (${sql.val([...SEVERITIES])}::text[])[peak + 1] AS "peakLevel", reasons,
        json_build_object('southDeg', south_deg, 'northDeg', north_deg, 'westDeg', west_deg, 'eastDeg', east_deg) AS area, kind
      FROM disturbances_of(${product}, ${time(fromS)}, ${time(toS)}) ORDER BY start_epoch, kind`;
  }
}

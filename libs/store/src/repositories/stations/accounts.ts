import { DAY_S, SLOT_S, type Span } from '@ionogrid/gnss';
import type { Totals } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { Database } from '../../database';
import { json, time } from '../../sql-values';
import { isStation } from './stations';

export interface StationDay {
  station: string;
  /** As `2003-01-26`. */
  day: string;
  system: string;
  samplesRead: number;
  samplesUsed: number;
  losses: Totals['lost'];
  remarks: Totals['remarks'];
  completeness: number;
  slips: number;
  multipathM: number | null;
  residualTecu: number | null;
}

/** What became of the stations' samples. */
@Injectable()
export class Accounts {
  constructor(private readonly db: Database) {}

  /** From the first span's start to the last one's end. */
  totals(spans: Span[]): Promise<Totals[]> {
    return this.db.query`
      SELECT station, system, read, used, lost, remarks
      FROM totals_of_stations(${time(spans[0].fromS)}, ${time(spans[spans.length - 1].toS)}, NULL) ORDER BY 1, 2`;
  }

  /** For each station, the day up to its newest slot. */
  async latestTotals(): Promise<Totals[]> {
    const groups = await this.db.query<{ newestS: number; stations: string[] }>`
      SELECT date_part('epoch', newest) AS "newestS", array_agg(id) AS stations FROM stations, LATERAL (
        SELECT greatest(date_trunc('hour', last_observation, 'UTC'), (
          SELECT day + (length(rtrim(hours::text, '0')) - 1) * interval '1 hour' FROM sightings
          WHERE short_name = left(id, 4) AND station = id ORDER BY day DESC, 1 DESC LIMIT 1)) AS newest) AS own
      WHERE newest IS NOT NULL GROUP BY 1`;
    const spans = groups.map(({ newestS, stations }) => ({
      fromS: newestS - DAY_S + 1,
      toS: newestS + 2 * SLOT_S,
      stations,
    }));
    return this.db.query`
      SELECT station, system, read, used, lost, remarks
      FROM jsonb_to_recordset(${json(spans)}) AS own("fromS" float8, "toS" float8, stations text[]),
        totals_of_stations(to_timestamp("fromS"), to_timestamp("toS"), stations) ORDER BY 1, 2`;
  }

  /** The start of the newest day that has samples. */
  async newestDayS(): Promise<number | undefined> {
    const row = await this.db.first<{ dayS: number | null }>`
      SELECT date_part('epoch', max(day)) AS "dayS" FROM source_days WHERE kind = 'observations' AND is_stored`;
    return row?.dayS ?? undefined;
  }

  /** The days that overlap a span. */
  days({ fromS, toS }: Span, station?: string): Promise<StationDay[]> {
    return this.db.query`
      SELECT station, to_char(day, 'YYYY-MM-DD') AS day, system, samples_read AS "samplesRead", samples_used AS "samplesUsed",
        losses, remarks, completeness, slips, multipath_m AS "multipathM", residual_tecu AS "residualTecu"
      FROM ionogrid.station_days
      WHERE day + 1 > ${time(fromS)} AT TIME ZONE 'UTC' AND day < ${time(toS)} AT TIME ZONE 'UTC' AND ${isStation(station)}
      ORDER BY 2, 1, 3`;
  }
}

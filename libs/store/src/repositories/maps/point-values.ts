import type { Span } from '@ionogrid/gnss';
import type { LayerName } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { type RawBuilder, sql } from 'kysely';
import { Database } from '../../database';
import { secondsOf, time, within } from '../../sql-values';

/** Without a region or a profile, the best that covers the point is used. */
export interface Place {
  latitudeDeg: number;
  longitudeDeg: number;
  region?: string;
  profile?: string;
}

export interface SignalPath {
  azimuthDeg: number;
  elevationDeg: number;
  frequencyHz: number;
  /** The receiver's. */
  heightM: number;
}

export interface ValueSource {
  region: string | null;
  profile: string | null;
  dataAgeSeconds: number | null;
}

/** What a forecast starts from. */
export interface ForecastSource {
  mapEpochUtcS: number | null;
  mapRevision: number | null;
  leadSeconds: number | null;
  model: 'layered' | 'map' | null;
}

/** A map's layers at a point. */
export type PointLayers = Record<LayerName, number | null> & { epochUtcS: number };

export interface PointVtec extends ValueSource {
  vtecTecu: number | null;
  sigmaTecu: number | null;
}

export interface SlantDelay extends ValueSource {
  delayM: number | null;
  sigmaM: number | null;
  stecTecu: number | null;
  stecSigmaTecu: number | null;
  model: 'layered' | 'map' | null;
  pierceLatitudeDeg: number | null;
  pierceLongitudeDeg: number | null;
}

const AGE = sql`data_age_s AS "dataAgeSeconds"`;
const DELAY = sql`delay_m AS "delayM", sigma_m AS "sigmaM", stec_tecu AS "stecTecu", stec_sigma_tecu AS "stecSigmaTecu",
  pierce_latitude_deg AS "pierceLatitudeDeg", pierce_longitude_deg AS "pierceLongitudeDeg"`;
const FORECAST_SOURCE = sql`region, CASE WHEN region IS NOT NULL THEN 'realtime' END AS profile, ${AGE}, model,
  ${secondsOf('map_epoch')} AS "mapEpochUtcS", map_revision AS "mapRevision", lead_s AS "leadSeconds"`;

/** Calls the public SQL functions, so that HTTP and SQL cannot disagree. */
@Injectable()
export class PointValues {
  constructor(private readonly db: Database) {}

  async vtec({ latitudeDeg, longitudeDeg, region, profile }: Place, utcS: number | null): Promise<PointVtec> {
    const [row] = await this.db.query<PointVtec>`
      SELECT vtec_tecu AS "vtecTecu", sigma_tecu AS "sigmaTecu", region, profile, ${AGE}
      FROM ionogrid.vtec_at(${latitudeDeg}, ${longitudeDeg}, to_timestamp(${utcS}), ${region ?? null}, ${profile ?? null})`;
    return row;
  }

  series(
    { latitudeDeg, longitudeDeg, region, profile }: Place,
    span: Span,
  ): Promise<(PointVtec & { epochUtcS: number })[]> {
    return this.db.query`
      SELECT ${secondsOf('epoch')} AS "epochUtcS", vtec_tecu AS "vtecTecu", sigma_tecu AS "sigmaTecu", region, profile, ${AGE}
      FROM ionogrid.vtec_series(${latitudeDeg}, ${longitudeDeg}, ${time(span.fromS)}, ${time(span.toS)},
        ${region ?? null}, ${profile ?? null})`;
  }

  async delay(
    { latitudeDeg, longitudeDeg, region, profile }: Place,
    path: SignalPath,
    utcS: number | null,
  ): Promise<SlantDelay> {
    const [row] = await this.db.query<SlantDelay>`
      SELECT ${DELAY}, model, region, profile, ${AGE}
      FROM ionogrid.slant_delay(${latitudeDeg}, ${longitudeDeg}, ${path.azimuthDeg}, ${path.elevationDeg},
        ${path.frequencyHz}, to_timestamp(${utcS}), ${region ?? null}, ${profile ?? null}, ${path.heightM})`;
    return row;
  }

  async vtecForecast(
    { latitudeDeg, longitudeDeg, region }: Place,
    utcS: number,
    leadMinutes: number,
  ): Promise<PointVtec & ForecastSource> {
    const [row] = await this.db.query<PointVtec & ForecastSource>`
      SELECT vtec_tecu AS "vtecTecu", sigma_tecu AS "sigmaTecu", ${FORECAST_SOURCE}
      FROM ionogrid.vtec_forecast(${latitudeDeg}, ${longitudeDeg}, ${time(utcS)}, ${region ?? null}, ${leadMinutes} * interval '1 minute')`;
    return row;
  }

  async delayForecast(
    { latitudeDeg, longitudeDeg, region }: Place,
    path: SignalPath,
    utcS: number,
    leadMinutes: number,
  ): Promise<SlantDelay & ForecastSource> {
    const [row] = await this.db.query<SlantDelay & ForecastSource>`
      SELECT ${DELAY}, ${FORECAST_SOURCE}
      FROM ionogrid.slant_forecast(${latitudeDeg}, ${longitudeDeg}, ${path.azimuthDeg}, ${path.elevationDeg},
        ${path.frequencyHz}, ${time(utcS)}, ${region ?? null}, ${leadMinutes} * interval '1 minute', ${path.heightM})`;
    return row;
  }

  /** For each of a product's maps in a span. A layer with gaps gives its nearest node's value. */
  layers(product: number, { latitudeDeg, longitudeDeg }: Place, span: Span): Promise<PointLayers[]> {
    const at = (column: string): RawBuilder<unknown> =>
      sql`round(layer_value(grid, ${sql.ref(column)}, ${latitudeDeg}, ${longitudeDeg})::numeric, 3)::float8`;
    return this.db.query`
      SELECT * FROM (
        SELECT ${secondsOf('epoch')} AS "epochUtcS", ${at('vtec_tecu')} AS "vtecTecu", ${at('sigma_tecu')} AS "sigmaTecu",
          ${at('roti_tecu_per_min')} AS "rotiTecuPerMin", ${at('north_gradient_mtecu_per_km')} AS "northGradientMtecuPerKm",
          ${at('east_gradient_mtecu_per_km')} AS "eastGradientMtecuPerKm", ${at('departure_tecu')} AS "departureTecu",
          ${at('detrended_tecu')} AS "detrendedTecu"
        FROM maps WHERE product = ${product} AND ${within('epoch', [span])} AND is_current OFFSET 0) AS points
      WHERE "vtecTecu" IS NOT NULL ORDER BY 1`;
  }
}

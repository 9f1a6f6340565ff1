import { ceilTo, type LatLon, MINUTE_S, multiplesBetween, overNodes } from '@ionogrid/gnss';
import { LONGEST_LEAD_S, type Vtec } from '@ionogrid/ionosphere';
import { type Database, type ForecastBase, Forecaster, type Product, StoredEpochs } from '@ionogrid/store';
import { setImmediate as breathe } from 'node:timers/promises';
import type { ForecastMap } from './ionex-of';

const LEAST_STEP_S = 10 * MINUTE_S;

/** The maps of the two hours after a realtime map. */
export interface Forecast {
  base: ForecastBase;
  stepS: number;
  ahead: ForecastMap[];
}

async function mapAt(forecaster: Forecaster, base: ForecastBase, epochUtcS: number): Promise<ForecastMap> {
  const places: LatLon[] = [];
  overNodes(base.map.grid, (latDeg, lonDeg) => places.push({ latDeg, lonDeg }));
  const values: Vtec[] = [];
  for (const place of places) {
    // A large grid must not keep the process from its other work.
    if (values.push(await forecaster.vtec(base, place, epochUtcS)) % 500 === 0) await breathe();
  }
  const layerOf = (name: keyof Vtec): Float64Array =>
    Float64Array.from(values, (value) => Number(value[name].toFixed(2)));
  return { epochUtcS, layers: { vtecTecu: layerOf('vtecTecu'), sigmaTecu: layerOf('sigmaTecu') } };
}

/** Every reader asks for the same forecast until the next map, so each product's last one is kept. */
export class ForecastMaps {
  private readonly lastMade = new Map<number, { key: string; ahead: ForecastMap[] }>();

  constructor(private readonly database: Database) {}

  /** From the newest map up to a time. Undefined if there is none in the two hours before. */
  async from(product: Pick<Product, 'id' | 'settings'>, utcS: number): Promise<Forecast | undefined> {
    const forecaster = new Forecaster(new StoredEpochs(this.database));
    const base = await forecaster.baseFor(product, utcS, 0);
    if (!base) return undefined;
    const stepS = ceilTo(LEAST_STEP_S, product.settings.cadenceMinutes * MINUTE_S);
    const key = JSON.stringify([base.epochUtcS, base.map.revision, base.model?.tiles]);
    const kept = this.lastMade.get(product.id);
    if (kept?.key === key) return { base, stepS, ahead: kept.ahead };
    const ahead: ForecastMap[] = [];
    for (const leadS of multiplesBetween(1, LONGEST_LEAD_S, Math.min(stepS, LONGEST_LEAD_S)))
      ahead.push(await mapAt(forecaster, base, base.epochUtcS + leadS));
    this.lastMade.set(product.id, { key, ahead });
    return { base, stepS, ahead };
  }
}

import { least, range } from 'd3-array';
import {
  type Disturbance,
  type Forecast,
  getDisturbances,
  getForecast,
  getMap,
  type IonosphereMap,
  isoOf,
  keyOf,
  listMaps,
  type MapEntry,
  type Product,
  type Span,
} from '../api';
import { type Layer, type Limits, limitsOf } from '../map/layers';

export const DAY_MS = 86_400_000;
const SCALE_SAMPLES = 9;
const MAPS_KEPT = 300;
const FORECAST = { leastStepMinutes: 10, minutes: 120 };

/** The times that the forecast from a product's newest map is given for, if that map or they fall in the span. */
function entriesAhead({ region, profile, cadenceMinutes, latestEpoch }: Product, span: Span): MapEntry[] {
  const latestMs = Date.parse(latestEpoch ?? '');
  if (profile !== 'realtime' || !(latestMs <= span.toMs && latestMs + 60_000 * FORECAST.minutes >= span.fromMs))
    return [];
  const step = Math.min(FORECAST.minutes, Math.ceil(FORECAST.leastStepMinutes / cadenceMinutes) * cadenceMinutes);
  return range(step, FORECAST.minutes + 1, step).map((minutes) => {
    return {
      region,
      profile,
      epoch: isoOf(latestMs + 60_000 * minutes),
      revision: 0,
      level: null,
      leadSeconds: 60 * minutes,
    };
  });
}

/** Whether the forecast from the product's newest map reaches a time. */
export function isForecast({ profile }: Product, latestMs: number, timeMs: number): boolean {
  return profile === 'realtime' && timeMs > latestMs && timeMs <= latestMs + 60_000 * FORECAST.minutes;
}

/** Twenty-four hours of a product's maps, with the forecast that follows the newest, and the colour limits that they share. */
export class Day {
  private readonly maps = new Map<string, IonosphereMap>();
  private readonly limits = new Map<Layer, Limits>();
  private samples: IonosphereMap[] = [];
  private forecast?: Forecast;

  private constructor(
    readonly key: string,
    readonly span: Span,
    private readonly past: MapEntry[],
    readonly ahead: MapEntry[],
    readonly events: Disturbance[],
  ) {}

  get entries(): MapEntry[] {
    return [...this.past, ...this.ahead];
  }

  /** `before` is the day that this one brings up to date; its limits can widen, but never jump about. */
  static async load(product: Product, span: Span, before?: Day): Promise<Day> {
    const [past, events] = await Promise.all([listMaps(product, span), getDisturbances(product, span)]);
    const day = new Day(keyOf(product), span, past, entriesAhead(product, span), events);
    const last = past.length - 1;
    const picks = new Set(range(SCALE_SAMPLES).map((step) => Math.round((step * last) / (SCALE_SAMPLES - 1))));
    const picked = past.filter(({ epoch }, index) => picks.has(index) || events.some(({ peak }) => peak === epoch));
    day.samples = await Promise.all(picked.map((entry) => day.map(entry)));
    if (before?.samples.length) {
      for (const [layer, [low, high]] of before.limits) {
        const [newLow, newHigh] = limitsOf(day.samples, layer);
        // A storm that has left the day should not flatten the colours for ever.
        const isTooWide = high - low > 2 * (newHigh - newLow);
        if (!isTooWide) day.limits.set(layer, [Math.min(low, newLow), Math.max(high, newHigh)]);
      }
    }
    return day;
  }

  holds(timeMs: number): boolean {
    return (
      timeMs >= this.span.fromMs && timeMs <= Math.max(this.span.toMs, Date.parse(this.ahead.at(-1)?.epoch ?? '') || 0)
    );
  }

  nearest(timeMs: number): MapEntry | undefined {
    return least(this.entries, (entry) => Math.abs(Date.parse(entry.epoch) - timeMs));
  }

  async map(entry: MapEntry): Promise<IonosphereMap> {
    const map = this.maps.get(entry.epoch) ?? (await (entry.leadSeconds ? this.forecastMap(entry) : getMap(entry)));
    if (this.maps.size >= MAPS_KEPT) this.maps.clear();
    this.maps.set(entry.epoch, map);
    return map;
  }

  limitsFor(layer: Layer): Limits {
    const limits = this.limits.get(layer) ?? limitsOf(this.samples, layer);
    this.limits.set(layer, limits);
    return limits;
  }

  /** It has the provenance, the data's age and the level of the map that it starts from. */
  private async forecastMap(entry: MapEntry): Promise<IonosphereMap> {
    const { mapEpoch, maps } = (this.forecast ??= await getForecast(entry));
    const nearest = least(maps, ({ epoch }) => Math.abs(Date.parse(epoch) - Date.parse(entry.epoch)));
    const base = await this.map({ ...entry, epoch: mapEpoch, leadSeconds: undefined });
    return { ...base, piercePoints: [], ...nearest, dataAgeSeconds: base.dataAgeSeconds };
  }
}

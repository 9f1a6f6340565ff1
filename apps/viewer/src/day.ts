import { least, range } from 'd3-array';
import { getMap, type IonosphereMap, keyOf, listMaps, type MapEntry, type Product, type Span } from './api';
import { type Layer, type Limits, limitsOf } from './layers';

export const DAY_MS = 86_400_000;
const SCALE_SAMPLES = 9;
const MAPS_KEPT = 300;

/** Twenty-four hours of a product's maps, and the colour limits that they share. */
export class Day {
  private readonly maps = new Map<string, IonosphereMap>();
  private readonly limits = new Map<Layer, Limits>();
  private samples: IonosphereMap[] = [];

  private constructor(
    readonly key: string,
    readonly span: Span,
    readonly entries: MapEntry[],
  ) {}

  /** `before` is the day that this one brings up to date; its limits can widen, but never jump about. */
  static async load(product: Product, span: Span, before?: Day): Promise<Day> {
    const day = new Day(keyOf(product), span, await listMaps(product, span));
    const last = day.entries.length - 1;
    const picks = new Set(range(SCALE_SAMPLES).map((step) => Math.round((step * last) / (SCALE_SAMPLES - 1))));
    day.samples = await Promise.all(day.entries.filter((_, index) => picks.has(index)).map((entry) => day.map(entry)));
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
    return timeMs >= this.span.fromMs && timeMs <= this.span.toMs;
  }

  nearest(timeMs: number): MapEntry | undefined {
    return least(this.entries, (entry) => Math.abs(Date.parse(entry.epoch) - timeMs));
  }

  async map(entry: MapEntry): Promise<IonosphereMap> {
    const map = this.maps.get(entry.epoch) ?? (await getMap(entry));
    if (this.maps.size >= MAPS_KEPT) this.maps.clear();
    this.maps.set(entry.epoch, map);
    return map;
  }

  limitsFor(layer: Layer): Limits {
    const limits = this.limits.get(layer) ?? limitsOf(this.samples, layer);
    this.limits.set(layer, limits);
    return limits;
  }
}

import { outageAgeS } from '@ionogrid/ionosphere/browser';
import { getJson, type IonosphereMap, keyOf, type Product, type Span, type Station } from './api';
import { loadOutlines } from './map/base-map';
import { followCaster } from './panels/caster-panel';
import { Controls } from './timeline/controls';
import { Day, DAY_MS, isForecast } from './timeline/day';
import { showDetails, showLegend } from './panels/details';
import { byId, showNote } from './dom';
import { listenForMaps } from './events';
import { showEvents, showLevel } from './panels/level-panel';
import { MapPanel } from './map/map-panel';
import { outageAgeMs, showNotices } from './panels/notices';
import { SeriesPanel } from './panels/series-panel';
import { StationPanel } from './panels/station-panel';
import { readView, type View, writeView } from './view';
import { dateOf, timeWords } from './words';

const CHECK_MS = 5000;

/** Loads what the view asks for, and hands it to the panels. */
export class Page {
  private view = readView();
  private readonly controls = new Controls((part) => this.change(part));
  private readonly series = new SeriesPanel();
  private readonly stationPanel = new StationPanel();
  private panel?: MapPanel;
  private products: Product[] = [];
  private stations: Station[] = [];
  private day?: Day;
  private map?: IonosphereMap;
  private failure?: string;
  private isOffline = false;
  private showsOutage = false;
  private hasNews = true;
  private isWanted = false;
  private isUpdating = false;

  start(): void {
    listenForMaps(
      () => {
        this.hasNews = true;
        void this.update();
      },
      (isOffline) => {
        this.isOffline = isOffline;
        this.showCondition();
      },
    );
    followCaster();
    // A map goes stale without any event.
    setInterval(
      () => (this.failure || this.isOutage !== this.showsOutage ? void this.update() : this.showCondition()),
      CHECK_MS,
    );
    void this.update();
  }

  private get product(): Product | undefined {
    const { products, view } = this;
    return (
      products.find((one) => keyOf(one) === view.product) ?? products.find((one) => one.latestEpoch) ?? products[0]
    );
  }

  private get isOutage(): boolean {
    return !!this.product && !!outageAgeMs(this.product);
  }

  private change(part: Partial<View>): void {
    this.view = { ...this.view, ...part };
    void this.update();
  }

  /** One update runs at a time, so that a slow answer never overwrites a later choice. */
  private async update(): Promise<void> {
    this.isWanted = true;
    if (this.isUpdating) return;
    this.isUpdating = true;
    while (this.isWanted) {
      this.isWanted = false;
      const { hasNews } = this;
      this.hasNews = false;
      try {
        writeView(this.view);
        await this.show(hasNews);
        this.failure = undefined;
      } catch (error) {
        this.hasNews ||= hasNews;
        this.failure = error instanceof Error ? error.message : String(error);
      }
      this.showCondition();
    }
    this.isUpdating = false;
  }

  private async show(hasNews: boolean): Promise<void> {
    if (hasNews) {
      [{ regions: this.products }, { stations: this.stations }] = await Promise.all([
        getJson<{ regions: Product[] }>('v1/regions'),
        getJson<{ stations: Station[] }>('v1/stations'),
      ]);
    }
    this.panel ??= new MapPanel(await loadOutlines(), (part) => this.change(part));
    const { product, view } = this;
    this.showsOutage = this.isOutage;
    this.controls.showChoices(view, this.products, product);
    byId('title').textContent = view.layer.title;
    byId('timeline').hidden = !product?.latestEpoch;
    if (!product?.latestEpoch) return this.showEmpty('No maps yet. The first will appear here as soon as it is made.');

    const latestMs = Date.parse(product.latestEpoch);
    const wantedMs = view.timeMs ?? latestMs;
    const day = await this.dayFor(product, wantedMs, latestMs, hasNews);
    const entry = day.nearest(wantedMs);
    const map = entry && (await day.map(entry));
    const timeMs = entry ? Date.parse(entry.epoch) : wantedMs;
    // The slider may have moved on meanwhile, and must not be pulled back.
    if (view.timeMs === this.view.timeMs) this.controls.showTime(day, timeMs, entry);
    if (!map) return this.showEmpty(`No maps on ${dateOf(wantedMs)}. The newest is of ${timeWords(latestMs)}.`);

    this.map = map;
    showNote('empty', '');
    document.body.classList.add('has-map');
    const lead = map.leadSeconds ? `Forecast +${Math.round(map.leadSeconds / 60)} min · ` : '';
    byId('epoch').textContent = lead + timeWords(Date.parse(map.epoch));
    byId('epoch').dataset.forecast = String(!!lead);
    const limits = day.limitsFor(view.layer);
    showLevel(map);
    showLegend(map, view.layer, limits);
    showDetails(map, view.layer);
    // In an outage the newest map's stations are judged by the clock, as that map grows old too.
    const judgedMs = this.isOutage && timeMs >= latestMs ? Date.now() : Math.min(timeMs, latestMs);
    this.panel.draw({
      map,
      limits,
      view,
      stations: this.stations,
      silentMs: judgedMs - 1000 * outageAgeS(product.cadenceMinutes),
    });
    await Promise.all([this.series.show(day, map, view), this.stationPanel.show(map, view)]);
  }

  /** The newest map comes with the 24 hours before it, and any other time with its UTC day. */
  private async dayFor(product: Product, wantedMs: number, latestMs: number, hasNews: boolean): Promise<Day> {
    const held = this.day?.key === keyOf(product) && this.day.holds(wantedMs) ? this.day : undefined;
    // A day that ended at the newest map moves on with it, or the forecast would drop off the slider.
    const endsNow = !!held && held.span.toMs <= latestMs && held.ahead.length > 0 && wantedMs >= latestMs - DAY_MS;
    const fromMs =
      this.view.timeMs === undefined || endsNow || isForecast(product, latestMs, wantedMs)
        ? latestMs - DAY_MS
        : (held?.span.fromMs ?? Math.floor(wantedMs / DAY_MS) * DAY_MS);
    if (held?.span.fromMs === fromMs && !hasNews) return held;
    const span: Span = { fromMs, toMs: fromMs + DAY_MS };
    this.day = await Day.load(product, span, hasNews && this.day?.key === keyOf(product) ? this.day : undefined);
    showEvents(this.day.events, product.isLive, (timeMs) => this.controls.goTo(timeMs));
    return this.day;
  }

  private showEmpty(words: string): void {
    this.map = undefined;
    document.body.classList.remove('has-map');
    byId('epoch').textContent = '';
    showNote('empty', words);
  }

  private showCondition(): void {
    const { product, map, isOffline, failure } = this;
    showNotices({ product, map, isOffline, failure, isFollowing: this.view.timeMs === undefined });
  }
}

import { keyOf, type MapEntry, type Product } from '../api';
import { type Day, DAY_MS } from './day';
import { byId, html } from '../dom';
import { LAYERS } from '../map/layers';
import { stationAt } from '../panels/stations';
import { LAST_DAYS, OVERLAYS, type View } from '../view';
import { dateOf, productWords, timeWords } from '../words';

const FRAME_MS = 450;

/** A stretch for each run of maps with one level, and one for the forecast. */
function levelStrip(entries: MapEntry[]): HTMLElement[] {
  const kinds = entries.map(({ level, leadSeconds }) => (leadSeconds ? 'forecast' : (level ?? '')));
  const starts = [...kinds.keys()].filter((index) => kinds[index] !== kinds[index - 1]);
  return starts.map((start, run) => {
    const stretch = html('i', { 'data-level': kinds[start] });
    stretch.style.flex = String((starts[run + 1] ?? kinds.length) - start);
    return stretch;
  });
}

/** The selectors, the time slider and playback. */
export class Controls {
  private readonly product = byId<HTMLSelectElement>('product');
  private readonly slider = byId<HTMLInputElement>('slider');
  private readonly date = byId<HTMLInputElement>('date');
  private entries: MapEntry[] = [];
  private timeMs = 0;
  private player?: number;

  constructor(private readonly change: (part: Partial<View>) => void) {
    for (const layer of LAYERS) {
      const radio = html('input', { type: 'radio', name: 'layer', id: `layer-${layer.id}` });
      radio.onchange = () => change({ layer });
      byId('layers').append(html('label', {}, radio, html('span', {}, layer.label)));
    }
    byId('overlays').onchange = () =>
      change({ overlays: OVERLAYS.filter((name) => byId<HTMLInputElement>(`show-${name}`).checked) });
    this.product.onchange = () => change({ product: this.product.value });
    this.slider.oninput = () => this.goTo(Date.parse(this.entries[this.slider.valueAsNumber].epoch));
    this.date.onchange = () => {
      // Half-typed years are reported too.
      if (this.date.value && this.date.validity.valid) this.goTo(this.date.valueAsNumber + (this.timeMs % DAY_MS));
    };
    byId('earlier').onclick = () => this.goTo(this.timeMs - DAY_MS);
    byId('later').onclick = () => this.goTo(this.timeMs + DAY_MS);
    byId('newest').onclick = () => this.goTo(undefined);
    byId('play').onclick = () => this.play(this.player === undefined);
    byId('last-days').onclick = () => change({ days: byId('last-days').ariaPressed === 'true' ? 1 : LAST_DAYS });
    byId('station-list').onclick = (event) => stationAt(event) && change({ station: stationAt(event) });
    byId('close-station').onclick = () => change({ station: undefined });
    byId('forget').onclick = () => {
      change({ place: undefined });
      byId('map').focus();
    };
  }

  showChoices(view: View, products: Product[], product?: Product): void {
    const options = products.map((one) => new Option(productWords(one), keyOf(one)));
    // Replacing the options would close the list under the visitor's hand.
    if (this.product.textContent !== options.map(({ text }) => text).join('')) this.product.replaceChildren(...options);
    this.product.value = product ? keyOf(product) : '';
    byId<HTMLInputElement>(`layer-${view.layer.id}`).checked = true;
    for (const name of OVERLAYS) byId<HTMLInputElement>(`show-${name}`).checked = view.overlays.includes(name);
    byId('last-days').ariaPressed = String(view.days > 1);
    byId('newest').ariaPressed = String(view.timeMs === undefined);
  }

  showTime({ entries }: Day, timeMs: number, entry?: MapEntry): void {
    this.entries = entries;
    this.timeMs = timeMs;
    this.slider.disabled = !entry;
    this.slider.max = String(Math.max(0, entries.length - 1));
    this.slider.value = String(entry ? entries.indexOf(entry) : 0);
    this.slider.ariaValueText = timeWords(timeMs) + (entry?.leadSeconds ? ', forecast' : '');
    byId('levels').replaceChildren(...levelStrip(entries));
    // Setting the same date again would undo what is being typed.
    if (this.date.value !== dateOf(timeMs)) this.date.value = dateOf(timeMs);
    const ends = entry ? [entries[0], entries[entries.length - 1]] : [];
    byId('ends').replaceChildren(
      ...ends.map(({ epoch, leadSeconds }) =>
        html('span', {}, (leadSeconds ? 'forecast to ' : '') + timeWords(Date.parse(epoch)).slice(5, 16)),
      ),
    );
  }

  goTo(timeMs?: number): void {
    this.play(false);
    this.change({ timeMs });
  }

  private play(isOn: boolean): void {
    clearInterval(this.player);
    this.player = isOn ? setInterval(() => this.advance(), FRAME_MS) : undefined;
    byId('play').textContent = isOn ? 'Pause' : 'Play';
  }

  /** Counts from the map on show, so a slow connection slows playback and skips nothing. */
  private advance(): void {
    if (!this.entries.length) return this.play(false);
    const next = this.entries.find(({ epoch }) => Date.parse(epoch) > this.timeMs) ?? this.entries[0];
    this.change({ timeMs: Date.parse(next.epoch) });
  }
}

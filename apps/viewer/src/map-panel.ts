import { cellOf, interpolate, wrapLongitude } from '@ionogrid/gnss';
import { Frame, trueAspectOf } from '@ionogrid/pictures/browser';
import { range } from 'd3-array';
import type { IonosphereMap, Place, Station } from './api';
import { drawBaseMap, type Shores } from './base-map';
import { byId, showNote, svg } from './dom';
import { doubtIn, fieldOf, type Limits, valuesOf } from './layers';
import { drawStations, listStations, stationStates } from './stations';
import { Surface, valueAt } from './surface';
import type { View } from './view';
import { placeWords } from './words';

/** Limits of width over height: a strip of a region is stretched, to stay legible. */
const NARROWEST = 0.5;
const WIDEST = 3;
const ARROWS_APART_PX = 44;
const KEY_STEPS: Record<string, number[] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

interface Scene {
  map: IonosphereMap;
  limits: Limits;
  stations: Station[];
  view: View;
}

/** Arrows of one length, towards higher VTEC. */
function drawArrows(frame: Frame, map: IonosphereMap): SVGElement[] {
  const parts = [fieldOf(map, 'eastGradientMtecuPerKm'), fieldOf(map, 'northGradientMtecuPerKm')];
  const along = (lengthPx: number): number[] => range(ARROWS_APART_PX / 2, lengthPx - 8, ARROWS_APART_PX);
  return along(frame.widthPx).flatMap((x) =>
    along(frame.heightPx).flatMap((y) => {
      const { latDeg, lonDeg } = frame.placeAt(x, y);
      const [east, north] = parts.map((part) => interpolate(map.grid, part, latDeg, lonDeg));
      if (!Math.hypot(east, north)) return [];
      const transform = `translate(${x} ${y}) rotate(${(Math.atan2(east, north) * 180) / Math.PI})`;
      return [svg('path', { class: 'arrow', transform, d: 'M0 7V-7M-3-3 0-7 3-3' })];
    }),
  );
}

function drawPiercePoints(frame: Frame, map: IonosphereMap): SVGElement[] {
  return map.piercePoints
    .map((point) => frame.pixelOf({ latDeg: point.latitudeDeg, lonDeg: point.longitudeDeg }))
    .filter((pixel) => frame.holds(pixel))
    .map(([cx, cy]) => svg('circle', { class: 'pierce', cx, cy, r: 2.2 }));
}

/** The map itself, with a cursor that the pointer or the arrow keys move. */
export class MapPanel {
  private readonly plot = byId('map');
  private shown?: { scene: Scene; frame: Frame; values: number[] };
  private cursor?: Place;

  constructor(
    private readonly shores: Shores,
    private readonly onPick: (place: Place) => void,
  ) {
    const follow = (event: MouseEvent): void => {
      const { left, top } = this.plot.getBoundingClientRect();
      this.moveCursor(this.shown?.frame.placeAt(event.clientX - left, event.clientY - top));
    };
    this.plot.addEventListener('pointermove', follow);
    this.plot.addEventListener('pointerleave', () => this.moveCursor(undefined));
    this.plot.addEventListener('blur', () => this.moveCursor(undefined));
    this.plot.addEventListener('click', (event) => {
      follow(event);
      this.pick();
    });
    this.plot.addEventListener('keydown', (event) => this.onKey(event));
    addEventListener('resize', () => this.shown && this.draw(this.shown.scene));
  }

  draw(scene: Scene): void {
    const { map, limits, view } = scene;
    const frame = this.fit(map);
    const values = valuesOf(map, view.layer);
    this.shown = { scene, frame, values };
    this.plot.dataset.scale = view.layer.scale;
    showNote('layer-note', values.every(Number.isNaN) ? view.layer.whenAbsent : '');

    const surface = new Surface(frame, values);
    surface.paint(
      byId<HTMLCanvasElement>('colours'),
      view.layer,
      limits,
      view.layer.fades ? new Surface(frame, doubtIn(map)) : undefined,
    );

    const states = stationStates(map, scene.stations, (place) => frame.holds(frame.pixelOf(place)));
    listStations(states);
    const { marks, taken } = drawStations(frame, view.overlays.includes('stations') ? states : []);
    const picked = view.place && frame.pixelOf(view.place);
    byId('marks').replaceChildren(
      ...(view.overlays.includes('contours') ? surface.contours(picked ? [...taken, picked] : taken) : []),
      ...(view.layer.id === 'gradient' ? drawArrows(frame, map) : []),
      ...(view.overlays.includes('pierce') ? drawPiercePoints(frame, map) : []),
      ...marks,
      ...(picked && frame.holds(picked)
        ? [svg('circle', { class: 'picked', cx: picked[0], cy: picked[1], r: 8 })]
        : []),
    );
    this.moveCursor(this.cursor);
  }

  /** Coasts are slow to project, so they are drawn again only for another grid or size. */
  private fit(map: IonosphereMap): Frame {
    const aspect = Math.max(NARROWEST, Math.min(trueAspectOf(map.grid), WIDEST));
    const mostHeightPx = Math.max(380, innerHeight - 350);
    const widthPx = Math.max(1, Math.floor(Math.min(byId('room').clientWidth, mostHeightPx * aspect)));
    const frame = new Frame(map.grid, widthPx, Math.ceil(widthPx / aspect));
    if (JSON.stringify(frame) !== JSON.stringify(this.shown?.frame)) {
      this.plot.style.width = `${frame.widthPx}px`;
      this.plot.style.height = `${frame.heightPx}px`;
      byId('base').replaceChildren(...drawBaseMap(frame, this.shores));
    }
    return frame;
  }

  private onKey(event: KeyboardEvent): void {
    const step = KEY_STEPS[event.key];
    if (!this.shown || (!step && event.key !== 'Enter')) return;
    event.preventDefault();
    const { frame, scene } = this.shown;
    const [x, y] = frame.pixelOf(this.cursor ?? scene.view.place ?? frame.middle);
    const [right, down] = (step ?? [0, 0]).map((nodes) => nodes * (event.shiftKey ? 5 : 1));
    const { columns, rows } = frame.grid;
    this.moveCursor(
      frame.placeAt(x + (right * frame.widthPx) / (columns - 1), y + (down * frame.heightPx) / (rows - 1)),
    );
    if (!step) this.pick();
  }

  private pick(): void {
    const rounded = (valueDeg: number): number => Number(valueDeg.toFixed(2));
    if (this.cursor)
      this.onPick({ latDeg: rounded(this.cursor.latDeg), lonDeg: rounded(wrapLongitude(this.cursor.lonDeg)) });
  }

  private moveCursor(place?: Place): void {
    if (!this.shown) return;
    const { frame, values, scene } = this.shown;
    this.cursor = place && cellOf(frame.grid, place.latDeg, place.lonDeg) ? place : undefined;
    byId('cursor').setAttribute('d', this.cursor ? `M${frame.pixelOf(this.cursor)}m-10 0h20m-10-10v20` : '');
    if (!this.cursor) return byId('readout').replaceChildren();
    const { decimals, unit } = scene.view.layer;
    const value = valueAt(frame.grid, values, this.cursor.latDeg, this.cursor.lonDeg);
    byId('readout').textContent =
      `${placeWords(this.cursor)}: ${Number.isNaN(value) ? 'no value' : `${value.toFixed(decimals)} ${unit}`}`;
  }
}

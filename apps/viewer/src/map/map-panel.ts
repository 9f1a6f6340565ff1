import { cellOf, interpolate, wrapLongitude } from '@ionogrid/gnss';
import { type Frame, LabelSpace } from '@ionogrid/pictures/browser';
import { range } from 'd3-array';
import type { IonosphereMap, Place, Station } from '../api';
import { drawBaseMap, type Outlines } from './base-map';
import { byId, showNote, svg } from '../dom';
import { doubtIn, fieldOf, type Limits, valuesOf } from './layers';
import { drawStations, listStations, stationAt, stationStates } from '../panels/stations';
import { Surface, valueAt } from './surface';
import type { View } from '../view';
import { Viewport } from './viewport';
import { placeWords } from '../words';
import { Zooming } from './zooming';

const LEVEL_LABEL_PX = { width: 36, height: 26 };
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
  /** A station with no data from this time on is silent. */
  silentMs: number;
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
  private readonly zooming: Zooming;
  private shown?: { scene: Scene; frame: Frame; values: number[] };
  private cursor?: Place;

  constructor(
    private readonly outlines: Outlines,
    private readonly change: (part: Partial<View>) => void,
  ) {
    this.zooming = new Zooming((zoom) => change({ zoom }));
    const follow = (event: MouseEvent): void => {
      const { left, top } = this.plot.getBoundingClientRect();
      this.moveCursor(this.shown?.frame.placeAt(event.clientX - left, event.clientY - top));
    };
    this.plot.addEventListener('pointermove', follow);
    this.plot.addEventListener('pointerleave', () => this.moveCursor(undefined));
    this.plot.addEventListener('blur', () => this.moveCursor(undefined));
    this.plot.addEventListener('click', (event) => {
      if (stationAt(event)) return change({ station: stationAt(event) });
      follow(event);
      this.pick();
    });
    this.plot.addEventListener('keydown', (event) => this.onKey(event));
    new ResizeObserver(() => this.shown && this.plot.clientWidth && this.draw(this.shown.scene)).observe(this.plot);
  }

  draw(scene: Scene): void {
    const { map, view } = scene;
    const states = stationStates(
      map,
      scene.stations,
      scene.silentMs,
      ({ latDeg, lonDeg }) => !!cellOf(map.grid, latDeg, lonDeg),
    );
    listStations(states, view.station);
    const viewport = new Viewport(map.grid, this.plot.clientWidth, this.plot.clientHeight);
    const zoom = view.zoom ?? viewport.usualZoom(states.flatMap(({ place }) => place ?? []));
    const frame = viewport.frameAt(zoom);
    this.drawBase(frame);
    const values = valuesOf(map, view.layer);
    this.shown = { scene, frame, values };
    this.plot.dataset.scale = view.layer.scale;
    const whenAbsent = map.leadSeconds ? 'The forecast has VTEC and its sigma only.' : view.layer.whenAbsent;
    showNote('layer-note', values.every(Number.isNaN) ? whenAbsent : '');

    const space = new LabelSpace(frame);
    const picked = view.place && frame.pixelOf(view.place);
    if (picked) space.takeAround(picked, 10);
    const marks = drawStations(frame, view.overlays.includes('stations') ? states : [], space);
    byId('marks').replaceChildren(
      this.drawSurface(viewport.regionIn(frame), scene, values, space),
      ...(view.layer.id === 'gradient' ? drawArrows(frame, map) : []),
      ...(view.overlays.includes('pierce') ? drawPiercePoints(frame, map) : []),
      ...marks,
      ...(picked ? [svg('circle', { class: 'picked', cx: picked[0], cy: picked[1], r: 8 })] : []),
    );
    this.zooming.show(viewport, zoom);
    this.moveCursor(this.cursor);
  }

  /** Coasts are slow to project, so they are drawn again only for another frame. */
  private drawBase(frame: Frame): void {
    if (JSON.stringify(frame) === JSON.stringify(this.shown?.frame)) return;
    const { lines, labels } = drawBaseMap(frame, this.outlines);
    byId('base').replaceChildren(...lines);
    byId('ticks').replaceChildren(...labels);
  }

  /** Paints the colours, and gives the contours. */
  private drawSurface(
    { part, left, top }: ReturnType<Viewport['regionIn']>,
    { map, limits, view }: Scene,
    values: number[],
    space: LabelSpace,
  ): SVGElement {
    const canvas = byId<HTMLCanvasElement>('colours');
    Object.assign(canvas.style, {
      left: `${left}px`,
      top: `${top}px`,
      width: `${part.widthPx}px`,
      height: `${part.heightPx}px`,
    });
    const surface = new Surface(part, map.grid, values);
    surface.paint(canvas, view.layer, limits, view.layer.fades ? new Surface(part, map.grid, doubtIn(map)) : undefined);
    const takeRoom = ([x, y]: number[]): boolean => {
      const box = { x: left + x - LEVEL_LABEL_PX.width / 2, y: top + y - LEVEL_LABEL_PX.height / 2, ...LEVEL_LABEL_PX };
      if (!space.isFree(box)) return false;
      space.take(box);
      return true;
    };
    return svg(
      'g',
      { transform: `translate(${left} ${top})` },
      ...(view.overlays.includes('contours') ? surface.contours(takeRoom) : []),
    );
  }

  private onKey(event: KeyboardEvent): void {
    const step = KEY_STEPS[event.key];
    if (!this.shown || (!step && event.key !== 'Enter')) return;
    event.preventDefault();
    const { frame, scene } = this.shown;
    const { latDeg, lonDeg } = this.cursor ?? scene.view.place ?? frame.middle;
    const [right, down] = (step ?? [0, 0]).map((nodes) => nodes * (event.shiftKey ? 5 : 1) * scene.map.grid.latStepDeg);
    const moved = frame.placeAt(...frame.pixelOf({ latDeg: latDeg - down, lonDeg: lonDeg + right }));
    if (cellOf(scene.map.grid, moved.latDeg, moved.lonDeg)) this.moveCursor(moved);
    if (!step) this.pick();
  }

  private pick(): void {
    const rounded = (valueDeg: number): number => Number(valueDeg.toFixed(2));
    if (this.cursor)
      this.change({
        place: { latDeg: rounded(this.cursor.latDeg), lonDeg: rounded(wrapLongitude(this.cursor.lonDeg)) },
      });
  }

  private moveCursor(place?: Place): void {
    if (!this.shown) return;
    const { frame, values, scene } = this.shown;
    this.cursor = place && cellOf(scene.map.grid, place.latDeg, place.lonDeg) ? place : undefined;
    byId('cursor').setAttribute('d', this.cursor ? `M${frame.pixelOf(this.cursor)}m-10 0h20m-10-10v20` : '');
    if (!this.cursor) return byId('readout').replaceChildren();
    const { decimals, unit } = scene.view.layer;
    const value = valueAt(scene.map.grid, values, this.cursor.latDeg, this.cursor.lonDeg);
    byId('readout').textContent =
      `${placeWords(this.cursor)}: ${Number.isNaN(value) ? 'no value' : `${value.toFixed(decimals)} ${unit}`}`;
  }
}

import { wrapLongitude } from '@ionogrid/gnss';
import { select } from 'd3-selection';
import { type D3ZoomEvent, zoom, zoomIdentity, type ZoomTransform } from 'd3-zoom';
import { byId } from '../dom';
import { MOST_ZOOM, type Viewport, type Zoom } from './viewport';

const STEP = 1.6;

/** One finger scrolls the page, so the map takes two. */
function isForTheMap(event: MouseEvent | TouchEvent): boolean {
  return 'touches' in event ? event.touches.length > 1 : !event.button;
}

/** Zooming and panning by wheel, drag, pinch, keys and buttons. During a gesture the last drawing is stretched. */
export class Zooming {
  private readonly box = select<HTMLElement, unknown>(byId<HTMLElement>('map'));
  private readonly behaviour = zoom<HTMLElement, unknown>()
    .scaleExtent([1, MOST_ZOOM])
    .filter(isForTheMap)
    .clickDistance(4);
  private drawn?: { viewport: Viewport; transform: ZoomTransform };
  private isMoving = false;
  private isSetting = false;

  constructor(private readonly onZoom: (zoom?: Zoom) => void) {
    const unlessSet = (act: (to: ZoomTransform) => void) => (event: D3ZoomEvent<HTMLElement, unknown>) => {
      if (!this.isSetting) act(event.transform);
    };
    this.behaviour.on(
      'zoom',
      unlessSet((to) => this.stretch(to)),
    );
    this.behaviour.on(
      'end',
      unlessSet((to) => this.settle(to)),
    );
    this.box.call(this.behaviour).on('dblclick.zoom', null);
    byId('zoom-in').onclick = () => this.by(STEP);
    byId('zoom-out').onclick = () => this.by(1 / STEP);
    byId('zoom-reset').onclick = () => onZoom(undefined);
    byId('map').addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
      if (['+', '=', '-'].includes(key) && !ctrlKey && !metaKey) this.by(key === '-' ? 1 / STEP : STEP);
    });
  }

  /** Takes note of what has been drawn. */
  show(viewport: Viewport, at: Zoom): void {
    const { whole, widthPx, heightPx } = viewport;
    const [x, y] = whole.pixelOf(at);
    const transform = zoomIdentity
      .translate(widthPx / 2, heightPx / 2)
      .scale(at.scale)
      .translate(-x, -y);
    this.drawn = { viewport, transform };
    if (this.isMoving) return;
    this.isSetting = true;
    this.behaviour
      .translateExtent([
        [0, 0],
        [whole.widthPx, whole.heightPx],
      ])
      .transform(this.box, transform);
    this.isSetting = false;
    byId('drawing').style.transform = '';
  }

  private by(factor: number): void {
    this.behaviour.scaleBy(this.box, factor);
  }

  private stretch(to: ZoomTransform): void {
    if (!this.drawn) return;
    this.isMoving = true;
    const { k, x, y } = this.drawn.transform;
    const ratio = to.k / k;
    byId('drawing').style.transform = `translate(${to.x - ratio * x}px, ${to.y - ratio * y}px) scale(${ratio})`;
  }

  private settle(to: ZoomTransform): void {
    if (!this.drawn || !this.isMoving) return;
    this.isMoving = false;
    const { whole, widthPx, heightPx } = this.drawn.viewport;
    const { latDeg, lonDeg } = whole.placeAt(...to.invert([widthPx / 2, heightPx / 2]));
    const rounded = (value: number): number => Number(value.toFixed(2));
    this.onZoom({ latDeg: rounded(latDeg), lonDeg: rounded(wrapLongitude(lonDeg)), scale: rounded(to.k) });
  }
}

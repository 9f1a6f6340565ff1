import type { Frame, LabelSpace } from '@ionogrid/pictures/browser';
import type { IonosphereMap, Place, Station } from '../api';
import { byId, html, svg } from '../dom';
import { clockOf } from '../words';

const MARK_RADIUS_PX = 7;
const LABEL_PX = { width: 34, height: 13 };

/** Each has its own shape, for those who cannot tell the colours apart. The worst come first in the list. */
const HEALTH = {
  suspect: { words: 'suspect', shape: 'M0-7 7 5H-7Z' },
  silent: { words: 'silent', shape: 'M-5-5H5V5H-5Z' },
  absent: { words: 'not in this map', shape: 'M-5-3-3-5 0-2 3-5 5-3 2 0 5 3 3 5 0 2-3 5-5 3-2 0Z' },
  used: { words: 'used', shape: 'M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0' },
};
type Health = keyof typeof HEALTH;
const ORDER = Object.keys(HEALTH) as Health[];

interface StationState {
  id: string;
  name: string;
  health: Health;
  status: string;
  place?: Place;
}

/** The map's own stations, silent if they gave nothing from `silentMs` on, and the other known ones that `isNear` it or have no position yet. */
export function stationStates(
  map: IonosphereMap,
  known: Station[],
  silentMs: number,
  isNear: (place: Place) => boolean,
): StationState[] {
  const names = new Map(known.map(({ station, name }) => [station, name]));
  const state = (id: string, health: Health, place?: Place, reason?: string | null): StationState => {
    const status = HEALTH[health].words + (reason ? `: ${reason}` : '');
    return { id, name: names.get(id) ?? '', health, status, place };
  };
  const inMap = map.provenance.stations.map(
    ({ station, latitudeDeg: latDeg, longitudeDeg: lonDeg, newestData, suspect }) => {
      const newestMs = Date.parse(newestData ?? '');
      if (newestMs < silentMs)
        return state(station, 'silent', { latDeg, lonDeg }, `no data since ${clockOf(newestMs)}`);
      return state(station, suspect ? 'suspect' : 'used', { latDeg, lonDeg }, suspect);
    },
  );
  const others = known
    .filter(({ station }) => !inMap.some(({ id }) => id === station))
    .map(({ station, latitudeDeg: latDeg, longitudeDeg: lonDeg }) =>
      state(station, 'absent', latDeg === null || lonDeg === null ? undefined : { latDeg, lonDeg }),
    )
    .filter(({ place }) => !place || isNear(place));
  return [...inMap, ...others].sort(
    (a, b) => ORDER.indexOf(a.health) - ORDER.indexOf(b.health) || a.id.localeCompare(b.id),
  );
}

function shapeOf(health: Health): SVGElement {
  return svg('path', { class: `station ${health}`, d: HEALTH[health].shape });
}

/** The marks, with the first on top. All take their room before any label does, so no label hides a station. */
export function drawStations(frame: Frame, states: StationState[], space: LabelSpace): SVGElement[] {
  const shown = states.flatMap((state) => {
    const pixel = state.place && frame.pixelOf(state.place);
    return pixel && frame.holds(pixel) ? { ...state, pixel } : [];
  });
  for (const { pixel } of shown) space.takeAround(pixel, MARK_RADIUS_PX);
  const labels = shown.flatMap(({ id, pixel }) => {
    const box = space.takeBeside(pixel, MARK_RADIUS_PX + 1, LABEL_PX.width, LABEL_PX.height);
    return box
      ? svg('text', { class: 'station-id', 'data-station': id, x: box.x + box.width / 2, y: box.y + 10 }, id)
      : [];
  });
  const marks = shown.map(({ id, name, health, status, pixel }) =>
    svg(
      'g',
      { transform: `translate(${pixel.join(' ')})`, 'data-station': id },
      svg('title', {}, `${id} ${name} (${status})`),
      shapeOf(health),
    ),
  );
  return [...labels, ...marks.reverse()];
}

function icon(health: Health): SVGElement {
  return svg('svg', { class: 'icon', viewBox: '-8 -8 16 16', 'aria-hidden': 'true' }, shapeOf(health));
}

export function listStations(states: StationState[], chosen?: string): void {
  const count = (health: Health): number => states.filter((state) => state.health === health).length;
  const present = ORDER.toReversed().filter((health) => health === 'used' || count(health));
  byId('station-key').replaceChildren(
    ...present.map((health) => html('span', {}, icon(health), `${count(health)} ${HEALTH[health].words}`)),
  );
  const items = states.map(({ id, name, health, status }) => {
    const parts = [icon(health), html('b', {}, id), html('span', {}, name), html('small', {}, status)];
    return html('li', {}, html('button', { 'data-station': id, 'aria-current': String(id === chosen) }, ...parts));
  });
  // Replacing the same buttons would take the keyboard's focus from them.
  const list = byId('station-list');
  if (items.length !== list.children.length || items.some((item, index) => !item.isEqualNode(list.children[index])))
    list.replaceChildren(...items);
}

/** The station whose mark, label or row was clicked. */
export function stationAt({ target }: Event): string | undefined {
  return (target as Element).closest('[data-station]')?.getAttribute('data-station') ?? undefined;
}

import type { Frame } from '@ionogrid/pictures/browser';
import type { IonosphereMap, Place, Station } from './api';
import { byId, html, svg } from './dom';

const LABELS_APART_PX = 30;

/** Each has its own shape, for those who cannot tell the colours apart. The worst come first in the list. */
const HEALTH = {
  suspect: { words: 'suspect', shape: 'M0-7 7 5H-7Z' },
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

/** The map's own stations, and the other known ones that `isNear` it or have no position yet. */
export function stationStates(map: IonosphereMap, known: Station[], isNear: (place: Place) => boolean): StationState[] {
  const names = new Map(known.map(({ station, name }) => [station, name]));
  const state = (id: string, health: Health, place?: Place, reason?: string | null): StationState => {
    const status = HEALTH[health].words + (reason ? `: ${reason}` : '');
    return { id, name: names.get(id) ?? '', health, status, place };
  };
  const inMap = map.provenance.stations.map(({ station, latitudeDeg: latDeg, longitudeDeg: lonDeg, suspect }) =>
    state(station, suspect ? 'suspect' : 'used', { latDeg, lonDeg }, suspect),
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

/** The marks, with the first on top and the first pick of the room for labels, and the pixels that they take. */
export function drawStations(frame: Frame, states: StationState[]): { marks: SVGElement[]; taken: number[][] } {
  const taken: number[][] = [];
  const marks = states.flatMap(({ id, name, health, status, place }) => {
    const pixel = place && frame.pixelOf(place);
    if (!pixel || !frame.holds(pixel)) return [];
    const hasRoom = taken.every(([x, y]) => Math.hypot(x - pixel[0], y - pixel[1]) > LABELS_APART_PX);
    taken.push(pixel);
    return svg(
      'g',
      { transform: `translate(${pixel.join(' ')})` },
      svg('title', {}, `${id} ${name} (${status})`),
      shapeOf(health),
      ...(hasRoom ? [svg('text', { class: 'station-id', y: -9 }, id)] : []),
    );
  });
  return { marks: marks.reverse(), taken };
}

function icon(health: Health): SVGElement {
  return svg('svg', { class: 'icon', viewBox: '-8 -8 16 16', 'aria-hidden': 'true' }, shapeOf(health));
}

export function listStations(states: StationState[]): void {
  const count = (health: Health): number => states.filter((state) => state.health === health).length;
  byId('station-key').replaceChildren(
    ...ORDER.toReversed().map((health) => html('span', {}, icon(health), `${count(health)} ${HEALTH[health].words}`)),
  );
  byId('station-list').replaceChildren(
    ...states.map(({ id, name, health, status }) =>
      html('li', {}, icon(health), html('b', {}, id), html('span', {}, name), html('small', {}, status)),
    ),
  );
}

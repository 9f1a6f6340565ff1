import { regionWords } from '@ionogrid/gnss';
import { reasonWords } from '@ionogrid/ionosphere/browser';
import type { Disturbance, IonosphereMap } from '../api';
import { byId, html } from '../dom';
import { clockOf, dateOf } from '../words';

/** An event's level is that of its peak, which it may not have had from its start. */
function spanWords({ start, end, peak, isOngoing }: Disturbance, isLive: boolean): string {
  const [startMs, endMs] = [Date.parse(start), Date.parse(end)];
  const from = `${dateOf(startMs).slice(5)} ${clockOf(startMs)}`;
  const span = isOngoing && isLive ? `since ${from}` : `${from} to ${clockOf(endMs)}`;
  return `at ${clockOf(Date.parse(peak))} · raised ${span}`;
}

/** The level of the map on show, with its reasons. */
export function showLevel({ level, reasons, leadSeconds }: IonosphereMap): void {
  byId('level').textContent = level ?? 'no level';
  byId('level').dataset.level = level ?? '';
  const isOfArea = ({ index }: (typeof reasons)[number]): boolean => index !== 'roti' && index !== 'sudden';
  const ofArea = reasonWords(reasons.filter(isOfArea));
  const raised = [
    reasonWords(reasons.filter((reason) => !isOfArea(reason))),
    ofArea && `${ofArea} in a tenth of the measured area`,
  ];
  const words = level
    ? raised.filter(Boolean).join('; ') || 'No index is raised.'
    : 'This map was made before levels were. A replay gives it one.';
  byId('reasons').textContent = leadSeconds ? `At the newest map: ${words}` : words;
}

/** Each event is a button that goes to its peak. */
export function showEvents(events: Disturbance[], isLive: boolean, goTo: (timeMs: number) => void): void {
  const items = events.map((event) => {
    const title = `${reasonWords(event.reasons)}, over ${regionWords(event.area)}`;
    const button = html(
      'button',
      { title, 'data-level': event.peakLevel },
      html('b', {}, event.kind === 'general' ? event.peakLevel : `${event.peakLevel} sudden increase`),
      spanWords(event, isLive),
    );
    button.onclick = () => goTo(Date.parse(event.peak));
    return button;
  });
  byId('events').replaceChildren(html('span', {}, items.length ? 'Recent events' : 'No events'), ...items);
}

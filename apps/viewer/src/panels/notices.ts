import { outageAgeS } from '@ionogrid/ionosphere/browser';
import type { IonosphereMap, Product } from '../api';
import { DAY_MS } from '../timeline/day';
import { byId, html } from '../dom';
import { ageWords } from '../words';

const STALE_CADENCES = 3;

interface Condition {
  product?: Product;
  map?: IonosphereMap;
  isFollowing: boolean;
  isOffline: boolean;
  failure?: string;
}

/** The age of the product's newest map, if that is too old. A product that gets no new maps is an archive, at any age. */
function staleAgeMs({ profile, isLive, cadenceMinutes, latestEpoch }: Product): number | undefined {
  if (!isLive) return undefined;
  const ageMs = Date.now() - Date.parse(latestEpoch ?? '');
  return ageMs > (profile === 'realtime' ? STALE_CADENCES * cadenceMinutes * 60_000 : 2 * DAY_MS) ? ageMs : undefined;
}

/** The age of a live realtime product's newest data, if that shows an outage. */
export function outageAgeMs({ profile, isLive, cadenceMinutes, newestData }: Product): number | undefined {
  const ageMs = Date.now() - Date.parse(newestData ?? '');
  return isLive && profile === 'realtime' && ageMs > 1000 * outageAgeS(cadenceMinutes) ? ageMs : undefined;
}

/** Says whatever a visitor must know before trusting the map. */
export function showNotices({ product, map, isFollowing, isOffline, failure }: Condition): void {
  const ageMs = product && staleAgeMs(product);
  const outageMs = product && outageAgeMs(product);
  const notices: string[][] = [];
  if (isOffline) notices.push(['bad', 'Connection lost', 'New maps cannot arrive. Trying again.']);
  else if (failure) notices.push(['bad', 'Could not load', failure]);
  if (outageMs)
    notices.push(['bad', 'Outage', `No data has come for ${ageWords(outageMs)}. Later values are extrapolated.`]);
  if (ageMs) notices.push(['warn', 'Stale', `The newest map is ${ageWords(ageMs)} old.`]);
  if (map?.provenance.stations.some(({ receiver }) => receiver?.includes('SIMULATED'))) {
    notices.push(['info', 'Simulated', 'This is not the real ionosphere.']);
  }
  if (map?.provenance.fault) notices.push(['bad', 'Fault', map.provenance.fault]);
  if (map?.provenance.quality === 'cold')
    notices.push(['warn', 'Cold start', 'The biases are not settled, so the level may be off.']);
  if (map?.provenance.quality === 'sparse') notices.push(['warn', 'Sparse', 'Few observations went into this map.']);

  const list = byId('notices');
  const items = notices.map(([tone, title, words]) => html('p', { class: tone }, html('b', {}, title), ` ${words}`));
  // A screen reader speaks each change, so the same words are not put in twice.
  if (list.textContent !== items.map((item) => item.textContent).join('')) list.replaceChildren(...items);

  const newest = outageMs ? 'Outage' : ageMs ? 'Stale' : product?.isLive ? 'Live' : 'Archive';
  const state = isOffline
    ? 'Offline'
    : !map
      ? 'Waiting'
      : isFollowing
        ? newest
        : map.leadSeconds
          ? 'Forecast'
          : 'Archive';
  byId('state').textContent = state;
  byId('state').dataset.state = state;
}

import { max, median, range, ticks } from 'd3-array';
import { type IonosphereMap, pathOf } from './api';
import { byId, html } from './dom';
import { doubtIn, fieldOf, type Layer, type Limits } from './layers';
import { counted } from './words';

const FORMATS = { ionex: 'IONEX', netcdf: 'NetCDF', geojson: 'GeoJSON', csv: 'CSV', json: 'JSON', png: 'PNG' };

export function showLegend(layer: Layer, [low, high]: Limits): void {
  byId('unit').textContent = layer.unit;
  byId('ramp').style.background = `linear-gradient(to right, ${range(33).map((step) => layer.colourAt(step / 32))})`;
  byId('ramp-ticks').replaceChildren(
    ...ticks(low, high, 6).map((value) => {
      const tick = html('span', {}, String(value));
      tick.style.left = `${(100 * (value - low)) / (high - low)}%`;
      return tick;
    }),
  );
  byId('fade-key').hidden = !layer.fades;
  byId('fade-key').style.setProperty('--measured', layer.colourAt(0.75));
  byId('gap-key').hidden = layer.id !== 'roti';
  byId('arrow-key').hidden = layer.id !== 'gradient';
}

/** The headline figures, provenance and downloads. */
export function showDetails(map: IonosphereMap): void {
  const { stations, satellites, residualTecu, biasSource, softwareVersion } = map.provenance;
  const doubt = doubtIn(map);
  // The grey corners are extrapolated, and would otherwise often hold the peak.
  const measured = (values: number[]): number[] => values.filter((_, node) => doubt[node] < 0.5);
  const vtecTecu = measured(fieldOf(map, 'vtecTecu'));
  const figure = (label: string, valueTecu?: number): HTMLElement =>
    html('div', {}, html('dt', {}, label), html('dd', {}, valueTecu?.toFixed(1) ?? '–', html('small', {}, ' TECU')));
  byId('figures').replaceChildren(
    figure('Median', median(vtecTecu)),
    figure('Peak', max(vtecTecu)),
    figure('Median σ', median(measured(fieldOf(map, 'sigmaTecu')))),
  );
  byId('provenance').textContent = [
    `${counted(stations.length, 'station')}, ${counted(satellites.length, 'satellite')}`,
    `residual ${residualTecu?.toFixed(2) ?? '–'} TECU`,
  ].join(' · ');
  byId('method').textContent = `${biasSource} Revision ${map.revision}, made by ionogrid ${softwareVersion}.`;
  // The links stay in place, so that playback does not take the keyboard's focus from them.
  const links = byId('downloads');
  Object.entries(FORMATS).forEach(([format, label], index) => {
    const link = links.children[index] ?? links.appendChild(html('a', { download: '' }, label));
    link.setAttribute('href', `${pathOf(map)}?format=${format}`);
  });
}

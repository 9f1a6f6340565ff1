import { counted } from '@ionogrid/common';
import { max, median, min, range, ticks } from 'd3-array';
import { type IonosphereMap, pathOf } from '../api';
import { byId, html } from '../dom';
import { fieldOf, type Layer, type Limits, measuredOf } from '../map/layers';
import { ageWords } from '../words';

const FORMATS = {
  ionex: 'IONEX',
  netcdf: 'NetCDF',
  geotiff: 'GeoTIFF',
  geojson: 'GeoJSON',
  csv: 'CSV',
  json: 'JSON',
  png: 'PNG',
};
const FORECAST_FORMATS = ['ionex', 'json'];

/** The scale stays as it is through the day and its forecast, so it says when a map goes beyond it. */
export function showLegend(map: IonosphereMap, layer: Layer, [low, high]: Limits): void {
  const peak = max(measuredOf(map, layer)) ?? high;
  byId('unit').textContent = layer.unit + (peak > high ? ', peak off scale' : '');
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
  byId('gap-key').hidden = !layer.hasGaps;
  byId('arrow-key').hidden = layer.id !== 'gradient';
}

/** The headline figures, provenance and downloads. */
export function showDetails(map: IonosphereMap, layer: Layer): void {
  const { stations, satellites, residualTecu, biasSource, softwareVersion } = map.provenance;
  const values = measuredOf(map, layer);
  const third: [string, number | undefined] =
    layer.id === 'vtec'
      ? ['Median σ', median(measuredOf(map, layer, fieldOf(map, 'sigmaTecu')))]
      : ['Lowest', min(values)];
  const figures: (typeof third)[] = [['Median', median(values)], ['Peak', max(values)], third];
  byId('figures-title').replaceChildren(
    `${layer.label} ${map.leadSeconds ? 'as forecast' : 'where measured'} `,
    html('small', {}, layer.unit),
  );
  byId('figures').replaceChildren(
    ...figures.map(([label, value]) =>
      html('div', {}, html('dt', {}, label), html('dd', {}, value?.toFixed(layer.decimals) ?? '–')),
    ),
  );
  byId('provenance').textContent = [
    `${counted(stations.length, 'station')}, ${counted(satellites.length, 'satellite')}`,
    `residual ${residualTecu?.toFixed(2) ?? '–'} TECU`,
    ...(map.dataAgeSeconds
      ? [`data ${ageWords(1000 * map.dataAgeSeconds)} old${map.leadSeconds ? ' at the newest map' : ''}`]
      : []),
  ].join(' · ');
  byId('method').textContent = `${biasSource} Revision ${map.revision}, made by ionogrid ${softwareVersion}.`;
  showDownloads(map);
}

/** The links stay in place, so that playback does not take the keyboard's focus from them. */
function showDownloads(map: IonosphereMap): void {
  const links = byId('downloads');
  byId('downloads-title').textContent = map.leadSeconds ? 'Download the forecast' : 'Download this map';
  Object.entries(FORMATS).forEach(([format, label], index) => {
    const link = links.children[index] ?? links.appendChild(html('a', { download: '' }, label));
    const ofForecast = `v1/forecast?${new URLSearchParams({ region: map.region, format })}`;
    link.setAttribute('href', map.leadSeconds ? ofForecast : `${pathOf(map)}?format=${format}`);
    link.toggleAttribute('hidden', !!map.leadSeconds && !FORECAST_FORMATS.includes(format));
  });
}

import { gpsToUtc } from '@ionogrid/gnss';
import { changesOf } from '@ionogrid/pipeline';
import { stageBench } from '@ionogrid/pipeline/test';
import { KOREAN_SITES, observe } from '@ionogrid/simulation';
import { IppCalculatorModule } from '.';

const network = { hours: 1, stations: KOREAN_SITES.slice(0, 1) };
const bench = stageBench('ipp-calculator', IppCalculatorModule, network, [
  '--cadence',
  '60',
  '--no-layered',
  '--no-pictures',
]);
const slot = () => ({ station: KOREAN_SITES[0].id, slotGpsS: bench.scenario.span.fromS });
const points = () => bench.sql(`SELECT *, date_part('epoch', time) AS "utcS" FROM ionogrid.pierce_points`);
const kindsOf = (jobs) => jobs.map(({ kind }) => kind);

test('without orbits the samples are counted as such, and give no pierce point', async () => {
  await bench.sql('DELETE FROM skies');
  await bench.work(changesOf('arcs', [slot()]));
  expect(await points()).toEqual([]);
  expect(await bench.sql('SELECT station FROM slots_without_orbits')).toEqual([{ station: slot().station }]);
});

test('when the orbits come, each sample gets its true direction, and maps are planned', async () => {
  expect(kindsOf(await bench.work([{ kind: 'chart-sky', slotGpsS: slot().slotGpsS }]))).toEqual(['plan']);
  const { scenario } = bench;
  const truth = new Map();
  for (const { gpsS, samples } of observe(scenario, scenario.stations[0], scenario.span))
    for (const sample of samples) truth.set(`${sample.satellite} ${gpsToUtc(gpsS)}`, sample);
  const errorsDeg = (await points()).flatMap(({ satellite, utcS, azimuth_deg, elevation_deg }) => {
    const { azimuthRad, elevationRad } = truth.get(`${satellite} ${utcS}`);
    const turnRad = Math.sin((azimuth_deg * Math.PI) / 180 - azimuthRad) * Math.cos(elevationRad);
    return [elevation_deg - (elevationRad * 180) / Math.PI, (turnRad * 180) / Math.PI].map(Math.abs);
  });
  expect(errorsDeg.length).toBeGreaterThan(1000);
  expect(Math.max(...errorsDeg)).toBeLessThan(0.01);
  expect(await bench.sql('SELECT FROM slots_without_orbits')).toEqual([]);
});

test('work that changes nothing causes none', async () => {
  expect(await bench.work([{ kind: 'chart-sky', slotGpsS: slot().slotGpsS }, ...changesOf('arcs', [slot()])])).toEqual(
    [],
  );
});

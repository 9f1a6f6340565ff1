import { regionOf } from '@ionogrid/gnss';
import { simulateObservations } from '@ionogrid/simulation';
import {
  describeWith,
  ionogrid,
  query,
  ROOT,
  scratchFolders,
  shell,
  startIonogrid,
  startPostgres,
  startServe,
  XARRAY_PYTHON,
} from '@ionogrid/testing';
import { execFile } from 'node:child_process';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

const scratch = scratchFolders();
const TIME = '2003-01-26T01:00:00Z';
const NETWORKS = { north: regionOf(34, 38, 126, 130), dateline: regionOf(-20, -16, 178, 182) };

describeWith(['gdal', 'xarray', 'rtklib'], 'other programs', () => {
  let postgres, serve, env, folder;
  const [regions, simulated]: any[] = [{}, {}];
  const output = async (program, ...args) => (await promisify(execFile)(program, args)).stdout;
  const valuesAt = async (source, latDeg, lonDeg) =>
    (await output('gdallocationinfo', '-valonly', '-wgs84', source, `${lonDeg}`, `${latDeg}`))
      .trim()
      .split('\n')
      .map(Number);
  const written = async (name, ...flags) => (
    await ionogrid(['maps', '--out', join(folder, name), ...flags], { env }),
    join(folder, name)
  );

  beforeAll(async () => {
    [postgres, folder] = [await startPostgres(), scratch()];
    env = { DATABASE_URL: postgres.url };
    for (const [name, region] of Object.entries(NETWORKS)) {
      const [out, { southDeg, westDeg }] = [scratch(), region];
      const stations = [0, 2, 4].map((apartDeg) => ({
        id: `${name[0]}00${apartDeg}`.toUpperCase(),
        latDeg: southDeg + apartDeg,
        lonDeg: westDeg + ((2 * apartDeg) % 6),
        heightM: 0,
      }));
      simulated[name] = await simulateObservations({ out, stations, hours: 1 });
      const edges = [southDeg - 4, region.northDeg + 4, westDeg - 4, region.eastDeg + 4];
      await ionogrid(
        [
          'run',
          out,
          '--out',
          scratch(),
          '--profile',
          'realtime',
          `--region=${edges}`,
          '--step',
          '1',
          '--cadence',
          '30',
          '--no-pictures',
          '--no-layered',
        ],
        { env },
      );
      const all = await query(postgres.url, 'SELECT DISTINCT region FROM ionogrid.maps');
      regions[name] = all.map((row) => row.region).find((one) => !Object.values(regions).includes(one));
    }
    serve = await startServe([], { env });
  });
  afterAll(async () => {
    await serve?.stop();
    await postgres.stop();
  });

  test.each([
    ['north', 36, 127],
    ['dateline', -17, 178],
    ['dateline', -19, 183],
  ])(
    "GDAL gives SQL's value from GeoTIFF and NetCDF, as files and by URL: %s, at %d and %d",
    async (name, latDeg, lonDeg) => {
      const region = regions[name];
      const [{ vtec_tecu, sigma_tecu }] = await query(postgres.url, 'SELECT * FROM ionogrid.vtec_at($1, $2, $3, $4)', [
        latDeg,
        lonDeg,
        TIME,
        region,
      ]);
      const url = (format) => `${serve.address}/v1/maps/latest?region=${region}&format=${format}`;
      const [tif, nc] = await Promise.all([
        written('map.tif', '--region', region),
        written('map.nc', '--region', region, '--from', TIME),
      ]);
      for (const source of [tif, url('geotiff'), `/vsicurl/${url('geotiff')}`])
        expect((await valuesAt(source, latDeg, lonDeg)).slice(0, 2)).toEqual([
          expect.closeTo(vtec_tecu, 3),
          expect.closeTo(sigma_tecu, 3),
        ]);
      for (const source of [nc, `/vsicurl/${url('netcdf')}`])
        expect(await valuesAt(`NETCDF:"${source}":vtec`, latDeg, lonDeg)).toEqual([expect.closeTo(vtec_tecu, 3)]);
    },
  );

  test('GDAL finds the layers as named bands, with units and no-data values, on WGS 84', async () => {
    const info = JSON.parse(
      await output(
        'gdalinfo',
        '-json',
        '-stats',
        await written('early.tif', '--region', regions.north, '--from', '2003-01-26T00:10'),
      ),
    );
    expect(info.bands.map(({ description, unit, noDataValue }) => `${description} ${unit} ${noDataValue}`)).toEqual(
      [
        'vtec TECU',
        'sigma TECU',
        'roti TECU/min',
        'north_gradient mTECU/km',
        'east_gradient mTECU/km',
        'departure TECU',
        'detrended TECU',
      ].map((band) => `${band} -9999`),
    );
    // A first day has no departure, and ROTI lies only around the rays.
    const validPercent = info.bands.map(({ metadata }) => Number(metadata[''].STATISTICS_VALID_PERCENT));
    expect([validPercent[0], validPercent[2] > 0 && validPercent[2] < 100, validPercent[5]]).toEqual([100, true, 0]);
    expect([info.stac['proj:epsg'], info.metadata[''].epoch]).toEqual([4326, '2003-01-26T00:30:00Z']);
  });

  test("GDAL gives SQL's forecast from the forecast's GeoTIFF", async () => {
    const [{ vtec_tecu }] = await query(
      postgres.url,
      "SELECT * FROM ionogrid.vtec_forecast(36, 127, '2003-01-26T02:00Z', $1)",
      [regions.north],
    );
    const file = await written('ahead.tif', '--forecast', '--region', regions.north);
    const band = JSON.parse(await output('gdalinfo', '-json', file)).bands.findIndex(
      ({ description }) => description === 'vtec_60min',
    );
    for (const source of [file, `/vsicurl/${serve.address}/v1/forecast?region=${regions.north}&format=geotiff`])
      expect((await valuesAt(source, 36, 127))[band]).toBeCloseTo(vtec_tecu, 1);
  });

  test("the manual's recipes work as they are written", async () => {
    const page = readFileSync(join(ROOT, 'docs/querying/recipes.md'), 'utf8')
      .replaceAll('http://127.0.0.1:8080', serve.address)
      .replaceAll('?', `?region=${regions.north}&`);
    const [[inGdal, inRtklib], [inSql], [inPython]] = ['sh', 'sql', 'python'].map((language) =>
      page.match(new RegExp(`(?<=\`\`\`${language}\\n)[^\`]+`, 'g')),
    );
    const series = await query(
      postgres.url,
      inSql.replace('$__timeFrom()', "'2003-01-26Z'").replace('$__timeTo()', "'2003-01-27Z'"),
    );
    expect(series.at(-1).time).toEqual(new Date(TIME));
    expect(Number(await output(XARRAY_PYTHON, '-c', inPython))).toBeCloseTo(series.at(-1).vtec_tecu, 2);
    expect(await output('sh', '-c', inGdal)).toMatch(/Value: \d\d\.\d/);
    copyFileSync(simulated.north.observationFiles[0], join(folder, 'rover.obs'));
    copyFileSync(simulated.north.navigationFile, join(folder, 'orbits.nav'));
    await shell(inRtklib, folder);
    // RTKLIB gives no fix without the maps. The station is at 34°N and 126°E.
    const fixes = readFileSync(join(folder, 'rover.pos'), 'utf8').match(
      / (34\.0000|33\.9999)\d+ +(126\.0000|125\.9999)/g,
    );
    expect(fixes.length).toBeGreaterThan(50);
  });

  test.each([
    [['--out', 'a.tif', '--from', '2003-01-26', '--to', '2003-01-27'], /holds one map/],
    [['--out', 'a.tif', '--from', '2004-01-01'], /No map in the day from 2004-01-01/],
    [['--out', 'a.nc', '--forecast'], /ends in .tif/],
    [['--out', 'a.nc'], /Give --from/],
  ])('maps refuses %s', async (flags, words) => {
    expect(await startIonogrid(['maps', ...flags], { env, cwd: folder }).ended).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(words),
    });
  });
});

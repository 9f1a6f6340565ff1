import { floorTo, isoTime, RAD_PER_DEG } from '@ionogrid/gnss';
import { builtInVtecTecu, simulateObservations } from '@ionogrid/simulation';
import {
  csvOfRays,
  describeWith,
  findProgram,
  ionogrid,
  meanMissM,
  query,
  recordsOf,
  rtklibErrorsM,
  scratchFolders,
  startPostgres,
  startServe,
  until,
  untilSettled,
  atFullAccuracy,
} from '@ionogrid/testing';
import { copyFileSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Client } from 'pg';
import { chromium } from 'playwright-core';

atFullAccuracy();

/* A live service whose stations all fell silent 25 to 85 minutes ago, after a storm had passed. The sky and the
   ionosphere are the same whatever the clock says, and the data ends on a half hour, clear of any new bias solution. */

const CADENCE_S = 600;
const SILENT_S = floorTo(Date.now() / 1000 - 1500 - 1800, 3600) + 1800;
const START_S = SILENT_S - 3 * 3600;
const STORM_S = START_S + 4200;
/** Maps go on for 20 minutes, and the samples end 48 s before the round minute. */
const NEWEST_S = SILENT_S + CADENCE_S;
/** Only VTEC may raise a level. By day, the storm's rise would also count as sudden. */
const CONFIG = `
regions:
  korea: { south: 24, north: 48, west: 112, east: 142, step: 2, profiles: { realtime: { cadence: 10 } },
    thresholds: { vtec: [48, 52, 175], gradient: [900, 900, 900], roti: [9, 9, 9], sudden: [9, 9, 9] } }
sources: [{ type: folder, path: in, scanSeconds: 0.2, settleSeconds: 0.1 }]
`;

function ionosphere(utcS, latDeg, lonDeg) {
  const morningS = Date.UTC(2003, 0, 25, 23) / 1000 + utcS - START_S;
  return 0.7 * builtInVtecTecu(morningS, latDeg, lonDeg) + 54 * Math.exp(-(((utcS - STORM_S) / 1500) ** 2));
}

let postgres, serve, env, network, listener, streamed;
const notified = [];
afterAll(async () => {
  await Promise.all([serve?.stop(), listener?.end()]);
  await postgres.stop();
});
const scratch = scratchFolders();
const sql = (text, values?) => query(postgres.url, text, values);
const get = async (path): Promise<any> => (await fetch(`${serve.address}/v1/${path}`)).json();
const near = (value, digits = 2) => (value === null ? null : expect.closeTo(value, digits));

beforeAll(async () => {
  const cwd = scratch();
  mkdirSync(join(cwd, 'in'));
  writeFileSync(join(cwd, 'ionogrid.yaml'), CONFIG);
  postgres = await startPostgres();
  env = { DATABASE_URL: postgres.url };
  const options = { startGpsS: START_S, skyStartGpsS: START_S, ionosphere, layer: 'thick' as const };
  const past = await simulateObservations({ ...options, out: scratch(), hours: 3 });
  [serve, network] = await Promise.all([
    startServe([], { cwd, env }),
    simulateObservations({ ...options, out: scratch(), startGpsS: SILENT_S + 1500, hours: 1 }),
  ]);
  listener = new Client(postgres.url).on('notification', ({ payload }) => notified.push(JSON.parse(payload)));
  await listener.connect();
  await listener.query('LISTEN ionogrid_disturbances');
  const events = await fetch(`${serve.address}/v1/events`);
  streamed = '';
  void events.body.pipeTo(new WritableStream({ write: (part) => void (streamed += Buffer.from(part)) })).catch(() => 0);
  for (const file of [past.navigationFile, ...past.observationFiles])
    copyFileSync(file, join(cwd, 'in', basename(file)));
  await untilSettled(postgres.url, past.observationFiles.length + 1);
});

describe('the forecast', () => {
  const RAYS = Array.from({ length: 60 }, (_, k) => ({
    utcS: SILENT_S - 3000 + 190 * k,
    latDeg: 30 + ((7 * k) % 13),
    lonDeg: 120 + ((5 * k) % 21),
    azimuthRad: ((47 * k) % 360) * RAD_PER_DEG,
    elevationRad: (15 + ((13 * k) % 76)) * RAD_PER_DEG,
  }));

  async function expectAllAgree(leadMinutes, model) {
    const rays = recordsOf(csvOfRays(RAYS));
    const expected = await sql(
      `SELECT d.*, v.vtec_tecu, v.sigma_tecu FROM jsonb_to_recordset($1) AS r(time timestamptz, latitude float8, longitude float8, azimuth float8, elevation float8),
        ionogrid.slant_forecast(latitude, longitude, azimuth, elevation, 1575.42e6, time, min_lead => $2) AS d,
        ionogrid.vtec_forecast(latitude, longitude, time, min_lead => $2) AS v`,
      [JSON.stringify(rays), `${leadMinutes} minutes`],
    );
    expect(new Set(expected.map((row) => row.model))).toEqual(new Set([null, model]));
    expect(Math.min(...expected.map((row) => row.lead_s ?? Infinity))).toBeGreaterThanOrEqual(60 * leadMinutes);
    const file = join(scratch(), 'rays.csv');
    writeFileSync(file, csvOfRays(RAYS));
    expect(recordsOf((await ionogrid(['slant', file, '--lead', `${leadMinutes}`], { env })).stdout)).toMatchObject(
      expected.map(({ stec_tecu, stec_sigma_tecu, lead_s, data_age_s }) => ({
        ...{ stec_tecu: near(stec_tecu), stec_sigma_tecu: near(stec_sigma_tecu), lead_s, data_age_s },
      })),
    );
    const posted = await fetch(`${serve.address}/v1/delays`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify({ rays, lead: leadMinutes }),
    });
    expect(await posted.json()).toMatchObject({
      delays: expected.map((row) => ({ delayM: near(row.delay_m), leadSeconds: row.lead_s, model: row.model })),
    });
    const { mapEpoch, maps, grid } = await get('forecast');
    const [point] = await sql('SELECT * FROM ionogrid.vtec_forecast(36, 128, $1)', [maps[5].epoch]);
    const node = 6 * grid.columns + 8;
    expect([Date.parse(mapEpoch), maps[5].layers.vtecTecu[node], maps[5].layers.sigmaTecu[node]]).toEqual([
      point.map_epoch.getTime(),
      near(point.vtec_tecu, 1),
      near(point.sigma_tecu, 1),
    ]);
  }

  test('answers for the present, where the older functions give NULL, and names its map', async () => {
    const [now] = await sql('SELECT ionogrid.vtec(36, 127, now()) AS held, * FROM ionogrid.vtec_forecast(36, 127)');
    expect(now).toMatchObject({ held: null, region: 'korea', map_epoch: new Date(1000 * NEWEST_S), model: 'layered' });
    expect(Math.abs(now.vtec_tecu - ionosphere(Date.now() / 1000, 36, 127))).toBeLessThan(3 * now.sigma_tecu);
    expect(now.data_age_s - now.lead_s).toBeCloseTo(CADENCE_S + 48, -1);
    expect(await get('vtec?latitude=36&longitude=127&lead=0')).toMatchObject({
      vtecTecu: near(now.vtec_tecu, 0),
      mapEpoch: isoTime(NEWEST_S),
    });
  });

  test('has a sigma that grows with the lead, and ends after two hours', async () => {
    const rows = await sql(
      `SELECT v.sigma_tecu, s.sigma_m FROM unnest('{0,20,60,120,121}'::int[]) AS minutes,
        LATERAL (SELECT to_timestamp($1 + 60 * minutes) AS at) AS own,
        ionogrid.vtec_forecast(36, 127, at) AS v, ionogrid.slant_forecast(36, 127, 180, 40, 1575.42e6, at) AS s`,
      [NEWEST_S],
    );
    expect(rows.pop()).toEqual({ sigma_tecu: null, sigma_m: null });
    for (const [k, row] of rows.slice(1).entries())
      expect([row.sigma_tecu > rows[k].sigma_tecu, row.sigma_m > rows[k].sigma_m]).toEqual([true, true]);
  });

  test.each([0, 45])('is the same in SQL, over HTTP and from the command, with a lead of %i', (lead) =>
    expectAllAgree(lead, 'layered'),
  );

  describeWith(['rtklib'], 'as IONEX', () => {
    test('is marked as a forecast, and RTKLIB applies it at the present moment', async () => {
      const text = await (await fetch(`${serve.address}/v1/forecast?format=ionex`)).text();
      expect(text).toMatch(/^FORECAST: maps after .* are predicted/m);
      const file = join(scratch(), 'forecast.26i');
      writeFileSync(file, text);
      // Midnight may cut the hour in two.
      const [observations] = network.observationFiles
        .filter((path) => path.includes('DAEJ'))
        .sort((a, b) => statSync(b).size - statSync(a).size);
      const missM = (settings) => meanMissM(rtklibErrorsM(scratch(), observations, network.navigationFile, settings));
      expect(missM(`pos1-ionoopt=ionex-tec\nfile-ionofile=${file}`)).toBeLessThan(missM('pos1-ionoopt=off') / 2);
    });
  });

  test('comes from the map alone where there is no layered model', async () => {
    await sql(
      'CREATE TABLE kept AS TABLE ionogrid_internal.layered_models; DELETE FROM ionogrid_internal.layered_models',
    );
    await expectAllAgree(0, 'map');
    await sql('INSERT INTO ionogrid_internal.layered_models TABLE kept');
  });
});

describe('the outage', () => {
  test("raises the last map's age and sigma", async () => {
    const { series } = await get(
      `series?latitude=36&longitude=127&from=${isoTime(SILENT_S)}&to=${isoTime(SILENT_S + 3600)}`,
    );
    expect(series.map((point) => point.dataAgeSeconds)).toEqual([48, 48 + CADENCE_S]);
    expect(series[1].sigmaTecu).toBeGreaterThan(1.05 * series[0].sigmaTecu);
    expect(await get('maps/latest')).toMatchObject({ newestData: isoTime(SILENT_S - 48), dataAgeSeconds: 648 });
  });

  test('shows in status and in a metric', async () => {
    const { outages } = JSON.parse((await ionogrid(['status', '--json'], { env })).stdout);
    expect(outages).toMatchObject([{ region: 'korea', newestData: isoTime(SILENT_S - 48) }]);
    const [, ageS] = /^ionogrid_data_age_seconds.* (\S+)$/m.exec(
      await (await fetch(`${serve.address}/metrics`)).text(),
    );
    expect(Number(ageS)).toBeCloseTo(Date.now() / 1000 - SILENT_S + 48, -1);
  });
});

describe('the storm', () => {
  test('is one event by the configured thresholds, in SQL and over HTTP', async () => {
    const events = await sql('SELECT * FROM ionogrid.disturbances');
    expect(events).toMatchObject([{ peak_level: 'moderate', is_ongoing: false }]);
    expect(events[0].reasons[0]).toMatchObject({ index: 'vtec', level: 'moderate' });
    const [startS, peakS, endS] = ['start', 'peak', 'end'].map((name) => events[0][`${name}_epoch`] / 1000);
    expect([startS < STORM_S, Math.abs(peakS - STORM_S) <= 3 * CADENCE_S, endS > STORM_S]).toEqual([true, true, true]);
    expect(await get('disturbances')).toMatchObject({
      disturbances: [{ start: isoTime(startS), peak: isoTime(peakS) }],
    });
  });

  test('was announced by NOTIFY and as server-sent events, from its start to its end', async () => {
    expect([notified[0].change, notified.at(-1).change]).toEqual(['started', 'ended']);
    await until('the last event', () => /event: disturbance\n(id: .*\n)?data: .*"change":"ended"/.test(streamed), 5000);
  });

  test.each(['realtime', 'final'])(
    'shows in detrended TEC, which SQL gives as export does under %s',
    async (profile) => {
      if (profile === 'final') await sql("UPDATE ionogrid_internal.products SET profile = 'final'");
      const { stdout } = await ionogrid(['export', '--station', 'DAEJ'], { env }).finally(() =>
        sql("UPDATE ionogrid_internal.products SET profile = 'realtime'"),
      );
      const exported = recordsOf(stdout).filter((row) => row.detrended_tecu !== null);
      const rows = await sql(
        `SELECT * FROM ionogrid.detrended_tec('DAEJ', now() - interval '1 day', now(), $1) WHERE detrended_tecu IS NOT NULL`,
        [profile],
      );
      const inSql = new Map(rows.map((row) => [`${isoTime(row.time / 1000)} ${row.satellite}`, row.detrended_tecu]));
      expect([inSql.size, Math.max(...inSql.values()) > 1]).toEqual([exported.length, true]);
      expect(
        exported.filter((row) => !(Math.abs(inSql.get(`${row.time} ${row.satellite}`) - row.detrended_tecu) < 0.01)),
      ).toEqual([]);
    },
  );
});

describeWith(['chromium'], 'the page', () => {
  const errors = [];
  let browser, page;
  const shows = (selector, words) => page.locator(selector).filter({ hasText: words }).waitFor();

  beforeAll(async () => {
    const args = ['--disable-background-networking', '--disable-component-update', '--disable-sync'];
    browser = await chromium.launch({ executablePath: findProgram('chromium'), args });
    page = await browser.newPage();
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    await page.goto(serve.address);
  });
  afterAll(() => browser?.close());

  test('says that there is an outage, and that the stations are silent', async () => {
    await shows('#state', 'Outage');
    await shows('#notices', /No data has come for \d\d min/);
    await shows('#station-key', '9 silent');
  });

  test('the slider runs on into the forecast', async () => {
    await page.press('#slider', 'End');
    await shows('#epoch', 'Forecast +120 min');
    await shows('#state', 'Forecast');
  });

  test("an event leads to its peak, with the level's reasons", async () => {
    await page.locator('#events button').click();
    await shows('#level', 'moderate');
    await shows('#reasons', /VTEC of \d\d TECU/);
  });

  test('zooms and pans, and the URL brings that back', async () => {
    expect((await page.getAttribute('.border', 'd')).length).toBeGreaterThan(100);
    const whole = await page.textContent('#ticks');
    await page.click('#zoom-in');
    await page.waitForURL(/zoom=/);
    const zoomed = page.url();
    const { x, y, width, height } = await page.locator('#map').boundingBox();
    await page.mouse.move(x + width / 2, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + width / 2, y + height / 4, { steps: 4 });
    await page.mouse.up();
    await page.waitForURL((url) => String(url) !== zoomed);
    await page.reload();
    await shows('#level', 'moderate');
    expect([(await page.textContent('#ticks')) === whole, page.url().includes('point=')]).toEqual([false, false]);
  });

  test("figures and the point's series follow the layer", async () => {
    await page.click('#map', { position: { x: 100, y: 100 } });
    await page.getByRole('radio', { name: 'Gradient' }).check();
    await shows('#figures-title', 'mTECU/km');
    await shows('#series-caption', 'Gradient in mTECU/km');
    await page.getByRole('radio', { name: 'VTEC' }).check();
    await page.click('#last-days');
    await shows('#series-caption', /VTEC in TECU .* quiet median/);
  });

  test('a station has its arcs, sky plot and biases', async () => {
    // The storm may lie before the first bias solution.
    await page.click('#newest');
    await page.locator('#station-list').getByText('DAEJ').click();
    await shows('#biases', /G C1W-C2W.*± [\d.]+ ns/);
    expect(await page.locator('#arcs path').count()).toBeGreaterThan(5);
    expect(await page.locator('#sky path').count()).toBeGreaterThan(5);
    expect(errors).toEqual([]);
  });
});

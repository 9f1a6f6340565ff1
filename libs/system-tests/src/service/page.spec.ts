import { simulateObservations } from '@ionogrid/simulation';
import { describeWith, findProgram, scratchFolders, startServe, until } from '@ionogrid/testing';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Browser, chromium, type Page } from 'playwright-core';

const NAME = '<img src=x onerror="alert(1)">';
const FLAGS = ['--disable-background-networking', '--disable-component-update', '--disable-sync'];
const CONFIG = `
regions:
  korea: { south: 32, north: 40, west: 122, east: 132, profiles: { realtime: { cadence: 30 } } }
stations:
  DAEJ: { name: '${NAME}' }
sources: [{ type: folder, path: in, scanSeconds: 0.2, settleSeconds: 0.1 }]
`;

describeWith(['chromium'], 'the page', () => {
  const scratch = scratchFolders();
  const requests: string[] = [];
  const errors: string[] = [];
  let cwd, serve, network, browser: Browser, page: Page;

  const deliver = (files) => files.forEach((file) => copyFileSync(file, join(cwd, 'in', basename(file))));
  const hour = (index) => network.observationFiles.filter((file) => file.includes(`_20030260${index}00_`));
  const shows = (selector, words) => page.locator(selector).filter({ hasText: words }).waitFor();
  const colours = () => page.locator('#colours').evaluate((canvas: any) => canvas.toDataURL());

  beforeAll(async () => {
    cwd = scratch();
    mkdirSync(join(cwd, 'in'));
    writeFileSync(join(cwd, 'ionogrid.yaml'), CONFIG);
    [serve, network, browser] = await Promise.all([
      startServe([], { cwd }),
      simulateObservations({ out: scratch(), hours: 2, fileMinutes: 60 }),
      chromium.launch({ executablePath: findProgram('chromium'), args: FLAGS }),
    ]);
    page = await browser.newPage();
    page.on('request', (request) => requests.push(request.url()));
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    await page.goto(serve.address);
  });
  afterAll(() => Promise.all([browser?.close(), serve?.stop()]));

  test('starts empty, then draws each new map as it arrives', async () => {
    await shows('#empty', 'No maps yet');
    deliver([network.navigationFile, ...hour(0)]);
    await shows('#epoch', '2003-01-26 01:00 UTC');
    const first = await colours();
    deliver(hour(1));
    await shows('#epoch', '2003-01-26 02:00 UTC');
    // By the clock, these stations fell silent years ago.
    await shows('#station-key', '9 silent');
    expect(await colours()).not.toBe(first);
    expect((await page.getAttribute('.coast', 'd'))?.length).toBeGreaterThan(1000);
    expect(await page.locator('.contour').count()).toBeGreaterThan(0);
    await shows('#notices', /Stale.*Simulated/);
  });

  test('a station named with HTML stays text', async () => {
    await shows('#station-list', NAME);
    expect(await page.locator('img').count()).toBe(0);
  });

  test('layers switch, and an absent one says so', async () => {
    const vtec = await colours();
    await page.getByRole('radio', { name: 'Gradient' }).check();
    await shows('#unit', 'mTECU/km');
    expect(await colours()).not.toBe(vtec);
    await page.keyboard.press('ArrowRight');
    await shows('#layer-note', 'no departure');
  });

  test('a click gives a series, and a link the file', async () => {
    await page.getByRole('radio', { name: 'VTEC' }).check();
    await page.click('#map');
    await shows('#point', /°N .*°E: [\d.]+ ± [\d.]+ TECU/);
    await page.locator('#chart canvas').waitFor();
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('IONEX').click()]);
    expect(await download.failure()).toBeNull();
  });

  test('the keyboard sets a view, which the URL brings back', async () => {
    await page.goto(`${serve.address}/?layer=sigma&time=never`);
    await shows('#epoch', '02:00');
    await page.press('#slider', 'ArrowLeft');
    await page.press('#show-pierce', 'Space');
    await page.press('#map', 'ArrowUp');
    await page.press('#map', 'Enter');
    await shows('#point', '37°N 127°E');
    expect(new URL(page.url()).search).toBe(
      '?time=2003-01-26T01:30:00Z&layer=sigma&show=contours,stations,pierce&point=37,127',
    );
    await page.reload();
    await shows('#epoch', '01:30');
    await shows('#title', 'Uncertainty');
    await shows('#point', '37°N 127°E');
    expect(await page.locator('.pierce').count()).toBeGreaterThan(9);
  });

  test('playback keeps its scale, and a day without maps says so', async () => {
    const scale = await page.textContent('#ramp-ticks');
    await page.click('#play');
    await shows('#epoch', '01:00');
    expect(await page.textContent('#ramp-ticks')).toBe(scale);
    await page.click('#later');
    await shows('#empty', 'No maps on 2003-01-27');
    await page.click('#newest');
    await shows('#epoch', '02:00');
  });

  test('fits a phone', async () => {
    await page.setViewportSize({ width: 360, height: 740 });
    await until('the page to fit', () => page.evaluate('document.documentElement.scrollWidth <= 360'), 5000);
  });

  describe('with answers that two hours of old data cannot give', () => {
    let other: Page;
    const amend = (path: RegExp, change) =>
      other.route(path, async (route) => {
        const json = await (await route.fetch()).json();
        change(json);
        await route.fulfill({ json });
      });

    beforeEach(async () => {
      other = await browser.newPage();
    });
    afterEach(async () => {
      await other.unrouteAll({ behavior: 'ignoreErrors' });
      await other.close();
    });

    test.each([
      [true, 'Live'],
      [false, 'Archive'],
    ])('a fresh map of a product whose live flag is %s is marked %s', async (live, state) => {
      await other.clock.setFixedTime('2003-01-26T02:01:00Z');
      await amend(/v1\/regions/, ({ regions }) => (regions[0].isLive = live));
      await other.goto(serve.address);
      await other.locator('#state', { hasText: /Live|Archive|Stale/ }).waitFor();
      expect(await other.textContent('#state')).toBe(state);
    });

    test("an event's level goes with the time of its peak, and the scale holds a lone peak", async () => {
      const [start, peak] = ['2003-01-26T00:30:00Z', '2003-01-26T01:30:00Z'];
      const area = { southDeg: 33, northDeg: 38, westDeg: 125, eastDeg: 130 };
      const event = {
        kind: 'general',
        start,
        peak,
        end: peak,
        isOngoing: false,
        peakLevel: 'moderate',
        reasons: [],
        area,
      };
      await amend(/v1\/disturbances/, ({ disturbances }) => disturbances.push(event));
      await amend(/v1\/maps\/.*T02/, ({ layers: { vtecTecu, sigmaTecu } }) => {
        vtecTecu[sigmaTecu.indexOf(Math.min(...sigmaTecu))] = 190;
      });
      await other.goto(serve.address);
      await other.locator('#figures', { hasText: '190.0' }).waitFor();
      expect(await other.textContent('#events button')).toBe('moderateat 01:30 · raised 01-26 00:30 to 01:30');
      expect(Number(await other.textContent('#ramp-ticks span:last-child'))).toBeGreaterThanOrEqual(180);
    });

    test("a forecast keeps the newest map's scale and its data's age, and says when it goes off that scale", async () => {
      const shown = async (time) => {
        await other.goto(`${serve.address}/?layer=sigma&time=2003-01-26T${time}:00Z`);
        await other.locator('#epoch', { hasText: time }).waitFor();
        return Promise.all(['#ramp-ticks', '#provenance', '#unit'].map((selector) => other.textContent(selector)));
      };
      const [scale, provenance, unit] = await shown('02:00');
      expect([provenance, unit]).toEqual([expect.stringMatching(/data \d+ s old$/), 'TECU']);
      expect(await shown('04:00')).toEqual([scale, `${provenance} at the newest map`, 'TECU, peak off scale']);
    });

    test("departures have dark contours, and a suspect's reason leaves room for its name", async () => {
      await other.clock.setFixedTime('2003-01-26T02:01:00Z');
      await amend(/v1\/maps\//, ({ layers, provenance }) => {
        layers.departureTecu = layers.vtecTecu.map((_, node) => node / layers.vtecTecu.length - 0.5);
        provenance.stations.find(({ station }) => station === 'DAEJ').suspect =
          'its code levels disagree with the other stations';
      });
      await other.goto(`${serve.address}/?layer=departure`);
      await other.locator('#marks .suspect').waitFor();
      expect(await other.evaluate("getComputedStyle(document.querySelector('.contour')).stroke")).toMatch('10, 18, 32');
      expect(await other.evaluate("document.querySelector('#station-list li').offsetHeight")).toBeLessThan(80);
    });
  });

  test('asks nothing of another origin, and logs no error', () => {
    expect(requests.filter((url) => new URL(url).origin !== serve.address)).toEqual([]);
    expect(errors).toEqual([]);
  });

  test('says when the connection is lost', async () => {
    await serve.stop();
    await shows('#notices', 'Connection lost');
  });
});

import { ggaSentence } from '@ionogrid/archives';
import {
  RtcmFramer,
  stationNumberOf,
  typeOf,
  writeNavigation,
  writeObservationEpoch,
  writeObservationHeader,
} from '@ionogrid/formats';
import { distanceM, geodeticToEcef, gpsToUtc, isoTime } from '@ionogrid/gnss';
import { createScenario, observe, rtcmEpochs, rtcmOrbits, sitesOver } from '@ionogrid/simulation';
import {
  atFullAccuracy,
  Caster,
  describeWith,
  freePort,
  haveReached,
  ionogrid,
  paceSolver,
  query,
  rinexOfRecording,
  rtkFixes,
  scratchFolders,
  startPostgres,
  startServe,
  startService,
  until,
} from '@ionogrid/testing';
import { mean } from 'd3-array';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';

atFullAccuracy();
const scratch = scratchFolders();
const [HISTORY_S, DRIVE_S, CADENCE_S] = [7200, 2400, 300];
const LOGIN = 'rover:hush-hush';

describeWith(['rtklib', 'time'], 'the caster, in a simulated storm', () => {
  const ends = [];
  let scenario, upstream, serve, url, env, ports, streams, base, fromS, route, advance;
  afterAll(async () => {
    for (const end of ends.reverse()) await end();
  });

  const get = async (path): Promise<any> => (await fetch(`${serve.address}/v1/${path}`)).json();
  const messagesOf = (chunks) => new RtcmFramer().push(Buffer.concat(chunks));
  const epochsIn = (chunks) => messagesOf(chunks).filter((message) => typeOf(message) === 1077);
  const framesOf = (id, sinceS, toS) =>
    streams[id].filter(({ gpsS }) => gpsS >= sinceS && gpsS < toS).map(({ frames }) => frames);
  const send = (sinceS, toS, ids = Object.keys(streams)) => {
    for (const id of ids) upstream.send(id, Buffer.concat(framesOf(id, sinceS, toS)));
  };
  const ggaAt = (gpsS) => `${ggaSentence(route(gpsS), gpsToUtc(gpsS))}\r\n`;
  /** A collector learns within one round which streams are wanted, and has reported on its streams after that. */
  async function untilRelayed(station, casters) {
    const wanting = 'SELECT FROM ionogrid_internal.casters WHERE $1 = ANY(streams)';
    await until(
      'the stream to be wanted',
      async () => (await query(url, wanting, [upstream.url(station)])).length === casters,
    );
    const round = async () =>
      (await query(url, 'SELECT max(alive_until)::text AS at FROM ionogrid_internal.stream_holders'))[0].at;
    for (let rounds = 0, last = await round(); rounds < 2; rounds++, last = await round())
      await until("the collector's round", async () => (await round()) !== last);
  }

  beforeAll(async () => {
    const sites = sitesOver({ southDeg: 34, northDeg: 38, westDeg: 125, eastDeg: 130 }, 10);
    // The storm peaks in the middle of the span, which is where the drive is.
    scenario = await createScenario({
      stations: sites,
      hours: (2 * HISTORY_S + DRIVE_S) / 3600,
      storm: true,
      layer: 'thick',
      flaws: { outagesPerDay: 0 },
    });
    fromS = scenario.span.fromS + HISTORY_S;
    [base] = scenario.stations;
    route = (gpsS) =>
      geodeticToEcef({ ...base, latDeg: base.latDeg + 0.3 + (10 * (gpsS - fromS)) / 111e3, lonDeg: base.lonDeg + 0.5 });
    const span = { fromS: scenario.span.fromS, toS: fromS + DRIVE_S + 600 };
    streams = Object.fromEntries(
      scenario.stations.map((station) => [station.id, [...rtcmEpochs(scenario, station, span)]]),
    );
    upstream = await Caster.start({ mountpoints: Object.keys(streams) });
    const postgres = await startPostgres();
    ends.push(() => upstream.stop(), postgres.stop);
    url = postgres.url;
    const config = join(scratch(), 'ionogrid.yaml');
    const regions = { korea: { south: 20, north: 52, west: 108, east: 148, step: 2, profiles: ['realtime'] } };
    const sources = Object.keys(streams).map((station) => ({
      type: 'stream',
      station,
      url: upstream.url(station),
      date: '2003-01-26',
      silenceSeconds: 600,
    }));
    const stations = scenario.stations.toSorted(
      (a, b) => distanceM(b.positionM, route(fromS)) - distanceM(a.positionM, route(fromS)),
    );
    writeFileSync(config, JSON.stringify({ regions, sources, caster: { stations: [base.id, stations[0].id] } }));
    env = { DATABASE_URL: url, IONOGRID_CONFIG: config, IONOGRID_NTRIP_LOGINS: LOGIN, IONOGRID_LOG_LEVEL: 'debug' };
    ports = [await freePort(), await freePort()];
    serve = await startServe(['--ntrip-port', `${ports[0]}`], { env });
    const replica = await startService('publisher', { ...env, IONOGRID_NTRIP_PORT: ports[1] });
    ends.push(serve.stop, () => (replica.child.kill(), replica.ended));

    const moveClock = await paceSolver(url);
    advance = (gpsS) => moveClock(gpsS, () => haveReached(url, Object.keys(streams), gpsToUtc(gpsS - 30)));
    await until('the streams', () => upstream.clientCount() === sources.length);
    upstream.send(base.id, rtcmOrbits(scenario));
    send(0, fromS);
    await until('the history', () => haveReached(url, Object.keys(streams), gpsToUtc(fromS - 30)));
    const due = 'SELECT FROM ionogrid_internal.work WHERE due_at <= now()';
    await until('the plans', async () => !(await query(url, due)).length);
    // Only the last two maps matter: on UTC, the drive starts some seconds before the newest.
    await query(url, "DELETE FROM ionogrid_internal.work WHERE job->>'kind' = 'solve-map' AND from_s < $1", [
      fromS - CADENCE_S,
    ]);
    await advance(fromS);
  });

  test("halves RTKLIB's error for a moving rover with no slip added, from any replica, and then moves it to a sound station", async () => {
    const [heard, heardElsewhere] = [[], []];
    const receiver = createServer().listen(0, '127.0.0.1');
    await once(receiver, 'listening');
    const client = spawn(
      'str2str',
      [
        '-in',
        `ntrip://${LOGIN}@127.0.0.1:${ports[0]}/korea`,
        '-out',
        `tcpcli://127.0.0.1:${(receiver.address() as any).port}`,
        '-b',
        '1',
        '-s',
        '600000',
      ],
      { stdio: 'ignore' },
    );
    const [cable] = await once(receiver, 'connection');
    const other = connect(ports[1], '127.0.0.1').on('data', (bytes) => heardElsewhere.push(bytes));
    ends.push(() => (client.kill('SIGKILL'), other.destroy(), receiver.close()));
    cable.on('data', (bytes) => heard.push(bytes)).on('error', () => undefined);
    other.write(`GET /korea HTTP/1.0\r\nAuthorization: Basic ${btoa(LOGIN)}\r\n\r\n${ggaAt(fromS)}`);
    await until('str2str to connect', async () => (await get('caster')).rovers.waiting === 2);
    cable.write(ggaAt(fromS));
    await untilRelayed(base.id, 2);

    for (let gpsS = fromS; gpsS < fromS + DRIVE_S; gpsS += 30) {
      send(gpsS, gpsS + 30);
      await until('the epoch', () => epochsIn(heard).length > (gpsS - fromS) / 30, 20_000, 5);
      cable.write(ggaAt(gpsS + 30));
      if ((gpsS + 30) % CADENCE_S === 0) await advance(gpsS + 30);
    }
    expect(epochsIn(heardElsewhere)[0]).toEqual(epochsIn(heard)[0]);

    const folder = scratch();
    const origin = { version: 3 as const, program: 'test', createdUtcS: fromS, comments: [] };
    const [rover, orbits] = [join(folder, 'rover.obs'), join(folder, 'orbits.nav')];
    const epochs = [...observe(scenario, { ...base, id: 'ROVR', route }, { fromS, toS: fromS + DRIVE_S })];
    const header = writeObservationHeader({
      ...origin,
      station: 'ROVR',
      receiverType: '',
      positionM: route(fromS),
      signals: { G: 'C1W-C2W' },
      firstGpsS: fromS,
    });
    writeFileSync(rover, header + epochs.map((epoch) => writeObservationEpoch(epoch, 3)).join(''));
    writeFileSync(orbits, writeNavigation(origin, scenario.orbits));
    const [corrected, plain] = [heard, framesOf(base.id, fromS, fromS + DRIVE_S)].map((chunks, at) => {
      const files = [rover, rinexOfRecording(folder, `base${at}`, Buffer.concat(chunks), isoTime(fromS)), orbits];
      const { fixes } = rtkFixes(folder, files);
      const rmsM = Math.sqrt(mean(fixes, ({ gpsS, positionM }: any) => distanceM(positionM, route(gpsS)) ** 2));
      return { fixes: fixes.length, rmsM, slips: rtkFixes(folder, files, 'l1+l2').slips };
    });
    expect(distanceM(route(fromS), base.positionM)).toBeGreaterThan(50_000);
    expect(corrected.fixes).toBe(DRIVE_S / 30);
    expect(corrected.rmsM).toBeLessThan(plain.rmsM / 2);
    expect(corrected.slips).toBeLessThanOrEqual(plain.slips);

    await until('both to count as corrected', async () => (await get('caster')).rovers.corrected === 2);
    expect(await (await fetch(`${serve.address}/metrics`)).text()).toContain(
      'ionogrid_caster_rovers{state="corrected"} 2',
    );
    await ionogrid(['withdraw', '--station', base.id, '--from', '2003-01-27', '--reason', 'test'], { env });
    const { casters, passedOverBases } = JSON.parse((await ionogrid(['status', '--json'], { env })).stdout);
    expect([casters.length, passedOverBases.length, passedOverBases[0]]).toEqual([
      2,
      9,
      { station: base.id, problem: 'Its data is withdrawn.' },
    ]);
    const spare = scenario.stations.find(({ id }) => !passedOverBases.some(({ station }) => station === id));
    await untilRelayed(spare.id, 2);
    heard.length = 0;
    send(fromS + DRIVE_S + 30, fromS + DRIVE_S + 60, [spare.id]);
    await until('the other station', () => epochsIn(heard).length);
    const number = scenario.stations.indexOf(spare) + 1;
    expect(messagesOf(heard).map((message) => [typeOf(message), stationNumberOf(message)])).toEqual(
      [1005, 1033, 1077].map((type) => [type, number]),
    );

    const stored = JSON.stringify(await query(url, 'SELECT * FROM ionogrid_internal.casters'));
    expect(stored + serve.output.stderr + serve.output.stdout).not.toMatch(/hush-hush|GGA|latDeg/);
  });
});

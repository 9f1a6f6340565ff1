import { EmbeddedPostgres } from '@ionogrid/embedded-server';
import { writeNavigation } from '@ionogrid/formats';
import { rtcmEpochs, rtcmOrbits, simulateObservations, simulateStation } from '@ionogrid/simulation';
import {
  Caster,
  ionogrid,
  loopbackCertificate,
  query,
  scratchFolders,
  startIonogrid,
  startServe,
  until,
  untilSettled,
} from '@ionogrid/testing';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const scratch = scratchFolders();
const REGION = { south: 32, north: 40, west: 124, east: 132 };
let network;

beforeAll(async () => {
  network = await simulateObservations({ out: scratch(), stations: 5, hours: 3, systems: ['G', 'R', 'E'] });
});

const framesOf = (station) => [...rtcmEpochs(network.scenario, station)].map(({ frames }) => frames);

/** The current maps of a service with these sources, once `feed` has done its work. */
async function served(sources, feed, env = {}) {
  const cwd = scratch();
  const profiles = { realtime: { cadence: 30 }, final: { cadence: 60 } };
  writeFileSync(
    join(cwd, 'ionogrid.yaml'),
    JSON.stringify({ regions: { korea: { ...REGION, profiles, layered: false } }, sources }),
  );
  const serve = await startServe(['--data-dir', 'data'], { cwd, env });
  try {
    const url = EmbeddedPostgres.sharedUrl(join(cwd, 'data'));
    await feed(url);
    await untilSettled(url, 0);
    expect(serve.output.stderr).not.toMatch(/hunter2|"level":"(warn|error)"/);
    return await query(
      url,
      'SELECT epoch, vtec_tecu FROM ionogrid_internal.maps WHERE is_current ORDER BY product, epoch',
    );
  } finally {
    await serve.stop();
  }
}

test('a network streamed over TLS gives the maps of its RINEX files', async () => {
  const { scenario, observationFiles, navigationFile } = network;
  // A real navigation file has the group delays in the steps of the broadcast, as RTCM does. The simulator's are exact.
  const broadcast = scenario.orbits.map((orbit) => {
    const stepS = orbit.satellite[0] === 'E' ? 2 ** -32 : 2 ** -31;
    const rounded = (delayS) => delayS && Math.round(delayS / stepS) * stepS;
    return { ...orbit, groupDelayS: rounded(orbit.groupDelayS), secondGroupDelayS: rounded(orbit.secondGroupDelayS) };
  });
  writeFileSync(
    navigationFile,
    writeNavigation({ version: 3, program: 'test', createdUtcS: 0, comments: [] }, broadcast),
  );
  const folder = { type: 'folder', path: join(navigationFile, '..') };
  const fromFiles = await served([folder], (url) => untilSettled(url, observationFiles.length + 1));

  const ids = scenario.stations.map(({ id }) => id);
  const tls = loopbackCertificate(scratch());
  const caster = await Caster.start({ mountpoints: ['ORBITS', ...ids], login: 'me:hunter2', tls });
  const stream = { type: 'stream', usernameEnv: 'NAME', passwordEnv: 'WORD', date: '2003-01-26' };
  const sources = [
    { ...stream, url: caster.url('ORBITS') },
    ...ids.map((id) => ({ ...stream, url: caster.url(id), station: id })),
  ];
  const samples = `SELECT sum((value->>'read')::int)::int AS count FROM ionogrid_internal.arcs, jsonb_each(account)`;
  const feed = async (url) => {
    await until('the clients', () => caster.clientCount() === sources.length);
    caster.send('ORBITS', rtcmOrbits(scenario));
    for (const station of scenario.stations) for (const frames of framesOf(station)) caster.send(station.id, frames);
    const all = scenario.stations.flatMap((station) =>
      simulateStation(scenario, station).epochs.flatMap((epoch) => epoch.samples),
    );
    await until('every sample', async () => (await query(url, samples))[0].count === all.length, 30_000, 400);
  };
  const env = { NAME: 'me', WORD: 'hunter2', NODE_EXTRA_CA_CERTS: tls.file };
  const fromStreams = await served(sources, feed, env).finally(() => caster.stop());

  expect(fromFiles.length).toBeGreaterThan(8);
  expect(fromStreams.map(({ epoch }) => epoch)).toEqual(fromFiles.map(({ epoch }) => epoch));
  const differences = fromFiles.flatMap((map, index) =>
    map.vtec_tecu.map((tecu, node) => Math.abs(tecu - fromStreams[index].vtec_tecu[node])),
  );
  // Maps are stored to 0.01 TECU.
  expect(Math.max(...differences)).toBeLessThan(0.025);
});

test('run and inspect take recordings, and --date for one that tells none', async () => {
  const cwd = scratch();
  const [first, ...others] = network.scenario.stations;
  // Only each minute's first epoch comes with the date.
  writeFileSync(join(cwd, `${first.id}.rtcm3`), Buffer.concat(framesOf(first).filter((_, index) => index % 2)));
  for (const one of others)
    writeFileSync(join(cwd, `${one.id}.rtcm3`), Buffer.concat([rtcmOrbits(network.scenario), ...framesOf(one)]));
  const refused = await startIonogrid(['inspect', `${first.id}.rtcm3`], { cwd }).ended;
  expect(refused).toMatchObject({ status: 1, stdout: expect.stringMatching(/--date/) });
  const { stdout } = await ionogrid(['inspect', `${first.id}.rtcm3`, '--date', '2003-026', '--json'], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({ kind: 'rtcm', station: first.id, first: '2003-01-26T00:00:30' });
  const store = ['--data-dir', scratch()];
  const flags = ['--date', '2003-026', '--out', 'maps', '--cadence', '60', '--no-pictures', '--no-layered'];
  expect((await ionogrid(['run', '.', ...flags, ...store], { cwd })).stdout).toMatch(/Stations +5\b/);
  // A replay reads the recording with the same date.
  await ionogrid(['replay', '--from', '2003-026', '--to', '2003-027', '--station', first.id, '--wait', ...store]);
  expect(JSON.parse((await ionogrid(['status', '--json', ...store])).stdout).faultyFiles).toEqual([]);
});

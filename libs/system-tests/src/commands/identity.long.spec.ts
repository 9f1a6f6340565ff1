import { simulateObservations } from '@ionogrid/simulation';
import { editRinex, query, scratchFolders, startIonogrid, startPostgres, startServe, until } from '@ionogrid/testing';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

let postgres, network;
afterAll(() => postgres.stop());
const scratch = scratchFolders();
let databases = 0;

beforeAll(async () => {
  [postgres, network] = await Promise.all([
    startPostgres(),
    simulateObservations({ out: scratch(), hours: 2, fileMinutes: 60 }),
  ]);
});

/** An hour of a simulated station, under another name. */
function renamed(station, hour, marker, path, positionXyz?) {
  const file = editRinex(network.observationFiles.filter((one) => one.includes(`/${station}`))[hour]).set(
    'MARKER NAME',
    marker,
  );
  if (positionXyz) file.set('APPROX POSITION XYZ', positionXyz);
  mkdirSync(dirname(path), { recursive: true });
  file.write(path);
  return path;
}

async function newDatabase() {
  await query(postgres.url, `CREATE DATABASE own${++databases}`);
  const url = postgres.url.replace(/\w+$/, `own${databases}`);
  const flags = ['--no-pictures', '--no-layered', '--cadence', '60', '--region=28,44,118,136', '--step', '4'];
  return {
    url,
    run: (...args) =>
      startIonogrid(['run', network.navigationFile, '--out', scratch(), ...flags, ...args], {
        env: { DATABASE_URL: url },
      }).ended,
    /** Each station's latitude, and its hours with pierce points. */
    stations: async () =>
      (
        await query(
          url,
          `SELECT concat_ws(' ', station, round(s.latitude_deg), count(DISTINCT hour)) AS line
          FROM ionogrid.stations AS s LEFT JOIN ionogrid.pierce_points USING (station) GROUP BY station, s.latitude_deg ORDER BY station`,
        )
      ).map((row) => row.line),
  };
}

test('long names that differ are two stations in either order of delivery, and each can be named', async () => {
  const folder = scratch();
  const north = renamed('SKCH', 0, 'CORR00DNK', join(folder, 'a.obs'));
  const south = renamed('JEJU', 0, 'CORR00DEU', join(folder, 'b.obs'));
  const nameless = renamed('SKCH', 1, 'CORR', join(folder, 'corr026b.03o'));
  const [one, other] = [await newDatabase(), await newDatabase()];
  await Promise.all([one.run(north, nameless), other.run(south)]);
  expect([await one.stations(), await other.stations()]).toEqual([['CORR 38 2'], ['CORR 33 1']]);
  // This does what a job would that located CORR's arcs before the split, and saved after it.
  await query(
    one.url,
    `CREATE FUNCTION late() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      INSERT INTO ionogrid_internal.stations (id) VALUES (OLD.station) ON CONFLICT DO NOTHING; RETURN NULL; END $$;
    CREATE TRIGGER late AFTER DELETE ON ionogrid_internal.arcs FOR EACH ROW EXECUTE FUNCTION late()`,
  );
  const [, excluding] = await Promise.all([one.run(south), other.run(nameless, north, '--exclude', 'corr00deu')]);
  for (const database of [one, other]) expect(await database.stations()).toEqual(['CORR00DEU 33 1', 'CORR00DNK 38 2']);
  expect(excluding.stdout).toMatch(/^Stations +1 \(CORR00DNK\)/m);
});

test("two phones with a logger's default marker clash, until their sources name them", async () => {
  const [cwd, database] = [scratch(), await newDatabase()];
  const phones = ['SKCH', 'JEJU'].map((station, at) =>
    renamed(station, 0, 'GEOP', join(cwd, `phone${at}`, 'log.obs'), '0 0 0'),
  );
  const { status, stderr } = await database.run(...phones);
  expect([status, await database.stations()]).toEqual([1, ['GEOP 0']]);
  expect(stderr).toMatch(
    /GEOP: set aside .*phone0\/log\.obs, .*phone1\/log\.obs, as from places 58\d km apart .* "station" on its source/,
  );

  const sources = [0, 1].map(
    (at) => `{ type: FOLDER, path: phone${at}, station: pho${at}, scanSeconds: 0.2, settleSeconds: 0.1 }`,
  );
  writeFileSync(join(cwd, 'ionogrid.yaml'), `sources: [${sources.join()}]`);
  const serve = await startServe([], { cwd, env: { DATABASE_URL: database.url } });
  const areNamed = async () => (await database.stations()).join() === 'PHO0 38 1,PHO1 33 1';
  await until('the phones to be named', areNamed, 60_000, 500).finally(serve.stop);
});

test('later data from another place is set aside, until the move is declared', async () => {
  const [folder, database] = [scratch(), await newDatabase()];
  copyFileSync(network.observationFiles[0], join(folder, 'before.obs'));
  const after = renamed('JEJU', 1, 'DAEJ', join(folder, 'after.obs'));
  const { stdout } = await database.run(folder);
  expect(stdout).toMatch(/DAEJ: set aside .*after\.obs, as from a place 35\d km from that of .*before\.obs/);
  expect(await database.stations()).toEqual(['DAEJ 36 1']);

  const config = join(scratch(), 'moved.yaml');
  writeFileSync(config, 'stations: { DAEJ00KOR: { moved: 2003/1/26 01:00 } }');
  expect((await database.run(after, '--config', config)).stdout).not.toMatch(/set aside/);
  expect(await database.stations()).toEqual(['DAEJ 33 2']);
});

test('a position that changes within a file is called that, with the hours that it costs', async () => {
  const database = await newDatabase();
  const [first, second] = [0, 1].map((hour) =>
    editRinex(renamed(hour ? 'JEJU' : 'DAEJ', hour, 'DAEJ', join(scratch(), 'own.obs'))),
  );
  first.epochs.push(...second.epochs);
  const path = join(scratch(), 'own.obs');
  first.write(path);
  const { stdout } = await database.run(path);
  expect(stdout).toMatch(
    /DAEJ: set aside 1 hour of .*own\.obs, from 2003-01-26 01:00 to 2003-01-26 02:00, as its position changes by 35\d km/,
  );
});

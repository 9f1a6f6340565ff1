import { createScenario, rtcmEpochs, rtcmOrbits } from '@ionogrid/simulation';
import {
  Caster,
  ionogrid,
  loopbackServers,
  scratchFolders,
  SOURCE_TABLES,
  startIonogrid,
  startServe,
  until,
} from '@ionogrid/testing';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';

const scratch = scratchFolders();
const servers = loopbackServers();
const TIME = '2003-01-26T01:00:00Z';

test.each(Object.entries(SOURCE_TABLES))(
  "init --caster chooses from a table like %s's, and serve makes a true map of its streams, all through a proxy",
  async (_, { lines, streams }) => {
    const stations = ['ALFA', 'BRAV', 'CHAR'].map((id, at) => ({ id, latDeg: 35 + at, lonDeg: 127, heightM: 0 }));
    const scenario = await createScenario({ stations, hours: 1.1 });
    const frames = scenario.stations.map((station) => [...rtcmEpochs(scenario, station)].map((epoch) => epoch.frames));
    const [caster, proxy, cwd] = [
      await Caster.start({ mountpoints: streams, table: lines, login: 'me:hunter2' }),
      await servers.proxy(),
      scratch(),
    ];
    const env = { ...proxy.env, NTRIP_USERNAME: 'me', NTRIP_PASSWORD: 'hunter2' };
    const url = caster.url('').replace('127.0.0.1', 'caster.invalid');
    const init = (...flags) => ['init', '--caster', url, ...flags];
    const sending = setInterval(
      () => frames.forEach((own, at) => caster.send(streams[at], Buffer.concat(own.slice(0, 2)))),
      50,
    );
    let serve;
    try {
      const refused = await startIonogrid(init('--region=0,10,10,20'), { cwd, env }).ended;
      expect(refused).toMatchObject({ status: 1, stderr: expect.stringMatching(/None of the \d+ mountpoints/) });
      const dry = await ionogrid(init('--region=32,40,124,132', '--dry-run'), { cwd, env });
      expect(dry.stdout).toMatch(
        new RegExp(`^${streams[1]} +BRAV(00KOR)? +heard two bands of GPS$[^]* passed over +\\w`, 'm'),
      );
      expect(existsSync(join(cwd, 'ionogrid.yaml'))).toBe(false);
      expect((await ionogrid(init('--region=32,40,124,132'), { cwd, env })).stdout).toMatch(
        /^Found 3 stations: ALFA.*\n(?!Unchecked)/,
      );
      clearInterval(sending);

      const text = readFileSync(join(cwd, 'ionogrid.yaml'), 'utf8');
      expect(text).not.toContain('hunter2');
      const config = parse(text);
      // The simulated streams are of the past, and bring their own orbits: no test may reach an archive.
      config.sources = config.sources.flatMap((source) => (source.url ? { ...source, date: '2003-01-26' } : []));
      expect(config.sources.map((source) => source.url)).toEqual(streams.map((name) => url + name));
      Object.assign(config.regions.network, {
        profiles: { realtime: { cadence: 60 } },
        layered: false,
        pictures: false,
      });
      writeFileSync(join(cwd, 'ionogrid.yaml'), stringify(config));
      serve = await startServe(['--data-dir', 'data'], { cwd, env });
      await until('the clients', () => streams.every((name) => caster.clientCount(name)));
      caster.send(streams[3] ?? streams[0], rtcmOrbits(scenario));
      frames.forEach((own, at) => caster.send(streams[at], Buffer.concat(own)));
      const asked = async (): Promise<any> =>
        (await fetch(`${serve.address}/v1/vtec?latitude=36&longitude=127&time=${TIME}`)).json();
      const trueTecu = scenario.vtecTecu(Date.parse(TIME) / 1000, 36, 127);
      await until(
        'a true map',
        async () => Math.abs(((await asked()).vtecTecu ?? Infinity) - trueTecu) < 4,
        90_000,
        200,
      );
    } finally {
      clearInterval(sending);
      await serve?.stop();
      await caster.stop();
    }
  },
);

import { simulateObservations } from '@ionogrid/simulation';
import { ionogrid, scratchFolders, startServe } from '@ionogrid/testing';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';

const scratch = scratchFolders();

test('with no service running, replay --wait fetches its range from the archives, and nothing else', async () => {
  const { observationFiles, navigationFile } = await simulateObservations({ out: scratch(), stations: 3, hours: 2 });
  const asked = [];
  const archive = createServer(({ url }, response) => {
    asked.push(url);
    const [, day, name] = url.split('/');
    const file = name === 'orbits' ? navigationFile : observationFiles.find((path) => path.includes(name));
    response.writeHead(day === '2003026' ? 200 : 404).end(readFileSync(file));
  });
  await once(archive.listen(0, '127.0.0.1'), 'listening');
  const cwd = scratch();
  await (await startServe([], { cwd })).stop();
  const source = (name) => {
    const urls = `http://127.0.0.1:${(archive.address() as any).port}/{year}{doy}/${name}`;
    return { type: 'archive', urls, period: 'day' };
  };
  const korea = { south: 32, north: 40, west: 122, east: 132, profiles: { final: { cadence: 60 } } };
  const config = {
    regions: { korea: { ...korea, out: 'maps', pictures: false } },
    sources: [source('orbits'), { ...source('{STATION}'), stations: ['S001', 'S002', 'S003'] }],
  };
  writeFileSync(join(cwd, 'ionogrid.yaml'), JSON.stringify(config));
  await ionogrid(['replay', '--from', '2003-026', '--to', '2003-027', '--wait'], { cwd }).finally(() =>
    archive.close(),
  );
  expect(readdirSync(join(cwd, 'maps'))).toContain('IOG0OPSFIN_20030260000_01D_01H_GIM.INX');
  expect(asked.filter((url) => !url.startsWith('/2003'))).toEqual([]);
});

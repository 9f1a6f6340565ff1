import { ionexValueAt, readIonexFile } from '@ionogrid/formats';
import { HOUR_S } from '@ionogrid/gnss';
import { stageBench } from '@ionogrid/pipeline/test';
import { KOREAN_SITES } from '@ionogrid/simulation';
import { until } from '@ionogrid/testing';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PublisherModule } from '.';

const IONEX = 'IOG0OPSFIN_20030260000_01D_01H_GIM.INX';
const PICTURES = ['final_2003-01-26_0000.png', 'final_2003-01-26_0100.png'];
const network = { hours: 1, stations: KOREAN_SITES.slice(0, 3) };
const bench = stageBench('publisher', PublisherModule, network, ['--cadence', '60', '--no-layered', '--no-pictures']);
const dayUtcS = () => bench.scenario.span.fromS;
const publish = () => bench.work([{ kind: 'publish-day', product: 1, dayUtcS: dayUtcS() }]);
const files = () => readdirSync(bench.out).sort();

test("a day's file holds the stored maps, and each map gets its picture", async () => {
  rmSync(join(bench.out, IONEX));
  await bench.sql(`UPDATE products SET output = output || '{"pictures": true}'`);
  await publish();
  expect(files()).toEqual([IONEX, ...PICTURES]);
  const [{ vtec_tecu }] = await bench.sql('SELECT * FROM ionogrid.vtec_at(36, 127, to_timestamp($1))', [
    dayUtcS() + HOUR_S,
  ]);
  const written = ionexValueAt(await readIonexFile(join(bench.out, IONEX)), dayUtcS() + HOUR_S, 36, 127);
  expect(Math.abs(written - vtec_tecu)).toBeLessThan(0.051);
});

test("withdrawn maps lose their files, and nobody else's file is touched", async () => {
  writeFileSync(join(bench.out, 'final_2003-01-26_notes.txt'), 'kept');
  await bench.sql('UPDATE maps SET is_current = false');
  await publish();
  expect(files()).toEqual(['final_2003-01-26_notes.txt']);
});

test('a file that cannot be written is named in the error, and comes once it can be', async () => {
  await bench.sql('UPDATE maps SET is_current = true');
  mkdirSync(join(bench.out, IONEX));
  const published = publish();
  const { error } = await until(
    'the error',
    async () => (await bench.sql('SELECT error FROM work WHERE error IS NOT NULL'))[0],
  );
  expect(error).toContain(bench.out);
  rmSync(join(bench.out, IONEX), { recursive: true });
  await published;
  expect(files()).toEqual([IONEX, ...PICTURES, 'final_2003-01-26_notes.txt']);
});

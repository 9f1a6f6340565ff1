import { createScenario } from '@ionogrid/simulation';
import { ROOT, scratchFolders, shell, atFullAccuracy } from '@ionogrid/testing';
import { parse } from 'csv-parse/sync';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

atFullAccuracy();

const scratch = scratchFolders();
const rowsOf = (csv): any[] => parse(csv, { columns: true });

test("the tutorial's commands do what it says", async () => {
  const [text, cwd] = [readFileSync(join(ROOT, 'docs/using/tutorial.md'), 'utf8'), scratch()];
  const outputs = [];
  for (const block of text.match(/(?<=```sh\n)[^`]+/g))
    outputs.push(await shell(block.replaceAll('npx ionogrid', 'node "$ROOT/bin/ionogrid.js"'), cwd, { ROOT }));
  const [, summary, , series, delays] = outputs;
  expect(summary).toMatch(/Stations +9\b/);
  expect(text.match(/\w+\/[\w-]+\.png/g).filter((path) => existsSync(join(cwd, path)))).toHaveLength(2);
  const [score] = rowsOf(readFileSync(join(cwd, 'check/dstec.csv')));
  expect(Number(score.layered_rms_tecu)).toBeLessThan(Number(score.rms_tecu));

  const { vtecTecu } = await createScenario({ hours: 3 });
  const trueTecu = (time, latDeg = 36.4) => vtecTecu(Date.parse(time) / 1000, latDeg, 127.4);
  expect(rowsOf(series).map((row) => Math.abs(row.vtec_tecu - trueTecu(row.epoch)) < 4)).toEqual(Array(7).fill(true));
  // At 40° the pierce point is 4.3° away, and slant TEC is about 1.4 times the vertical there. A TECU delays L1 by 0.162 m.
  const [{ time, delay_m }] = rowsOf(delays);
  expect(Math.abs(delay_m / (0.162 * 1.4 * trueTecu(time, 36.4 - 4.3)) - 1)).toBeLessThan(0.2);
});

test('every link within the docs leads to a file, and to a heading in it', () => {
  const anchorOf = (heading) =>
    heading
      .replace(/^#+ /, '')
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const pages = [
    'README.md',
    'CONTRIBUTING.md',
    ...readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`),
  ];
  const broken = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) =>
      [...readFileSync(join(ROOT, page), 'utf8').matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)]
        .filter(([, file, anchor]) => {
          const path = file ? join(ROOT, dirname(page), file) : join(ROOT, page);
          return (
            !existsSync(path) ||
            (anchor &&
              !readFileSync(path, 'utf8')
                .match(/^#+ .*/gm)
                .map(anchorOf)
                .includes(anchor))
          );
        })
        .map(([link]) => `${page} ${link}`),
    );
  expect(broken).toEqual([]);
});

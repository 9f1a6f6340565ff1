import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import type { Grid } from '@ionogrid/gnss';
import { describeWith, realData } from '@ionogrid/testing';
import { writeIonex } from '../index';
import { gridOf, ionexOf } from '../test/maps';
import { fixtureFiles, secondsOf } from '../test/reading';

const { save } = fixtureFiles();
const KOREA = [
  'networks/korea-2008-320/obs/suwn3200.08o.gz',
  'networks/korea-2008-320/nav/00013200.08n.gz',
  '2008-11-15',
];
const NEVADA = [
  'networks/storm-2003-301/obs/garl3010.03o.gz',
  'networks/storm-2003-301/nav/brdc3010.03n.gz',
  '2003-10-28',
];
const CHAGOS = ['formats/obs2/dgar0100.24o.gz', 'formats/nav2/brdc0100.24n.gz', '2024-01-10'];

/** The first single-point position, with a map that slopes both ways. */
function positionM([observations, navigation, date]: string[], grid: Grid, scale = 1): number[] {
  const startS = secondsOf(`${date}T00:00:00`);
  const tecuAt = (latDeg: number, lonDeg: number) =>
    scale * (60 + latDeg / 2.5 + 20 * Math.sin((lonDeg * Math.PI) / 180));
  const map = save(writeIonex(ionexOf(grid, [startS, startS + 900], tecuAt)), 'test0010.00i');
  const options = save(`pos1-ionoopt=ionex-tec\nfile-ionofile=${map}\nout-solformat=xyz\n`);
  const files = [observations, navigation].map((path) =>
    save(gunzipSync(readFileSync(realData(path))).subarray(0, 300_000)),
  );
  const output = execFileSync('rnx2rtkp', ['-k', options, '-p', '0', '-m', '25', ...files], {
    stdio: 'pipe',
  }).toString();
  return (
    output
      .split('\n')
      .find((line) => /^\d/.test(line))
      ?.split(/ +/)
      .slice(2, 5)
      .map(Number) ?? []
  );
}

const apartM = (a: number[], b: number[]) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);

describeWith(['data', 'rtklib'], 'RTKLIB', () => {
  it.each([
    ['north and east', KOREA, gridOf(25, 50, 110, 145)],
    ['west', NEVADA, gridOf(25, 55, -140, -100)],
    ['west, up to Greenwich', NEVADA, gridOf(25, 55, -140, 0)],
    ['across 180°', NEVADA, gridOf(25, 55, 170, 260)],
    ['south, up to the equator', CHAGOS, gridOf(-25, 0, 55, 90)],
    ['across the equator and Greenwich', CHAGOS, gridOf(-25, 10, -10, 90)],
  ])('applies a region %s as it does the globe', (_, station, grid) => {
    const regionalM = positionM(station, grid);
    expect(apartM(regionalM, positionM(station, gridOf(-85, 85, -180, 180)))).toBeLessThan(0.01);
    expect(apartM(regionalM, positionM(station, grid, 0.1))).toBeGreaterThan(3);
  });
});

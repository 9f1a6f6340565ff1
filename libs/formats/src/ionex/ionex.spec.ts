import { UserError } from '@ionogrid/common';
import fc from 'fast-check';
import { type Ionex, ionexValueAt, readIonexFile, writeIonex } from '../index';
import { gridOf, ionexOf } from '../test/maps';
import { navigationHeader } from '../test/orbits';
import { fixtureFiles, record, secondsOf, text } from '../test/reading';

const { read, save } = fixtureFiles();
const T = secondsOf('2022-03-04T00:00:00');
const small = ionexOf(
  gridOf(30, 35, 120, 130),
  [T, T + 3600],
  (_lat, _lon, node) => [1, 2.04, NaN, 999.9, -0.04, 1234.5][node],
);
const contentOf = (ionex: Ionex, label: string) =>
  writeIonex(ionex)
    .split('\n')
    .filter((line) => line.slice(60).trim() === label)
    .map((line) => line.slice(0, 60).trimEnd());

describe('writeIonex', () => {
  const biased: Ionex = {
    ...small,
    createdUtcS: T + 660,
    satelliteBiases: [{ satellite: 'G07', biasNs: -3.343, rmsNs: 0.009 }],
    stationBiases: [{ station: 'ABCD', system: 'G', biasNs: 19.7, rmsNs: 0.075 }],
  };

  it('puts each field in its columns', () => {
    expect(contentOf(biased, 'IONEX VERSION / TYPE')).toEqual(['     1.0            IONOSPHERE MAPS     GPS']);
    expect(contentOf(biased, 'PGM / RUN BY / DATE')).toEqual([
      'test                none                04-MAR-22 00:11',
    ]);
    expect(contentOf(biased, 'PRN / BIAS / RMS')).toEqual(['   G07    -3.343     0.009']);
    expect(contentOf(biased, 'STATION / BIAS / RMS')).toEqual(['   G  ABCD                    19.700     0.075']);
    expect(contentOf(biased, 'INTERVAL')).toEqual(['  3600']);
    expect(writeIonex(biased)).toContain('\n   10   20 9999\n');
    expect(writeIonex(biased)).toContain('\n 9998    012345\n');
  });

  it('writes INTERVAL 0 for uneven maps', () => {
    expect(
      contentOf(
        ionexOf(small.grid, [T, T + 60, T + 180], () => 1),
        'INTERVAL',
      ),
    ).toEqual(['     0']);
  });

  it('keeps any text in printable ASCII and 80 columns', () => {
    const wild = { ...small, agency: 'Universität 서울'.repeat(3), comments: ['a\nb – é', 'word '.repeat(20)] };
    expect(writeIonex(wild)).toMatch(/^([ -~]{1,80}\n)+$/);
    expect(contentOf(wild, 'COMMENT')).toEqual(['a b - e', 'word '.repeat(12).trim(), 'word '.repeat(8).trim()]);
  });

  it.each([
    [gridOf(30, 40, 120, 130), '    40.0  30.0  -5.0', '   120.0 130.0   5.0'],
    [gridOf(-30, 0, -70, -40), '     0.0 -30.0  -5.0', '   -70.0 -40.0   5.0'],
    [gridOf(30, 40, 240, 260), '    40.0  30.0  -5.0', '  -120.0 -100.   5.0'],
    [gridOf(-10, 10, 170, 190), '    10.0 -10.0  -5.0', '  -180.0 180.0   5.0'],
  ])("keeps the values in their places in the IGS's layout", async (grid, latitudes, longitudes) => {
    const written = writeIonex(
      ionexOf(grid, [T], (lat, lon) => 100 + lat + lon / 5),
      'igs',
    );
    expect(written).toContain(`${latitudes.padEnd(60)}LAT1 / LAT2 / DLAT`);
    expect(written).toContain(`${longitudes.padEnd(60)}LON1 / LON2 / DLON`);
    const again = await readIonexFile(save(written));
    for (const lonDeg of [grid.westDeg + 5, grid.westDeg + (grid.columns - 1.5) * 5])
      expect(ionexValueAt(again, T, grid.southDeg + 2, lonDeg)).toBeCloseTo(100 + grid.southDeg + 2 + lonDeg / 5, 4);
    expect(ionexValueAt(again, T, grid.southDeg, 0)).toBeNaN();
  });

  it.each([
    [gridOf(30, 40, -10, 10), '    30.0  40.0   5.0', '   -10.0  10.0   5.0'],
    [gridOf(-30, 0, -70, 0), '     0.0 -30.0  -5.0', '   290.0 360.0   5.0'],
    [gridOf(-10, 10, 170, 190), '   -10.0  10.0   5.0', '   170.0 190.0   5.0'],
    [gridOf(1, 2, -122.25, -121, 0.25), '     1.0   2.0  0.25', '  237.75 239.0  0.25'],
  ])('turns the axes as RTKLIB needs (%#)', (grid, latitudes, longitudes) => {
    const ionex = ionexOf(grid, [T], () => 1);
    expect([...contentOf(ionex, 'LAT1 / LAT2 / DLAT'), ...contentOf(ionex, 'LON1 / LON2 / DLON')]).toEqual([
      latitudes,
      longitudes,
    ]);
  });

  it('refuses a grid that its columns cannot hold', () => {
    expect(() => writeIonex(ionexOf(gridOf(30, 31, 120, 121, 1 / 3), [T], () => 1))).toThrow(UserError);
  });

  it('reads back, anywhere on Earth', async () => {
    const places = fc.tuple(
      fc.integer({ min: -80, max: 50 }),
      fc.integer({ min: -179, max: 179 }),
      fc.constantFrom(0.25, 0.5, 1),
    );
    const property = fc.asyncProperty(places, async ([south, west, step]) => {
      const { grid, maps } = ionexOf(
        gridOf(south, south + 3, west, west + 20, step),
        [T, T + 900],
        (_lat, _lon, node) => (node % 7 ? node / 10 : NaN),
      );
      const ionex = { ...biased, grid, maps };
      expect(await readIonexFile(save(writeIonex(ionex)))).toEqual(ionex);
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });
});

describe('reading IONEX', () => {
  const row = (lat: string, values: string) => [
    record(`  ${lat}  10.0   0.0  -5.0 400.0`, 'LAT/LON1/LON2/DLON/H'),
    values,
  ];
  const header = [
    record('     1.0            IONOSPHERE MAPS     GPS', 'IONEX VERSION / TYPE'),
    record('     1', '# OF MAPS IN FILE'),
    record('    25.0  20.0  -5.0', 'LAT1 / LAT2 / DLAT'),
    record('    10.0   0.0  -5.0', 'LON1 / LON2 / DLON'),
    record('', 'END OF HEADER'),
  ];

  it('cuts values that touch, rolls hour 24 over, and follows exponents and axes', async () => {
    const map = [
      record('     1', 'START OF TEC MAP'),
      record('  2022     3     3    24     0     0', 'EPOCH OF CURRENT MAP'),
      ...row('  25.0', '1000010001 9999'),
      record('    -2', 'EXPONENT'),
      ...row('  20.0', '  100  200  300'),
      record('     1', 'END OF TEC MAP'),
    ];
    const { maps } = await readIonexFile(save(text(header, map)));
    expect([maps[0].utcS, ...maps[0].vtecTecu]).toEqual([T, 3, 2, 1, NaN, 1000.1, 1000]);
  });

  it('checks the count of maps', async () => {
    const whole = writeIonex(small);
    const { ionex, report } = await read(whole.slice(0, whole.indexOf(record('     2', 'START OF TEC MAP'))));
    expect(ionex?.maps).toHaveLength(1);
    expect(report).toMatchObject({ status: 'damaged', problems: [expect.stringContaining('1 of the 2 maps')] });
  });

  it('refuses a huge grid at once', async () => {
    const huge = header.map((line) => line.replace('  -5.0', '-0.001'));
    expect((await read(text(huge))).report.problems).toEqual([expect.stringContaining('the limit is')]);
  });

  it('says what another kind of file is', async () => {
    await expect(readIonexFile(save(text(navigationHeader('2.11', 'N'))))).rejects.toThrow(
      /broadcast navigation.*Supply an IONEX/,
    );
    await expect(readIonexFile(save('hello'))).rejects.toThrow(UserError);
  });
});

describe('ionexValueAt', () => {
  it('interpolates a regional map in place, and gives NaN outside', () => {
    const ionex = ionexOf(gridOf(30, 40, 170, 190), [T, T + 3600], (lat, lon) => lat + lon);
    ionex.maps[1].vtecTecu = ionex.maps[1].vtecTecu.map((tecu) => tecu + 8);
    expect(ionexValueAt(ionex, T + 900, 31, -171)).toBeCloseTo(31 + 189 + 2);
    expect(ionexValueAt(ionex, T + 3600, 31, 171, 'rmsTecu')).toBeCloseTo(1.5);
    const outside = [
      ionexValueAt(ionex, T - 1, 31, 171),
      ionexValueAt(ionex, T + 3601, 31, 171),
      ionexValueAt(ionex, T, 41, 171),
    ];
    expect(outside).toEqual([NaN, NaN, NaN]);
  });

  it('follows a peak that moves west with the Sun on a global map', () => {
    const peakAt = (peakDeg: number, utcS: number) =>
      ionexOf(gridOf(-85, 85, -180, 180), [utcS], (_, lon) => (lon === peakDeg ? 50 : 0));
    const ionex = peakAt(30, T);
    ionex.maps.push(...peakAt(0, T + 7200).maps);
    expect(ionexValueAt(ionex, T + 3600, 0, 15)).toBeCloseTo(50);
  });
});

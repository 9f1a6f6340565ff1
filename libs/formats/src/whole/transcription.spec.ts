import { describeWith, realData, scratchFolders } from '@ionogrid/testing';
import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { convbin } from '../test/convbin';
import { fixtureFiles, record, text } from '../test/reading';
import { epoch2, epoch3, fields, GOOD, header2, header3, SLIPPED, START_GPS_S, types3 } from '../test/rinex';
import { readWhole, valuesIn } from '../test/whole';

const { save, read } = fixtureFiles();
const scratch = scratchFolders();

test('RINEX 3 comes out as it went in: every rate, system, observable, flag and event', async () => {
  const types = [types3('G', 'C1C L1C D1C S1C'), types3('S', 'C1C')];
  const original = text(
    header3(types),
    [
      `${epoch3(0, { G01: GOOD, S23: GOOD })[0]}       0.000123456789`,
      'G01  21000000.12317 110000000.45627**************          45.000',
      'S23  39000000.000',
    ],
    epoch3(0.1, { G01: SLIPPED }, 1),
    ['>                              2  0', '>                              4  1', types3('G', 'L5Q C5Q')],
    epoch3(0.2, { G01: [1, null] }, 6),
    epoch3(0.2, { G01: [82e6, 21e6] }),
  );
  const whole = await readWhole(save(gzipSync(original)));
  expect([whole.text, whole.report.status]).toEqual([original, 'read']);
  expect(whole.epochs.map(({ gpsS }) => gpsS - START_GPS_S)).toEqual([0, 0.1, 0.2].map((s) => expect.closeTo(s, 5)));
  expect(whole.epochs[2].rows[0].observables).toMatchObject([
    { isPhase: true, band: '5' },
    { isPhase: false, band: '5' },
  ]);
});

test('so does RINEX 2, with its long lists and rows', async () => {
  const types = record('     7    C1    L1    D1    S1    LA    P2    LC', '# / TYPES OF OBSERV');
  const rows = Object.fromEntries(Array.from({ length: 14 }, (_, k) => [`G${k + 10}`, [...GOOD, 5, k % 2 ? null : 6]]));
  const original = text(header2([types]), epoch2(0, rows), epoch2(1, { R05: [...SLIPPED, null, null, 7] }));
  const whole = await readWhole(save(original));
  expect(whole.text).toBe(original);
  expect(whole.epochs[0].rows[0].observables.map(({ band }) => band).join('')).toBe('11122');
});

test("Hatanaka is expanded with its flags and the receiver's clock", async () => {
  const header = header3([types3('G', 'C1C L1C S1C')]);
  const compact = text(
    record('3.0                 COMPACT RINEX FORMAT', 'CRINEX VERS   / TYPE'),
    record('test', 'CRINEX PROG / DATE'),
    header,
    ['> 2022 03 04 05 00  0.0000000  0  1      G01', '2&-123456789', '3&21000000000 3&-500 3&45250 &717&&'],
    ['                    1', '9', '1000  250   &&'],
  );
  expect((await readWhole(save(compact))).text).toBe(
    text(
      header,
      ['> 2022 03 04 05 00  0.0000000  0  1      -0.000123456789', 'G01  21000000.000 7        -0.50017        45.250'],
      ['> 2022 03 04 05 00  1.0000000  0  1      -0.000123456780', `G01  21000001.000 7${fields([null, 45.5])}`],
    ),
  );
});

test('a damaged epoch is left out and reported, and the rest is given', async () => {
  const [first, broken, last] = [0, 1, 2].map((second) => epoch3(second, { G01: GOOD, G02: GOOD }));
  const whole = await readWhole(save(text(header3(), first, broken.slice(0, 2), last)));
  expect([whole.text, whole.report.status]).toEqual([text(header3(), first, last), 'damaged']);
});

test('a corrected file is refused, for maps and for correcting alike', async () => {
  const mark = record('IONOSPHERIC DELAY REMOVED BY ionogrid 0.3.0', 'COMMENT');
  const corrected = text(header3([mark, types3('G', 'C1C L1C C2W L2W')]), epoch3(0, { G01: GOOD }));
  const refusal = {
    status: 'unusable',
    problems: [expect.stringMatching(/Line 5: it is a corrected file.*Give the original/)],
  };
  expect(await read(corrected)).toMatchObject({ blocks: [], report: refusal });
  expect(await readWhole(save(corrected))).toMatchObject({ epochs: [], report: refusal });
});

describeWith(['data'], 'real Hatanaka files', () => {
  // Converters differ in the zero before a point, in blanks at the ends of lines, and in their headers.
  const bodyOf = (plain) =>
    plain
      .split(/END OF HEADER.*\n/)[1]
      .replace(/ *\r?$/gm, '')
      .replace(/(?<=[ -])0\./g, '.')
      .replace(/ +(?=-?\.)/g, ' ')
      .trimEnd();
  test.each([
    ['crinex/ACOR00ESP_R_20213550000_01D_30S_MO.crx', 'obs3/ACOR00ESP_R_20213550000_01D_30S_MO.rnx'],
    ['crinex/AJAC3550.21D', 'obs2/AJAC3550.21O'],
    ['crinex/KOSG0010.95D', 'obs2/KOSG0010.95O'],
    ['crinex/VLNS0010.22D', 'obs3/VLNS0010.22O'],
    ['crinex/brst155h.20d.gz', 'obs2/brst155h.20o.gz'],
    ['crinex/delf0010.21d', 'obs2/delf0010.21o.gz'],
    ['obs4/KMS300DNK_R_20221591000_01H_30S_MO.crx', 'obs4/KMS300DNK_R_20221591000_01H_30S_MO.rnx'],
  ])('%s expands to %s', async (compact, plain) => {
    const stored = readFileSync(realData('formats', plain));
    const expected = bodyOf((plain.endsWith('.gz') ? gunzipSync(stored) : stored).toString('latin1'));
    for (const name of [compact, plain])
      expect(bodyOf((await readWhole(realData('formats', name))).text).split('\n')).toEqual(expected.split('\n'));
  });
});

describeWith(['data', 'rtklib'], 'a real recording', () => {
  test("has RTKLIB's codes, phases, Dopplers and strengths", async () => {
    const path = realData('formats/rtcm3/missing-beidou-STR17.rtcm3');
    const own = valuesIn((await readWhole(path, { dateUtcS: Date.UTC(2018, 6, 18) / 1000 })).text);
    const theirs = [...valuesIn(readFileSync(convbin(path, '2018-07-18T03:16:00', scratch()).obs, 'latin1'))].filter(
      ([key]) => / [GRJ]/.test(key),
    );
    expect(new Set(theirs.map(([key]) => key.at(-3)))).toEqual(new Set('CLDS'));
    const differing = theirs.filter(
      ([key, { value }]) => !(Math.abs(own.get(key)?.value - value) < (key.at(-3) === 'S' ? 0.13 : 0.0021)),
    );
    expect([theirs.length > 1000, differing.slice(0, 5).map(([key, { value }]) => [key, value, own.get(key)])]).toEqual(
      [true, []],
    );
  });
});

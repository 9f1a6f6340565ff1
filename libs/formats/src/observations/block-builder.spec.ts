import { LOCK_LOST_BEFORE } from '@ionogrid/gnss';
import { fixtureFiles, record, text } from '../test/reading';
import { epoch3, GOOD, header3, SLIPPED, START_GPS_S, types3 } from '../test/rinex';

const { read } = fixtureFiles();

test.each(['1e300', '-9D999', '99999999999999', '9999999999.999'])(
  'a code of %s costs its sample, but not its loss of lock',
  async (value) => {
    const [line, row] = epoch3(30, { G01: SLIPPED });
    const spoilt = [line, `G01${value.padStart(14)}${row.slice(17)}`];
    const { blocks, tracks, report } = await read(
      text(header3(), epoch3(0, { G01: GOOD }), spoilt, epoch3(60, { G01: GOOD })),
    );
    expect([report.status, blocks[0].unpaired]).toEqual(['read', { 'G absurd': 1 }]);
    expect([[...tracks[0].gpsS], [...tracks[0].lockFlags]]).toEqual([
      [START_GPS_S, START_GPS_S + 60],
      [0, LOCK_LOST_BEFORE],
    ]);
  },
);

test('a file of nothing but absurd samples is refused for that cause', async () => {
  const [line, row] = epoch3(0, { G01: GOOD });
  const { report } = await read(text(header3(), [line, `G01${'1e300'.padStart(14)}${row.slice(17)}`]));
  expect([report.status, ...report.problems]).toEqual(['unusable', expect.stringMatching(/no receiver could measure/)]);
});

test('in Hatanaka, the differences go on past an absurd phase', async () => {
  const { blocks, tracks } = await read(
    text(
      record('3.0                 COMPACT RINEX FORMAT', 'CRINEX VERS   / TYPE'),
      record('test', 'CRINEX PROG / DATE'),
      header3(),
      ['> 2022 03 04 05 00  0.0000000  0  1      G01', '', '3&1000 3&2000 3&3000 3&4000'],
      ['                   3', '', '0 100000000000000 0 0'],
      ['                 1 &', '', '0 -200000000000000 0 0'],
    ),
  );
  expect([blocks[0].unpaired, [...tracks[0].phase1Cycles]]).toEqual([{ 'G absurd': 1 }, [2, 2]]);
});

test("a file's system that is never at the round 30 s is used", async () => {
  const epochs = [0, 15, 30, 45].map((second) =>
    epoch3(second, second % 30 ? { G01: GOOD, J01: GOOD } : { G01: GOOD }),
  );
  const { tracks } = await read(
    text(header3([types3('G', 'C1C L1C C2W L2W'), types3('J', 'C1C L1C C2L L2L')]), ...epochs),
  );
  expect(tracks.map(({ gpsS }) => [...gpsS].map((one) => one - START_GPS_S))).toEqual([
    [0, 30],
    [15, 45],
  ]);
});

test("a virtual station's file is named as one", async () => {
  const header = header3([types3('G', 'C1C L1C C2W L2W'), record('NON_PHYSICAL', 'MARKER TYPE')]);
  const { report } = await read(text(header, epoch3(0, { G01: GOOD })));
  expect(report.warnings).toContainEqual(expect.stringMatching(/virtual station/));
});

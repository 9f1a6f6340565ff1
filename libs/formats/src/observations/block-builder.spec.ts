import { LOCK_LOST_BEFORE } from '@ionogrid/gnss';
import { fixtureFiles, record, text } from '../test/reading';
import { epoch3, GOOD, header3, SLIPPED, START_GPS_S } from '../test/rinex';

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

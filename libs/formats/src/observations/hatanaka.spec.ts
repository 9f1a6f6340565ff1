import { fixtureFiles, record, text } from '../test/reading';
import { header2, header3, types3 } from '../test/rinex';

const { read } = fixtureFiles();
const preamble = (version: string) => [
  record(`${version}                 COMPACT RINEX FORMAT`, 'CRINEX VERS   / TYPE'),
  record('test', 'CRINEX PROG / DATE'),
];
const VERSION_3 = [...preamble('3.0'), ...header3([types3('G', 'C1C L1C S1C C2W L2W'), types3('S', 'C1C')])];
const FIRST = [
  '> 2022 03 04 05 00  0.0000000  0  2      S23G01',
  '3&123456789012',
  '3&5',
  '3&1000 3&-2000 3&9 3&3000 3&4000',
];

describe('Hatanaka', () => {
  it('sums differences up to the third, past a clock and unused fields', async () => {
    // The first code runs 1000, 1010, 1030, 1065, 1116: differences 10, then 10, then 5 and 1.
    const { tracks, report } = await read(
      text(
        VERSION_3,
        FIRST,
        ['                   3', '-77', '1', '10 -1 0 0 0   1'],
        ['& an escape line'],
        ['                 1 &', '', '1', '10 0  0 0'],
        ['                   3', '3&-5', '1', '5 0 3&1 0 3&7   &'],
        ['                 2 &', '1', '1', '1 0 0 0 1'],
      ),
    );
    expect(report).toMatchObject({ status: 'read', format: 'RINEX 3.04, Hatanaka 3.0', epochs: 5 });
    expect([...tracks[0].code1M]).toEqual([1, 1.01, 1.03, 1.065, 1.116]);
    expect([...tracks[0].phase1Cycles]).toEqual([-2, -2.001, -2.002, -2.003, -2.004]);
    expect([...tracks[0].phase2Cycles]).toEqual([4, 4, 4, 0.007, 0.008]);
    expect([...tracks[0].lockFlags]).toEqual([0, 1, 1, 0, 0]);
  });

  it('forgets the flags of a missing value, and of a satellite that left, in version 1', async () => {
    const start = '3&1000 3&2000 3&3000 3&4000';
    const { tracks } = await read(
      text(
        preamble('1.0'),
        header2(),
        ['&22  3  4  5  0  0.0000000  0  2G01G02', '', `${start}   1`, `${start}   1`],
        ['                3              1   &&&', '', '0  0 0'],
        ['              1 &              2   G02', '', '0 3&2500 0 0', start],
      ),
    );
    expect(tracks.map((track) => [...track.lockFlags, track.phase1Cycles[1]])).toEqual([
      [1, 0, 2.5],
      [1, 0, 2],
    ]);
  });

  it('reports an arc with no start, and goes on at the next full epoch', async () => {
    const again = FIRST.with(0, FIRST[0].replace('05 00', '05 02'));
    const broken = ['                   3                          2', '', '1', '1 1 1 1 1'];
    const { report } = await read(
      text(VERSION_3, FIRST, broken, ['                 1 &', '', '1', '1 1 1 1 1'], again),
    );
    expect(report).toMatchObject({ status: 'damaged', epochs: 2 });
    expect(report.problems[0]).toMatch(/^Line 17: .*no value to start from. Skipped the next 4 lines. Kept 2 epochs/);
  });

  it('tells a repeated epoch from blank lines at the end', async () => {
    const { report } = await read(text(VERSION_3, FIRST, ['', '0', '0', '0 0 0 0 0'], ['', '']));
    expect(report).toMatchObject({ status: 'read', epochs: 2 });
  });
});

import { sp3Epoch, sp3Header, sp3Row } from '../test/orbits';
import { fixtureFiles, secondsOf, text } from '../test/reading';

const { read } = fixtureFiles();
const START_S = secondsOf('2022-03-04T05:00:00');
const row = (id: string, clockUs = 12.5) => sp3Row(id, 15_000, -20_000, 9000.5, clockUs);

describe('SP3', () => {
  it('keys rows by their own id, and takes 0, 0, 0 and 999999 as missing', async () => {
    const { ephemerides, report } = await read(
      text(
        sp3Header('d', 2, 'GPS'),
        sp3Epoch(0),
        sp3Row('G01', 0, 0, 0, 1),
        row('G02'),
        row('L51'),
        sp3Epoch(15),
        row('E11', 999_999.999999),
        'EOF',
      ),
    );
    const positionM = [15e6, -20e6, 9_000_500];
    expect(ephemerides).toEqual([
      { kind: 'precise', satellite: 'G02', gpsS: START_S, positionM, clockS: 12.5e-6 },
      { kind: 'precise', satellite: 'E11', gpsS: START_S + 900, positionM },
    ]);
    expect(report).toMatchObject({ status: 'read', kind: 'orbits', epochs: 2, warnings: [] });
  });

  it.each([
    ['a', 'ccc', '  1', 0],
    ['c', 'UTC', 'G01', 18],
    ['c', 'TAI', 'G01', -19],
    ['d', 'BDT', 'G01', 14],
  ])('moves version %s on %s to GPS time', async (version, system, id, offsetS) => {
    const { ephemerides } = await read(text(sp3Header(version, 1, system), sp3Epoch(0), row(id), 'EOF'));
    expect(ephemerides).toMatchObject([{ satellite: 'G01', gpsS: START_S + offsetS }]);
  });

  it('reports a cut', async () => {
    const { report } = await read(text(sp3Header('c', 96, 'GPS'), sp3Epoch(0), row('G01')));
    expect(report).toMatchObject({ status: 'damaged', problems: [expect.stringContaining('epoch 1 of the 96')] });
  });

  it('does not give rows to the epoch before a broken epoch line', async () => {
    const { ephemerides } = await read(
      text(sp3Header('c', 2, 'GPS'), sp3Epoch(0), row('G01'), '*  2022 13', row('G02'), 'EOF'),
    );
    expect(ephemerides).toHaveLength(1);
  });
});

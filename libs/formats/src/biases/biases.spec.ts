import { describeWith, realData } from '@ionogrid/testing';
import { writeIonex } from '../index';
import { fixtureFiles, readAll, secondsOf, text } from '../test/reading';

const { read } = fixtureFiles();
const day = (date: string): number => secondsOf(`${date}T00:00:00`);

describe('Bernese DCB', () => {
  const row = (id: string, bias: string, rms = '0.010') => id.padEnd(26) + bias.padStart(9) + rms.padStart(12);
  const file = (title: string, ...rows: string[]) =>
    text(title, '-'.repeat(80), '', 'DIFFERENTIAL (P1-C1) CODE BIASES FOR SATELLITES:', '', '***   ****', rows);
  const MONTHLY = "TEST'S MONTHLY GNSS P1-C1 DCB SOLUTION, YEAR 2021, MONTH 12";

  it('gives satellites and stations, and no zero-filled row', async () => {
    const rows = [row('G07', '1.250'), row('G08', '0.000', '0.000'), row('R     abcd 12345M001', '-2.500')];
    const { biases, report } = await read(file(MONTHLY, ...rows));
    const product = { origin: 'TEST DCB', fromUtcS: day('2021-12-01'), toUtcS: day('2022-01-01') };
    expect(report).toMatchObject({ kind: 'biases', status: 'read', systems: ['G', 'R'] });
    expect(biases).toEqual([
      { id: 'G07', system: 'G', codes: 'C1W-C1C', biasNs: 1.25, ...product },
      { id: 'ABCD', system: 'R', codes: 'C1P-C1C', biasNs: -2.5, ...product },
    ]);
  });

  it.each([
    ['MONTHLY GPS P1-C1 DCB SOLUTION, YEAR-MONTH 05-02', '2005-02-01', '2005-03-01'],
    ['30-DAY GPS P1-C1 DCB SOLUTION, ENDING D040, 2005', '2005-01-11', '2005-02-10'],
    ['30-DAY GPS P1-C1 DCB SOLUTION, ENDING DAY 010, 2017', '2016-12-12', '2017-01-11'],
  ])('dates "%s"', async (title, from, to) => {
    expect((await read(file(title, row('G07', '1.250')))).biases).toMatchObject([
      { fromUtcS: day(from), toUtcS: day(to) },
    ]);
  });

  it('refuses a file without a date, and gets past a bad row', async () => {
    expect((await read(file('SOME BIASES', row('G07', '1.250')))).report.problems[0]).toMatch(/no date/);
    const { biases, report } = await read(file(MONTHLY, row('G07', '*****.***'), row('G08', '1.000')));
    expect([biases.length, report.status]).toEqual([1, 'damaged']);
  });
});

describe('Bias-SINEX', () => {
  const row = (type: string, owner: string, codes: string, value: string, unit = 'ns') =>
    ` ${type}  ${owner.padEnd(19)}${codes.padEnd(10)}2022:032:00000 0000:000:00000 ${unit.padEnd(5)}${value.padStart(21)}`;
  const head = ['%=BIA 1.00 TST 2022:040:00000 IGS 2022:032:00000 2022:034:00000 A 00000003', '+BIAS/SOLUTION'];
  const file = (...rows: string[]) => text(head, rows, '-BIAS/SOLUTION', '%=ENDBIA');

  it('gives code biases alone, by PRN and not SVN', async () => {
    const { biases, report } = await read(
      file(
        row('DSB', 'G063 G01', 'C1C  C2P', '-7.5E+00'),
        row('OSB', 'E    E   ABCD00XYZ', 'C1C', '0.0000'),
        row('ISB', 'G    G   ABCD', 'C1W  C2W', '1.0'),
        row('OSB', 'G063 G01', 'L1C', '1.0'),
        row('OSB', 'R730 R01 ABCD', 'C1P', '1.0'),
        row('DSB', 'G061 G02', 'C1C  C2W', '0.0000'),
      ),
    );
    const span = { fromUtcS: day('2022-02-01'), toUtcS: day('2022-02-03') };
    expect(report).toMatchObject({ kind: 'biases', status: 'read' });
    expect(biases).toEqual([
      { id: 'G01', system: 'G', codes: 'C1C-C2W', biasNs: -7.5, origin: 'TST DSB', ...span },
      { id: 'ABCD', system: 'E', codes: 'C1C', biasNs: 0, origin: 'TST OSB', ...span },
    ]);
  });

  it('gives nothing where both bands are tied to one value', async () => {
    const rows = Object.entries({ C1C: '1.2', C1W: '0.0', C2W: '0.0' }).map(([code, value]) =>
      row('OSB', 'G063 G01', code, value),
    );
    expect(await read(file(...rows))).toMatchObject({ biases: [], report: { status: 'unusable' } });
  });

  it('says when it is cut off', async () => {
    const { biases, report } = await read(text(head, row('DSB', 'G063 G01', 'C1C  C2W', '1.0')));
    expect([biases.length, report.status]).toEqual([1, 'damaged']);
  });
});

describe('an IONEX header', () => {
  const file = (program: string) =>
    writeIonex({
      ...{ program, agency: 'TEST', system: 'GPS', descriptions: [], observables: '', mappingFunction: 'COSZ' },
      ...{ elevationCutoffDeg: 10, shellHeightKm: 450 },
      comments: ['Reference observables for ABCD 12345M001 (G): C1C-C2W'],
      grid: { southDeg: 10, westDeg: 10, latStepDeg: 1, lonStepDeg: 1, rows: 2, columns: 2 },
      maps: [{ utcS: day('2022-02-01') + 3600, vtecTecu: new Float64Array(4) }],
      satelliteBiases: [
        { satellite: 'G01', biasNs: 2, rmsNs: 0.1 },
        { satellite: 'G02', biasNs: 0, rmsNs: 0 },
      ],
      stationBiases: [{ station: 'ABCD', system: 'G', biasNs: -3, rmsNs: 0.1 }],
    });

  it('gives its day of biases, without zero-filled rows', async () => {
    const product = { system: 'G', origin: 'TEST IONEX', fromUtcS: day('2022-02-01'), toUtcS: day('2022-02-02') };
    expect((await read(file('other'))).biases).toEqual([
      { id: 'G01', codes: 'C1W-C2W', biasNs: 2, ...product },
      { id: 'ABCD', codes: 'C1C-C2W', biasNs: -3, ...product },
    ]);
  });

  it.each(['ionogrid 1.2.3', 'ionogrid simulate'])('gives none if "%s" wrote it', async (program) => {
    expect(await read(file(program))).toMatchObject({ biases: [], report: { status: 'read' } });
  });
});

describeWith(['data'], 'real bias products', () => {
  it.each([
    ['P1P22011.DCB', 53],
    ['P1C12011.DCB', 32],
    ['CAS0OPSRAP_20240100000_01D_01D_DCB.BIA.gz', 784 + 5298],
    // Two of its rows name no full code.
    ['GFZ0OPSRAP_20240100000_01D_01D_DCB.BIA.gz', 674 - 2],
    // The rest are phase biases, GLONASS links, and stations whose two bands are tied.
    ['COD0OPSFIN_20261330000_01D_01D_OSB.BIA.gz', 320],
  ])('%s has %i', async (name, count) => {
    const { biases, report } = await readAll(realData('formats/bias', name));
    expect([report.status, biases.length]).toEqual(['read', count]);
  });
});

import { satelliteOf } from '@ionogrid/gnss';
import { writeObservationEpoch } from './observation-writer';

test('a RINEX 2 epoch of more than twelve satellites carries its list on in column 33', () => {
  const values = { code1M: 2e7, code2M: 2e7 + 1.5, phase1Cycles: -0.25, phase2Cycles: 8e7, lockLost: true };
  const samples = Array.from({ length: 13 }, (_, index) => ({ satellite: satelliteOf('G', index + 1), ...values }));
  const lines = writeObservationEpoch({ gpsS: Date.UTC(2003, 0, 26, 5, 7, 30) / 1000, samples }, 2).split('\n');
  expect(lines.slice(0, 3)).toEqual([
    ' 03  1 26  5  7 30.0000000  0 13G01G02G03G04G05G06G07G08G09G10G11G12',
    '                                G13',
    '  20000000.000          -0.2501   20000001.500    80000000.0001',
  ]);
});

import { textCell } from './csv';

test.each([
  ['DELF', 'DELF'],
  ['E05', 'E05'],
  ['C1W-C2W', 'C1W-C2W'],
  ['0001', "'0001"],
  ['1E05', "'1E05"],
  ['MAR6', "'MAR6"],
  ['=A1', "'=A1"],
  ['a,"b"', '"a,""b"""'],
])('the text %s is written as %s', (text, cell) => expect(textCell(text)).toBe(cell));

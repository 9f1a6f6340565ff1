import { systemsFlag } from './flags';

test.each(['GRE', 'e,r,g', 'gps,Galileo,GLONASS', 'GR,galileo,gps'])('--systems %s', (text) => {
  expect(systemsFlag(text)).toEqual(['G', 'R', 'E']);
});

test.each(['', ',', 'GS', 'navic', 'gpss'])('--systems "%s" is refused', (text) => {
  expect(() => systemsFlag(text)).toThrow(/G \(GPS\), R \(GLONASS\)/);
});

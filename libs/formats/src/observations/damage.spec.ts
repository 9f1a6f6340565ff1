import { gzipSync } from 'node:zlib';
import type { Track } from '@ionogrid/gnss';
import { fixtureFiles, record, text } from '../test/reading';
import { epoch2, epoch3, epochs3, GOOD, header2, header3, types3 } from '../test/rinex';

const { read } = fixtureFiles();
const samplesOf = (tracks: Track[]) =>
  tracks.flatMap((t) =>
    Array.from(t.gpsS, (gpsS, at) => [gpsS, t.code1M[at], t.phase1Cycles[at], t.code2M[at], t.phase2Cycles[at]].join()),
  );

describe.each([
  ['RINEX 2', text(header2(), epoch2(0, { G01: GOOD }), epoch2(30, { G01: GOOD }))],
  ['RINEX 3', text(header3(), epoch3(0, { G01: GOOD }), epoch3(30, { G01: GOOD }))],
  [
    'Hatanaka',
    text([record('3.0', 'CRINEX VERS   / TYPE'), record('', 'CRINEX PROG / DATE')], header3(), [
      ...['> 2022 03 04 05 00  0.0000000  0  1      G01', '', '3&1100 3&2200 3&3300 3&4400'],
      ...['                   3', '', '123 -456 789 1234  7'],
    ]),
  ],
])('%s cut at each byte of its last line', (_, sample) => {
  it('never gives a wrong value, and never loses a sample in silence', async () => {
    const whole = samplesOf((await read(sample)).tracks);
    expect(whole).toHaveLength(2);
    for (let end = sample.lastIndexOf('\n', sample.length - 2) + 1; end < sample.length; end++) {
      const { tracks, report } = await read(sample.slice(0, end));
      const samples = samplesOf(tracks);
      expect(whole).toEqual(expect.arrayContaining(samples));
      expect([...report.problems, ...report.warnings].some((note) => /^Line \d+/.test(note))).toBe(samples.length < 2);
    }
  });
});

it('loses only its own epochs to a hole of zeros, however long', async () => {
  const { report } = await read(Buffer.from(text(header3(), epochs3(2000))).fill(0, 50_000, 250_000));
  expect(report).toMatchObject({ status: 'damaged', problems: [expect.stringContaining('NUL')] });
  expect(report.epochs).toBeGreaterThanOrEqual(2000 - Math.ceil(200_000 / text(epochs3(1)).length) - 1);
});

it('loses no epoch to an event that claims too many lines', async () => {
  const { report } = await read(text(header3(), `>${' '.repeat(30)}4999`, epochs3(3)));
  expect(report).toMatchObject({ epochs: 3, problems: [expect.stringContaining('an event lacks')] });
});

it('names a cut in the packing, however many faults come before it', async () => {
  const lines = epochs3(20).map((line) => line.replace('.125', '.1x5'));
  const { report } = await read(gzipSync(text(header3(), lines)).subarray(0, -4));
  expect(report.problems.slice(-2)).toEqual([expect.stringContaining('gzip'), expect.stringContaining('more places')]);
});

describe('a header', () => {
  const withRecord = (line: string, encoding: BufferEncoding) =>
    read(Buffer.from(text(header3([types3('G', 'C1C L1C C2W L2W'), line]), epochs3(1)), encoding));
  const receiver = record('Nº 7                Récepteur', 'REC # / TYPE / VERS');

  it.each<[string, string, BufferEncoding]>([
    ['Latin-1', receiver, 'latin1'],
    ['UTF-8 padded by characters', receiver, 'utf8'],
    ['UTF-8 padded by bytes', receiver.replace('  REC', 'REC'), 'utf8'],
    ['UTF-16', receiver, 'utf16le'],
  ])('keeps its columns in %s', async (_, line, encoding) => {
    expect((await withRecord(line, encoding)).report).toMatchObject({ receiver: 'Récepteur Nº 7', warnings: [] });
  });

  it('may have a remark after a label', async () => {
    expect((await withRecord(record('', 'COMMENT 観測'), 'utf8')).report.warnings).toEqual([]);
  });

  it.each(['0.0 0.0 0.0', '26000000.0 0.0 0.0', ''])('with the position "%s" leaves the file usable', async (text) => {
    const { report } = await withRecord(record(text, 'APPROX POSITION XYZ'), 'latin1');
    expect(report).toMatchObject({
      status: 'read',
      positionM: undefined,
      warnings: [expect.stringContaining('pseudoranges')],
    });
  });
});

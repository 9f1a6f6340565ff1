import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { tarOf, zipOf, type ZipStyle } from '../test/archives';
import { fixtureFiles, text } from '../test/reading';
import { epochs3, header3 } from '../test/rinex';

/** One epoch of station BZIP, with the values 1 to 4, packed by libbz2. */
const BZIP2 = Buffer.from(
  'QlpoOTFBWSZTWdWKWacAABfeAGqQ2AH+QT/v3fAgAJKIpiZqaGgADEaDTQGhMppNG1Mh6TJgg9Q09R5cDBSl2FikQDGCGV9bMUW++6KQIPCF' +
    'GvpJRhfhBcTCZv1SyNepw2qFUYQtNiQEYMgZ6ELmVxkuMrKGIQc5Y2FBhkGJp43J+EIANwJASOcl/c0J1jKpVhFNGublGdu4O5/kuNCmFGz0' +
    'J0xVNhSHHoHwHGn+LuSKcKEhqxSzTg==',
  'base64',
);
const { read } = fixtureFiles();
const SHORT = text(header3(), epochs3(20));
const LONG = text(header3(), epochs3(2000));
const joined = (...parts: (string | Buffer)[]) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const outline = async (content: Buffer) =>
  (await read(content, 'in')).reports.map(({ file, status, epochs }) => [
    file.replace(/.*\/in\b\/?/, ''),
    status,
    epochs,
  ]);

describe('archives', () => {
  it('gives a report for each member, however nested, and names stations after members', async () => {
    const inner = zipOf({
      'day/': '',
      'day\\wxyz0630.22o.gz': gzipSync(SHORT),
      '__MACOSX/._wxyz0630.22o': '\0\x05\x16\x07',
    });
    const outer = gzipSync(tarOf({ './obs/': '', './obs/é.zip': inner, README: 'Hello', last: BZIP2 }));
    const { reports } = await read(outer, 'abcd0630.22o');
    expect(
      reports.map((report) => [report.file.split('abcd0630.22o')[1], report.status, report.station, report.format]),
    ).toEqual([
      ['/obs/é.zip/day/wxyz0630.22o.gz', 'read', 'WXYZ', 'RINEX 3.04, gzip, zip, tar, gzip'],
      ['/obs/é.zip/__MACOSX/._wxyz0630.22o', 'stray', undefined, undefined],
      ['/README', 'stray', undefined, undefined],
      ['/last', 'read', 'BZIP', 'RINEX 3.04, bzip2, tar, gzip'],
    ]);
  });

  it.each<ZipStyle>([
    { method: 0 },
    { zip64: true },
    { descriptor: 'signed' },
    { descriptor: 'bare' },
    { descriptor: 'signed', zip64: true },
    { descriptor: 'signed', method: 0 },
  ])('reads a zip in a zip with %j', async (style) => {
    const files = { stray: 'x'.repeat(300_000), inner: zipOf({ a: SHORT, b: LONG }, style), c: SHORT };
    expect(await outline(zipOf(files, style))).toEqual([
      ['stray', 'stray', undefined],
      ['inner/a', 'read', 20],
      ['inner/b', 'read', 2000],
      ['c', 'read', 20],
    ]);
  });

  it.each<[ZipStyle, RegExp]>([
    [{ encrypted: true }, /encrypted.*password/],
    [{ encrypted: true, descriptor: 'signed' }, /encrypted.*password/],
    [{ method: 14 }, /method 14.*Unpack/],
  ])('explains each member of a zip with %j', async (style, problem) => {
    const { reports } = await read(zipOf({ a: SHORT, b: SHORT }, style));
    expect(reports).toMatchObject(Array(2).fill({ status: 'unusable', problems: [expect.stringMatching(problem)] }));
  });

  it.each([
    ['tar', tarOf({ a: SHORT, b: LONG })],
    ['tar.gz', gzipSync(tarOf({ a: SHORT, b: LONG }))],
    ['zip', zipOf({ a: SHORT, b: LONG })],
    ['streamed zip', zipOf({ a: SHORT, b: LONG }, { descriptor: 'signed' })],
  ])('keeps what comes before a cut in a %s, and says so once', async (_, archive) => {
    const { reports } = await read(archive.subarray(0, archive.length * 0.75));
    expect(reports).toMatchObject([
      { status: 'read' },
      { status: 'damaged', problems: [expect.stringMatching(/cut short/)] },
    ]);
    expect(reports[1].epochs).toBeGreaterThan(1400);
  });

  it('blames the archive for a cut between its members', async () => {
    const { reports } = await read(tarOf({ a: SHORT, b: SHORT }).subarray(0, tarOf({ a: SHORT }).length - 1024));
    expect(reports[1].problems).toEqual([expect.stringMatching(/^After a: the tar archive is cut short/)]);
  });

  it('goes on after a member that is corrupt', async () => {
    const statuses = (await outline(zipOf({ a: LONG, b: SHORT }).fill(0xff, 5000, 5100))).map((row) => row[1]);
    expect(statuses).toEqual(['damaged', 'read']);
  });

  it('reads a tar from before POSIX', async () => {
    expect(await outline(tarOf({ a: SHORT }, ''))).toEqual([['a', 'read', 20]]);
  });

  it('refuses an archive with no files', async () => {
    expect((await read(zipOf({}))).report.problems).toEqual([expect.stringContaining('no files')]);
  });
});

describe('compression', () => {
  it('reads bzip2 streams that were joined', async () => {
    const { report, tracks } = await read(joined(BZIP2, BZIP2));
    expect(report).toMatchObject({ status: 'read', epochs: 2 });
    expect([tracks[0].code1M[0], tracks[0].phase2Cycles[0]]).toEqual([1, 4]);
  });

  it.each([
    ['gzip', gzipSync(SHORT), 20],
    ['bzip2', BZIP2, 1],
  ])('loses nothing to junk after %s', async (_, packed, epochs) => {
    const { report } = await read(joined(packed, '<html>Thank you</html>'));
    expect(report).toMatchObject({ status: 'read', epochs });
    expect(report.warnings).toContainEqual(expect.stringContaining(`from byte ${packed.length}`));
  });

  it.each([
    [SHORT, 20],
    [LONG, 2000],
  ])('keeps the epochs before corrupt gzip data (%#)', async (sample, epochs) => {
    // A sync flush leaves the stream open at a block's start, and 0xff there is a block type that does not exist.
    const { report } = await read(joined(gzipSync(sample, { finishFlush: 2 }), Buffer.alloc(30, 0xff)));
    expect(report).toMatchObject({ status: 'damaged', problems: [expect.stringContaining('gzip data is corrupt')] });
    expect(report.epochs).toBeGreaterThanOrEqual(epochs * 0.995);
  });

  it('keeps the epochs of a file whose checksum fails, and doubts them all', async () => {
    const packed = gzipSync(SHORT);
    packed[packed.length - 8] ^= 1;
    expect((await read(packed)).report).toMatchObject({
      epochs: 20,
      problems: [expect.stringContaining('any value may be wrong')],
    });
  });
});

describe.each([
  ['zip', zipOf({ a: SHORT, b: SHORT })],
  ['streamed zip', zipOf({ a: SHORT, b: SHORT }, { descriptor: 'signed' })],
  ['stored, streamed zip', zipOf({ a: SHORT, b: SHORT }, { descriptor: 'signed', method: 0, zip64: true })],
  ['tar of gzip', tarOf({ a: gzipSync(SHORT), b: gzipSync(SHORT) })],
  ['tar.gz', gzipSync(tarOf({ a: SHORT, b: SHORT }))],
  ['bzip2', BZIP2],
])('a cut or changed %s', (_, archive) => {
  it('gives the same samples as the whole one, or says what is wrong', async () => {
    const whole = await read(archive);
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 2 });
    const property = fc.asyncProperty(edits, fc.option(fc.nat(), { freq: 2 }), async (changes, cut) => {
      const bytes = Buffer.from(archive);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const { reports, tracks } = await read(bytes.subarray(0, cut === null ? undefined : cut % bytes.length));
      const problems = reports.flatMap((report) => report.problems);
      if (!problems.length) expect(tracks).toEqual(whole.tracks);
      expect(problems.join()).not.toMatch(/could not be read|undefined|NaN|Error|range/);
    });
    await fc.assert(property, { seed: 4, numRuns: 150 });
  });
});

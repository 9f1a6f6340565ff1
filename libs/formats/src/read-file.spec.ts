import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { writeIonex } from './index';
import { tarOf, zipOf } from './test/archives';
import { gridOf, ionexOf } from './test/maps';
import { broadcast, kepler, navigationHeader, sp3Epoch, sp3Header, sp3Row } from './test/orbits';
import { fixtureFiles, readAll, record, text } from './test/reading';
import { epoch2, epoch3, GOOD, header2, header3, START_GPS_S } from './test/rinex';

const { read } = fixtureFiles();
const ticks = (count: number) => Array.from({ length: count }, (_, tick) => 30 * tick);
const SAMPLES = {
  'RINEX 2': text(header2(), ...ticks(4).map((s) => epoch2(s, { G01: GOOD, R02: GOOD }))),
  'RINEX 3': text(header3(), ...ticks(4).map((s) => epoch3(s, { G01: GOOD, G02: GOOD }))),
  Hatanaka: text([record('3.0', 'CRINEX VERS   / TYPE'), record('', 'CRINEX PROG / DATE')], header3(), [
    '> 2022 03 04 05 00  0.0000000  0  1      G01',
    '',
    '3&11 3&22 3&33 3&44',
    '                   3',
    '',
    '1 2 3 4  7',
  ]),
  navigation: text(navigationHeader('3.04', 'N'), broadcast('G01 2022 03 04 05 00 00', kepler())),
  'RINEX 4 navigation': text(
    navigationHeader('4.01', 'N'),
    '> EPH G01 LNAV',
    broadcast('G01 2022 03 04 05 00 00', kepler()),
  ),
  'Bernese DCB': text(
    ["CODE'S MONTHLY GNSS P1-P2 DCB SOLUTION, YEAR 2022, MONTH 03", '-'.repeat(80)],
    [
      'DIFFERENTIAL (P1-P2) CODE BIASES FOR SATELLITES AND RECEIVERS:',
      '***   ****************    *****.***   *****.***',
    ],
    'G01                          -7.125       0.010',
  ),
  'Bias-SINEX': text(
    ['%=BIA 1.00 ABC 2022:064:00000 ABC 2022:063:00000 2022:064:00000 R 00000001', '+BIAS/SOLUTION'],
    ` DSB  G063 G01           C1W  C2W  2022:063:00000 2022:064:00000 ns   ${'-7.1250'.padStart(21)}      0.0100`,
    ['-BIAS/SOLUTION', '%=ENDBIA'],
  ),
  SP3: text(sp3Header('d', 1, 'GPS'), sp3Epoch(0), sp3Row('G01', 15_000, -20_000, 9000, 1), 'EOF'),
  IONEX: writeIonex(ionexOf(gridOf(0, 5, 0, 10), [START_GPS_S, START_GPS_S + 60], () => 7)),
};

describe.each(Object.entries(SAMPLES))('a file of %s', (_, sample) => {
  const resultOf = async (content: string | Buffer) => {
    const { report, reports, ...contents } = await read(content);
    return { ...contents, count: reports.length, report: { ...report, file: '', format: '' } };
  };

  it.each([
    ['CRLF', sample.replaceAll('\n', '\r\n')],
    ['a byte-order mark', `\xef\xbb\xbf${sample}`],
    ['CR', sample.replaceAll('\n', '\r')],
    ['UTF-16LE', Buffer.from(`\ufeff${sample.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${sample}`, 'utf16le').swap16()],
    ['UTF-16LE with no mark', Buffer.from(sample, 'utf16le')],
    ['UTF-16BE with no mark, in gzip', gzipSync(Buffer.from(sample, 'utf16le').swap16())],
    ['zip in tar', tarOf({ 'a.zip': zipOf({ b: sample }) })],
    ['trimmed blanks', sample.replace(/ +$/gm, '')],
    ['no last newline', sample.slice(0, -1)],
    ['a DOS end mark', `${sample}\x1a`],
    ['gzip twice', gzipSync(gzipSync(sample))],
    ['two gzip members', Buffer.concat([gzipSync(sample.slice(0, 99)), gzipSync(sample.slice(99))])],
    ['gzip and padding', Buffer.concat([gzipSync(sample), Buffer.alloc(100_000)])],
  ])('reads the same with %s', async (_, variant) => {
    const clean = await resultOf(sample);
    expect(clean.report.status).toBe('read');
    expect(await resultOf(variant)).toEqual(clean);
  });

  it('never crashes or fails in silence when cut or changed', async () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(10, 32, 45, 57))), {
      maxLength: 4,
    });
    const property = fc.asyncProperty(fc.boolean(), edits, fc.option(fc.nat()), async (packed, changes, cut) => {
      const bytes = packed ? gzipSync(sample) : Buffer.from(sample);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const { report } = await read(bytes.subarray(0, cut === null ? undefined : cut % bytes.length));
      expect(report.problems.length > 0).toBe(report.status !== 'read');
      expect(report.problems.join()).not.toMatch(/could not be read|undefined|NaN/);
    });
    await fc.assert(property, { seed: 2, numRuns: 300 });
  });
});

describe('readFile', () => {
  it('finds gzip by content', async () => {
    expect((await read(gzipSync(SAMPLES['RINEX 2']), 'abcd0630.22o.Z')).report.format).toBe('RINEX 2.11, gzip');
  });

  it('keeps what comes before a cut in gzip', async () => {
    const packed = gzipSync(text(header3(), ...ticks(2000).map((s) => epoch3(s, { G01: GOOD }))), { level: 0 });
    const { report } = await read(packed.subarray(0, packed.length * 0.75));
    expect(report.problems).toEqual([
      expect.stringMatching(/^Line \d+: the gzip data is cut short.* Kept the 149\d epochs/),
    ]);
  });

  it('reports a .Z code that cannot exist', async () => {
    expect((await read(Buffer.from([0x1f, 0x9d, 0x90, 0x61, 0xff, 0xff]))).report.problems[0]).toMatch(
      /\.Z data is corrupt/,
    );
  });

  it.each([
    ['', 'unusable', /empty/],
    ['\n<!DOCTYPE html><title>Login</title>', 'unusable', /HTML.*Log in/],
    [text(record('     2.11           METEOROLOGICAL DATA', 'RINEX VERSION / TYPE')), 'unusable', /weather.*Supply/],
    [text(header3().slice(0, 3)), 'unusable', /ends inside its header/],
    [text(header3()) + 'x'.repeat(200_000), 'unusable', /longer than/],
    ['\xfd7zXZ\0\0\x04', 'unusable', /xz.*Unpack/],
    [text(header3()).slice(0, 50), 'unusable', /ends inside its first line/],
    ['# Notes\nThese came from the archive.', 'stray', /passed over/],
  ])('explains a file that gives nothing (%#)', async (content, status, problem) => {
    expect((await read(content)).report).toMatchObject({ status, problems: [expect.stringMatching(problem)] });
  });

  it('stops at packing that is nested too deep', async () => {
    const nested = ticks(9).reduce((bytes) => gzipSync(bytes), Buffer.from('x'));
    expect((await read(nested)).report.problems[0]).toMatch(/layers deep/);
  });

  it('reports a path that cannot be read', async () => {
    expect((await readAll(`${__dirname}/missing`)).report).toMatchObject({
      status: 'unusable',
      problems: [expect.stringMatching(/no such file/)],
    });
    expect((await readAll(__dirname)).report.problems[0]).toMatch(/folder/);
  });
});

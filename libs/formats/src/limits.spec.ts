import { gzipSync } from 'node:zlib';
import { LIMITS } from './limits';
import { zipOf } from './test/archives';
import { fixtureFiles, record, text } from './test/reading';
import { epochs3, header3 } from './test/rinex';

const { read } = fixtureFiles();
const SAMPLE = text(header3(), epochs3(3));
const lastProblem = async (content: string | Buffer) => (await read(content)).reports.at(-1)?.problems.join(' ');

describe('limits', () => {
  it('stops a small file that unpacks to 50 GB, and keeps its good epochs', async () => {
    const gigabyte = gzipSync(Buffer.concat(Array(100).fill(gzipSync(Buffer.alloc(1e7)))));
    const bomb = Buffer.concat([gzipSync(gzipSync(SAMPLE)), ...Array(50).fill(gigabyte)]);
    expect(await lastProblem(bomb)).toMatch(/limit of 500 times its size.*Kept the 3 epochs.*unpack it first/);
  });

  it('refuses a member by its stated size', async () => {
    expect(await lastProblem(zipOf({ a: SAMPLE }, { zip64: true, statedBytes: 40e9 }))).toMatch(
      /limit of 32 GB.*Split/,
    );
  });

  it('counts the members of nested archives together', async () => {
    const limit = jest.replaceProperty(LIMITS as { archiveMembers: number }, 'archiveMembers', 4);
    const inner = zipOf({ a: SAMPLE, b: SAMPLE });
    const { reports } = await read(zipOf({ x: inner, y: inner, z: inner })).finally(() => limit.restore());
    expect(reports.map((report) => report.status)).toEqual(['read', 'read', 'unusable']);
    expect(reports[2].problems[0]).toMatch(/limit of 4 files/);
  });

  it('refuses a header without end', async () => {
    const comments = Array(LIMITS.headerLines).fill(record('', 'COMMENT'));
    expect(await lastProblem(text(header3(comments)))).toMatch(/header does not end within the limit/);
  });

  it('refuses more maps than memory should hold, from the header', async () => {
    const header = [
      record('     1.0            IONOSPHERE MAPS     GPS', 'IONEX VERSION / TYPE'),
      record(' 99999', '# OF MAPS IN FILE'),
      record('    87.5 -87.5  -2.5', 'LAT1 / LAT2 / DLAT'),
      record('  -180.0 180.0   5.0', 'LON1 / LON2 / DLON'),
      record('', 'END OF HEADER'),
    ];
    expect(await lastProblem(text(header))).toMatch(/limit of \d+ values.*fewer or coarser/);
  });
});

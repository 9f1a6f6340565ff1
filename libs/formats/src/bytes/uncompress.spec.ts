import { execFileSync } from 'node:child_process';
import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { describeWith, realData } from '@ionogrid/testing';
import { uncompress } from './uncompress';

it('expands a code that names the string being defined', async () => {
  // The 9-bit codes 97 and 98, then 257 for "ab" and 259 for "aba".
  const packed = Buffer.from([0x1f, 0x9d, 0x90, 0x61, 0xc4, 0x04, 0x1c, 0x08]);
  expect((await buffer(uncompress(Readable.from([packed])))).toString()).toBe('abababa');
});

describeWith(['data'], 'Unix compress', () => {
  it.each(['ionex/codg0080.20i.Z', 'ionex/esag0080.20i.Z', 'compressed/ac660270.18o.Z'])(
    'gives what gzip does for %s',
    async (name) => {
      const path = realData('formats', name);
      const ours = await buffer(uncompress(createReadStream(path, { highWaterMark: 1001 })));
      expect(ours.equals(execFileSync('gzip', ['-dc', path], { maxBuffer: 1e8 }))).toBe(true);
    },
  );
});

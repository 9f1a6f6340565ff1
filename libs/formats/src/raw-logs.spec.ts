import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { rawLogWords } from './raw-logs';
import { fixtureFiles } from './test/reading';

const { read } = fixtureFiles();
const noise = (bytes, seed = 0) => createHash('shake128', { outputLength: bytes }).update(String(seed)).digest();
const framed = (lead, bodyBytes, tail = []) => Buffer.from([...lead, ...noise(bodyBytes), ...tail]);
const words = (text) => [...Buffer.from(text, 'latin1')];

/** A header of type 18 with two more words, and no parity. */
function rtcm2() {
  const bits = ['01100110', '010010', '0'.repeat(16), '0'.repeat(16), '00010', '0'.repeat(9), '0'.repeat(60)].join('');
  return Buffer.from(bits.match(/.{6}/g).map((six) => 0x40 + parseInt([...six].reverse().join(''), 2)));
}

test.each([
  [/u-blox.*convbin -r ubx/, framed([0xb5, 0x62, 0x02, 0x15, 0x2c, 0x01], 300 + 2)],
  [/Septentrio.*convbin -r sbf/, framed([...words('$@'), 1, 2, 0xbb, 0x0f, 0x30, 0x01], 304 - 8)],
  [/NovAtel.*convbin -r nov/, framed([0xaa, 0x44, 0x12, 28, 140, 0, 0, 0, 100, 0], 18 + 100 + 4)],
  [/Trimble.*Convert to RINEX/, framed([0x02, 0, 0x57, 200], 200 + 1, [0x03])],
  [/BINEX.*convbin -r binex/, framed([0xe2, 0x7f, 0x82, 0x2c], 300 + 2)],
  [/RTCM 2.*convbin -r rtcm2 -tr/, Buffer.from([...rtcm2(), ...words('\r\n')])],
  [/Javad.*convbin -r javad/, framed(words('~~005time!\nRC02D'), 45, words('\n'))],
])('a raw log is called %s, wherever it starts', async (expected, frame) => {
  const log = Buffer.concat(Array(30).fill(frame));
  for (const bytes of [log, log.subarray(11), gzipSync(log)])
    expect((await read(bytes)).report).toMatchObject({ status: 'stray', problems: [expect.stringMatching(expected)] });
});

test("Trimble's own files are known by name, and noise and text are no raw log", () => {
  expect(rawLogWords(noise(100), 'base.T02')).toMatch(/Trimble/);
  const texts = [
    'Young foxes fly.\n'.repeat(900),
    '1234567890'.repeat(1600),
    '00000'.repeat(3000),
    'f'.repeat(9000),
    '',
  ];
  for (const head of [...[1, 2, 3, 4, 5].map((seed) => noise(16_384, seed)), ...texts.map((text) => Buffer.from(text))])
    expect(rawLogWords(head, 'notes')).toBeUndefined();
});

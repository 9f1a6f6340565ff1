import { scratchFolders } from '@ionogrid/testing';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseConfig, readConfig } from './read-config';

const scratch = scratchFolders();
const SAMPLE =
  'stations:\n  0001:\n    name: São Tomé\n    latitude: 0\n    longitude: 90\n  abcd:\n    position: [6378137, 0, 0]\n';

test('stations keep ids that look like numbers, and take either kind of position', () => {
  expect(parseConfig(SAMPLE, 'a.yaml').stations).toEqual([
    { id: '0001', name: 'São Tomé', positionM: [expect.closeTo(0), 6_378_137, 0] },
    { id: 'ABCD', positionM: [6_378_137, 0, 0] },
  ]);
});

test.each([
  ['CRLF', Buffer.from(SAMPLE.replaceAll('\n', '\r\n'))],
  ['a byte-order mark', Buffer.from(`\ufeff${SAMPLE}`)],
  ['UTF-16', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(SAMPLE, 'utf16le').swap16()],
  ['Latin-1', Buffer.from(SAMPLE, 'latin1')],
  ['no last newline', Buffer.from(SAMPLE.trimEnd())],
])('a file with %s reads as the clean one', (_, bytes) => {
  const path = join(scratch(), 'a.yaml');
  writeFileSync(path, bytes);
  expect(readConfig(path)).toEqual(parseConfig(SAMPLE, path));
});

test.each([
  ['latitude: 0', 'latitude: 36,4', /^a\.yaml, line 4: stations\.0001\.latitude: Give a number from -90 to 90/],
  ['latitude: 0', 'lattitude: 0', /^a\.yaml, line 4: stations\.0001\.lattitude: There is no such key/],
  ['    latitude: 0\n', '', /^a\.yaml, line 2: stations\.0001: Give both latitude and longitude/],
  ['6378137', '6378', /line 6: stations\.abcd: The position is not on the ground/],
  ['abcd', 'ab', /line 6: stations\.ab: A station id is four/],
  ['abcd', '0001', /line 6: Map keys must be unique/],
  ['    name', '\tname', /line 3: /],
])('"%s" as "%s" is refused with its line and key', (good, bad, message) => {
  expect(() => parseConfig(SAMPLE.replace(good, bad), 'a.yaml')).toThrow(message);
});

test('another code page is refused rather than misread', () => {
  const path = join(scratch(), 'a.yaml');
  writeFileSync(path, Buffer.from(SAMPLE.replace('São Tomé', '\xb4\xeb\xc0\xfc'), 'latin1'));
  expect(() => readConfig(path)).toThrow(/line 3: .*Save the file as UTF-8/);
});

const region = (more) => `{ south: 32, north: 40, west: 122, east: 132, ${more} }`;

test.each(['GE', '[galileo, G]', '"gps, galileo"'])('systems may be given as %s', (systems) => {
  const { regions } = parseConfig(
    `regions: { a: ${region(`profiles: { final: { systems: ${systems} } }`)} }`,
    'a.yaml',
  );
  expect(regions[0].profiles[0].systems).toEqual(['G', 'E']);
});

test('two regions may not share an output folder', () => {
  expect(() => parseConfig(`regions:\n  a: ${region('out: maps')}\n  b: ${region('out: ./maps/')}`, 'a.yaml')).toThrow(
    /line 3: regions\.b\.out: An earlier region/,
  );
});

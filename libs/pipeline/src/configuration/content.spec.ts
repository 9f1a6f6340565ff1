import { parseConfig } from '@ionogrid/config';
import { contentOf, differingKeys, digestOf } from './content';

const korea = { south: 32, north: 40, west: 122, east: 132, out: '/maps', exclude: ['AAAA', 'BBBB'] };
const japan = { south: 30, north: 44, west: 130, east: 146 };
const USUAL = { regions: { korea, japan }, stations: { DAEJ: { name: 'Daejeon' }, SUWN: { name: 'Suwon' } } };
const contentFrom = (file, path = '/a/ionogrid.yaml') => contentOf(parseConfig(JSON.stringify(file), path));
const withKorea = (more) => ({ regions: { japan, korea: { ...korea, ...more } } });

test("the file's place, its order, its sources and its retention do not count", () => {
  const other = {
    ...withKorea({ exclude: ['BBBB', 'AAAA'] }),
    stations: { SUWN: { name: 'Suwon' }, DAEJ: { name: 'Daejeon' } },
    sources: [{ type: 'folder', path: 'incoming' }],
    retention: { observationDays: 90 },
  };
  const content = contentFrom(other, '/b/other.yaml');
  expect(digestOf(content)).toBe(digestOf(contentFrom(USUAL)));
  expect(JSON.stringify(content)).not.toContain('incoming');
});

test.each([
  ['regions.korea.exclude', withKorea({ exclude: [] })],
  ['regions.korea.north', withKorea({ north: 42 })],
  ['regions.korea.out', withKorea({ out: '/other' })],
  ['regions.korea.layered', withKorea({ layered: false })],
  ['regions.korea.profiles.final', withKorea({ profiles: ['realtime'] })],
  ['regions.korea.profiles.final.cadence', withKorea({ profiles: { realtime: {}, final: { cadence: 120 } } })],
  ['regions.japan', { regions: { korea } }],
  ['stations.SUWN', { stations: { DAEJ: { name: 'Daejeon' } } }],
  ['leapSeconds', { leapSeconds: [] }],
])('a difference in %s is named, and changes the digest', (key, change) => {
  const [usual, other] = [contentFrom(USUAL), contentFrom({ ...USUAL, ...change })];
  expect([differingKeys(usual, other), differingKeys(other, usual)]).toEqual([[key], [key]]);
  expect(digestOf(other)).not.toBe(digestOf(usual));
});

import { parseConfig } from './read-config';

const parse = (...keys) =>
  parseConfig(`sources:\n  - type: stream\n${keys.map((key) => `    ${key}\n`).join('')}`, 'a.yaml');

test('a stream needs only its URL', () => {
  const url = { protocol: 'ntrip', host: '::1', port: 2101, mountpoint: 'Eph0', name: 'ntrip://[::1]:2101/Eph0' };
  expect(parse('url: ntrip://[::1]/Eph0').sources).toMatchObject([{ url, gga: false }]);
  expect(parse('url: tcp://a.example:9', 'date: 1970-002', 'glonassChannels: { R02: -4 }').sources).toMatchObject([
    { date: 86_400, glonassChannels: { R02: -4 } },
  ]);
});

test.each([
  [['url: ntrip://me:hunter2@a.example/M'], /line 3: sources\[0\]\.url: Take the user and password out/],
  [['url: ntrip://me:hunter2/#@a.example/M'], /Take the user and password out/],
  [['url: ntrip://a.example/M?key=hunter2'], /Give a URL as/],
  [['url: ntrip://a.example'], /mountpoint/],
  [['url: tcp://a.example'], /Give a port/],
  [['url: ntrip://a.example/M', 'passwordEnv: hunter2'], /line 4: .*environment variable/],
  [['url: ntrip://a.example/M', 'station: DAEJ', 'gga: true'], /line 5: sources\[0\]\.gga: GGA needs a position/],
  [
    ['url: ntrip://a.example/M\n  - { type: stream, url: "ntrip://a.example:2101/M" }'],
    /sources\[1\]\.url: An earlier/,
  ],
])('%j is refused, and no secret is repeated', (keys, message) => {
  expect(() => parse(...keys)).toThrow(message);
  expect(() => parse(...keys)).not.toThrow('hunter2');
});

import { isRedisUrl, sentinelOptionsOf } from './url';

test('a sentinel URL gives the hosts, the name, the database and both logins', () => {
  const url = 'rediss+sentinel://me:p%40s:s@a:1,b,[::1]:3/my%20primary/2?sentinelUsername=you&sentinelPassword=x+%26';
  expect(sentinelOptionsOf(url)).toEqual({
    sentinels: [
      { host: 'a', port: 1 },
      { host: 'b', port: 26379 },
      { host: '::1', port: 3 },
    ],
    name: 'my primary',
    db: 2,
    username: 'me',
    password: 'p@s:s',
    sentinelUsername: 'you',
    sentinelPassword: 'x+&',
    tls: {},
    sentinelTLS: {},
    enableTLSForSentinelMode: true,
  });
});

test.each(['redis://host', 'rediss://:secret@host:6380/1', 'redis+sentinel://host/name'])('%s is valid', (url) => {
  expect(isRedisUrl(url)).toBe(true);
});

test.each(['host', 'host/', 'a,/name', 'a:port/name', 'a/name/db', ':100%@a/name', 'a/name?password=x'])(
  'redis+sentinel://%s is not',
  (rest) => expect(isRedisUrl(`redis+sentinel://${rest}`)).toBe(false),
);

import { isPostgresUrl, routesOf } from './routes';

const [PRIMARY, STANDBY] = [false, true].map((isStandby) => ({ isStandby, isReadOnly: isStandby }));
const tries = (url, mustWrite = true) =>
  routesOf(url, mustWrite).map(({ name, url: own, accepts }) =>
    [
      name,
      new URL(own).searchParams.get('sslmode') ?? [],
      accepts(PRIMARY) ? 'primary' : [],
      accepts(STANDBY) ? 'standby' : [],
    ]
      .flat()
      .join(' '),
  );

test('one host is taken as it is, and of several a writer takes the primary', () => {
  expect(tries('postgres://me:p%40ss@one/db')).toEqual(['one primary standby']);
  expect(tries('postgres://me@one:5433,[::1],three/db')).toEqual([
    'one:5433 primary',
    '[::1] primary',
    'three primary',
  ]);
  expect(tries('postgresql:///db?host=one,two&port=1,2', false)).toEqual([
    'one:1 primary standby',
    'two:2 primary standby',
  ]);
  expect(routesOf('postgres://me:p%40ss@one,two/db?a=b', true)[1].url).toBe('postgres://me:p%40ss@two/db?a=b');
});

test('prefer-standby tries all hosts for a standby before it takes any', () => {
  expect(tries('postgres://a,b/db?target_session_attrs=prefer-standby')).toEqual([
    'a standby',
    'b standby',
    'a primary standby',
    'b primary standby',
  ]);
  expect(() => tries('postgres://a/db?target_session_attrs=constructor')).toThrow(/Give one of any, read-write/);
});

test('prefer and allow try both ways, each in its order', () => {
  const modes = (mode) => tries(`postgres://a/db?sslmode=${mode}`).map((one) => one.split(' ')[1]);
  expect(['prefer', 'allow', 'require'].map(modes)).toEqual([
    ['prefer', 'disable'],
    ['disable', 'prefer'],
    ['require'],
  ]);
});

test.each([
  ['postgres://me@a:1,b:2/db', true],
  ['postgresql://me@/db?host=/run/postgresql', true],
  ['postgres://me:pa#ss@a/db', false],
  ['postgres://a:1,b:port/db', false],
  ['mysql://a/db', false],
])('%s is a URL: %s', (url, expected) => expect(isPostgresUrl(url)).toBe(expected));

import { proxyFor } from './proxy';

const before = process.env;
afterAll(() => (process.env = before));

// The cases are those of curl's manual, for NO_PROXY.
test.each([
  ['example.org', 'http://example.org/', false],
  ['example.org', 'http://data.example.org:2101/', false],
  ['other.net, .Example.org', 'http://a.b.example.org/', false],
  ['example.org', 'http://notexample.org/', true],
  ['10.0.0.0/8', 'http://10.200.3.4/', false],
  ['10.0.0.0/8', 'http://11.0.0.1/', true],
  ['10.0.0.0/8,3.4', 'http://192.168.3.4/', true],
  ['fd00::/8', 'http://[fd12::1]:2101/', false],
  ['::1', 'http://[::1]/', false],
  ['10.0.0.0/99,', 'http://10.0.0.1/', true],
  ['*', 'http://example.org/', false],
])('with no_proxy=%s, %s goes through the proxy: %s', (exempt, url, isProxied) => {
  process.env = { http_proxy: 'http://proxy.invalid:3128', no_proxy: exempt };
  expect(proxyFor(url)?.host).toBe(isProxied ? 'proxy.invalid:3128' : undefined);
});

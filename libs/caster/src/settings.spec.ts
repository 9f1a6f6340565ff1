import { parseConfig } from '@ionogrid/config';
import { casterSettingsOf } from './settings';

const settingsOf = (yaml, ntrip, env = {}) =>
  casterSettingsOf({ config: parseConfig(yaml, 'ionogrid.yaml'), ntrip }, env);
const [LOCAL, OPEN] = [{ host: '127.0.0.1' }, { host: '0.0.0.0' }];

test('the caster is off unless asked for, and the flag wins over the environment and the file', () => {
  expect(settingsOf('sources:', OPEN, { IONOGRID_NTRIP_LOGINS: 'a:b' })).toBeUndefined();
  const env = { IONOGRID_NTRIP_PORT: '2' };
  const ports = [
    settingsOf('caster:', LOCAL),
    settingsOf('caster: {port: 1}', LOCAL),
    settingsOf('caster: {port: 1}', LOCAL, env),
    settingsOf('sources:', { ...LOCAL, port: '3' }, env),
  ];
  expect(ports.map(({ port }) => port)).toEqual([2101, 1, 2, 3]);
  expect(() => settingsOf('sources:', { ...LOCAL, port: 'x' })).toThrow(/The NTRIP port is "x"/);
});

test('off loopback it needs logins, unless the operator opts out', () => {
  expect(() => settingsOf('caster:', OPEN)).toThrow(/no logins. Set IONOGRID_NTRIP_LOGINS/);
  expect(() => settingsOf('caster: {host: 127.example.org}', LOCAL)).toThrow(/no logins/);
  expect(settingsOf('caster: {anonymous: true}', OPEN).logins).toBeUndefined();
  expect(settingsOf('caster:', OPEN, { IONOGRID_NTRIP_LOGINS: 'a:b' }).logins.admits(`Basic ${btoa('a:b')}`)).toBe(
    true,
  );
});

test('a malformed login is named by its place, and not quoted', () => {
  expect(() => settingsOf('caster:', LOCAL, { IONOGRID_NTRIP_LOGINS: 'a:b,secret' })).toThrow(
    /^Entry 2 of (?!.*secret)/,
  );
});

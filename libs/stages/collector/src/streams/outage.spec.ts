import { isOutage } from './outage';

test.each([
  ['a full disk', '53100', true, true],
  ['a read-only server', '25006', true, true],
  ['a server that is gone', 'ECONNREFUSED', false, true],
  ['a broken constraint', '23514', true, false],
  ['a fault in the code', undefined, true, false],
])('%s is told from a fault in the data', async (_, code, answers, expected) => {
  const db: any = { query: () => (answers ? Promise.resolve([]) : Promise.reject(new Error('away'))) };
  expect(await isOutage(db, Object.assign(new Error('failed'), { code }))).toBe(expected);
});

import { startPostgres } from '@ionogrid/testing';
import { sql } from 'kysely';
import { Database } from '../database';

let postgres, db: Database;
beforeAll(async () => (db = await Database.open((postgres = await startPostgres()).url, 2)));
afterAll(async () => {
  await db.close();
  await postgres.stop();
});

const texts = (select) => db.copy(select, (fields) => fields.map(String));

test('values stay text, alone and in lists', async () => {
  const names = ["O'HI", 'a\\', '"x", y}', "'); SELECT 1; --", '$1 $& $2', 'NULL', '', '수원'];
  expect(await texts(sql`SELECT unnest(${names}::text[])`)).toEqual(names.map((name) => [name]));
  for (const name of names)
    expect(await texts(sql`SELECT ${name}::text, (${-1.5}::float8 - ${-2})::text`)).toEqual([[name, '0.5']]);
  expect(await texts(sql`SELECT unnest(${[]}::text[])`)).toEqual([]);
});

test('rows of any size come whole', async () => {
  const select = sql`SELECT decode(repeat('00ff5c', n), 'hex') FROM unnest(${[0, 1, 400_000, 7]}::int[]) AS n`;
  const rows = await db.copy(select, ([bytes]) => bytes.toString('hex'));
  expect(rows).toEqual([0, 1, 400_000, 7].map((count) => '00ff5c'.repeat(count)));
});

test('an error or a lost connection part-way gives no rows, and the next query works', async () => {
  await expect(texts(sql`SELECT (1 / (3 - n))::text FROM generate_series(1, 5) AS n`)).rejects.toThrow(
    /division by zero/,
  );
  await expect(
    texts(sql`SELECT pg_terminate_backend(pg_backend_pid())::text FROM generate_series(1, 9)`),
  ).rejects.toThrow(/terminat/);
  expect(await texts(sql`SELECT count(*)::text FROM pierce_points`)).toEqual([['0']]);
});

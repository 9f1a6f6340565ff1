import { query, ROOT, startPostgres, withNewDatabases } from '@ionogrid/testing';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from 'pg';
import { Database } from '../database';
import { schemaText } from '../test/schema-text';
import { typedQueries } from '../test/typed-queries';
import { DEFINITIONS } from './definitions';

withNewDatabases();
let postgres, url;
beforeAll(async () => {
  postgres = await startPostgres();
  await (await Database.open(postgres.url)).close();
  url = new URL(postgres.url);
  url.searchParams.set('options', '-c search_path=ionogrid_internal');
  url = url.href;
});
afterAll(() => postgres.stop());

test('schema.sql is the schema of a new database; `npm run schema` writes it again', async () => {
  const [path, text] = [join(ROOT, 'libs/store/schema.sql'), await schemaText(url)];
  if (process.env.IONOGRID_WRITE_SCHEMA) writeFileSync(path, text);
  expect(readFileSync(path, 'utf8')).toBe(text);
});

test('each view and function has exactly one definition', async () => {
  const rows = await query(
    url,
    `SELECT replace(space::regnamespace || '.', 'ionogrid_internal.', '') || name AS name FROM (
      SELECT relnamespace AS space, relname AS name FROM pg_class WHERE relkind = 'v' UNION ALL SELECT pronamespace, proname FROM pg_proc) AS own
    WHERE space = ANY('{ionogrid_internal, ionogrid}'::regnamespace[])`,
  );
  expect(DEFINITIONS.match(/(?<=^CREATE OR REPLACE (VIEW|FUNCTION) )[\w.]+/gm).sort()).toEqual(
    rows.map(({ name }) => name).sort(),
  );
});

test("the architecture page's diagram has every table", async () => {
  const [diagram] = /```mermaid[^`]+/.exec(readFileSync(join(ROOT, 'docs/contributing/architecture.md'), 'utf8'));
  const tables = await query(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'ionogrid_internal'");
  expect(tables.filter(({ tablename }) => !new RegExp(`\\b${tablename}\\b`).test(diagram))).toEqual([]);
});

/** The columns that a statement would give, without running it. */
function columnsOf(client, text): Promise<any[]> {
  return new Promise((resolve, reject) => {
    let fields = [];
    client.query({
      submit: (connection) => (connection.parse({ text }), connection.describe({ type: 'S' }), connection.sync()),
      handleRowDescription: (message) => (fields = message.fields),
      handleReadyForQuery: () => resolve(fields),
      handleError: reject,
    });
  });
}

/** What `pg` makes of each type. It gives bigint and numeric as text, and JSON may be anything. */
const KINDS = {
  int2: 'number',
  int4: 'number',
  float4: 'number',
  float8: 'number',
  bool: 'boolean',
  bytea: 'bytes',
  timestamptz: 'object',
  date: 'object',
};

test("each field of a query's row type is a column of that query, of a type that gives it", async () => {
  const client = new Client(url);
  await client.connect();
  const types = new Map(
    (await client.query('SELECT oid, typname FROM pg_type')).rows.map(({ oid, typname }) => [oid, typname]),
  );
  const [queries, faults] = [typedQueries(), []];
  for (const { place, sql, fields } of queries.filter((one) => one.sql)) {
    const columns = await columnsOf(client, sql).catch((error) => void faults.push(`${place}: ${error.message}`));
    for (const { name, kind, isOptional } of columns ? fields : []) {
      const type = types.get(columns.find((column) => column.name === name)?.dataTypeID);
      const fits = type
        ? /^jsonb?$/.test(type) || kind === (KINDS[type] ?? (type[0] === '_' ? 'array' : 'string'))
        : isOptional;
      if (!fits) faults.push(`${place}: ${name} is declared as ${kind}, and is ${type ?? 'no column'}`);
    }
  }
  await client.end();
  expect(faults).toEqual([]);
  expect(queries.length).toBeGreaterThan(100);
  // This one takes its columns from a parameter, so its text is known only when it runs.
  expect(queries.filter(({ sql }) => !sql).map(({ place }) => place.split(':')[0])).toEqual([
    'repositories/maps/point-values.ts',
  ]);
});

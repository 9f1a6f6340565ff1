import { query } from '@ionogrid/testing';
import { SCRIPTS } from '../migrations/migrate';

const HEAD = `-- The present schema, as PostgreSQL holds it. \`npm run schema\` writes this file, and a test checks it: do not edit it.
-- Tables come from libs/store/src/migrations, and views and functions from libs/store/src/schema/definitions.
SET search_path = ionogrid_internal;`;
const OURS = "ANY('{ionogrid_internal, ionogrid}'::regnamespace[])";

const TABLES = `
  SELECT relname AS name, pg_get_partkeydef(c.oid) AS partitioning,
    ARRAY(SELECT concat_ws(' ', quote_ident(attname), format_type(atttypid, atttypmod), CASE WHEN attnotnull THEN 'NOT NULL' END,
        'DEFAULT ' || pg_get_expr(adbin, adrelid), CASE WHEN attidentity <> '' THEN 'GENERATED ALWAYS AS IDENTITY' END)
      FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
      WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum)
    || ARRAY(SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = c.oid AND contype <> 'n' ORDER BY contype DESC, conname) AS lines,
    ARRAY(SELECT pg_get_indexdef(indexrelid) FROM pg_index
      WHERE indrelid = c.oid AND indexrelid NOT IN (SELECT conindid FROM pg_constraint) ORDER BY indexrelid)
    || ARRAY(SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE tgrelid = c.oid AND NOT tgisinternal ORDER BY tgname) AS more
  FROM pg_class AS c WHERE relnamespace = ${OURS} AND relkind IN ('r', 'p') AND NOT relispartition ORDER BY relname`;

const VIEWS_AND_FUNCTIONS = `
  SELECT * FROM (
    SELECT 1 AS kind, oid::regclass::text AS name, obj_description(oid, 'pg_class') AS words,
      format(E'CREATE VIEW %s AS\\n%s', oid::regclass, pg_get_viewdef(oid, 120)) AS text
    FROM pg_class WHERE relnamespace = ${OURS} AND relkind = 'v'
    UNION ALL SELECT 2, oid::regproc::text, obj_description(oid, 'pg_proc'), rtrim(pg_get_functiondef(oid), E'\\n') || ';'
    FROM pg_proc WHERE pronamespace = ${OURS}) AS own ORDER BY kind, name COLLATE "C"`;

/** PostgreSQL keeps no `--` comment of a table, so those are taken from the migration that made it. */
function tableText({ name, partitioning, lines, more }) {
  const [, above = '', body = ''] =
    new RegExp(`((?:^--.*\\n)*)CREATE TABLE ${name} \\(([^]*?)(?:^\\)|\\);$)`, 'm').exec(
      Object.values(SCRIPTS).join('\n'),
    ) ?? [];
  const rows = lines.map((line, at) => {
    const comment = new RegExp(`^ +${/\w+/.exec(line)[0]} .*?( -- .*)`, 'm').exec(body)?.[1];
    return `  ${line.replace('timestamp with time zone', 'timestamptz')}${at < lines.length - 1 ? ',' : ''}${comment ?? ''}\n`;
  });
  const table = `${above}CREATE TABLE ${name} (\n${rows.join('')})${partitioning ? ` PARTITION BY ${partitioning}` : ''}`;
  return `${[table, ...more].join(';\n')};`;
}

/** `url` must lead to a database whose search path is the internal schema. */
export async function schemaText(url) {
  const others = await query(url, VIEWS_AND_FUNCTIONS);
  const parts = [
    HEAD,
    ...(await query(url, TABLES)).map(tableText),
    ...others.map(({ words, text }) => (words ? `-- ${words}\n${text}` : text)),
  ];
  return `${parts.join('\n\n')}\n`;
}

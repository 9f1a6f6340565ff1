import { sql } from 'kysely';
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Database } from '../database';

const READER = 'ionogrid_reader';

/** Lets the read-only role log in to the embedded server, and gives the `psql` command. The password stays in a file. */
export async function openReaderLogin(database: Database, serverUrl: string, dataDir: string): Promise<string> {
  const file = resolve(dataDir, 'pgpass');
  const kept = existsSync(file) ? /:([\da-f]{48})$/m.exec(readFileSync(file, 'utf8'))?.[1] : undefined;
  const password = kept ?? randomBytes(24).toString('hex');
  writeFileSync(file, `127.0.0.1:*:postgres:${READER}:${password}\n`, { mode: 0o600 });
  await database.query`ALTER ROLE ${sql.id(READER)} LOGIN PASSWORD ${sql.lit(password)}`;
  await database.query`REVOKE TEMPORARY ON DATABASE postgres FROM PUBLIC`;
  const quoted = `'${file.replaceAll("'", "'\\''")}'`;
  return `PGPASSFILE=${quoted} psql postgresql://${READER}@127.0.0.1:${new URL(serverUrl).port}/postgres`;
}

import { type Kysely, sql } from 'kysely';
import { createHash } from 'node:crypto';
import { INTERNAL_SCHEMA } from '../connection/sessions';
import { DEFINITIONS } from '../schema/definitions';
import { pipeline } from './0001-pipeline';
import { views } from './0002-views';
import { functions } from './0003-functions';
import { layeredModel } from './0004-layered-model';
import { dataAge } from './0005-data-age';
import { slantDelay } from './0006-slant-delay';
import { forecast } from './0007-forecast';
import { disturbances } from './0008-disturbances';
import { detrendedTec } from './0009-detrended-tec';
import { stationIdentity } from './0010-station-identity';
import { accounts } from './0011-accounts';
import { ledger } from './0012-ledger';
import { withdrawals } from './0013-withdrawals';
import { monitoring } from './0014-monitoring';
import { outside } from './0015-outside';
import { sampleRanges } from './0016-sample-ranges';
import { ledgerIndexes } from './0017-ledger-indexes';
import { monthlyPartitions } from './0018-monthly-partitions';
import { dayIndexes } from './0019-day-indexes';
import { droppedDays } from './0020-dropped-days';
import { serviceFaults } from './0021-service-faults';
import { configurations } from './0022-configurations';
import { mixedReleases } from './0023-mixed-releases';
import { unservedStages } from './0024-unserved-stages';
import { receiverHeight } from './0025-receiver-height';
import { casters } from './0026-casters';
import { biasSteps } from './0027-bias-steps';
import { tails } from './0028-tails';

/** Append only: a released migration is never edited. */
export const SCRIPTS: Record<string, string> = {
  '0001-pipeline': pipeline,
  '0002-views': views,
  '0003-functions': functions,
  '0004-layered-model': layeredModel,
  '0005-data-age': dataAge,
  '0006-slant-delay': slantDelay,
  '0007-forecast': forecast,
  '0008-disturbances': disturbances,
  '0009-detrended-tec': detrendedTec,
  '0010-station-identity': stationIdentity,
  '0011-accounts': accounts,
  '0012-ledger': ledger,
  '0013-withdrawals': withdrawals,
  '0014-monitoring': monitoring,
  '0015-outside': outside,
  '0016-sample-ranges': sampleRanges,
  '0017-ledger-indexes': ledgerIndexes,
  '0018-monthly-partitions': monthlyPartitions,
  '0019-day-indexes': dayIndexes,
  '0020-dropped-days': droppedDays,
  '0021-service-faults': serviceFaults,
  '0022-configurations': configurations,
  '0023-mixed-releases': mixedReleases,
  '0024-unserved-stages': unservedStages,
  '0025-receiver-height': receiverHeight,
  '0026-casters': casters,
  '0027-bias-steps': biasSteps,
  '0028-tails': tails,
};

export const SCHEMA_VERSION = Object.keys(SCRIPTS).length;

/** The lock that earlier releases take, through Kysely's migrator. That holds it for a session, which a pooler does not keep. */
const LOCK = sql.raw('3853314791062309107');
const TABLE = `${INTERNAL_SCHEMA}.migrations`;

const DIGEST = createHash('sha256').update(DEFINITIONS).digest('base64url');

async function appliedTo(db: Kysely<unknown>): Promise<string[]> {
  const tables =
    await sql`SELECT FROM pg_tables WHERE (schemaname, tablename) = (${INTERNAL_SCHEMA}, 'migrations')`.execute(db);
  if (!tables.rows.length) return [];
  return (await sql<{ name: string }>`SELECT name FROM ${sql.table(TABLE)}`.execute(db)).rows.map(({ name }) => name);
}

function missingFrom(applied: string[]): string[] {
  return Object.keys(SCRIPTS).filter((name) => !applied.includes(name));
}

/**
 * During a rolling update an old replica may meet a newer schema, and accepts that: one with a later migration, or one
 * that has had this release's definitions before. It only reads, and so may ask a standby.
 */
export async function isUpToDate(db: Kysely<unknown>): Promise<boolean> {
  const applied = await appliedTo(db);
  if (missingFrom(applied).length) return false;
  if (applied.length > SCHEMA_VERSION) return true;
  return (
    (await sql`SELECT FROM ${sql.id(INTERNAL_SCHEMA, 'definitions')} WHERE digest = ${DIGEST}`.execute(db)).rows
      .length > 0
  );
}

/** Brings the schema up to date in one transaction. Replicas that start together take turns on a lock. */
export async function migrate(db: Kysely<unknown>): Promise<void> {
  if (await isUpToDate(db)) return;
  await db.transaction().execute(async (own) => {
    await sql`SELECT pg_advisory_xact_lock(${LOCK})`.execute(own);
    await sql`CREATE SCHEMA IF NOT EXISTS ${sql.id(INTERNAL_SCHEMA)};
      CREATE TABLE IF NOT EXISTS ${sql.table(TABLE)} (name varchar(255) PRIMARY KEY, timestamp varchar(255) NOT NULL)`.execute(
      own,
    );
    if (await isUpToDate(own)) return;
    for (const name of missingFrom(await appliedTo(own))) {
      await sql.raw(SCRIPTS[name]).execute(own);
      await sql`INSERT INTO ${sql.table(TABLE)} VALUES (${name}, ${new Date().toISOString()})`.execute(own);
    }
    await sql.raw(DEFINITIONS).execute(own);
    await sql`INSERT INTO definitions VALUES (${DIGEST})`.execute(own);
  });
}

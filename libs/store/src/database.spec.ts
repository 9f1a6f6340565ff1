import { startPostgres } from '@ionogrid/testing';
import { Database } from './database';

test('more transactions than connections, each needing a new partition, all end, and each saves once', async () => {
  const postgres = await startPostgres();
  const db = await Database.open(postgres.url, 2);
  try {
    const months = Array.from({ length: 8 }, (_, month) => Date.UTC(2003, month) / 1000);
    await Promise.all(
      months.map((slotS) =>
        db.transaction(async (session) => {
          await session.query`INSERT INTO sources (location) VALUES (${slotS})`;
          await session.ensurePartition('skies', slotS);
          await session.query`INSERT INTO skies VALUES (to_timestamp(${slotS}), '[]', '')`;
        }),
      ),
    );
    expect(await db.query`SELECT count(*)::int FROM skies UNION ALL SELECT count(*)::int FROM sources`).toEqual([
      { count: 8 },
      { count: 8 },
    ]);
  } finally {
    await db.close().then(postgres.stop);
  }
});

import type { Session } from '@ionogrid/store';

/**
 * The SQLSTATEs that tell of the server and not of the data: connection (08), read-only (25006), login (28), deadlock
 * (40), full disk or memory (53), lock time-out (55P03), shutdown or cancel (57), and I/O (58).
 */
const SERVER_FAULT = /^(08|25006|28|40|53|55P03|57|58)/;

/** Whether PostgreSQL would have refused any data. A lost connection has no SQLSTATE, so then the server is asked. */
export async function isOutage(db: Session, error: unknown): Promise<boolean> {
  if (SERVER_FAULT.test(String((error as { code?: unknown } | undefined)?.code))) return true;
  return db.query`SELECT`.then(
    () => false,
    () => true,
  );
}

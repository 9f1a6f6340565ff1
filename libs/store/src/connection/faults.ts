import { messageOf } from '@ionogrid/common';

/** By SQLSTATE, the states of a server that answers but takes no work. */
const FAULTS = { '53100': 'full', '53300': 'no-connections', '25006': 'read-only' } as const;

export type DatabaseFault = (typeof FAULTS)[keyof typeof FAULTS];

export const FAULT_WORDS: Record<DatabaseFault, string> = {
  full: "The database's disk is full.",
  'no-connections': 'The database has no connection left.',
  'read-only': 'The database is read-only.',
};

export function sqlStateOf(error: unknown): string | undefined {
  const { code, cause } = Object(error) as { code?: string; cause?: unknown };
  return code ?? (cause ? sqlStateOf(cause) : undefined);
}

export function faultOf(error: unknown): DatabaseFault | undefined {
  // PgBouncer has no SQLSTATE of its own for this.
  if (/no more connections allowed/.test(messageOf(error))) return 'no-connections';
  return FAULTS[sqlStateOf(error) as keyof typeof FAULTS];
}

/** Node's words for a certificate that it cannot trust. */
export function isUntrusted(error: unknown): boolean {
  return /certificate/i.test(messageOf(error));
}

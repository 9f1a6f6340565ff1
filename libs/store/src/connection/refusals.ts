import { messageOf, UserError } from '@ionogrid/common';
import { FAULT_WORDS, faultOf, isUntrusted, sqlStateOf } from './faults';

const INSUFFICIENT_PRIVILEGE = '42501';

export function connectionRefusal(error: unknown, variable: string): UserError {
  const remedy = isUntrusted(error)
    ? `Check the host's name, and give its authority's certificate as sslrootcert in ${variable}, or in NODE_EXTRA_CA_CERTS.`
    : faultOf(error) === 'no-connections'
      ? `${FAULT_WORDS['no-connections']} Lower IONOGRID_DB_CONNECTIONS or the number of replicas, or raise max_connections.`
      : `Check ${variable} and the server.`;
  return new UserError(`Cannot connect to PostgreSQL: ${messageOf(error)}. ${remedy}`, { cause: error });
}

/** An error of the database that its user can mend, with the remedy. Any other is given back as it is. */
export function explained(error: unknown): unknown {
  if (error instanceof UserError) return error;
  const fault = faultOf(error);
  const remedy =
    sqlStateOf(error) === INSUFFICIENT_PRIVILEGE
      ? 'The role ionogrid_reader serves SQL on the schema ionogrid. A command that only reads also needs the schema ionogrid_internal, ' +
        "as by GRANT pg_read_all_data TO your_role; any other needs the database's owner."
      : fault === 'read-only'
        ? `${FAULT_WORDS[fault]} This command writes: give the primary's URL, as the database's owner.`
        : fault && FAULT_WORDS[fault];
  return remedy ? new UserError(`PostgreSQL refused: ${messageOf(error)}. ${remedy}`, { cause: error }) : error;
}

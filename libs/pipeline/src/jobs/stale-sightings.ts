import { type Database, Ledger, Sightings } from '@ionogrid/store';
import { requestOf } from './jobs';

/** Requests again the `identify` jobs that release 0.2.0 may have run, as it does not keep the sightings. */
export function refreshStaleSightings(database: Database): Promise<void> {
  return database.transaction(async (session) => {
    const requests = (await new Sightings(database).takeStale(session)).map(({ shortName, ...span }) => ({
      ...requestOf({ kind: 'identify', shortName }),
      ...span,
    }));
    await new Ledger(database).request(session, requests, { batches: [], background: true });
  });
}

import { listed, printable, UserError } from '@ionogrid/common';
import { isoTime, type Span } from '@ionogrid/gnss';
import {
  Database,
  type Feed,
  isIn,
  Lineage,
  Products,
  type Route,
  type Scope,
  Sources,
  type StoredSource,
} from '@ionogrid/store';

/** The stored file or stream that a user means. `names` are the ways to read what was typed, which comes first. */
export async function namedSource(database: Database, names: string[]): Promise<StoredSource> {
  const found = await new Sources(database).named(names);
  if (found.length === 1) return found[0];
  throw new UserError(
    printable(
      found.length
        ? `${names[0]} could be ${listed(
            found.map(({ location }) => location),
            5,
          )}. Give its whole path.`
        : `No file ${names[0]} has been read. Give its path or URL as \`ionogrid trace --map\` lists it; for a member of a tar or zip file, give that file.`,
    ),
  );
}

export interface FileTrace {
  file: string;
  maps: { region: string; profile: string; epoch: string; revision: number; through: Route }[];
}

/** The current maps that a file or stream fed. */
export async function traceFile(database: Database, names: string[], scope: Scope, epochs: Span): Promise<FileTrace> {
  const [source, lineage] = [await namedSource(database, names), new Lineage(database)];
  const fed = await lineage.mapsFedBy(await lineage.deliveriesOf(source), epochs);
  const maps = fed
    .filter(({ product }) => isIn(scope, product))
    .map(({ product: { region, profile }, epochUtcS, ...rest }) => ({
      region,
      profile,
      epoch: isoTime(epochUtcS),
      ...rest,
    }));
  return { file: source.location, maps };
}

export interface MapTrace {
  region: string;
  profile: string;
  epoch: string;
  revision: number;
  sources: Feed[];
}

/** The files and streams that fed the current map of an epoch, in the best product that has one. */
export async function traceMap(database: Database, scope: Scope, epochUtcS: number): Promise<MapTrace> {
  for (const product of await new Products(database).bestFirst(scope)) {
    const { region, profile } = product;
    const found = await new Lineage(database).feedsOf(product, epochUtcS);
    if (found) return { region, profile, epoch: isoTime(epochUtcS), revision: found.revision, sources: found.feeds };
  }
  throw new UserError(
    `There is no current map at ${isoTime(epochUtcS)}. Give a map's exact epoch, and check the region and profile.`,
  );
}

import { listed, printable, UserError } from '@ionogrid/common';
import { isoTime, type Span } from '@ionogrid/gnss';
import {
  type Feed,
  isIn,
  Lineage,
  Products,
  type Route,
  type Scope,
  Sources,
  type StoredSource,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';

export interface FileTrace {
  file: string;
  maps: { region: string; profile: string; epoch: string; revision: number; through: Route }[];
}

export interface MapTrace {
  region: string;
  profile: string;
  epoch: string;
  revision: number;
  sources: Feed[];
}

@Injectable()
export class Traces {
  constructor(
    private readonly sources: Sources,
    private readonly products: Products,
    private readonly lineage: Lineage,
  ) {}

  /** The current maps that a file or stream fed. */
  async ofFile(names: string[], scope: Scope, epochs: Span): Promise<FileTrace> {
    const source = await this.source(names);
    const fed = await this.lineage.mapsFedBy(await this.lineage.deliveriesOf(source), epochs);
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

  /** The files and streams that fed the current map of an epoch, in the best product that has one. */
  async ofMap(scope: Scope, epochUtcS: number): Promise<MapTrace> {
    for (const product of await this.products.bestFirst(scope)) {
      const { region, profile } = product;
      const found = await this.lineage.feedsOf(product, epochUtcS);
      if (found) return { region, profile, epoch: isoTime(epochUtcS), revision: found.revision, sources: found.feeds };
    }
    throw new UserError(
      `There is no current map at ${isoTime(epochUtcS)}. Give a map's exact epoch, and check the region and profile.`,
    );
  }

  /** The stored file or stream that a user means. `names` are the ways to read what was typed, which comes first. */
  async source(names: string[]): Promise<StoredSource> {
    const found = await this.sources.named(names);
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
}

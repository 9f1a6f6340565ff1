import { listed, UserError } from '@ionogrid/common';
import type { FileReport } from '@ionogrid/formats';
import { hullOf, type Span } from '@ionogrid/gnss';
import { type Delivery, OrbitDeliveries, Session, Sources, type StoredSource } from '@ionogrid/store';
import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import type { Job } from '../jobs/job-kinds';
import { reportedDeliveriesOf } from './reported-deliveries';

const ORBIT_KINDS: FileReport['kind'][] = ['navigation', 'orbits', 'rtcm'];

function orbitSpansOf({ digest, reports }: StoredSource): Span[] {
  return reports
    .filter(({ kind, records }) => !digest && records && ORBIT_KINDS.includes(kind))
    .map(({ firstGpsS = 0, lastGpsS = 0 }) => ({ fromS: firstGpsS, toS: lastGpsS + 1 }));
}

/** What its reports say of a file whose orbit records cannot be traced. */
export function untracedDeliveriesOf(source: StoredSource): Delivery[] {
  return source.digest ? [] : reportedDeliveriesOf(source).filter(({ kind }) => kind === 'orbits');
}

function isReadable({ location }: StoredSource): boolean {
  return isAbsolute(location) && existsSync(location);
}

/** Release 0.1.0 did not note which file gave which orbits and biases. A withdrawal reads such files again to find out. */
export class UntracedSources {
  constructor(
    private readonly sources: Sources,
    private readonly orbitDeliveries: OrbitDeliveries,
    private readonly withdrawn: StoredSource[],
    private readonly deliveries: Delivery[],
  ) {}

  /** Throws a UserError if the withdrawal could not take the data out. */
  async warnings(session: Session): Promise<string[]> {
    const lost = this.biasFiles().find((source) => !isReadable(source));
    if (lost) {
      throw new UserError(
        `Release 0.1.0 read ${lost.location}, and did not note which biases it gave. Deliver a copy of that file, and withdraw the copy.`,
      );
    }
    const gone = (await this.otherOrbitFiles(session))
      .filter((source) => !isReadable(source))
      .map(({ location }) => location);
    return gone.length
      ? [
          `Release 0.1.0 read ${listed(gone, 3)}, and did not note which orbits those gave. Some may go with this file's. Deliver them again.`,
        ]
      : [];
  }

  /** Gives the files to be read again. */
  async trace(session: Session): Promise<Job[]> {
    for (const source of this.withdrawn)
      for (const span of orbitSpansOf(source)) await this.orbitDeliveries.adopt(session, source.id, span);
    const files = [...this.biasFiles(), ...(await this.otherOrbitFiles(session))].filter(isReadable);
    return files.map(({ location }) => ({ kind: 'collect', path: location }));
  }

  private biasFiles(): StoredSource[] {
    return this.withdrawn.filter(
      (source) => !source.digest && source.reports.some(({ kind }) => kind === 'biases' || kind === 'ionex'),
    );
  }

  private async otherOrbitFiles(session: Session): Promise<StoredSource[]> {
    const spans = this.deliveries.filter(({ kind }) => kind === 'orbits');
    const files = spans.length ? await this.sources.untracedOrbitFiles(session, hullOf(spans)) : [];
    return files.filter(({ id }) => !this.withdrawn.some((source) => source.id === id));
  }
}

import { hullOf, type PublishedBias } from '@ionogrid/gnss';
import { digestOfBiases, Disagreements, PublishedBiases, type ServedSpan, Session } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import type { WithdrawalState } from './withdrawal-state';

/** Stores published biases by source, and says which times that changes. */
@Injectable()
export class BiasIntake {
  constructor(
    private readonly published: PublishedBiases,
    private readonly disagreements: Disagreements,
  ) {}

  /**
   * A file's new biases take the place of its earlier ones for the same span. The others stay, as a file of the latest
   * biases rolls on; unless the file was withdrawn and has been mended.
   */
  async replace(
    session: Session,
    source: number,
    lists: PublishedBias[][],
    { isMended }: WithdrawalState,
  ): Promise<ServedSpan[][]> {
    if (!lists.length && !isMended) return [];
    const earlier = await this.published.deliveredBy(session, source);
    const digests = lists.map(digestOfBiases);
    const spans = lists.map((list) => hullOf(list.map(({ fromUtcS, toUtcS }) => ({ fromS: fromUtcS, toS: toUtcS }))));
    const changed: ServedSpan[][] = [];
    for (const { digest, ...span } of earlier) {
      if (digests.includes(digest) || !(isMended || spans.some((one) => isDeepStrictEqual(one, span)))) continue;
      changed.push(await this.published.spansServedBy(session, digest));
      await this.published.removeDelivery(session, source, digest);
    }
    for (const [at, digest] of digests.entries()) {
      if (earlier.some((one) => one.digest === digest)) continue;
      await this.published.save(session, lists[at]);
      await this.published.addDelivery(session, source, digest);
      changed.push(await this.published.spansServedBy(session, digest));
    }
    await this.disagreements.replace(session, source, 'biases', await this.published.disagreementsOf(session, source));
    return changed;
  }

  /** After a source has been withdrawn, or brought back. */
  async rework(session: Session, source: number): Promise<ServedSpan[][]> {
    const changed: ServedSpan[][] = [];
    for (const { digest } of await this.published.deliveredBy(session, source))
      changed.push(await this.published.spansServedBy(session, digest));
    return changed;
  }
}

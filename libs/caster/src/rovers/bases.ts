import type { Base } from '@ionogrid/store';
import type { Candidate } from './choice';
import { Feed } from './feed';

/** A station that has had a problem draws no rover from another for this long. */
const STEADY_MS = 60_000;

/** The stations that rovers can be given, and the feeds of those that some rover has. */
export class Bases {
  readonly feeds = new Map<string, Feed>();
  private all: Base[] = [];
  private readonly troubledAtMs = new Map<string, number>();
  private readonly byRegion = new Map<string, Candidate[]>();

  update(all: Base[], nowMs = performance.now()): void {
    this.all = all;
    this.byRegion.clear();
    for (const { stream, problem } of all) if (problem) this.troubledAtMs.set(stream, nowMs);
    for (const [stream, atMs] of this.troubledAtMs) if (nowMs - atMs > STEADY_MS) this.troubledAtMs.delete(stream);
  }

  healthyIn(region: string): Candidate[] {
    const healthy =
      this.byRegion.get(region) ??
      this.all.flatMap(({ stream, positionM, problem, excludedFrom }) =>
        positionM && !problem && !excludedFrom.includes(region)
          ? { stream, positionM, isSteady: !this.troubledAtMs.has(stream) }
          : [],
      );
    this.byRegion.set(region, healthy);
    return healthy;
  }

  feedOf({ stream, positionM }: Candidate): Feed {
    const feed = this.feeds.get(stream) ?? new Feed(stream, positionM);
    this.feeds.set(stream, Object.assign(feed, { positionM }));
    return feed;
  }

  /** The streams that have a rover. The others' feeds are forgotten. */
  wanted(): string[] {
    for (const [stream, { listeners }] of this.feeds) if (!listeners.size) this.feeds.delete(stream);
    return [...this.feeds.keys()];
  }
}

import { messageOf } from '@ionogrid/common';
import { setTimeout as sleep } from 'node:timers/promises';

const RETRY_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;

/** How many items of a kind may wait, and how many go into one batch. */
export type Limits<Kind extends string> = Record<Kind, { waiting: number; batch: number }>;

export interface Saver<Item> {
  /** Saves all of the items or none. */
  save(items: Item[]): Promise<void>;
  /** Whether any items would have failed so. */
  isOutage(error: unknown): Promise<boolean>;
  /** Told once for each cause of an outage. */
  onOutage(cause: string): void;
  /** Told once for each key, until it has been saved. */
  onSetAside(item: Item, cause: string): void;
  onDropped(item: Item): void;
}

interface Entry<Item> {
  key: unknown;
  item: Item;
  /** Set once it has failed alone. A newer version inherits this, as it most likely has the same fault. */
  aside?: { cause: string; pauseMs: number; isDue: boolean; timer: NodeJS.Timeout };
}

/**
 * Holds items until they are saved, one batch at a time. In an outage all of them wait. A batch that fails otherwise is
 * halved until the items at fault are found, and those are then retried alone, with growing pauses.
 */
export class SaveQueue<Item extends { kind: string }> {
  private readonly waiting = new Map<Item['kind'], Map<unknown, Entry<Item>>>();
  private readonly asides = new Set<Entry<Item>>();
  private saving?: Promise<void>;
  private isClosed = false;

  constructor(
    private readonly limits: Limits<Item['kind']>,
    private readonly saver: Saver<Item>,
  ) {}

  has(kind: Item['kind'], key: unknown): boolean {
    return this.entriesOf(kind).has(key);
  }

  /** Replaces a version that still waits under this key. Beyond its kind's limit, the oldest item is dropped. */
  add(key: unknown, item: Item): void {
    const entries = this.entriesOf(item.kind);
    entries.set(key, Object.assign(entries.get(key) ?? { key }, { item }));
    if (entries.size > this.limits[item.kind as Item['kind']].waiting) {
      const [oldest] = entries.values();
      this.remove(oldest);
      this.saver.onDropped(oldest.item);
    }
    this.wake();
  }

  /** The first such item that is set aside. */
  findAside(matches: (item: Item) => boolean): { item: Item; cause: string } | undefined {
    for (const { item, aside } of this.asides) if (aside && matches(item)) return { item, cause: aside.cause };
    return undefined;
  }

  /** Tries to save all that waits, for at most `patienceMs`. Gives what is left. */
  async close(patienceMs: number): Promise<Item[]> {
    this.endPauses();
    await Promise.race([this.saving, sleep(patienceMs, undefined, { ref: false })]);
    this.isClosed = true;
    return [...this.waiting.values()].flatMap((entries) => [...entries.values()].map(({ item }) => item));
  }

  private entriesOf(kind: Item['kind']): Map<unknown, Entry<Item>> {
    const entries = this.waiting.get(kind) ?? new Map<unknown, Entry<Item>>();
    this.waiting.set(kind, entries);
    return entries;
  }

  private wake(): void {
    this.saving ??= this.saveAll();
  }

  private async saveAll(): Promise<void> {
    let lastCause: string | undefined;
    // What arrives in the same turn of the event loop shares a batch.
    await sleep(0);
    while (!this.isClosed) {
      // One retry to a round, so that many of them do not delay fresh data.
      const [batch, retry] = [this.nextBatch(), [...this.asides].find(({ aside }) => aside?.isDue)];
      if (!batch.length && !retry) break;
      try {
        await this.saveOrSplit(batch);
        if (retry) await this.saveOrSplit([retry]);
      } catch (error) {
        if (messageOf(error) !== lastCause) this.saver.onOutage((lastCause = messageOf(error)));
        await sleep(RETRY_MS);
      }
    }
    this.saving = undefined;
  }

  private nextBatch(): Entry<Item>[] {
    return [...this.waiting].flatMap(([kind, entries]) =>
      [...entries.values()].filter(({ aside }) => !aside).slice(0, this.limits[kind].batch),
    );
  }

  /** Throws only in an outage. */
  private async saveOrSplit(batch: Entry<Item>[]): Promise<void> {
    if (!batch.length || this.isClosed) return;
    const items = batch.map(({ item }) => item);
    try {
      await this.saver.save(items);
    } catch (error) {
      if (await this.saver.isOutage(error)) throw error;
      if (batch.length === 1) return this.setAside(batch[0], messageOf(error));
      const half = Math.ceil(batch.length / 2);
      await this.saveOrSplit(batch.slice(0, half));
      return this.saveOrSplit(batch.slice(half));
    }
    batch.forEach((entry, index) => this.strikeOff(entry, items[index]));
  }

  private strikeOff(entry: Entry<Item>, saved: Item): void {
    if (!this.holds(entry)) return;
    const mendedCause = entry.aside?.cause;
    this.remove(entry);
    // One that grew meanwhile goes to the back, so that every key has its turn.
    if (entry.item !== saved) this.add(entry.key, entry.item);
    if (mendedCause !== undefined) this.endPauses(mendedCause);
  }

  private setAside(entry: Entry<Item>, cause: string): void {
    if (!this.holds(entry)) return;
    const last = entry.aside;
    clearTimeout(last?.timer);
    const pauseMs = last ? Math.min(2 * last.pauseMs, LONGEST_PAUSE_MS) : RETRY_MS;
    entry.aside = { cause, pauseMs, isDue: false, timer: setTimeout(() => this.endPause(entry), pauseMs).unref() };
    // To the back, so that every retry has its turn.
    this.asides.delete(entry);
    this.asides.add(entry);
    if (!last) this.saver.onSetAside(entry.item, cause);
  }

  /** Of all that are set aside, or of those that failed for one cause. */
  private endPauses(cause?: string): void {
    for (const entry of this.asides) if (cause === undefined || entry.aside?.cause === cause) this.endPause(entry);
  }

  private endPause({ aside }: Entry<Item>): void {
    if (aside) aside.isDue = true;
    this.wake();
  }

  /** An entry may be dropped while it is being saved. */
  private holds(entry: Entry<Item>): boolean {
    return this.entriesOf(entry.item.kind).get(entry.key) === entry;
  }

  private remove(entry: Entry<Item>): void {
    clearTimeout(entry.aside?.timer);
    this.asides.delete(entry);
    this.entriesOf(entry.item.kind).delete(entry.key);
  }
}

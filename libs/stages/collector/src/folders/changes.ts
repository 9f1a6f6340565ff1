/** How many settling times a file waits at most, if it never stops growing or others never stop coming. */
const MOST_SETTLINGS = 15;

interface Change {
  fingerprint: string;
  sinceMs: number;
  changedMs: number;
}

/** Decides when the files that differ from what is stored should be read. */
export class Changes {
  private waiting = new Map<string, Change>();

  constructor(private readonly settleMs: number) {}

  get areWaiting(): boolean {
    return this.waiting.size > 0;
  }

  /** Takes each unread file's fingerprint. Only this process's clock counts, as a file server's may be wrong. */
  takeReady(unread: Map<string, string>, nowMs: number): string[] {
    const before = this.waiting;
    this.waiting = new Map();
    for (const [path, fingerprint] of unread) {
      const old = before.get(path);
      const isSame = old?.fingerprint === fingerprint;
      this.waiting.set(path, isSame ? old : { fingerprint, sinceMs: old?.sinceMs ?? nowMs, changedMs: nowMs });
    }
    const isSettled = ({ changedMs }: Change): boolean => nowMs - changedMs >= this.settleMs;
    const isOverdue = ({ sinceMs }: Change): boolean => nowMs - sinceMs >= MOST_SETTLINGS * this.settleMs;
    const changes = [...this.waiting.values()];
    // A bulk drop goes in together, so that each map is solved once.
    if (changes.some(({ sinceMs }) => nowMs - sinceMs < this.settleMs) && !changes.some(isOverdue)) return [];
    const ready = [...this.waiting].filter(([, one]) => isSettled(one) || isOverdue(one)).map(([path]) => path);
    for (const path of ready) this.waiting.delete(path);
    return ready;
  }
}

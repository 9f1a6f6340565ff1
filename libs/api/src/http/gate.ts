/** Lets a few requests work at once, and a few more wait in turn. */
export class Gate {
  private working = 0;
  private readonly waiting = new Set<() => void>();

  constructor(
    private readonly mostWorking: number,
    private readonly mostWaiting: number,
  ) {}

  get isFull(): boolean {
    return this.working >= this.mostWorking && this.waiting.size >= this.mostWaiting;
  }

  /** Runs `work` in its turn. If `gone` is aborted first, it gives up its place and does nothing. */
  async pass<T>(work: () => Promise<T>, gone: AbortSignal): Promise<T | undefined> {
    if (this.working < this.mostWorking) this.working++;
    else if (!(await this.turn(gone))) return undefined;
    try {
      return await work();
    } finally {
      const [next] = this.waiting;
      if (next) next();
      else this.working--;
    }
  }

  private turn(gone: AbortSignal): Promise<boolean> {
    return new Promise((resolve) => {
      const enter = (): void => resolve(this.waiting.delete(enter));
      this.waiting.add(enter);
      gone.addEventListener('abort', () => this.waiting.delete(enter) && resolve(false));
    });
  }
}

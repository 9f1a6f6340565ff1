/** Runs a step again and again until it is stopped. The step gives the pause that follows it, and must not throw. */
export class Loop {
  private readonly running: Promise<void>;
  private stopped = false;
  private endPause?: () => void;

  constructor(step: () => Promise<number>) {
    this.running = this.run(step);
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.endPause?.();
    await this.running;
  }

  private async run(step: () => Promise<number>): Promise<void> {
    while (!this.stopped) {
      const pauseMs = await step();
      if (this.stopped) return;
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, pauseMs);
        this.endPause = () => resolve(clearTimeout(timer));
      });
    }
  }
}

import { STAGES } from '@ionogrid/pipeline';
import type { Batches, StageProgress } from '@ionogrid/store';
import { MultiBar, Presets, type SingleBar } from 'cli-progress';
import { setTimeout as sleep } from 'node:timers/promises';

/** Counting the jobs takes time from them, so it is done less often while the end is far. */
const POLL_MS = { least: 100, most: 500, perJob: 25 };
const LINE_EVERY_MS = 3000;

/** Shows a batch's jobs by stage, on standard error: as bars on a terminal, and as plain lines otherwise. */
export class Progress {
  private readonly display?: MultiBar;
  private readonly bars = new Map<string, SingleBar>();
  private shownAtMs = Date.now();

  constructor(
    private readonly batches: Batches,
    private readonly batch: number,
  ) {
    if (!process.stderr.isTTY || process.env.TERM === 'dumb') return;
    const format = '{stage} {bar} {value}/{total} jobs';
    this.display = new MultiBar({ format, barsize: 30, emptyOnZero: true, linewrap: true }, Presets.shades_classic);
    for (const stage of STAGES) this.bars.set(stage, this.display.create(0, 0, { stage: stage.padEnd(14) }));
  }

  async untilIdle(): Promise<void> {
    for (;;) {
      const stages = await this.batches.progress(this.batch);
      const pending = stages.reduce((sum, stage) => sum + stage.pending, 0);
      this.show(stages, pending === 0);
      if (!pending) return;
      await sleep(Math.max(POLL_MS.least, Math.min(POLL_MS.perJob * pending, POLL_MS.most)));
    }
  }

  close(): void {
    this.display?.stop();
  }

  private show(stages: StageProgress[], idle: boolean): void {
    for (const { stage, done, pending } of stages) {
      this.bars.get(stage)?.setTotal(done + pending);
      this.bars.get(stage)?.update(done);
    }
    if (this.display || (!idle && Date.now() - this.shownAtMs < LINE_EVERY_MS)) return;
    this.shownAtMs = Date.now();
    const inOrder = STAGES.flatMap((name) => stages.filter(({ stage }) => stage === name));
    console.error(inOrder.map(({ stage, done, pending }) => `${stage} ${done}/${done + pending}`).join(', '));
  }
}

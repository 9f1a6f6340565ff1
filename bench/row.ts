import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Thrown by a row that lacks something from outside the project. */
export class Missing extends Error {}

const cleanups: (() => unknown)[] = [];

/** Cleanups run in reverse order when the row ends, however it ends. */
export function atEnd(cleanup: () => unknown): void {
  cleanups.push(cleanup);
}

export function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), 'ionogrid-bench-'));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function note(text: string): void {
  console.log(`  ${text}`);
}

export function report(figure: string, target: string, isMet: boolean): void {
  note(`${figure}; target ${target}: ${isMet ? 'met' : 'MISSED'}`);
}

export function reportRatio(what: string, [timeS, baseS]: number[], most: number): void {
  const ratio = timeS / baseS;
  report(
    `${what}: ${timeS.toFixed(3)} s / ${baseS.toFixed(3)} s = ${ratio.toFixed(2)}`,
    `at most ${most}`,
    ratio <= most,
  );
}

export function reportPeak(peakBytes: number): void {
  report(`the largest process's peak: ${Math.round(peakBytes / 1e6)} MB`, 'at most 1000 MB', peakBytes <= 1e9);
}

async function end(status: number): Promise<void> {
  while (cleanups.length) await cleanups.pop()?.();
  process.exit(status);
}

export async function runRow(measure: () => Promise<void>): Promise<void> {
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => end(1));
  try {
    await measure();
  } catch (error) {
    if (!(error instanceof Missing)) {
      console.error(error);
      return end(1);
    }
    note(`skipped: needs ${error.message}`);
  }
  return end(0);
}

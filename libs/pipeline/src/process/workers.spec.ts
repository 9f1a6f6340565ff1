import { scratchFolders } from '@ionogrid/testing';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Workers } from './workers';

const scratch = scratchFolders();

test("an idle thread's event loop turns, so that native memory is freed", async () => {
  const workerProgram = join(scratch(), 'worker.js');
  writeFileSync(workerProgram, 'module.exports = ({ input }) => void setImmediate(() => (input[0] = 1));');
  const workers = new Workers<any>({ workerProgram } as any);
  const turned = new Uint8Array(new SharedArrayBuffer(1));
  try {
    await workers.run('mark', turned as never);
    for (let tries = 0; tries < 200 && !turned[0]; tries++) await sleep(50);
    expect(turned[0]).toBe(1);
  } finally {
    await workers.onApplicationShutdown();
  }
});

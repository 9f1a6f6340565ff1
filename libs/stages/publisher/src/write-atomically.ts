import { randomUUID } from 'node:crypto';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

/** A reader of the folder sees the old file or the whole new one. */
export async function writeAtomically(folder: string, name: string, content: string | Uint8Array): Promise<void> {
  const draft = join(folder, `.${randomUUID()}.part`);
  await mkdir(folder, { recursive: true });
  try {
    await writeFile(draft, content, { flush: true });
    await rename(draft, join(folder, name));
  } finally {
    await rm(draft, { force: true });
  }
}

import { CORRECTED_MARK } from '@ionogrid/formats';
import { randomBytes } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { type FileHandle, open, rename, rm, writeFile } from 'node:fs/promises';
import { basename, extname, join } from 'node:path';

const FLUSH_BYTES = 1 << 20;
/** The mark stands in the first lines. */
const HEAD_BYTES = 4096;
const PACKING = /(\.(gz|z|bz2|zip))+$/i;

/** The input's name, with the ending of plain RINEX. */
export function plainNameOf(input: string): string {
  const name = basename(input)
    .replace(PACKING, '')
    .replace(/^\.+|[^\p{L}\p{N} ._+()-]/gu, '_');
  if (/\.\d\d[do]$/i.test(name)) return name.replace(/d$/, 'o').replace(/D$/, 'O');
  return /\.(rnx|obs)$/i.test(name) ? name : `${name.replace(/\.crx$/i, '')}.rnx`;
}

async function isReplaceable(path: string): Promise<boolean> {
  if (!existsSync(path)) return true;
  try {
    const [head] = await createReadStream(path, { end: HEAD_BYTES }).toArray();
    return String(head).includes(CORRECTED_MARK);
  } catch {
    return false;
  }
}

/** A folder for corrected files. It replaces only those of an earlier command, and never an original. */
export class CorrectedFolder {
  private readonly written = new Set<string>();

  constructor(readonly path: string) {}

  async pathFor(input: string): Promise<string> {
    const name = plainNameOf(input);
    const stem = basename(name, extname(name));
    for (let tries = 0; ; tries++) {
      const path = join(this.path, tries ? `${stem}-corrected${tries > 1 ? `-${tries}` : ''}${extname(name)}` : name);
      // Some file systems ignore case.
      if (this.written.has(path.toLowerCase()) || !(await isReplaceable(path))) continue;
      this.written.add(path.toLowerCase());
      return path;
    }
  }
}

/** Holds a file's body on disk until its header is known, and then puts the whole in place at once. */
export class CorrectedFile {
  private readonly scratch: string;
  private readonly waiting: Buffer[] = [];
  private waitingBytes = 0;
  private body?: FileHandle;

  constructor(private readonly folder: CorrectedFolder) {
    this.scratch = join(folder.path, `.ionogrid-${randomBytes(6).toString('hex')}`);
  }

  async append(texts: Buffer[]): Promise<void> {
    this.waiting.push(...texts);
    for (const text of texts) this.waitingBytes += text.length;
    if (this.waitingBytes >= FLUSH_BYTES) await this.flush();
  }

  /** Gives its path. */
  async finish(input: string, header: Buffer): Promise<string> {
    const body = await this.flush();
    await writeFile(`${this.scratch}.whole`, header);
    await writeFile(`${this.scratch}.whole`, body.createReadStream({ start: 0, highWaterMark: FLUSH_BYTES }), {
      flag: 'a',
    });
    const path = await this.folder.pathFor(input);
    await rename(`${this.scratch}.whole`, path);
    return path;
  }

  async close(): Promise<void> {
    await this.body?.close();
    await rm(`${this.scratch}.whole`, { force: true });
  }

  private async flush(): Promise<FileHandle> {
    if (!this.body) {
      this.body = await open(this.scratch, 'w+');
      // With no name, it is gone however the process ends.
      await rm(this.scratch);
    }
    this.waitingBytes = 0;
    await this.body.writeFile(Buffer.concat(this.waiting.splice(0)));
    return this.body;
  }
}

import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { messageOf } from '@ionogrid/gnss';
import { peek, type ByteStream } from './bytes/byte-stream';
import { unpack, type Member } from './bytes/unpack';
import { Damage, Refusal } from './errors';
import { FileLog } from './file-log';
import { HEAD_BYTES, identify } from './identify';
import { LIMITS } from './limits';
import type { Parser } from './parser';
import type { Reading } from './reading';
import { decodeText } from './text/decode-text';
import { LineSplitter } from './text/line-splitter';

const SYSTEM_PROBLEMS: Record<string, string | undefined> = {
  ENOENT: 'There is no such file. Check the path.',
  EACCES: 'There is no permission to read it. Change its permissions.',
  EISDIR: 'It is a folder. Name a file in it.',
};

/** Streams a file's contents and then its report. Bad content and a bad path go in the report, and are never thrown. */
export async function* readFile(path: string): AsyncGenerator<Reading> {
  let file: ReturnType<typeof createReadStream> | undefined;
  try {
    file = createReadStream(path);
    for await (const member of unpack({ path, packing: [], bytes: file })) yield* readMember(member);
  } catch (error) {
    const log = new FileLog(path);
    logFailure(log, error);
    yield { type: 'report', report: log.conclude() };
  } finally {
    file?.destroy();
  }
}

async function* readMember({ path, packing, bytes }: Member): AsyncGenerator<Reading> {
  const log = new FileLog(path);
  try {
    const [head, text] = await peek(decodeText(bytes), HEAD_BYTES);
    const format = identify(head);
    if ('problem' in format) {
      // Packing that breaks within the first lines explains more than their look does.
      if (head.length < HEAD_BYTES) await finished(Readable.from(text).resume());
      log.refuse(format.problem, format.status);
    } else {
      Object.assign(log.report, { kind: format.kind, format: [format.name, ...packing].join(', ') });
      yield* parse(text, format.open(log), log);
    }
  } catch (error) {
    logFailure(log, error);
  }
  yield { type: 'report', report: log.conclude() };
}

async function* parse(text: ByteStream, parser: Parser, log: FileLog): AsyncGenerator<Reading> {
  const lines = new LineSplitter((line) => {
    log.lineNumber++;
    parser.take(line);
  });
  let unpackedBytes = 0;
  try {
    for await (const chunk of text) {
      unpackedBytes += chunk.length;
      if (unpackedBytes > LIMITS.unpackedBytes) throw new Damage(`the text passes ${LIMITS.unpackedBytes / 1e9} GB`);
      lines.push(chunk);
      yield* log.contents.splice(0);
    }
    lines.end();
  } catch (error) {
    if (error instanceof Refusal) throw error;
    log.fault(messageOf(error));
  }
  parser.end();
  yield* log.contents.splice(0);
}

function logFailure(log: FileLog, error: unknown): void {
  if (error instanceof Damage) return log.fault(error.message);
  if (error instanceof Refusal) return log.refuse(error.message);
  const { code = '' } = error as NodeJS.ErrnoException;
  log.refuse(SYSTEM_PROBLEMS[code] ?? `It could not be read (${messageOf(error)}). Check the path and the disk.`);
}

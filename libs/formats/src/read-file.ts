import { messageOf } from '@ionogrid/common';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { ByteReader } from './bytes/byte-reader';
import { type ByteStream, peek } from './bytes/byte-stream';
import { type Member, unpack } from './bytes/unpack';
import { Damage, Refusal } from './errors';
import { FileLog } from './file-log';
import { HEAD_BYTES, identify } from './identify';
import type { Parser } from './parser';
import { rawLogWords } from './raw-logs';
import type { Reading, ReadOptions } from './reading';
import { isRtcm, RTCM_HEAD_BYTES, RtcmRecording } from './rtcm/rtcm-recording';
import { decodeText } from './text/decode-text';
import { LineSplitter } from './text/line-splitter';

const SYSTEM_PROBLEMS: Record<string, string | undefined> = {
  ENOENT: 'There is no such file. Check the path.',
  EACCES: 'There is no permission to read it. Change its permissions.',
  EISDIR: 'It is a folder. Name a file in it.',
};

/**
 * Streams a file's contents and then its report, or those of each member of an archive.
 * Bad content and a bad path go in a report, and are never thrown.
 */
export async function* readFile(path: string, options: ReadOptions = {}): AsyncGenerator<Reading> {
  const log = new FileLog(path);
  const stats = await stat(path).catch((error: unknown) => logFailure(log, error));
  if (!stats || !(stats.isFile() || stats.isDirectory())) {
    // Opening a pipe that nobody writes to would wait for ever.
    if (stats) log.refuse('It is a pipe, socket or device, so it was passed over. Save its data as a file.', 'stray');
    return yield { type: 'report', report: log.conclude() };
  }
  const file = createReadStream(path);
  try {
    for await (const member of unpack(path, file, stats.size)) yield* readMember(member, options);
  } finally {
    file.destroy();
  }
}

function isWanted({ options: { kinds }, report: { kind } }: FileLog): boolean {
  return !kind || !kinds || kinds.includes(kind);
}

async function* readMember({ path, packing, warnings, bytes }: Member, options: ReadOptions): AsyncGenerator<Reading> {
  const log = new FileLog(path, options);
  try {
    const [head, whole] = await peek(bytes, RTCM_HEAD_BYTES);
    if (isRtcm(head)) {
      Object.assign(log.report, { kind: 'rtcm', format: ['RTCM 3', ...packing].join(', ') });
      if (isWanted(log)) yield* decode(whole, new RtcmRecording(log, head), log);
    } else {
      yield* readText(whole, packing, log);
      const rawLog = log.report.status === 'stray' && rawLogWords(head, path);
      if (rawLog) log.refuse(rawLog, 'stray');
    }
  } catch (error) {
    logFailure(log, error);
  }
  if (!isWanted(log)) return;
  for (const warning of warnings) log.warn(warning);
  yield { type: 'report', report: log.conclude() };
}

async function* readText(bytes: ByteStream, packing: string[], log: FileLog): AsyncGenerator<Reading> {
  const [head, text] = await peek(decodeText(bytes), HEAD_BYTES);
  const format = identify(head);
  if ('problem' in format) {
    // If the decompression failed within the first lines, report that rather than an unknown format.
    if (head.length < HEAD_BYTES) await new ByteReader(text).skip();
    log.refuse(format.problem, format.status);
  } else {
    Object.assign(log.report, { kind: format.kind, format: [format.name, ...packing].join(', ') });
    if (isWanted(log)) yield* parse(text, format.open(log), log);
  }
}

async function* decode(bytes: ByteStream, recording: RtcmRecording, log: FileLog): AsyncGenerator<Reading> {
  try {
    for await (const chunk of bytes) {
      recording.push(chunk);
      yield* log.contents.splice(0);
    }
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    log.stop(error.message, error.remedy);
  }
  recording.end();
  yield* log.contents.splice(0);
}

async function* parse(text: ByteStream, parser: Parser, log: FileLog): AsyncGenerator<Reading> {
  const lines = new LineSplitter((line) => {
    log.lineNumber++;
    parser.take(line);
  });
  try {
    for await (const chunk of text) {
      lines.push(chunk);
      yield* log.contents.splice(0);
    }
    lines.end();
  } catch (error) {
    if (error instanceof Refusal) throw error;
    log.stop(messageOf(error), error instanceof Damage ? error.remedy : undefined);
  }
  parser.end();
  yield* log.contents.splice(0);
}

function logFailure(log: FileLog, error: unknown): void {
  if (error instanceof Damage) return log.stop(error.message, error.remedy);
  if (error instanceof Refusal) return log.refuse(error.message);
  const { code = '' } = error as NodeJS.ErrnoException;
  log.refuse(SYSTEM_PROBLEMS[code] ?? `It could not be read (${messageOf(error)}). Check the path and the disk.`);
}

import { VERSION } from '@ionogrid/common';
import { commentLines, CORRECTED_MARK, type FileReport, linesText, readFile, type WholePiece } from '@ionogrid/formats';
import { MINUTE_S } from '@ionogrid/gnss';
import type { SlantReader } from '@ionogrid/store';
import { sum } from 'd3-array';
import { CorrectedFile, type CorrectedFolder } from './corrected-file';
import { Corrector } from './corrector';
import { EpochDelays } from './epoch-delays';
import type { CorrectionTally } from './omissions';
import type { Skies } from './skies';

export { CorrectedFolder } from './corrected-file';

export interface Correction {
  reader: Pick<SlantReader, 'answers' | 'leastLeadS'>;
  skies: Pick<Skies, 'of'>;
  folder: CorrectedFolder;
  keepsUncorrected: boolean;
  /** For a recording that does not tell its own. */
  dateUtcS?: number;
}

export interface CorrectionResult {
  report: FileReport;
  tally: CorrectionTally;
  followsRanges: boolean;
  /** Absent if nothing could be corrected. */
  path?: string;
}

/** After the lines that must come first. */
function withComments(header: string[], comments: string[]): string[] {
  const at = header.findIndex((line) => !/^.{60}(RINEX VERS|PGM \/ RUN)/.test(line));
  return header.toSpliced(at, 0, ...commentLines([`${CORRECTED_MARK} ${VERSION}`, ...comments]));
}

/** One observation file, or one member of an archive. */
class Member {
  private readonly delays: EpochDelays;
  private readonly corrector: Corrector;
  readonly file: CorrectedFile;
  private header?: string[];

  constructor(private readonly correction: Correction) {
    this.delays = new EpochDelays(correction.reader, correction.skies);
    this.corrector = new Corrector(correction.keepsUncorrected);
    this.file = new CorrectedFile(correction.folder);
  }

  async take(piece: WholePiece): Promise<void> {
    if (piece.kind === 'epoch')
      return this.file.append(this.corrector.textOf(piece.epoch, await this.delays.of(piece.epoch)));
    if (piece.kind === 'event') return this.file.append([linesText(piece.lines)]);
    // Files that were joined have further headers.
    if (this.header) return this.file.append([linesText(withComments(piece.lines, []))]);
    this.header = piece.lines;
  }

  async finish(report: FileReport): Promise<CorrectionResult> {
    const { tally } = this.corrector;
    const result = { report, tally, followsRanges: this.delays.track.followsRanges };
    if (!this.header || !tally.corrected || report.status === 'unusable') return result;
    return {
      ...result,
      path: await this.file.finish(report.file, linesText(withComments(this.header, this.comments()))),
    };
  }

  private comments(): string[] {
    const { reader, keepsUncorrected } = this.correction;
    const { models, omitted } = this.corrector.tally;
    const count = sum(omitted.values(), (own) => own.count);
    return [
      'from all codes and phases. Use no model of the ionosphere.',
      ...[...models.values()].map(({ region, profile, model }) => `Model: ${model}, ${profile}, region ${region}`),
      ...(reader.leastLeadS === undefined ? [] : [`Forecast with a lead of ${reader.leastLeadS / MINUTE_S} minutes.`]),
      ...(count
        ? [`${count} not corrected, and ${keepsUncorrected ? 'named between the epochs' : 'left blank'}.`]
        : []),
    ];
  }
}

/** Writes a corrected copy of an observation file, or of each that an archive holds. Bad content goes in its report. */
export async function* correctFile(path: string, correction: Correction): AsyncGenerator<CorrectionResult> {
  const readings = readFile(path, { isWhole: true, kinds: ['observations', 'rtcm'], dateUtcS: correction.dateUtcS });
  let member = new Member(correction);
  try {
    for await (const reading of readings) {
      if (reading.type === 'whole') await member.take(reading.piece);
      if (reading.type !== 'report') continue;
      yield await member.finish(reading.report);
      await member.file.close();
      member = new Member(correction);
    }
  } finally {
    await member.file.close();
  }
}

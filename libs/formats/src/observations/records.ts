import type { Line } from '../text/line';
import type { Row } from './epoch';

/** How a dialect of RINEX lays out an epoch. It decodes into the `Epoch` that it was made with. */
export interface Records {
  /** Whether reading can start afresh at this line. */
  isRestart(line: Line): boolean;
  /** The epoch line in full, or undefined for a line that stands between epochs. */
  epochLine(line: Line): Line | undefined;
  /** Starts an epoch of `count` satellites, and gives the number of lines that follow. */
  open(epochLine: Line, count: number): number;
  /** Takes the epoch's lines, counted from 0. Gives the row that the line went into, if any. */
  take(line: Line, index: number): Row | undefined;
  /** The number of lines that follow a flag-6 epoch line. */
  slipLineCount(count: number): number;
  /** How many of an epoch's last lines may be blank, and so be trimmed from the end of a file. */
  readonly trimmableLines: number;
}

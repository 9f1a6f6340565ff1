import type { Epoch, Row } from './epoch';

/** What becomes of a file's epochs: they are thinned into blocks, or given whole. */
export interface EpochSink {
  /** The one that the records are decoded into. */
  readonly epoch: Epoch;
  /** Starts an epoch at a time on the file's own scale. One that turns out damaged is never closed. */
  open(seconds: number): void;
  close(): void;
  /** A header or an event, once it is whole and in force. */
  takeLines?(kind: 'header' | 'event', lines: string[]): void;
  noteMotion?(): void;
  /** The file's last line has no newline, and went into this row. */
  doubtLastRow?(row: Row): void;
  end(): void;
}

import type { Ecef, Ephemeris, Klobuchar, ObservationBlock, PublishedBias, System } from '@ionogrid/gnss';
import type { Ionex } from './ionex/ionex';
import type { WholePiece } from './whole/whole-epoch';

export type FileKind = 'observations' | 'navigation' | 'orbits' | 'biases' | 'ionex' | 'rtcm';

export interface ReadOptions {
  /** When a recorded RTCM stream starts, to within three days. */
  dateUtcS?: number;
  /** The id or long name of the station, whatever the file says. */
  station?: string;
  /** The station that the file was asked for as. It stands in for what the file does not say. */
  expectedStation?: string;
  /** Give observations whole, as pieces of plain RINEX, in place of thinned blocks. */
  isWhole?: boolean;
  /** Read only these kinds. A file of another gives nothing, not even a report. */
  kinds?: FileKind[];
}

/** What a file turned out to be, and how much of it could be used. */
export interface FileReport {
  /** The path as given; for a member of an archive, then a slash and its name. */
  file: string;
  /** Absent if the content is none of ours. */
  kind?: FileKind;
  /** As `RINEX 2.11, Hatanaka 1.0, gzip`. */
  format?: string;
  /** `damaged` kept a part of the file; `unusable` gave nothing; `stray` is no GNSS file at all, such as a README. */
  status: 'read' | 'damaged' | 'unusable' | 'stray';
  /** Whole sentences with the place and the remedy, without the file's name. Never empty unless the status is `read`. */
  problems: string[];
  /** Oddities that lost nothing. */
  warnings: string[];
  /** Data epochs or TEC maps in the file, before any thinning. */
  epochs?: number;
  /** The orbit records, precise positions or biases that were kept. */
  records?: number;
  /** The span of the data: observation epochs, orbit reference times or maps. */
  firstGpsS?: number;
  lastGpsS?: number;
  systems?: System[];
  station?: string;
  /** An observation file's first MARKER NAME. */
  marker?: string;
  receiver?: string;
  positionM?: Ecef;
  /** The signal pairs chosen, by system, the most used first. */
  signals?: Partial<Record<System, string[]>>;
  /** GPS − UTC, if the file states it. */
  leapSeconds?: number;
  /** A navigation file's broadcast ionosphere, if it gives GPS's. */
  klobuchar?: Klobuchar;
}

/** A file streams out as its contents, piece by piece, and then its report. An archive does so for each member. */
export type Reading =
  | { type: 'observations'; block: ObservationBlock }
  | { type: 'whole'; piece: WholePiece }
  | { type: 'ephemerides'; ephemerides: Ephemeris[] }
  | { type: 'biases'; biases: PublishedBias[] }
  | { type: 'ionex'; ionex: Ionex }
  | { type: 'report'; report: FileReport };

import { isoTime, type Satellite, satelliteOf, SYSTEMS } from '@ionogrid/gnss';
import { Damage } from '../errors';
import { BLANK, isDigit, ZERO, type Line } from '../text/line';
import type { Layout } from './layout';
import type { ObservationHeader } from './observation-header';

export const PRNS = 100;
const SYSTEM_LETTERS = SYSTEMS.map((system) => system.charCodeAt(0));

/** On the hot path a satellite is a number: its index here. */
export const SATELLITES: readonly Satellite[] = SYSTEMS.flatMap((system) =>
  Array.from({ length: PRNS }, (_, prn) => satelliteOf(system, prn)),
);

/** One satellite at one epoch. */
export interface Row {
  satellite: number;
  layout: Layout;
  /** By field, as stored. NaN or zero is missing. Only the layout's signals are filled in. */
  values: Float64Array;
  /** The bits of the phases that lost lock. */
  lostPhases: number;
  /** The bits of those that may be half a cycle off. */
  halfPhases: number;
  /** RTCM's phases are ranges, which become cycles only with a GLONASS channel. */
  lacksChannel?: boolean;
  /** If there is one, it gets all of the row's fields, as plain RINEX writes them. */
  text?: Buffer;
}

/** In `SYSTEMS`. */
export function systemIndexOf({ satellite }: Row): number {
  return (satellite / PRNS) | 0;
}

/** The epoch that is being read. It and its rows are reused, so that reading allocates nothing. */
export class Epoch {
  gpsS = 0;
  /** As bits, the systems that thinning keeps at this epoch. */
  keptSystems = ~0;
  powerFailed = false;
  rowCount = 0;
  readonly rows: Row[] = [];
  /** The system letters of the satellites that got no row. */
  readonly unread: number[] = [];
  /** If there is one, it gets the lines before the rows, as plain RINEX writes them. */
  head?: string[];

  constructor(protected readonly header: ObservationHeader) {}

  /** For messages. */
  get name(): string {
    return `the epoch at ${isoTime(this.gpsS).slice(11, 19)}`;
  }

  /** Of a row that thinning drops, only the loss of lock matters. */
  needsValues(row: Row): boolean {
    return (this.keptSystems & (1 << systemIndexOf(row))) !== 0;
  }

  /** Adds a row for the satellite named at `column`, unless nothing of its system is of use. */
  addRow(line: Line, column: number): Row | undefined {
    const letter = this.letterAt(line, column);
    const prn = prnAt(line, column);
    const system = SYSTEM_LETTERS.indexOf(letter);
    const layout = system < 0 ? undefined : this.header.layouts[system];
    if (!layout) return void this.unread.push(letter);

    const fields = layout.signals[layout.signals.length - 1].field + 1;
    const row = (this.rows[this.rowCount++] ??= {
      satellite: 0,
      layout,
      values: new Float64Array(0),
      lostPhases: 0,
      halfPhases: 0,
    });
    if (row.values.length < fields) row.values = new Float64Array(fields);
    row.satellite = system * PRNS + prn;
    row.layout = layout;
    row.lostPhases = row.halfPhases = 0;
    return row;
  }

  protected letterAt(line: Line, column: number): number {
    return line.at(column) === BLANK ? this.header.defaultSystem.charCodeAt(0) : line.at(column);
  }
}

/** Of the satellite named at `column`. */
export function prnAt(line: Line, column: number): number {
  const tens = line.at(column + 1) === BLANK ? ZERO : line.at(column + 1);
  const units = line.at(column + 2);
  if (isDigit(tens) && isDigit(units)) return (tens - ZERO) * 10 + (units - ZERO);
  const text = line.text(column, 3);
  throw new Damage(text ? `"${text}" is not a satellite` : "a satellite's name is missing");
}

/** Takes a phase's loss-of-lock indicator, as a character. Its bit 0 is a loss, bit 1 a half-cycle ambiguity, and bit 2 anti-spoofing. */
export function noteIndicator(row: Row, phaseBit: number, indicator: number): void {
  if (!isDigit(indicator)) return;
  if (indicator & 1) row.lostPhases |= phaseBit;
  if (indicator & 2) row.halfPhases |= phaseBit;
}

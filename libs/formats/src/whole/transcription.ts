import { isSystem } from '@ionogrid/gnss';
import type { FileLog } from '../file-log';
import { Epoch, prnAt, PRNS, type Row } from '../observations/epoch';
import type { EpochSink } from '../observations/epoch-sink';
import { FIELD_WIDTH } from '../observations/field-text';
import type { Layout } from '../observations/layout';
import type { ObservationHeader } from '../observations/observation-header';
import { modernName } from '../observations/observation-types';
import { BLANK, type Line } from '../text/line';
import type { Observable, WholePiece, WholeRow } from './whole-epoch';

/** RINEX 2.12 names some signals by a letter in place of their band. */
const LETTERED_BANDS: Record<string, string | undefined> = { A: '1', B: '1', C: '2', D: '2' };

const SLAB_FIELDS = 4096;

interface SystemFields {
  layout: Layout;
  observables: Observable[];
  count: number;
}

function bandOf(system: string, type: string, version: number): string {
  const band = (version < 3 && LETTERED_BANDS[type[1]]) || type[1];
  // For BeiDou's B1I, whose number has changed.
  return isSystem(system) ? (modernName(system, `C${band}${type[2] ?? 'I'}`, Math.max(version, 3))?.[1] ?? band) : band;
}

function fieldsOf({ types, version, isHatanaka }: ObservationHeader, system: string): SystemFields {
  const { types: names = [], declaredCount = 0 } = types.listOf(system) ?? {};
  const all = names.map((name, field) => ({ name, field, scale: types.scaleOf(system, name), bit: 0 }));
  const ranging = all.filter(({ name }) => (version < 3 ? /^[CPL]/ : /^[CL]/).test(name));
  return {
    // Plain text is copied, so only what is to be changed needs to be read.
    layout: { pairs: [], signals: isHatanaka ? all : ranging, declaredFields: declaredCount || all.length },
    observables: ranging.map(({ name, field, scale }) => ({
      field,
      isPhase: name[0] === 'L',
      band: bandOf(system, name, version),
      scale,
    })),
    count: all.length,
  };
}

/** Gives every satellite of every system a new row, with its text. */
class TextEpoch extends Epoch {
  whole: WholeRow[] = [];
  readonly systems = new Map<string, SystemFields>();
  private slab = { values: new Float64Array(0), text: Buffer.alloc(0), used: 0 };

  override addRow(line: Line, column: number): Row {
    const [letter, prn] = [this.letterAt(line, column), prnAt(line, column)];
    const system = String.fromCharCode(letter);
    if (!this.systems.has(system)) this.systems.set(system, fieldsOf(this.header, system));
    const { layout, observables, count } = this.systems.get(system) as SystemFields;
    const [values, text] = this.blankFields(count);
    this.whole.push({ satellite: system + String(prn).padStart(2, '0'), observables, values, text });
    return { satellite: letter * PRNS + prn, layout, values, text, lostPhases: 0, halfPhases: 0 };
  }

  /** Rows share a slab, since a buffer for each keeps the garbage collector busy. */
  private blankFields(count: number): [values: Float64Array, text: Buffer] {
    if (this.slab.used + count > this.slab.values.length) {
      const fields = Math.max(count, SLAB_FIELDS);
      this.slab = { values: new Float64Array(fields), text: Buffer.alloc(fields * FIELD_WIDTH, BLANK), used: 0 };
    }
    const [{ values, text, used }, end] = [this.slab, this.slab.used + count];
    this.slab.used = end;
    return [values.subarray(used, end), text.subarray(used * FIELD_WIDTH, end * FIELD_WIDTH)];
  }
}

/** Gives all of a RINEX file, plain or Hatanaka, as pieces of plain RINEX. */
export class Transcription implements EpochSink {
  readonly epoch: TextEpoch;

  constructor(
    private readonly header: ObservationHeader,
    private readonly log: FileLog,
  ) {
    this.epoch = new TextEpoch(header);
  }

  open(seconds: number): void {
    Object.assign(this.epoch, { gpsS: this.header.toGpsS(seconds), head: [], whole: [] });
  }

  close(): void {
    const [{ gpsS, head = [], whole }, { version, site }] = [this.epoch, this.header];
    this.give({ kind: 'epoch', epoch: { version, gpsS, site, head, rows: whole } });
  }

  takeLines(kind: 'header' | 'event', lines: string[]): void {
    this.epoch.systems.clear();
    this.give({
      kind,
      lines: lines.filter((line) => !line.startsWith('CRINEX', 60) && (kind === 'event' || line.trim())),
    });
  }

  end(): void {
    const { station, receiver, positionM } = this.header.site;
    Object.assign(this.log.report, { station, receiver, positionM, epochs: this.log.kept });
  }

  private give(piece: WholePiece): void {
    this.log.contents.push({ type: 'whole', piece });
  }
}

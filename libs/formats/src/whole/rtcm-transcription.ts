import { VERSION } from '@ionogrid/common';
import { carrierHz, gpsToUtc, LIGHT_SPEED_M_S, satelliteOf, type System, systemOf } from '@ionogrid/gnss';
import { groups } from 'd3-array';
import type { FileLog } from '../file-log';
import { type Row, SATELLITES } from '../observations/epoch';
import { FIELD_WIDTH, VALUE_WIDTH, writeValue } from '../observations/field-text';
import type { Site } from '../observations/site';
import type { Cell } from '../rtcm/observation-message';
import type { DecodedEpoch } from '../rtcm/rtcm-decoder';
import { phaseSignalOf } from '../rtcm/signal-rows';
import { BLANK, ZERO } from '../text/line';
import { writeObservationHeader } from '../writers/observation-writer';
import { epochLineOf, type Observable, type WholePiece, type WholeRow } from './whole-epoch';

const KINDS = 'CLDS';
const LONGEST_WAIT_S = 60;

/** Gives a recording's epochs as RINEX 3.04. A system's types grow as its signals are met, which leaves earlier lines valid. */
export class RtcmTranscription {
  private readonly signals: Partial<Record<System, string[]>> = {};
  private first?: { gpsS: number; site: Site };
  /** Systems may lag one another, so each epoch's rows wait for the rest. */
  private readonly waiting = new Map<number, { site: Site; rows: WholeRow[] }>();

  constructor(private readonly log: FileLog) {}

  add({ gpsS, site, rows, messages }: DecodedEpoch): void {
    const cells = messages.flatMap(({ system, cells: own }) =>
      own.filter(({ signal }) => phaseSignalOf(system, signal)).map((cell) => ({ system, cell })),
    );
    const whole = groups(cells, ({ system, cell }) => satelliteOf(system, cell.prn)).map(([satellite, own]) => {
      const row = rows.find((one) => SATELLITES[one.satellite] === satellite) as Row;
      return this.rowOf(
        row,
        own.map(({ cell }) => cell),
        site.channels.get(satellite),
      );
    });
    const before = this.waiting.get(gpsS)?.rows ?? [];
    const added = whole.filter(({ satellite }) => !before.some((row) => row.satellite === satellite));
    this.waiting.set(gpsS, { site, rows: [...before, ...added] });
    this.release((heldGpsS) => Math.abs(gpsS - heldGpsS) > LONGEST_WAIT_S);
  }

  end(): void {
    this.release(() => true);
    if (!this.first) return;
    const { gpsS, site } = this.first;
    const { station, receiver, positionM = [0, 0, 0], channels } = site;
    const types = Object.entries(this.signals).map(([system, signals]) => [
      system,
      signals.flatMap((signal) => [...KINDS].map((kind) => kind + signal)),
    ]);
    const header = writeObservationHeader({
      ...{
        version: 3,
        program: `ionogrid ${VERSION}`,
        createdUtcS: gpsToUtc(gpsS),
        comments: ['Converted from RTCM 3.'],
      },
      ...{ station, receiverType: receiver, positionM, firstGpsS: gpsS },
      signals: Object.fromEntries(types),
      glonassBiasM: NaN,
      glonassChannels: [...channels].sort(),
    });
    this.give({ kind: 'header', lines: header.trimEnd().split('\n') });
    Object.assign(this.log.report, { station, receiver, epochs: this.log.kept });
  }

  private release(isDue: (gpsS: number) => boolean): void {
    for (const [gpsS, { site, rows }] of [...this.waiting].filter(([own]) => isDue(own)).sort(([a], [b]) => a - b)) {
      this.waiting.delete(gpsS);
      this.first ??= { gpsS, site };
      this.give({ kind: 'epoch', epoch: { version: 3.04, gpsS, site, head: [epochLineOf(gpsS, rows.length)], rows } });
    }
  }

  private rowOf(row: Row, cells: Cell[], channel = NaN): WholeRow {
    const satellite = SATELLITES[row.satellite];
    const system = systemOf(satellite);
    const signals = (this.signals[system] ??= []);
    for (const { signal } of cells) if (!signals.includes(signal)) signals.push(signal);
    const values = new Float64Array(KINDS.length * signals.length);
    const text = Buffer.alloc(values.length * FIELD_WIDTH, BLANK);
    const observables: Observable[] = [];
    for (const { signal, rateMS = NaN, strengthDbHz = NaN } of cells) {
      const [first, phase] = [KINDS.length * signals.indexOf(signal), phaseSignalOf(system, signal)];
      if (!phase) continue;
      const dopplerHz = (-rateMS * carrierHz(system, signal[0], channel)) / LIGHT_SPEED_M_S;
      values.set([row.values[phase.field - 1], row.values[phase.field], dopplerHz, strengthDbHz], first);
      for (let field = first; field < first + KINDS.length; field++) writeValue(text, field, values[field] || NaN);
      const indicator = (row.lostPhases & phase.bit ? 1 : 0) | (row.halfPhases & phase.bit ? 2 : 0);
      if (indicator) text[(first + 1) * FIELD_WIDTH + VALUE_WIDTH] = ZERO + indicator;
      observables.push(...[0, 1].map((at) => ({ field: first + at, isPhase: at === 1, band: signal[0], scale: 1 })));
    }
    return { satellite, observables, values, text };
  }

  private give(piece: WholePiece): void {
    this.log.contents.push({ type: 'whole', piece });
  }
}

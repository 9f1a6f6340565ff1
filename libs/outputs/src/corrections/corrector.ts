import {
  blankField,
  commentEvent,
  epochText,
  flagLostLock,
  hasLostLock,
  linesText,
  type Observable,
  type WholeEpoch,
  type WholeRow,
  writeValue,
} from '@ionogrid/formats';
import { carrierHz, delayMOf, LIGHT_SPEED_M_S, type Satellite, systemOf } from '@ionogrid/gnss';
import type { RowDelay } from './epoch-delays';
import { CorrectionTally, type Omission } from './omissions';

/** F14.3 holds no more, with a sign. */
const LARGEST_VALUE = { above: 9_999_999_999.999, below: -999_999_999.999 };
const UNCORRECTED = 'NOT CORRECTED FROM HERE ON:';

/** The ionosphere lengthens a code by I = 40.3·10¹⁶ · STEC / f², and shortens a phase by I · f / c cycles. */
function correctedValue(
  row: WholeRow,
  { field, isPhase, band, scale }: Observable,
  delay: RowDelay,
): number | Omission {
  if (typeof delay === 'string') return delay;
  const system = systemOf(row.satellite);
  if (system === 'R' && '12'.includes(band) && delay.channel === undefined) return 'no channel';
  const hz = carrierHz(system, band, delay.channel);
  if (Number.isNaN(hz)) return 'other band';
  const delayM = delayMOf(delay.answer.stecTecu, hz);
  const value = row.values[field] + scale * (isPhase ? (delayM * hz) / LIGHT_SPEED_M_S : -delayM);
  return value > LARGEST_VALUE.below && value < LARGEST_VALUE.above ? value : 'absurd value';
}

/** Takes the delay out of one file's epochs, in their order. */
export class Corrector {
  readonly tally = new CorrectionTally();
  /** For each satellite's phases that were last not corrected: whether the next corrected one must be flagged. */
  private readonly breaks = new Map<Satellite, Map<number, boolean>>();
  private lastMarks = '';

  /** What cannot be corrected is left out, unless it is to be kept. Comments between the epochs then name it. */
  constructor(private readonly keepsUncorrected: boolean) {}

  /** `delays` has an entry for each row. */
  textOf(epoch: WholeEpoch, delays: RowDelay[]): Buffer[] {
    const uncorrected = epoch.rows.flatMap((row, at) => this.correct(row, delays[at]));
    const marks = this.keepsUncorrected ? uncorrected.sort().join(' ') : '';
    if (marks === this.lastMarks) return [epochText(epoch)];
    this.lastMarks = marks;
    const lists = (marks || 'none').match(/\S.{0,30}(?= |$)/g) ?? [];
    const event = commentEvent(
      epoch.version,
      lists.map((list) => `${UNCORRECTED} ${list}`),
    );
    return [linesText(event), epochText(epoch)];
  }

  /** Names what stays uncorrected: the satellite, as G05, or some of its bands, as G05/7. */
  private correct(row: WholeRow, delay: RowDelay): string[] {
    const { satellite, observables, values, text } = row;
    const { tally } = this;
    const [before, bands] = [tally.corrected, [] as string[]];
    for (const observable of observables) {
      const { field, isPhase, band } = observable;
      if (!values[field]) continue;
      const value = correctedValue(row, observable, delay);
      if (typeof value === 'string') {
        tally.omit(value, satellite);
        bands.push(band);
        this.leave(row, observable);
        continue;
      }
      writeValue(text, field, value);
      tally.corrected++;
      if (isPhase) this.resume(row, field);
    }
    if (typeof delay === 'string' || tally.corrected === before) return bands.length ? [satellite] : [];
    const { region, profile, model } = delay.answer;
    tally.models.set(region + profile + model, delay.answer);
    return [...new Set(bands)].map((band) => `${satellite}/${band}`);
  }

  /** A phase that is kept jumps by its delay, which is flagged as a slip. One that is left out must not take a flag with it. */
  private leave(row: WholeRow, { field, isPhase }: Observable): void {
    if (isPhase) {
      const breaks = this.breaks.get(row.satellite) ?? new Map<number, boolean>();
      if (this.keepsUncorrected && !breaks.has(field)) flagLostLock(row, field);
      breaks.set(field, this.keepsUncorrected || breaks.get(field) || hasLostLock(row, field));
      this.breaks.set(row.satellite, breaks);
    }
    if (!this.keepsUncorrected) blankField(row, field);
  }

  private resume(row: WholeRow, field: number): void {
    const breaks = this.breaks.get(row.satellite);
    if (breaks?.get(field)) flagLostLock(row, field);
    breaks?.delete(field);
  }
}

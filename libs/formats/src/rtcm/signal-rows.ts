import { carrierHz, LIGHT_SPEED_M_S, satelliteOf, SYSTEMS, type Satellite, type System } from '@ionogrid/gnss';
import { PRNS, SATELLITES, type Row } from '../observations/epoch';
import { layoutOf, type Layout, type Signal } from '../observations/layout';
import { ObservationTypes } from '../observations/observation-types';
import { LEGACY_ROLLOVER_CYCLES } from './legacy';
import { isLockBroken, type LockTime } from './lock-time';
import { MSM_PHASE_SPAN_M, MSM_SIGNALS } from './msm';
import type { Cell, ObservationMessage } from './observation-message';

/**
 * An arc continues across a gap of this length. So if a signal is first seen with a shorter lock time, it may have
 * slipped.
 */
const BRIDGED_GAP_S = 180;
const RINEX_VERSION = 3.04;
const LEGACY_ONLY_SIGNAL = '2D';

interface SystemLayout {
  layout: Layout;
  /** By band and attribute. A code's field is the one before its phase's. */
  phases: Map<string, Signal>;
  fields: number;
}

/** As that of a RINEX file which declares every signal that RTCM can carry. */
function systemLayoutOf(system: System): SystemLayout {
  const signals = [...new Set(MSM_SIGNALS[system].values()), LEGACY_ONLY_SIGNAL];
  const types = new ObservationTypes();
  types.lists.set(system, { declaredCount: 0, types: signals.flatMap((signal) => [`C${signal}`, `L${signal}`]) });
  const layout = layoutOf(system, types, RINEX_VERSION) as Layout;
  const phases = new Map(layout.signals.filter(({ bit }) => bit).map((phase) => [phase.name.slice(1), phase]));
  return { layout, phases, fields: 2 * signals.length };
}

const LAYOUTS = SYSTEMS.map(systemLayoutOf);

/** Where a row has a signal's phase. Its code is in the field before. */
export function phaseSignalOf(system: System, signal: string): Signal | undefined {
  return LAYOUTS[SYSTEMS.indexOf(system)].phases.get(signal);
}

interface PhaseMemory {
  gpsS: number;
  isLegacy: boolean;
  lock: LockTime;
  /** With its rollovers undone. */
  finePhaseM: number;
}

/** Turns an epoch's messages into the rows that a RINEX epoch would give, following each phase from one to the next. */
export class SignalRows {
  /** GLONASS satellites whose phases had to be dropped, when they were last seen. */
  readonly withoutChannel = new Set<Satellite>();
  private readonly memories = SATELLITES.map((): (PhaseMemory | undefined)[] | undefined => undefined);

  constructor(private readonly channelOf: (satellite: Satellite) => number | undefined) {}

  rowsOf(messages: ObservationMessage[], gpsS: number): Row[] {
    const rows = new Map<number, Row>();
    for (const { system, isLegacy, cells } of messages) {
      const { layout, phases, fields } = LAYOUTS[SYSTEMS.indexOf(system)];
      for (const cell of cells) {
        const phase = phases.get(cell.signal);
        if (!phase) continue;
        const satellite = SYSTEMS.indexOf(system) * PRNS + cell.prn;
        const row: Row = rows.get(satellite) ?? {
          satellite,
          layout,
          values: new Float64Array(fields),
          lostPhases: 0,
          halfPhases: 0,
        };
        rows.set(satellite, row);
        row.values[phase.field - 1] = cell.codeM;
        const wavelengthM = this.wavelengthM(system, cell);
        if (system === 'R' && Number.isNaN(wavelengthM)) row.lacksChannel = true;
        if (Number.isNaN(cell.roughPhaseM + cell.finePhaseM + wavelengthM)) continue;
        const now = { gpsS, isLegacy, lock: cell.lock, finePhaseM: cell.finePhaseM };
        if (this.follow(satellite, phase, now, wavelengthM) === 'lost') row.lostPhases |= phase.bit;
        if (cell.isHalfCycleAmbiguous) row.halfPhases |= phase.bit;
        row.values[phase.field] = (cell.roughPhaseM + now.finePhaseM) / wavelengthM;
      }
    }
    return [...rows.values()];
  }

  /** Undoes a rollover in `now`, and remembers it. */
  private follow(satellite: number, { field }: Signal, now: PhaseMemory, wavelengthM: number): 'held' | 'lost' {
    const memories = (this.memories[satellite] ??= []);
    const before = memories[field];
    memories[field] = now;
    if (!before) return now.lock.leastS < BRIDGED_GAP_S ? 'lost' : 'held';
    // The two kinds of message may differ by whole cycles.
    if (before.isLegacy !== now.isLegacy || isLockBroken(before.lock, now.lock, now.gpsS - before.gpsS)) return 'lost';
    const spanM = now.isLegacy ? LEGACY_ROLLOVER_CYCLES * wavelengthM : MSM_PHASE_SPAN_M;
    now.finePhaseM += Math.round((before.finePhaseM - now.finePhaseM) / spanM) * spanM;
    return 'held';
  }

  private wavelengthM(system: System, { prn, signal }: Cell): number {
    if (system !== 'R') return LIGHT_SPEED_M_S / carrierHz(system, signal[0]);
    const satellite = satelliteOf(system, prn);
    const channel = this.channelOf(satellite);
    if (channel === undefined) this.withoutChannel.add(satellite);
    else this.withoutChannel.delete(satellite);
    return LIGHT_SPEED_M_S / carrierHz(system, signal[0], channel ?? NaN);
  }
}

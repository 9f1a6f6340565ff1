import type { System } from '@ionogrid/gnss';
import type { Line } from '../text/line';

/** RINEX 2 has one phase a band, whichever code was tracked. The lettered types are those of 2.12 and 2.20. */
const RINEX_2_NAMES: Record<System, Record<string, string | undefined>> = {
  G: {
    P1: 'C1W',
    C1: 'C1C',
    L1: 'L1C',
    P2: 'C2W',
    C2: 'C2X',
    L2: 'L2W',
    C5: 'C5X',
    L5: 'L5X',
    CA: 'C1C',
    LA: 'L1C',
    CC: 'C2X',
    LC: 'L2X',
  },
  R: { P1: 'C1P', C1: 'C1C', L1: 'L1C', P2: 'C2P', C2: 'C2C', L2: 'L2P', CA: 'C1C', LA: 'L1C', CD: 'C2C', LD: 'L2C' },
  E: { C1: 'C1X', L1: 'L1X', C5: 'C5X', L5: 'L5X', C7: 'C7X', L7: 'L7X', C8: 'C8X', L8: 'L8X', C6: 'C6X', L6: 'L6X' },
  C: { C2: 'C2I', L2: 'L2I', C6: 'C6I', L6: 'L6I', C7: 'C7I', L7: 'L7I' },
  J: { C1: 'C1C', L1: 'L1C', C2: 'C2X', L2: 'L2X', C5: 'C5X', L5: 'L5X', CA: 'C1C', LA: 'L1C', CC: 'C2X', LC: 'L2X' },
};

/** A type's name in RINEX 3.04; undefined for a RINEX 2 type that is of no use. */
export function modernName(system: System, type: string, version: number): string | undefined {
  if (version < 3) return RINEX_2_NAMES[system][type];
  // 3.02 wrote BeiDou's B1I as band 1. That band is B1C from 3.04 on, which has no I or Q.
  const isOldB1 = system === 'C' && type[1] === '1' && (version < 3.04 || 'IQ'.includes(type[2]));
  return isOldB1 ? `${type[0]}2${type[2]}` : type;
}

interface TypeList {
  declaredCount: number;
  types: string[];
}

const EVERY_SYSTEM = '*';
const EVERY_TYPE = '*';

/** The header's lists of observation types and scale factors, each of which may run over several lines. */
export class ObservationTypes {
  readonly lists = new Map<string, TypeList>();
  private readonly scales = new Map<string, number>();
  private openList?: TypeList;
  private openScale = { system: EVERY_SYSTEM, factor: 1 };

  takeTypes(line: Line, version: number): void {
    if (!line.isBlank(0, 6)) {
      this.openList = { declaredCount: line.number(1, 5), types: [] };
      this.lists.set(version < 3 ? EVERY_SYSTEM : line.text(0, 1), this.openList);
    }
    this.openList?.types.push(...line.words(6, 54));
  }

  takeScale(line: Line, version: number): void {
    if (!line.isBlank(0, 6)) {
      this.openScale = { system: version < 3 ? EVERY_SYSTEM : line.text(0, 1), factor: line.number(1, 5) || 1 };
    }
    const types = version < 3 ? line.words(12, 48) : line.words(10, 50);
    for (const type of types.length ? types : [EVERY_TYPE]) {
      this.scales.set(this.openScale.system + type, this.openScale.factor);
    }
  }

  listOf(system: string): TypeList | undefined {
    return this.lists.get(system) ?? this.lists.get(EVERY_SYSTEM);
  }

  /** What to divide a stored value by. */
  scaleOf(system: string, type: string): number {
    const owner = this.lists.has(system) ? system : EVERY_SYSTEM;
    return this.scales.get(owner + type) ?? this.scales.get(owner + EVERY_TYPE) ?? 1;
  }
}

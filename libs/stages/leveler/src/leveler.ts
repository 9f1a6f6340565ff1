import { MINUTE_S, SLOT_S } from '@ionogrid/gnss';
import {
  type Change,
  changesOf,
  forEachSlot,
  type GrownSlot,
  JobRunner,
  type Save,
  tailsFirst,
  Workers,
} from '@ionogrid/pipeline';
import {
  Arcs,
  type LevelledArcTail,
  Observations,
  ObservationTails,
  Orbits,
  type Session,
  type StationSlot,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import type { levelerTasks } from './tasks';

/** Turns observations into levelled arcs of slant TEC. */
@Injectable()
export class Leveler {
  constructor(
    runner: JobRunner,
    private readonly workers: Workers<typeof levelerTasks>,
    private readonly observations: Observations,
    private readonly tails: ObservationTails,
    private readonly orbits: Orbits,
    private readonly arcs: Arcs,
  ) {
    runner.handleBundles(
      'level',
      tailsFirst({
        whole: (slots) => this.level(slots),
        tails: (slots) => this.levelTails(slots),
        saveTails: (session, tails) => this.saveTails(session, tails),
      }),
    );
  }

  private async level(slots: StationSlot[]): Promise<Save> {
    const blocks = await this.observations.of(slots);
    const before = await this.arcs.openBefore(slots);
    const channels = await forEachSlot(slots, (slotGpsS) => this.orbits.channels(slotGpsS));
    const inputs = slots.map((_, at) => ({ blocks: blocks[at], carried: before[at].open, channels: channels[at] }));
    const arcs = await this.workers.run('levelArcs', inputs);
    return async (session) => {
      const runningOnDifferently = await this.arcs.replace(session, slots, arcs);
      const followed = await this.followed(session, runningOnDifferently);
      // A collector that was killed leaves its last hour with a tail.
      const unsettled = before.filter(({ hasTail }, at) => hasTail && arcs[at]);
      return [
        ...changesOf('arcs', slots),
        ...changesOf('open-arcs', followed),
        ...changesOf('observations', unsettled),
      ];
    };
  }

  private async levelTails(slots: StationSlot[]): Promise<(LevelledArcTail | undefined)[]> {
    const blocks = await this.tails.of(slots);
    const checkpoints = await this.arcs.checkpoints(slots);
    const channels = await forEachSlot(slots, (slotGpsS) => this.orbits.channels(slotGpsS));
    const inputs = slots.map((_, at) => ({ blocks: blocks[at], checkpoint: checkpoints[at], channels: channels[at] }));
    return this.workers.run('levelArcTails', inputs);
  }

  private async saveTails(session: Session, tails: (GrownSlot & LevelledArcTail)[]): Promise<Change[]> {
    await this.arcs.grow(session, tails);
    return tails.map(({ station, slotGpsS, tailFromS }) => ({ changed: 'arcs', station, slotGpsS, tailFromS }));
  }

  /** The slots whose next may need levelling again. A stream's next hour has not begun, and would be levelled each minute for nothing. */
  private async followed(session: Session, slots: StationSlot[]): Promise<StationSlot[]> {
    const open = slots.filter(({ slotGpsS }) => slotGpsS + SLOT_S > Date.now() / 1000 + MINUTE_S);
    return [...slots.filter((slot) => !open.includes(slot)), ...(await this.observations.goingOnAfter(session, open))];
  }
}

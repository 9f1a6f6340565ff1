import { MINUTE_S, SLOT_S } from '@ionogrid/gnss';
import { changesOf, forEachSlot, JobRunner, type Save, Workers } from '@ionogrid/pipeline';
import { Arcs, Observations, Orbits, type Session, type StationSlot } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import type { levelerTasks } from './tasks';

/** Turns observations into levelled arcs of slant TEC. */
@Injectable()
export class Leveler {
  constructor(
    runner: JobRunner,
    private readonly workers: Workers<typeof levelerTasks>,
    private readonly observations: Observations,
    private readonly orbits: Orbits,
    private readonly arcs: Arcs,
  ) {
    runner.handleBundles('level', (slots) => this.level(slots));
  }

  private async level(slots: StationSlot[]): Promise<Save> {
    const blocks = await this.observations.of(slots);
    const carried = await this.arcs.openBefore(slots);
    const channels = await forEachSlot(slots, (slotGpsS) => this.orbits.channels(slotGpsS));
    const inputs = slots.map((_, at) => ({ blocks: blocks[at], carried: carried[at], channels: channels[at] }));
    const arcs = await this.workers.run('levelArcs', inputs);
    return async (session) => {
      const runningOnDifferently = await this.arcs.replace(session, slots, arcs);
      const followed = await this.followed(session, runningOnDifferently);
      return [...changesOf('arcs', slots), ...changesOf('open-arcs', followed)];
    };
  }

  /** The slots whose next may need levelling again. A stream's next hour has not begun, and would be levelled each minute for nothing. */
  private async followed(session: Session, slots: StationSlot[]): Promise<StationSlot[]> {
    const open = slots.filter(({ slotGpsS }) => slotGpsS + SLOT_S > Date.now() / 1000 + MINUTE_S);
    return [...slots.filter((slot) => !open.includes(slot)), ...(await this.observations.goingOnAfter(session, open))];
  }
}

import { changesOf, forEachSlot, JobRunner, type Save, Workers } from '@ionogrid/pipeline';
import { Arcs, Observations, Orbits, type StationSlot } from '@ionogrid/store';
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
      return [...changesOf('arcs', slots), ...changesOf('open-arcs', runningOnDifferently)];
    };
  }
}

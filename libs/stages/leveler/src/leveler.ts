import { SLOT_S } from '@ionogrid/gnss';
import { JobRunner, jobs, type Save, Workers } from '@ionogrid/pipeline';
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
    runner.handle('level', (job) => this.level(job));
  }

  private async level({ station, slotGpsS }: StationSlot): Promise<Save> {
    const slot = { station, slotGpsS };
    const blocks = await this.observations.of(slot);
    const carried = await this.arcs.openAfter({ station, slotGpsS: slotGpsS - SLOT_S });
    const channels = await this.orbits.channels(slotGpsS);
    const arcs = blocks.length ? await this.workers.run('levelArcs', { blocks, carried, channels }) : undefined;
    return async (session) => {
      const runsOnDifferently = await this.arcs.replace(session, slot, arcs);
      return [jobs.locate(slot), ...(runsOnDifferently ? [jobs.level({ station, slotGpsS: slotGpsS + SLOT_S })] : [])];
    };
  }
}

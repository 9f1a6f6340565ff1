import { MINUTE_S, SLOT_S } from '@ionogrid/gnss';
import { FOLD_EVERY_S } from '@ionogrid/ionosphere';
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
  type HourBefore,
  type LevelledArcTail,
  Observations,
  ObservationTails,
  Orbits,
  type Session,
  type StationSlot,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import type { levelerTasks } from './tasks';

/** The collector folds an ended hour in its turn, unless it is killed. The next hour cannot wait that long for its open arcs. */
export function foldingOf({ station, slotGpsS, isBehind }: HourBefore): Change {
  const dueUtcS = isBehind ? undefined : slotGpsS + SLOT_S + FOLD_EVERY_S;
  return { changed: 'observations', station, slotGpsS, dueUtcS };
}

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
      const unfolded = before.filter(({ hasTail }, at) => hasTail && arcs[at]);
      return [...changesOf('arcs', slots), ...changesOf('open-arcs', followed), ...unfolded.map(foldingOf)];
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
    const full = tails.filter(({ openArcs }) => openArcs).map(({ station, slotGpsS }) => ({ station, slotGpsS }));
    return [
      ...tails.map(({ station, slotGpsS, tailFromS }): Change => ({ changed: 'arcs', station, slotGpsS, tailFromS })),
      ...changesOf('open-arcs', await this.followed(session, full)),
    ];
  }

  /** The slots whose next may need levelling again. A stream's next hour has not begun, and would be levelled each minute for nothing. */
  private async followed(session: Session, slots: StationSlot[]): Promise<StationSlot[]> {
    const open = slots.filter(({ slotGpsS }) => slotGpsS + SLOT_S > Date.now() / 1000 + MINUTE_S);
    return [...slots.filter((slot) => !open.includes(slot)), ...(await this.observations.goingOnAfter(session, open))];
  }
}

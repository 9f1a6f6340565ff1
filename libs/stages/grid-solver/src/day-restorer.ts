import { isoDate } from '@ionogrid/gnss';
import { type Change, JobRunner, ProcessSettings } from '@ionogrid/pipeline';
import { DroppedDays, Products, type Session, spanOfDay } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';

/** Ends the finality of results, once an operator has brought back all that retention had dropped of a day. */
@Injectable()
export class DayRestorer {
  constructor(
    runner: JobRunner,
    private readonly dropped: DroppedDays,
    private readonly products: Products,
    private readonly settings: ProcessSettings,
  ) {
    runner.handle('restore-day', ({ dayUtcS }, { batches }) =>
      Promise.resolve((session) => this.restore(session, dayUtcS, batches)),
    );
  }

  private async restore(session: Session, dayUtcS: number, batches: number[]): Promise<Change[]> {
    const { observations, mapsOf } = await this.dropped.restore(session, dayUtcS);
    if (observations)
      this.settings.log.info({ day: isoDate(dayUtcS) }, "A dropped day's observations are all there again.");
    const day = spanOfDay(dayUtcS);
    return [
      ...(observations ? await this.products.following(batches, session) : []).map((product): Change => ({
        changed: 'restored-day',
        product,
        ...day,
      })),
      ...(await this.products.withIds(mapsOf, session)).map((product): Change => ({
        changed: 'input',
        product,
        input: 'map',
        ...day,
      })),
    ];
  }
}

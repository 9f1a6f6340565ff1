import type { Span } from '@ionogrid/gnss';
import type { StationStep } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { Database, type Session } from '../../database';
import { secondsOf, time, within } from '../../sql-values';
import { isAmong, type StationSlot } from '../../station-slots';
import type { LocatedArcs } from './pierce-points';

/** The steps of the receivers' DCBs. They are few, and outlast the samples that showed them. */
@Injectable()
export class BiasSteps {
  constructor(private readonly db: Database) {}

  /** Only a slot with pierce points keeps its steps: a change of those is what has the DCBs solved again. */
  async replace(session: Session, slots: StationSlot[], located: (LocatedArcs | undefined)[]): Promise<void> {
    await session.query`DELETE FROM bias_steps WHERE ${isAmong(slots)}`;
    const rows = slots.flatMap(({ station, slotGpsS }, at) =>
      Object.values(located[at]?.parts.length ? located[at].account : {})
        .flatMap(({ steps = [] }) => steps)
        .map(
          (step) =>
            sql`(${time(slotGpsS)}, ${station}, ${time(step.gpsS)}, ${step.system}, ${step.signals}, ${step.stepNs})`,
        ),
    );
    if (rows.length)
      await session.query`INSERT INTO bias_steps (slot, station, at, system, signals, step_ns) VALUES ${sql.join(rows)}`;
  }

  /** In time order. */
  within(span: Span): Promise<StationStep[]> {
    return this.db.query`
      SELECT station, ${secondsOf('at')} AS "gpsS", system, signals, step_ns AS "stepNs" FROM bias_steps
      WHERE ${within('at', [span])} ORDER BY at, station, system, signals`;
  }
}

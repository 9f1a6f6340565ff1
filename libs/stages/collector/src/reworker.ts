import { DAY_S, shortNameOf } from '@ionogrid/gnss';
import { type Change, changesOf, type JobOf, JobRunner, reporting, type Save } from '@ionogrid/pipeline';
import { Observations, Session, Sightings, type StationSlot, WithdrawalRecords } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { BiasIntake } from './bias-intake';
import { OrbitIntake } from './orbit-intake';

/** Finds what a withdrawal, or its undoing, changes. It goes by how things stand, so it may run at any time. */
@Injectable()
export class Reworker {
  constructor(
    runner: JobRunner,
    private readonly withdrawals: WithdrawalRecords,
    private readonly observations: Observations,
    private readonly sightings: Sightings,
    private readonly orbits: OrbitIntake,
    private readonly biases: BiasIntake,
  ) {
    runner.handle('rework-source', ({ source }) => Promise.resolve((session) => this.reworkSource(session, source)));
    runner.handle('rework-range', (job) => this.reworkRange(job));
  }

  private async reworkSource(session: Session, source: number): Promise<Change[]> {
    const isWithdrawn = await this.withdrawals.isWithdrawn(session, source);
    return [
      ...(await this.reworkSlots(session, await this.observations.slotsOfSource(session, source))),
      { changed: 'orbits', timesGpsS: await this.orbits.rework(session, source, isWithdrawn) },
      ...(await this.biases.rework(session, source)).map((served): Change => ({ changed: 'published-biases', served })),
    ];
  }

  /** A range may span years, so a long one is split into its days. */
  private async reworkRange({ ids, fromS, toS }: JobOf<'rework-range'>): Promise<Save> {
    if (toS - fromS <= DAY_S) {
      const slots = await this.observations.slotsOverlapping(ids, { fromS, toS });
      return (session) => this.reworkSlots(session, slots);
    }
    const daysS = await this.observations.daysIn({ fromS, toS });
    return reporting(
      daysS.map((dayS) => ({
        changed: 'station-range',
        ids,
        fromS: Math.max(fromS, dayS),
        toS: Math.min(toS, dayS + DAY_S),
      })),
    );
  }

  /** The data may also have decided which station is which, and when each was last seen. */
  private async reworkSlots(session: Session, slots: StationSlot[]): Promise<Change[]> {
    for (const shortName of new Set(slots.map(({ station }) => shortNameOf(station))))
      await this.sightings.forgetLatest(session, shortName);
    return [...changesOf('observations', slots), ...changesOf('place', slots)];
  }
}

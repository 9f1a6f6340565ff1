import type { Span } from '@ionogrid/gnss';
import type { Session, StationSlot } from '@ionogrid/store';
import type { Outcome } from '../planning/changes';
import type { GrownSlot } from './job-kinds';
import { type Save, saveAll } from './save';

/** A stage's two ways to work on stations' hours. */
export interface HourWork<Tail> {
  /** Gives undefined for an hour whose tail will not do. */
  tails(slots: StationSlot[]): Promise<(Tail | undefined)[]>;
  saveTails(session: Session, tails: (GrownSlot & Tail)[]): Promise<Outcome>;
  whole(slots: StationSlot[]): Promise<Save>;
}

/** A bundle's handler. It works on the tail of an hour that has only grown, where that will do, and else on the whole hour. */
export function tailsFirst<Tail extends object>(
  work: HourWork<Tail>,
): (jobs: StationSlot[], spans: Span[]) => Promise<Save> {
  return async (jobs, spans) => {
    const slots = jobs.map(({ station, slotGpsS }, at) => ({ station, slotGpsS, tailFromS: spans[at].fromS }));
    const grown = slots.filter(({ slotGpsS, tailFromS }) => tailFromS > slotGpsS);
    const tails = grown.length ? await work.tails(grown) : [];
    const done = grown.flatMap((slot, at) => (tails[at] ? { ...slot, ...tails[at] } : []));
    const rest = jobs.filter((_, at) => !tails[grown.indexOf(slots[at])]);
    return saveAll([
      ...(done.length ? [(session: Session) => work.saveTails(session, done)] : []),
      ...(rest.length ? [await work.whole(rest)] : []),
    ]);
  };
}

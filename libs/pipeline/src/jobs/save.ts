import type { Session } from '@ionogrid/store';
import type { Outcome } from '../planning/changes';

/** Saves a job's result, and says what that changed. The work that follows goes into the same transaction. */
export type Save = (session: Session) => Promise<Outcome> | Outcome;

/** For a job that has nothing of its own to save. */
export function reporting(outcome: Outcome): Save {
  return () => outcome;
}

export function saveAll(saves: Save[]): Save {
  return async (session) => {
    const outcomes: Outcome[] = [];
    for (const save of saves) outcomes.push(await save(session));
    return outcomes.flat();
  };
}

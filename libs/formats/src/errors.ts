/** Bytes that break their format. The message is a clause, such as `"12x" is not a number`; the log adds the place. */
export class Damage extends Error {
  /** `remedy` is a sentence, for when a new download would not help. */
  constructor(
    clause: string,
    readonly remedy?: string,
  ) {
    super(clause);
  }
}

/** For a catch that can get past damage. Any other error is thrown on. */
export function clauseOf(error: unknown): string {
  if (error instanceof Damage) return error.message;
  throw error;
}

/** A reason to use nothing of a file. The message is whole sentences, with the remedy. */
export class Refusal extends Error {}

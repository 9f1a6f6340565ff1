/** Bytes that break their format. The message is a clause, such as `"12x" is not a number`; the log adds the place. */
export class Damage extends Error {}

/** A reason to use nothing of a file. The message is whole sentences, with the remedy. */
export class Refusal extends Error {}

import type { Line } from './text/line';

/** Reads one kind of file into a `FileLog`. Either method may throw a `Refusal`. */
export interface Parser {
  /** Throws `Damage` only if it cannot go on; what it can get past, it logs. */
  take(line: Line): void;
  /** Called once, after damage too, to hand over what is left. */
  end(): void;
}

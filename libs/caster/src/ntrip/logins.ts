import { UserError } from '@ionogrid/common';
import { createHash } from 'node:crypto';

/** Looking a digest up tells a guesser nothing of the password, however long that takes. */
function digestOf(login: Buffer): string {
  return createHash('sha256').update(login).digest('base64');
}

export class Logins {
  private constructor(private readonly digests: Set<string>) {}

  /** From `user:password` entries with commas or line ends between them. Undefined if there are none. */
  static parse(text: string): Logins | undefined {
    const entries = text
      .split(/[,\n]/)
      .map((entry) => entry.trim())
      .filter(Boolean);
    const wrong = entries.findIndex((entry) => !/^[^:]+:./.test(entry));
    if (wrong >= 0) {
      throw new UserError(
        `Entry ${wrong + 1} of IONOGRID_NTRIP_LOGINS is not user:password. Put commas or line ends between logins, and none inside one.`,
      );
    }
    return entries.length ? new Logins(new Set(entries.map((entry) => digestOf(Buffer.from(entry))))) : undefined;
  }

  admits(authorization = ''): boolean {
    const encoded = /^basic +(\S+)$/i.exec(authorization)?.[1];
    return !!encoded && this.digests.has(digestOf(Buffer.from(encoded, 'base64')));
  }
}

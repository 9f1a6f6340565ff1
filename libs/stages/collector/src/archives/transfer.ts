import type { ArchiveSource } from '@ionogrid/config';
import type { Writable } from 'node:stream';

/** One file's way from a server to the disk. */
export interface Transfer {
  archive: ArchiveSource;
  url: URL;
  sink: Writable;
  deadline: AbortSignal;
}

/** The server works, but did not give this file. Any other error in a transfer counts against the server. */
export class FileFault extends Error {}

/** It may only be late, so it is not worth a warning. */
export class NotThere extends FileFault {
  constructor() {
    super('The archive does not have it.');
  }
}

export class ServerFault extends Error {
  constructor(
    message: string,
    readonly retryAfterS = 0,
  ) {
    super(message);
  }
}

export function loginRefused(hostname: string): ServerFault {
  return new ServerFault(`${hostname} needs a login, or refused it. Check usernameEnv and passwordEnv, or .netrc.`);
}

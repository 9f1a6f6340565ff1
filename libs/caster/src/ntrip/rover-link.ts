import type { Geodetic } from '@ionogrid/gnss';
import type { Socket } from 'node:net';
import { positionInGga } from './gga';
import { Allowance, LIMITS } from './limits';

const CRLF = Buffer.from('\r\n');
const KEEP_ALIVE_MS = 30_000;

/** One rover's connection, once it has been accepted. */
export class RoverLink {
  /** Kept in memory alone. */
  position?: Geodetic;
  onFirstPosition?: () => void;
  private readonly input = new Allowance(LIMITS.inputBurstBytes, LIMITS.inputBytesPerS);
  private readonly patience: NodeJS.Timeout;
  private line = '';

  constructor(
    private readonly socket: Socket,
    private readonly isChunked: boolean,
    private readonly onDropped: (cause: string) => void,
  ) {
    socket.setNoDelay().setKeepAlive(true, KEEP_ALIVE_MS);
    this.patience = setTimeout(() => this.drop('without a position'), LIMITS.firstPositionMs);
    socket.on('data', (bytes: Buffer) => this.hear(bytes.toString('latin1')));
    socket.on('close', () => clearTimeout(this.patience));
  }

  onClose(listener: () => void): void {
    this.socket.on('close', listener);
  }

  hear(text: string): void {
    if (!this.input.spend(text.length)) return this.drop('sending too much');
    const lines = (this.line + text).split(/[\r\n]+/);
    // Some clients end a sentence with its checksum alone.
    this.line = /\*[\dA-F]{2}$/i.test(lines[lines.length - 1]) ? '' : (lines.pop() as string).slice(-LIMITS.lineBytes);
    const wasUnknown = !this.position;
    for (const line of lines) this.position = positionInGga(line) ?? this.position;
    if (!wasUnknown || !this.position) return;
    clearTimeout(this.patience);
    this.onFirstPosition?.();
  }

  /** Never waits. A rover that does not keep up is dropped, as old observations are of no use to it. */
  send(frames: Buffer[]): void {
    if (!frames.length || !this.socket.writable) return;
    if (this.socket.writableLength > LIMITS.backlogBytes) return this.drop('too slow');
    const size = frames.reduce((sum, frame) => sum + frame.length, 0).toString(16);
    this.socket.write(Buffer.concat(this.isChunked ? [Buffer.from(`${size}\r\n`), ...frames, CRLF] : frames));
  }

  drop(cause: string): void {
    if (!this.socket.destroyed) this.onDropped(cause);
    this.socket.destroy();
  }
}

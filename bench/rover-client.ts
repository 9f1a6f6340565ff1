import { ggaSentence } from '@ionogrid/archives';
import type { Ecef } from '@ionogrid/gnss';
import { connect, type Socket } from 'node:net';
import { atEnd } from './row';

/** A rover of NTRIP 1 that stands still. */
export function connectRover(
  port: number,
  mountpoint: string,
  positionM: Ecef,
  onData: (bytes: Buffer) => void,
): Socket {
  const socket = connect(port, '127.0.0.1').on('data', onData);
  socket.on('error', () => undefined).write(`GET /${mountpoint} HTTP/1.0\r\n\r\n${ggaSentence(positionM, 0)}\r\n`);
  atEnd(() => socket.destroy());
  return socket;
}

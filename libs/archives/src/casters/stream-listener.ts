import type { StreamAddress } from '@ionogrid/config';
import { NtripReply, RtcmFramer, StreamSample } from '@ionogrid/formats';
import { geodeticToEcef } from '@ionogrid/gnss';
import { addAbortSignal } from 'node:stream';
import type { Login } from '../logins';
import { connectCaster } from './caster-socket';
import { ggaSentence, ntripRequest } from './ntrip-request';
import type { Mountpoint } from './source-table';

/** A stream that may want GGA gets it after half of its time in silence. */
const TIMES_MS = { stream: 6000, all: 60_000 };

/** What a stream gave, or why it gave nothing. */
export type Hearing = { sample: StreamSample; needsGga: boolean } | { silence: string };

/** Listens to a caster's streams for a few seconds each, and for a minute in all. */
export class StreamListener {
  private readonly startedMs = performance.now();
  private isLoginRefused = false;

  constructor(
    private readonly caster: StreamAddress,
    private readonly login?: Login,
    private readonly timesMs = TIMES_MS,
  ) {}

  async hear(mountpoint: Mountpoint): Promise<Hearing> {
    if (mountpoint.needsLogin && !this.login) return { silence: 'it needs a login' };
    // Casters block a client that keeps trying a wrong password.
    if (mountpoint.needsLogin && this.isLoginRefused) return { silence: 'the caster refused the login' };
    if (performance.now() - this.startedMs > this.timesMs.all) return { silence: 'the time for listening ran out' };
    const [reply, heard] = [new NtripReply(), { sample: new StreamSample(), needsGga: false }];
    // The deadline ends a stream by an error, and what came until then counts.
    await this.listen(mountpoint, reply, heard).catch(() => undefined);
    if (heard.sample.types.size) return heard;
    this.isLoginRefused ||= reply.verdict === 'unauthorized';
    return { silence: reply.verdict === 'unauthorized' ? 'the caster refused the login' : 'it sent no RTCM 3' };
  }

  private async listen(
    mountpoint: Mountpoint,
    reply: NtripReply,
    heard: { sample: StreamSample; needsGga: boolean },
  ): Promise<void> {
    const address = { ...this.caster, mountpoint: encodeURIComponent(mountpoint.name) };
    const signal = AbortSignal.timeout(this.timesMs.stream);
    const { socket, proxy } = await connectCaster(address, signal);
    // Every caster takes a request of version 1.
    addAbortSignal(signal, socket).write(ntripRequest(address, 1, { login: this.login, proxy }));
    const ggaTimer = setTimeout(() => {
      heard.needsGga = mountpoint.wantsGga && !heard.sample.types.size;
      if (heard.needsGga)
        socket.write(`${ggaSentence(geodeticToEcef({ ...mountpoint, heightM: 0 }), Date.now() / 1000)}\r\n`);
    }, this.timesMs.stream / 2);
    socket.on('close', () => clearTimeout(ggaTimer));
    const framer = new RtcmFramer();
    for await (const bytes of socket) {
      for (const message of framer.push(reply.push(bytes as Buffer))) heard.sample.take(message);
      // Only the message of its position tells whether a station is virtual, and that may come seldom.
      const isTold = heard.sample.epochs > 1 && (heard.sample.positionM || !(mountpoint.isSolution || heard.needsGga));
      if (isTold || (reply.verdict ?? 'accepted') !== 'accepted') return;
    }
  }
}

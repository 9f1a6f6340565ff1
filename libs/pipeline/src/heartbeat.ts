import { VERSION } from '@ionogrid/common';
import { Database, LeapSeconds, Services } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ProcessSettings, THIS_HOST } from './settings';
import type { Stage } from './stages';

const BEAT_S = 4;
const MISSED_BEATS = 3;
const LEAVING_MS = 1000;

/** Keeps this process in the list of running services, and its leap seconds up to date. */
@Injectable()
export class Heartbeat {
  private readonly id = randomUUID();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly db: Database,
    private readonly settings: ProcessSettings,
    private readonly services: Services,
    private readonly leapSeconds: LeapSeconds,
  ) {}

  async start(stages: Stage[]): Promise<void> {
    const service = { id: this.id, host: THIS_HOST, version: VERSION, stages };
    // The relay reports a lost database already.
    const beat = (): Promise<unknown> =>
      Promise.allSettled([
        this.leapSeconds.load(),
        this.noticeRestart(),
        stages.length && this.services.renew(service, MISSED_BEATS * BEAT_S),
      ]);
    let beating: Promise<unknown> | undefined;
    this.timer = setInterval(() => void (beating ??= beat().finally(() => (beating = undefined))), BEAT_S * 1000);
    await beat();
  }

  private async noticeRestart(): Promise<void> {
    if (await this.db.noticeRestart())
      this.settings.log.warn(
        "PostgreSQL has restarted or failed over. Its last commits may be lost, so the sources' data is checked again.",
      );
  }

  async stop(): Promise<void> {
    if (!this.timer) return;
    clearInterval(this.timer);
    await Promise.race([
      this.services.leave(this.id).catch(() => undefined),
      sleep(LEAVING_MS, undefined, { ref: false }),
    ]);
  }
}

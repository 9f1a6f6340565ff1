import { messageOf, VERSION } from '@ionogrid/common';
import { type Database, LeapSeconds, type Renewal, type RunningService, Services } from '@ionogrid/store';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ConfigurationKeeper } from '../configuration/keeper';
import { type ProcessSettings, THIS_HOST } from './settings';
import type { Stage } from '../jobs/stages';
import { refreshStaleSightings } from '../jobs/stale-sightings';

const BEAT_S = 4;
const ALIVE_S = 3 * BEAT_S;
const LEAVING_MS = 1000;

/** Keeps this process in the list of running services, and its configuration and leap seconds up to date. */
export class Heartbeat {
  /** How many live processes that take jobs started before this one, as of the last beat. */
  seniors = 0;
  private readonly service: RunningService;
  private readonly services: Services;
  private readonly keeper?: ConfigurationKeeper;
  private leapSeconds: LeapSeconds;
  private timer?: NodeJS.Timeout;
  private beating?: Promise<unknown>;
  private acting?: Promise<unknown>;
  private isServing = false;

  constructor(
    private readonly db: Database,
    private readonly settings: Pick<ProcessSettings, 'config' | 'log'>,
  ) {
    [this.services, this.leapSeconds] = [new Services(db), new LeapSeconds(db)];
    this.keeper = settings.config && new ConfigurationKeeper(settings.config, db, settings.log, ALIVE_S);
    const configuration = this.keeper?.digest;
    this.service = { id: randomUUID(), host: THIS_HOST, version: VERSION, stages: [], configuration };
  }

  /** Settles the configuration in force. It beats from now on, so that a slow start does not look like a death. */
  async start(): Promise<void> {
    await this.renew();
    this.timer = setInterval(
      () => void (this.beating ??= this.beat().finally(() => (this.beating = undefined))),
      BEAT_S * 1000,
    );
    await this.keeper?.start();
  }

  /** Call once the process takes jobs. `leapSeconds` is the one that its stages use. */
  async serve(stages: Stage[], leapSeconds: LeapSeconds): Promise<void> {
    await this.beating;
    [this.service.stages, this.leapSeconds, this.isServing] = [stages, leapSeconds, true];
    await this.beat();
  }

  /** Until this process stops, services leave the stored stations and leap seconds as they are. */
  async claimStations(): Promise<void> {
    await this.beating;
    this.service.setsStations = true;
    await this.renew();
  }

  /** The relay reports a lost database already. */
  private beat(): Promise<unknown> {
    return Promise.allSettled([this.leapSeconds.load(), this.noticeRestart(), this.renew()]);
  }

  private async renew(): Promise<void> {
    const { stages, configuration, setsStations } = this.service;
    if (!stages.length && !configuration && !setsStations) return;
    const renewal = await this.services.renew(this.service, ALIVE_S);
    this.seniors = renewal.seniors;
    if (!renewal.wasAlive) this.keeper?.noteLapse();
    // A transaction may wait long for its turn, and must not hold up the next beat.
    if (this.isServing) this.acting ??= this.actOn(renewal).finally(() => (this.acting = undefined));
  }

  private async actOn({ configurationFingerprint, hasStaleSightings }: Renewal): Promise<void> {
    try {
      if (configurationFingerprint) await this.keeper?.review(configurationFingerprint);
      if (hasStaleSightings) await refreshStaleSightings(this.db);
    } catch (error) {
      this.settings.log.warn(`Cannot follow a change of the running services, and will try again: ${messageOf(error)}`);
    }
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
    this.isServing = false;
    // A beat under way would list the process again.
    const leaving = Promise.resolve(this.beating).then(() => this.services.leave(this.service.id));
    await Promise.race([leaving.catch(() => undefined), sleep(LEAVING_MS, undefined, { ref: false })]);
  }
}

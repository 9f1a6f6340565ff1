import { Casters, Catalogue, Database, FAULT_WORDS, Services, Status } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { differingServices } from '../configuration/differences';
import { STAGES } from '../jobs/stages';

/** Prometheus gives a scrape 10 s. */
const SCRAPE_MS = 7000;
const WORK_STATES = ['scheduled', 'waiting', 'queued', 'running'] as const;

/** This process's jobs, and the whole system's state. Every process reports the latter alike, so take their maximum. */
@Injectable()
export class Metrics {
  private readonly registry = new Registry();
  private readonly jobs = new Counter({
    name: 'ionogrid_jobs_total',
    help: 'Jobs that this process ran.',
    labelNames: ['stage', 'kind', 'outcome'],
    registers: [this.registry],
  });
  private readonly durations = new Histogram({
    name: 'ionogrid_job_duration_seconds',
    help: 'How long they took.',
    labelNames: ['stage', 'kind'],
    buckets: [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100],
    registers: [this.registry],
  });
  private watchesProcess = false;

  constructor(
    private readonly db: Database,
    private readonly status: Status,
    private readonly catalogue: Catalogue,
    private readonly services: Services,
    private readonly casters: Casters,
  ) {}

  recordJob(stage: string, kind: string, outcome: 'done' | 'error', durationS: number): void {
    this.jobs.inc({ stage, kind, outcome });
    this.durations.observe({ stage, kind }, durationS);
  }

  /** In Prometheus's text format. Without the database, it still gives the process's own. */
  async render(isRelaying: boolean): Promise<string> {
    if (!this.watchesProcess) collectDefaultMetrics({ register: this.registry });
    this.watchesProcess = true;
    const [system, own] = [new Registry(), new Registry()];
    const measuring = this.measureSystem(system).catch(() => undefined);
    const reported = await Promise.race([measuring, sleep(SCRAPE_MS, undefined, { ref: false })]);
    const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
      new Gauge({ name, help, labelNames, registers: [own] });
    gauge('ionogrid_database_up', 'Whether PostgreSQL answered this scrape.').set(Number(!!reported));
    gauge('ionogrid_relay_up', 'Whether this process can pass work to the queues.').set(Number(isRelaying));
    const faults = gauge('ionogrid_database_fault', '1 while PostgreSQL refuses work for that cause.', 'cause');
    for (const cause of Object.keys(FAULT_WORDS))
      faults.set({ cause }, Number([this.db.fault, ...(reported ?? [])].some((one) => one === cause)));
    return Registry.merge([this.registry, own, ...(reported ? [system] : [])]).metrics();
  }

  /** Gives the faults of the database that the services have met. */
  private async measureSystem(registry: Registry): Promise<string[]> {
    const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
      new Gauge({ name, help, labelNames, registers: [registry] });
    const nowS = Date.now() / 1000;
    const pending = gauge('ionogrid_pending_jobs', 'Work still to be done.', 'stage', 'state');
    const failed = gauge('ionogrid_failed_jobs', 'Jobs that were set aside.', 'stage');
    for (const depth of await this.status.queueDepths(STAGES)) {
      for (const state of WORK_STATES) pending.set({ stage: depth.stage, state }, depth[state]);
      failed.set({ stage: depth.stage }, depth.failed);
    }
    const ofProduct = (name: string, help: string): Gauge => gauge(name, help, 'region', 'profile');
    const ages = ofProduct('ionogrid_map_age_seconds', "Time since a configured product's newest map, or +Inf.");
    const cadences = ofProduct('ionogrid_map_cadence_seconds', "The time between a configured product's maps.");
    const dataAges = ofProduct(
      'ionogrid_data_age_seconds',
      "Time since the newest sample in a configured product's newest map, or +Inf.",
    );
    const levels = ofProduct(
      'ionogrid_disturbance_level',
      "The newest map's level: 0 quiet, 1 minor, 2 moderate, 3 severe.",
    );
    const events = ofProduct(
      'ionogrid_disturbance_event_level',
      'The peak level of the event that is under way, or 0.',
    );
    for (const { region, profile, live, ...newest } of await this.status.newestMaps()) {
      if (!live) continue;
      ages.set({ region, profile }, nowS - (newest.epochUtcS ?? -Infinity));
      cadences.set({ region, profile }, 60 * newest.cadenceMinutes);
      // A map of release 0.1.0 does not know its data's age, which is about its own.
      dataAges.set({ region, profile }, nowS - (newest.newestDataUtcS ?? newest.epochUtcS ?? -Infinity));
      levels.set({ region, profile }, newest.level ?? 0);
      events.set({ region, profile }, newest.eventLevel);
    }
    const unwritable = ofProduct('ionogrid_output_failing', "1 while a product's files cannot be written.");
    const delays = ofProduct(
      'ionogrid_output_delay_seconds',
      "How long a change has been waiting to reach a product's files.",
    );
    for (const { delayS, ...product } of await this.status.outputDelays()) {
      delays.set(product, delayS);
      unwritable.set(product, 0);
    }
    for (const { region, profile } of await this.status.outputProblems()) unwritable.set({ region, profile }, 1);

    const serving = gauge('ionogrid_services', 'Running processes that serve a stage.', 'stage');
    const running = await this.services.running();
    for (const stage of STAGES) serving.set({ stage }, running.filter(({ stages }) => stages.includes(stage)).length);
    gauge('ionogrid_services_with_other_configuration', 'Running processes whose configuration is not in force.').set(
      (await differingServices(this.db)).length,
    );

    const streaming = gauge('ionogrid_stream_up', '1 while a stream is sending.', 'stream', 'station');
    const silences = gauge(
      'ionogrid_stream_data_age_seconds',
      "Time since a stream's last message, or +Inf.",
      'stream',
      'station',
    );
    for (const { name, station, state, lastDataUtcS } of await this.status.streams()) {
      const labels = { stream: name, station: station ?? '' };
      streaming.set(labels, Number(state === 'streaming'));
      silences.set(labels, nowS - (lastDataUtcS ?? -Infinity));
    }
    const lags = gauge(
      'ionogrid_station_lag_seconds',
      "Time since a station's newest observation, or +Inf.",
      'station',
    );
    for (const { station, lastObservationUtcS } of await this.catalogue.stations())
      lags.set({ station }, nowS - (lastObservationUtcS ?? -Infinity));
    const rovers = gauge('ionogrid_caster_rovers', 'Connected rovers, by what they get.', 'state');
    const turnedAway = gauge(
      'ionogrid_caster_turned_away',
      'Connections that the running casters refused or dropped.',
      'cause',
    );
    for (const caster of await this.casters.running()) {
      for (const [state, count] of Object.entries(caster.rovers)) rovers.inc({ state }, count);
      for (const [cause, count] of Object.entries(caster.turnedAway)) turnedAway.inc({ cause }, count);
    }
    const waits = await this.status.waitingForOrbits();
    gauge('ionogrid_station_hours_waiting_for_orbits', 'Station-hours that no orbit reaches.').set(
      waits.reduce((sum, wait) => sum + wait.hours, 0),
    );
    const { freeConnections, faults } = await this.status.database();
    gauge('ionogrid_database_free_connections', 'How many more connections PostgreSQL would take.').set(
      freeConnections,
    );
    return faults;
  }
}

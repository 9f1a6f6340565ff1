import { counted, listed } from '@ionogrid/common';
import { gpsToUtc, isoDate, isoTime, isoTimeOrNull } from '@ionogrid/gnss';
import { largeLosses, SEVERITIES, outageAgeS, remarksOn } from '@ionogrid/ionosphere';
import { clashWords, disagreementWords } from '@ionogrid/outputs';
import {
  Accounts,
  BiasSteps,
  Casters,
  Catalogue,
  Database,
  Disagreements,
  FAULT_WORDS,
  LateData,
  LeapSeconds,
  type NewestMap,
  Services,
  Sightings,
  Status,
  WithdrawalRecords,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { groups, sum } from 'd3-array';
import { casterStatusOf } from './caster-status';
import { differingServices } from '../configuration/differences';
import { STAGES } from '../jobs/stages';

export type StatusRow = Record<string, string | number | boolean | null>;

export type StatusTable =
  | 'services'
  | 'configurationDifferences'
  | 'database'
  | 'outages'
  | 'stations'
  | 'suspectStations'
  | 'excludedStations'
  | 'clashes'
  | 'disagreements'
  | 'withdrawals'
  | 'losses'
  | 'remarks'
  | 'streams'
  | 'casters'
  | 'passedOverBases'
  | 'archiveProblems'
  | 'queues'
  | 'maps'
  | 'waitingForOrbits'
  | 'outputProblems'
  | 'failedJobs'
  | 'strandedJobs'
  | 'lateData'
  | 'leapSeconds'
  | 'faultyFiles';

type Sections = Record<StatusTable, StatusRow[]> & Record<'stagesWithoutService' | 'satellitesWithoutOrbit', string[]>;

export interface StatusReport extends Sections {
  healthy: boolean;
  /** What stops maps or files from being made, or makes them wrong. They name no path or address. */
  problems: string[];
}

function configurationProblems(differences: StatusRow[]): string[] {
  return groups(differences, ({ keys }) => String(keys)).map(([keys, own]) => {
    const stages = new Set(own.flatMap((service) => String(service.stages).split(' ')));
    return `The configuration of ${counted(own.length, 'service')} (${listed([...stages])}) is not the one in force: they differ in ${keys}.`;
  });
}

function problemsOf({
  configurationDifferences,
  stagesWithoutService,
  outages,
  maps,
  outputProblems,
  queues,
  streams,
  disagreements,
}: Sections): string[] {
  const failed = sum(queues, (queue) => Number(queue.failed));
  const down = streams.filter(({ state, problem }) => problem || (state !== 'streaming' && state !== 'connecting'));
  return [
    ...stagesWithoutService.map((stage) => `No service is running for the ${stage}.`),
    ...configurationProblems(configurationDifferences),
    ...outages.map(({ region }) => `The realtime maps of ${region} get no new data.`),
    ...maps
      .filter(({ fault }) => fault)
      .map(({ region, profile }) => `The newest ${profile} map of ${region} is at fault.`),
    ...outputProblems.map(({ region, profile }) => `The ${profile} files of ${region} cannot be written.`),
    ...(failed ? [`${counted(failed, 'job')} failed.`] : []),
    ...(down.length ? [`${down.length} of ${counted(streams.length, 'stream')} down or with a problem.`] : []),
    ...(disagreements.length ? ['Sources overlap and disagree.'] : []),
  ];
}

function isInOutage({ live, profile, newestDataUtcS, cadenceMinutes }: NewestMap): boolean {
  return live && profile === 'realtime' && Date.now() / 1000 - (newestDataUtcS ?? NaN) > outageAgeS(cadenceMinutes);
}

/** The whole system's state, as `ionogrid status` and `/v1/status` give it. */
@Injectable()
export class StatusReporter {
  constructor(
    private readonly database: Database,
    private readonly status: Status,
    private readonly accounts: Accounts,
    private readonly biasSteps: BiasSteps,
    private readonly casters: Casters,
    private readonly catalogue: Catalogue,
    private readonly disagreements: Disagreements,
    private readonly lateData: LateData,
    private readonly leapSeconds: LeapSeconds,
    private readonly services: Services,
    private readonly sightings: Sightings,
    private readonly withdrawals: WithdrawalRecords,
  ) {}

  async report(): Promise<StatusReport> {
    const since = (utcS: number | null): number | null => (utcS === null ? null : Math.round(Date.now() / 1000 - utcS));
    const newest = await this.status.newestMaps();
    const totals = await this.accounts.latestTotals();
    const steps = await this.biasSteps.within({ fromS: -Infinity, toS: Infinity });
    const added = await this.leapSeconds.stored();
    const server = await this.status.database();
    const caster = await casterStatusOf(this.casters);
    const sections = {
      database: [{ freeConnections: server.freeConnections, faults: server.faults.join(' ') || null }],
      leapSeconds: added?.startsUtcS.map((utcS) => ({ from: isoDate(utcS), source: added.origin })) ?? [],
      services: (await this.services.running()).map(({ stages, version, host, startedUtcS }) => ({
        stages: stages.join(' '),
        version,
        host,
        since: isoTime(startedUtcS),
      })),
      configurationDifferences: (await differingServices(this.database)).map(
        ({ stages, version, host, startedUtcS, keys }) => ({
          stages: stages.join(' '),
          version,
          host,
          since: isoTime(startedUtcS),
          keys: listed(keys),
        }),
      ),
      stagesWithoutService: await this.services.lacking(STAGES),
      suspectStations: await this.status.suspectStations(),
      excludedStations: await this.status.excludedStations(),
      outputProblems: await this.status.outputProblems(),
      disagreements: (await this.disagreements.list()).map((pair) => ({
        subject: pair.subject,
        problem: disagreementWords(pair),
      })),
      withdrawals: (await this.withdrawals.list())
        .filter(({ undoneUtcS }) => !undoneUtcS)
        .map(({ id, location, station, reason }) => ({ id, subject: location ?? station, reason })),
      clashes: (await this.sightings.clashes()).map((clash) => ({
        station: clash.station,
        problem: clashWords(clash),
      })),
      losses: largeLosses(totals).map(({ share, words, ...loss }) => ({
        ...loss,
        percent: Math.round(100 * share),
        problem: words,
      })),
      remarks: remarksOn(totals, steps).map(({ station, cause, systems, words }) => ({
        station,
        remark: cause,
        systems,
        meaning: words,
      })),
      stations: (await this.catalogue.stations()).map(({ station, lastObservationUtcS: last }) => ({
        station,
        lastObservation: isoTimeOrNull(last),
        lagSeconds: since(last),
      })),
      streams: (await this.status.streams()).map(({ lastDataUtcS, error, ...stream }) => ({
        ...stream,
        lastData: isoTimeOrNull(lastDataUtcS),
        problem: error,
      })),
      ...caster.tables,
      archiveProblems: await this.status.archiveProblems(),
      queues: (await this.status.queueDepths(STAGES)).map((depth) => ({ ...depth })),
      maps: newest.map(({ region, profile, epochUtcS, revision, newestDataUtcS, level, fault }) => ({
        region,
        profile,
        epoch: isoTimeOrNull(epochUtcS),
        revision,
        ageSeconds: since(epochUtcS),
        dataAgeSeconds: since(newestDataUtcS),
        level: level === null ? null : SEVERITIES[level],
        fault,
      })),
      outages: newest.filter(isInOutage).map(({ region, newestDataUtcS }) => ({
        region,
        newestData: isoTimeOrNull(newestDataUtcS),
        dataAgeSeconds: since(newestDataUtcS),
      })),
      waitingForOrbits: (await this.status.waitingForOrbits()).map(({ fromGpsS, toGpsS, ...wait }) => ({
        ...wait,
        from: isoTime(gpsToUtc(fromGpsS)),
        to: isoTime(gpsToUtc(toGpsS)),
      })),
      satellitesWithoutOrbit: await this.status.satellitesWithoutOrbit(),
      failedJobs: (await this.status.failedJobs()).map(({ key, stage, attempts, failedUtcS, error }) => ({
        job: key,
        stage,
        attempts,
        failedAt: isoTime(failedUtcS),
        problem: error,
      })),
      strandedJobs: await this.status.strandedJobs(),
      lateData: (await this.lateData.list()).map(({ location, noticedUtcS, problem }) => ({
        file: location,
        noticedAt: isoTime(noticedUtcS),
        problem,
      })),
      faultyFiles: await this.status.faultyFiles(),
    };
    const problems = [...server.faults.map((fault) => FAULT_WORDS[fault]), ...problemsOf(sections), ...caster.problems];
    return { healthy: !problems.length, problems, ...sections };
  }
}

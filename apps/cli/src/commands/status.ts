import { listed, messageOf, printable, table } from '@ionogrid/common';
import { DAY_S, HOUR_S, MINUTE_S } from '@ionogrid/gnss';
import { providerOn, StatusReporter, type StatusReport, type StatusRow, type StatusTable } from '@ionogrid/pipeline';
import { FAULT_WORDS, faultOf } from '@ionogrid/store';
import { withStoredDatabase } from '../server';
import type { StoreOptions } from './service.flags';

/** Monitors take 2 for critical, and 1 is the command's own failure. */
const UNHEALTHY = 2;

const TITLES: Record<StatusTable, string> = {
  services: 'Services',
  configurationDifferences: 'Services whose configuration is not in force',
  database: 'Database',
  outages: 'Outages (realtime maps that get no new data)',
  stations: 'Stations',
  suspectStations: 'Suspect stations (in the newest maps)',
  excludedStations: 'Excluded stations',
  clashes: 'Stations with data from two places',
  disagreements: 'Sources that disagree',
  withdrawals: 'Withdrawals in force',
  losses: "Large losses (in each station's newest day)",
  remarks: "Repairs and remarks (in each station's newest day)",
  streams: 'Streams',
  casters: 'NTRIP casters',
  passedOverBases: 'Stations that the caster passes over',
  archiveProblems: 'Archive problems',
  queues: 'Queues',
  maps: 'Newest maps',
  waitingForOrbits: 'Waiting for orbits',
  outputProblems: 'Output that cannot be written',
  leapSeconds: 'Leap seconds beyond the built-in table',
  failedJobs: 'Failed jobs (ionogrid retry queues them again)',
  strandedJobs: 'Jobs that wait for a machine on which no service runs',
  lateData: 'Data of the last week that came too late',
  faultyFiles: 'Files of the last week that could not be read whole',
};

function duration(seconds: number): string {
  const units: [number, string][] = [
    [DAY_S, 'days'],
    [HOUR_S, 'h'],
    [MINUTE_S, 'min'],
  ];
  const [lengthS, name] = units.find(([unitS]) => Math.abs(seconds) >= 2 * unitS) ?? [1, 's'];
  return `${Math.round(seconds / lengthS)} ${name}`;
}

function sectionOf(title: string, rows: StatusRow[]): string {
  if (!rows.length) return `${title.replace(/ \(.*/, '')}: none`;
  const keys = Object.keys(rows[0]);
  const titles = keys.map((key) =>
    key.replace(/Seconds$/, '').replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`),
  );
  const cellOf = (row: StatusRow, key: string): string =>
    row[key] === null ? '-' : key.endsWith('Seconds') ? duration(Number(row[key])) : String(row[key]);
  return `${title}\n${table([titles, ...rows.map((row) => keys.map((key) => cellOf(row, key)))]).replace(/^/gm, '  ')}`;
}

function textOf(report: StatusReport): string {
  return [
    report.healthy
      ? 'No problems.'
      : `Problems\n${report.problems.map((problem) => `  ${printable(problem)}`).join('\n')}`,
    ...Object.entries(TITLES).map(([key, title]) => sectionOf(title, report[key as StatusTable])),
    `Satellites without an orbit in the newest day: ${listed(report.satellitesWithoutOrbit) || 'none'}`,
  ].join('\n\n');
}

export async function status({ dataDir, json, check }: StoreOptions & { check?: boolean }): Promise<void> {
  const report = await withStoredDatabase(dataDir, async (database) =>
    (await providerOn(database, StatusReporter)).report(),
  ).catch((error: unknown) => {
    if (faultOf(error) !== 'no-connections') throw error;
    // That is a state of the system, and no failure of this command.
    console.log(
      json
        ? JSON.stringify({ healthy: false, problems: [FAULT_WORDS['no-connections']] })
        : `Problems\n  ${messageOf(error)}`,
    );
    process.exitCode = check ? UNHEALTHY : 1;
  });
  if (!report) return;
  console.log(json ? JSON.stringify(report) : textOf(report));
  if (check && !report.healthy) process.exitCode = UNHEALTHY;
}

import type { CodeStep } from '../arcs/code-steps';

/** Why a sample is not used, in the order that the pipeline finds it out. */
export const CAUSES = [
  'other-system',
  'compact-message',
  'late',
  'one-band',
  'absurd-value',
  'clash',
  'range-misfit',
  'moving',
  'duplicate',
  'no-channel',
  'phase-misfit',
  'slip',
  'no-orbit',
  'no-position',
  'wrong-position',
  'low',
  'wrong-level',
  'code-misfit',
  'short-arc',
] as const;
export type Cause = (typeof CAUSES)[number];

/** What was repaired, or limits what the samples give. */
export const REMARKS = ['phase-sign', 'phase-scale', 'channel', 'time-offset', 'coarse', 'bias-step'] as const;
export type Remark = (typeof REMARKS)[number];

export interface SystemAccount {
  read: number;
  used: number;
  lost: Partial<Record<Cause, number>>;
  remarks: Remark[];
  /** The time that the used samples' epochs stand for. */
  coveredS: number;
  slips: number;
  /** The sum of the squares of the used samples' code multipath. */
  multipathM2: number;
  /** Of the receiver's DCB, if there are any. */
  steps?: CodeStep[];
}

/** What became of one station's samples in a slot, by system letter. Each that was read is used, or lost to one cause. */
export type Account = Record<string, SystemAccount>;

/** Takes a satellite, or a system's letter. */
export function entryOf(account: Account, satellite: string): SystemAccount {
  return (account[satellite[0]] ??= { read: 0, used: 0, lost: {}, remarks: [], coveredS: 0, slips: 0, multipathM2: 0 });
}

export function lose(account: Account, satellite: string, cause: Cause, samples: number): void {
  if (!samples) return;
  const { lost } = entryOf(account, satellite);
  lost[cause] = (lost[cause] ?? 0) + samples;
}

export function remark(account: Account, satellite: string, what: Remark): void {
  const { remarks } = entryOf(account, satellite);
  if (!remarks.includes(what)) remarks.push(what);
}

/** Gives their times. */
export function noteSteps(account: Account, steps: CodeStep[]): number[] {
  for (const step of steps) {
    (entryOf(account, step.system).steps ??= []).push(step);
    remark(account, step.system, 'bias-step');
  }
  return steps.map(({ gpsS }) => gpsS);
}

/** Of accounts of different samples, or of different stages. */
export function sumOfAccounts(...accounts: Account[]): Account {
  const sum: Account = {};
  for (const [system, own] of accounts.flatMap((account) => Object.entries(account))) {
    const entry = entryOf(sum, system);
    for (const name of ['read', 'used', 'coveredS', 'slips', 'multipathM2'] as const) entry[name] += own[name];
    for (const [cause, samples] of Object.entries(own.lost)) lose(sum, system, cause as Cause, samples);
    for (const what of own.remarks) remark(sum, system, what);
    if (own.steps) (entry.steps ??= []).push(...own.steps);
  }
  return sum;
}

export function lostTo(account: Account, cause: Cause): number {
  return Object.values(account).reduce((sum, { lost }) => sum + (lost[cause] ?? 0), 0);
}

export function hasRemarks(account: Account): boolean {
  return Object.values(account).some(({ remarks }) => remarks.length);
}

import { Equations } from '../algebra/equations';
import { type BiasOwner, isSatelliteBias } from './bias';
import { NO_ORIGIN } from './prior';
import type { Reference } from './references';

const DATUM_SIGMA_NS = 0.01;
/** The spread of a GLONASS receiver's channels, and of a satellite's biases on different codes of the same carriers. */
const CHANNEL_SIGMA_NS = 3;
const CODE_SIGMA_NS = 1.5;

function groups(owners: BiasOwner[], keyOf: (owner: BiasOwner, number: number) => string | false): number[][] {
  const byKey = new Map<string, number[]>();
  owners.forEach((owner, number) => {
    const key = keyOf(owner, number);
    if (key) byKey.set(key, [...(byKey.get(key) ?? []), number]);
  });
  return [...byKey.values()];
}

function holdNearTheirMean(equations: Equations, members: number[], sigmaNs: number): void {
  for (const member of members.length > 1 ? members : []) {
    for (const other of members) equations.term(other, Number(other === member) - 1 / members.length);
    equations.equals(0, sigmaNs);
  }
}

/**
 * Only sums of a satellite's and a receiver's bias are observed, so each signal pair needs a datum: its satellites
 * have the mean of their references. Each satellite then counts only by its small difference from its reference, and
 * one that drops out hardly moves the rest. Without references, the satellites sum to zero.
 */
export function datumAndPriors(owners: BiasOwner[], references: Reference[]): Equations {
  const equations = new Equations();
  references.forEach(({ biasNs, sigmaNs }, number) => {
    equations.term(number, 1);
    equations.equals(biasNs, sigmaNs);
  });
  const isKnown = (number: number): boolean => references[number].origin !== NO_ORIGIN;
  for (const pair of groups(
    owners,
    (owner) => isSatelliteBias(owner) && `${owner.system} ${owner.signals} ${owner.generation}`,
  )) {
    const members = pair.some(isKnown) ? pair.filter(isKnown) : pair;
    for (const number of members) equations.term(number, 1);
    equations.equals(
      members.reduce((sum, number) => sum + references[number].biasNs, 0),
      DATUM_SIGMA_NS,
    );
  }
  const receiverOf = ({ id, signals, receiver, channel }: BiasOwner): string | false =>
    channel !== undefined && `${id} ${signals} ${receiver}`;
  for (const channels of groups(owners, receiverOf)) holdNearTheirMean(equations, channels, CHANNEL_SIGMA_NS);
  const carriersOf = (owner: BiasOwner, number: number): string | false =>
    isSatelliteBias(owner) && !isKnown(number) && `${owner.id} ${owner.signals[1]} ${owner.signals[5]}`;
  for (const codes of groups(owners, carriersOf)) holdNearTheirMean(equations, codes, CODE_SIGMA_NS);
  return equations;
}

export function describeDatum(owners: BiasOwner[], references: Reference[]): string {
  const origins = new Set(
    references.filter((_, number) => isSatelliteBias(owners[number])).map(({ origin }) => origin),
  );
  const named = [...origins].filter((origin) => origin !== NO_ORIGIN).sort();
  if (!named.length) return 'Estimated from the network. Datum: the satellites of each signal pair sum to zero.';
  const names = named.map((origin) => (origin === 'broadcast' ? 'broadcast group delays' : origin)).join(' and ');
  const otherwise = origins.has(NO_ORIGIN) ? ', or sum to zero where there are none' : '';
  return `Estimated from the network, with priors from ${names}. Datum: the satellites of each signal pair have the mean of their priors${otherwise}.`;
}

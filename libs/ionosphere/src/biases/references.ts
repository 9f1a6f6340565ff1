import type { PublishedBias } from '@ionogrid/gnss';
import { type BiasOwner, isSatelliteBias } from './bias';
import { chainedBias, type Estimate } from './code-chain';
import { publishedVarianceNs2, standInVarianceNs2 } from './reference-errors';
import { satelliteOffer } from './satellite-references';

/** What is known of a bias before the network's own data. */
export interface Reference {
  biasNs: number;
  sigmaNs: number;
  /** `broadcast`, or a published product's origin. */
  origin: string;
}

/**
 * A receiver that tracks no P1 has its C1 − P2 bias published as P1 − P2, against satellites that were corrected by
 * their P1 − C1. So that value stands in as it is.
 */
function stationEstimate(
  { id, system, signals }: BiasOwner,
  rows: PublishedBias[],
  utcS: number,
): Estimate | undefined {
  const links = rows
    .filter((bias) => bias.id === id)
    .map((bias) => ({ ...bias, varianceNs2: publishedVarianceNs2(bias, 'station', utcS) }));
  return chainedBias(signals, links, (code, other) => standInVarianceNs2('station', system, code, other));
}

/** A reference for each owner that has one. All of one system and signal pair have one origin, and so one datum. */
export function referencesFor(
  owners: BiasOwner[],
  published: PublishedBias[],
  utcS: number,
): (Reference | undefined)[] {
  const references = new Map<BiasOwner, Reference>();
  const pairOf = ({ system, signals }: BiasOwner): string => `${system} ${signals}`;
  for (const pair of new Set(owners.map(pairOf))) {
    const group = owners.filter((owner) => pairOf(owner) === pair);
    const ofSystem = published.filter((bias) => bias.system === group[0].system);
    const satellites = group.filter(isSatelliteBias);
    const { origin, estimates } = satelliteOffer(satellites, ofSystem, utcS);
    const note = (owner: BiasOwner, estimate: Estimate | undefined): void => {
      if (estimate)
        references.set(owner, { biasNs: estimate.biasNs, sigmaNs: Math.sqrt(estimate.varianceNs2), origin });
    };
    satellites.forEach((satellite, index) => note(satellite, estimates[index]));

    const ofOrigin = ofSystem.filter((bias) => bias.origin === origin);
    for (const station of group.filter((owner) => !isSatelliteBias(owner))) {
      // Products do not say which of a station's receivers they saw, or on which side of a step.
      const wasSwapped = owners.some(
        ({ id, receiver, sinceGpsS }) =>
          id === station.id && (receiver !== station.receiver || sinceGpsS !== undefined),
      );
      if (!wasSwapped) note(station, stationEstimate(station, ofOrigin, utcS));
    }
  }
  return owners.map((owner) => references.get(owner));
}

import type { SignalPair } from '@ionogrid/gnss';

export interface Estimate {
  biasNs: number;
  varianceNs2: number;
}

/** The first code's delay minus the second's. An observable-specific bias has no second code. */
export interface Link extends Estimate {
  codes: string;
}

/** The common zero of one owner's observable-specific biases. */
const NO_CODE = '';

/**
 * The bias of a pair, along the chain of links with the least variance: C1C − C2W is (C1W − C2W) − (C1W − C1C).
 * Where no link serves, another code of the same band stands in, at the variance that `standInNs2` gives.
 */
export function chainedBias(
  signals: SignalPair,
  links: Link[],
  standInNs2: (code: string, other: string) => number,
): Estimate | undefined {
  const [first, second] = signals.split('-');
  const steps = links.flatMap(({ codes, biasNs, varianceNs2 }) => {
    const [from, to = NO_CODE] = codes.split('-');
    return [
      { from, to, biasNs, varianceNs2 },
      { from: to, to: from, biasNs: -biasNs, varianceNs2 },
    ];
  });
  const codes = new Set([first, second, ...steps.map((step) => step.from)]);
  for (const from of codes) {
    for (const to of codes) {
      if (from !== to && from[1] === to[1]) steps.push({ from, to, biasNs: 0, varianceNs2: standInNs2(from, to) });
    }
  }

  // Bellman-Ford: no chain has more steps than there are codes.
  const reached = new Map<string, Estimate>([[first, { biasNs: 0, varianceNs2: 0 }]]);
  for (let pass = 1; pass < codes.size; pass++) {
    for (const { from, to, biasNs, varianceNs2 } of steps) {
      const start = reached.get(from);
      if (start && start.varianceNs2 + varianceNs2 < (reached.get(to)?.varianceNs2 ?? Infinity)) {
        reached.set(to, { biasNs: start.biasNs + biasNs, varianceNs2: start.varianceNs2 + varianceNs2 });
      }
    }
  }
  return reached.get(second);
}

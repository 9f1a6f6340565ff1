import { MINUTE_S } from '@ionogrid/gnss';
import { withMatrices } from '../algebra/workspace';
import type { Window } from '../estimators/estimator';
import { SHELL_LEADS_S, SIGMA_LEADS_S } from '../forecast';
import { biasEstimateOf, type LayeredBiases, withheldVarianceTecu2 } from './bias-estimate';
import { ShellCovariance } from './covariance';
import { Kriging } from './kriging';
import { observed } from './observed-arcs';
import { tileBasis, type TileBasis } from './provenance';
import { isDense } from './schedule';
import { shellFields } from './shell-fields';
import { sigmaFields } from './sigma-fields';
import type { TileFields } from './slant';
import { type RayBudget, thinned } from './thinning';
import type { TilePlan } from './tiling';
import { TUNING } from './tuning';
import { fitVariances } from './variances';
import { arcsIn } from './window-arcs';

const USUAL_SPAN_S = 10 * MINUTE_S;
/** Fine structure cannot be forecast, so the nodes of a forecast are this many times further apart. */
const FORECAST_COARSENESS = 3;

export interface TileProblem {
  /** Of the tile's stations. */
  window: Window;
  tile: TilePlan;
  epochUtcS: number;
  /** When the shells are wanted. */
  timesUtcS: number[];
  biases: LayeredBiases;
  /** Whether it is also to be carried ahead of its epoch. */
  looksAhead?: boolean;
}

export interface SolvedTile extends TileFields {
  forecast?: TileFields;
  basis: TileBasis;
}

function budgetOf({ tile, timesUtcS, window }: TileProblem): RayBudget {
  const focus = { fromS: timesUtcS[0], toS: timesUtcS[timesUtcS.length - 1] };
  const shares = new Map(tile.stations.map(({ id, share }) => [id, share]));
  return {
    // The cube root keeps the cost of a day the same at any long cadence.
    rays: Math.min(
      window.mostRays ?? Infinity,
      TUNING.mostRays,
      TUNING.rays * Math.cbrt(Math.max(1, (focus.toS - focus.fromS) / USUAL_SPAN_S)),
    ),
    focus,
    halfDensityS: isDense(tile) ? TUNING.denseHalfDensityS : TUNING.halfDensityS,
    shareOf: (station) => shares.get(station) as number,
  };
}

/** Kriges a tile's rays through the shells. Undefined if it has none. */
export function solveTile(problem: TileProblem): SolvedTile | undefined {
  const { window, tile, epochUtcS, timesUtcS } = problem;
  const covariance = new ShellCovariance(epochUtcS);
  const { arcs, owners } = observed(thinned(arcsIn(window), budgetOf(problem)), covariance);
  if (!arcs.length) return undefined;
  const biases = biasEstimateOf(owners, problem.biases, epochUtcS);
  const variancesTecu2 = fitVariances(arcs, covariance, biases, tile.isFull ? TUNING.fitOfFullTile : TUNING.fit);
  return withMatrices(() => {
    const kriging = new Kriging(arcs, covariance, variancesTecu2, biases);
    const own = tile.stations.filter(({ share }) => share === 1);
    const biasTecu2 = withheldVarianceTecu2(problem.biases);
    const fieldsAt = (shellTimesUtcS: number[], sigmaTimesUtcS: number[], coarseness: number): TileFields => {
      const shells = shellFields(kriging, window.grid, own, shellTimesUtcS, coarseness);
      return {
        shells,
        sigmas: sigmaFields(kriging, window.grid, own, sigmaTimesUtcS, { biasTecu2, shells }, coarseness),
      };
    };
    const after = (leadsS: number[]): number[] => leadsS.map((leadS) => epochUtcS + leadS);
    return {
      ...fieldsAt(timesUtcS, [epochUtcS], 1),
      forecast: problem.looksAhead
        ? fieldsAt(after(SHELL_LEADS_S), after(SIGMA_LEADS_S), FORECAST_COARSENESS)
        : undefined,
      basis: tileBasis(arcs, variancesTecu2),
    };
  });
}

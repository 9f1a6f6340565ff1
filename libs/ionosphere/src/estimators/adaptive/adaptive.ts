import { cellOf, MINUTE_S, overNodes, widened } from '@ionogrid/gnss';
import { Equations } from '../../algebra/equations';
import { type DenseSystem, NormalSystem } from '../../algebra/normal-system';
import { SelectedInverse } from '../../algebra/selected-inverse';
import { BiasIndex, type BiasOwner, type BiasSolution } from '../../biases/bias';
import { biasPrior } from '../../biases/prior';
import { unseenChangeTecu } from '../../forecast';
import { Coverage, newestDataUtcSOf } from '../coverage';
import type { Estimator, MapBasis, MapLayers, Window } from '../estimator';
import { anchorsOf, followersOf } from './anchors';
import { Field, type FieldShape } from './field';
import { finerKnotsUtcS } from './knots';
import { equationsOf, type Observable, observablesOf } from './observables';
import { type Pass, passesIn } from './passes';
import { satelliteShares } from './satellite-shares';
import { weigh, type Weighting } from './weighting';
import { WEIGHTS } from './weights';

const SIZES = { trialNodes: 120, biasNodes: 250, mapNodes: 450, mapNodesPerStation: 8, mostMapNodes: 1600 };
const FEWEST_PASSES = 3;
/** A map needs data this near to its epoch and its region. */
const NEAR = { timeS: 20 * MINUTE_S, marginDeg: 5 };
/** With data flowing, the newest sample is up to this much older than the epoch. */
const FRESH_S = MINUTE_S;

interface Fit {
  field: Field;
  anchors: Set<string>;
  owners: BiasOwner[];
  weighting: Weighting;
  observables: Observable[];
  /** In the observables' order. */
  observed: Equations;
  /** The observations and the field's prior, without the biases' prior. */
  system: NormalSystem;
  biases: DenseSystem;
}

function stationCount({ slots }: Window): number {
  return new Set(slots.map((slot) => slot.station)).size;
}

/** A few stations need their low rays, far outside the region. Many do not, and are better served by finer cells. */
function usablePasses(window: Window, keepsLevels: boolean): Pass[] | undefined {
  const marginDeg = Math.max(NEAR.marginDeg, Math.min(15, 400 / stationCount(window)));
  const passes = passesIn(window, widened(window.grid, marginDeg), { shares: satelliteShares(window), keepsLevels });
  return passes.filter((pass) => pass.points.length > 1).length >= FEWEST_PASSES ? passes : undefined;
}

function fit(passes: Pass[], shape: FieldShape, nodes: number, priorOf: (owners: BiasOwner[]) => DenseSystem): Fit {
  const index = new BiasIndex();
  const anchors = anchorsOf(passes);
  const observables = observablesOf(passes, anchors, index);
  const points = passes.flatMap((pass) => pass.points);
  const biases = priorOf(index.owners);
  const tryWith = (own: FieldShape, spent?: Equations): { trial: Equations; weighting: Weighting } => {
    const coarse = new Field(own, points, Math.max(SIZES.trialNodes, nodes / 4));
    const trial = equationsOf(observables, coarse, spent);
    return { trial, weighting: weigh(observables, trial, coarse, biases) };
  };
  const first = tryWith(shape);
  const knotsUtcS = finerKnotsUtcS(shape.knotsUtcS, observables, first.weighting.residualsTecu) ?? shape.knotsUtcS;
  const { trial, weighting } = knotsUtcS === shape.knotsUtcS ? first : tryWith({ ...shape, knotsUtcS }, first.trial);
  // More knots take fewer nodes, so that the unknowns stay as many.
  const field = new Field({ ...shape, knotsUtcS }, points, (nodes * shape.knotsUtcS.length) / knotsUtcS.length);
  const observed = equationsOf(observables, field, trial);
  observed.reweigh(weighting.sigmasTecu);
  const system = new NormalSystem(field.size, index.owners.length, [observed, field.prior(weighting.roughness)]);
  return { field, anchors, owners: index.owners, weighting, observables, observed, system, biases };
}

function layersOf(
  { field, system }: Fit,
  solution: Float64Array,
  { map, epochUtcS: utcS }: FieldShape,
  ageS: number,
): MapLayers {
  const inverse = new SelectedInverse(system);
  const nodes = new Equations();
  const vtecTecu = overNodes(map, (latDeg, lonDeg) => Math.max(0, field.valueAt(solution, { latDeg, lonDeg, utcS })));
  const sigmaTecu = overNodes(map, (latDeg, lonDeg, node) => {
    field.addTerms(nodes, { latDeg, lonDeg, utcS }, WEIGHTS.sigmaFactor);
    nodes.equals(0, 1);
    const unseenTecu = unseenChangeTecu(vtecTecu[node], ageS - FRESH_S);
    return Math.sqrt(inverse.varianceOf(nodes, node) + (WEIGHTS.sigmaShare * vtecTecu[node]) ** 2 + unseenTecu ** 2);
  });
  return { vtecTecu, sigmaTecu };
}

function stationResidualsTecu({ observables, observed }: Fit, solution: Float64Array): Map<string, number> {
  const sums = new Map<string, [squares: number, count: number]>();
  observables.forEach(({ station, since }, index) => {
    const [squares, count] = sums.get(station) ?? [0, 0];
    if (since) sums.set(station, [squares + observed.residual(index, solution) ** 2, count + 1]);
  });
  return new Map(
    [...sums].map(([station, [squares, count]]) => [station, Number(Math.sqrt(squares / count).toFixed(2))]),
  );
}

function basisOf(passes: Pass[], fitted: Fit, solution: Float64Array, biases: BiasSolution): MapBasis {
  const { observed, weighting } = fitted;
  const coverage = new Coverage();
  for (const pass of passes) for (const { samples } of pass.points) coverage.add(pass, samples, pass.newestGpsS);
  const suspects = weighting.outliers.suspects();
  for (const { id, unsteady } of biases.biases) {
    if (unsteady && !suspects.has(id)) suspects.set(id, 'its code bias has changed, with no step to show when');
  }
  const activity = Number(weighting.activity.toFixed(2));
  const basis = coverage.basis(observed.residualRms(solution), biases, suspects);
  const residualsTecu = stationResidualsTecu(fitted, solution);
  const satellites = weighting.outliers.suspectSatellites(weighting.residualsTecu);
  return {
    ...basis,
    stations: basis.stations.map((use) => ({
      ...use,
      residualTecu: residualsTecu.get(use.id),
      suspectSatellites: satellites.get(use.id),
    })),
    activity,
  };
}

/** The estimator of the `final` and `realtime` profiles, which differ in where their knots lie around the epoch. */
export function adaptiveEstimator(knotsMinutes: number[]): Estimator {
  return {
    reduceToBiases(window) {
      const passes = usablePasses(window, true);
      if (!passes) return undefined;
      const { fromS, toS } = window.span;
      const epochUtcS = (fromS + toS) / 2;
      const shape = { map: window.grid, epochUtcS, knotsUtcS: [fromS, epochUtcS, toS], motion: WEIGHTS.biasMotion };
      const { anchors, owners, system, weighting } = fit(passes, shape, SIZES.biasNodes, (all) =>
        biasPrior(all, epochUtcS),
      );
      return { owners, followers: followersOf(passes, anchors, weighting.vtecTecuAt), ...system.reduceToBorder() };
    },

    estimateMap(window, epochUtcS, known) {
      const passes = usablePasses(window, false);
      const near = widened(window.grid, NEAR.marginDeg);
      const isNear = ({ points }: Pass): boolean =>
        points.some(
          ({ utcS, latDeg, lonDeg }) => Math.abs(utcS - epochUtcS) <= NEAR.timeS && cellOf(near, latDeg, lonDeg),
        );
      if (!passes?.some(isNear)) return undefined;

      const knotsUtcS = knotsMinutes.map((minutes) => epochUtcS + minutes * MINUTE_S);
      const shape = { map: window.grid, epochUtcS, knotsUtcS, motion: WEIGHTS.mapMotion };
      const nodes = Math.min(SIZES.mostMapNodes, SIZES.mapNodes + SIZES.mapNodesPerStation * stationCount(window));
      const fitted = fit(passes, shape, nodes, (owners) => biasPrior(owners, epochUtcS, known));
      fitted.system.addToBorder(fitted.biases);
      const solution = fitted.system.solve();
      const basis = basisOf(passes, fitted, solution, known.solution);
      return { layers: layersOf(fitted, solution, shape, epochUtcS - (newestDataUtcSOf(basis) as number)), basis };
    },
  };
}

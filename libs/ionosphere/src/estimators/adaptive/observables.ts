import { HOUR_S, type Satellite, systemOf } from '@ionogrid/gnss';
import { Equations } from '../../algebra/equations';
import { type BiasIndex, biasOwnersOf, codeTecuPerBiasNs } from '../../biases/bias';
import type { Field } from './field';
import { highestPoint, type NormalPoint, type Pass } from './passes';
import { WEIGHTS } from './weights';

/** An arc that is levelled on less code than two samples at the zenith would mostly reflect multipath. */
const LEAST_LEVEL_WEIGHT = 2;
/** Four vertices at two knots, and more where a change crosses into the next cell. */
const USUAL_TERMS = 11;

/** Either the change of phase TEC between two normal points, which is free of biases, or a pass's level, which has them. */
export interface Observable {
  station: string;
  satellite: Satellite;
  at: NormalPoint;
  /** Present for a change. */
  since?: NormalPoint;
  /** Present for a level: the numbers of its two biases. */
  biases?: { numbers: number[]; tecuPerNs: number };
  tecu: number;
  /** The part of its error that grows with the ionosphere's activity, and the part that does not. */
  shellSigmaTecu: number;
  codeSigmaTecu: number;
  /** Widens its sigma for errors that it shares with others, which its own residual cannot show. */
  discount: number;
}

function changeOf({ station, satellite }: Pass, since: NormalPoint, at: NormalPoint, discount: number): Observable {
  const slant = ((at.obliquity + since.obliquity) / 2) ** WEIGHTS.shellWalkPower;
  const shellSigmaTecu = WEIGHTS.shellWalkTecu * slant * Math.sqrt((at.utcS - since.utcS) / HOUR_S);
  return {
    station,
    satellite,
    at,
    since,
    tecu: at.phaseTecu - since.phaseTecu,
    shellSigmaTecu,
    codeSigmaTecu: 0,
    discount,
  };
}

function levelOf(pass: Pass, index: BiasIndex, discount: number): Observable {
  const at = highestPoint(pass);
  const numbers = biasOwnersOf(pass.station, pass).map((owner) => index.numberOf(owner));
  return {
    station: pass.station,
    satellite: pass.satellite,
    at,
    biases: { numbers, tecuPerNs: codeTecuPerBiasNs(pass) },
    tecu: at.phaseTecu + pass.levelTecu,
    shellSigmaTecu: WEIGHTS.shellLevelTecu * at.obliquity ** 2,
    codeSigmaTecu: Math.sqrt(WEIGHTS.codeFloorTecu ** 2 + WEIGHTS.codeNoiseTecu ** 2 / pass.levelWeight),
    discount,
  };
}

function systemDiscount({ satellite }: Pass): number {
  return systemOf(satellite) === 'R' ? WEIGHTS.glonassDiscount : 1;
}

/** The shell's error is much the same for all of a station's rays, so more satellites do not average it away. */
function crowdingDiscounts(passes: Pass[]): Map<string, number> {
  const stations = new Map<string, { points: number; intervals: Set<number> }>();
  for (const pass of passes) {
    const own = stations.get(pass.station) ?? { points: 0, intervals: new Set() };
    own.points += (pass.multiple * pass.points.length) / systemDiscount(pass) ** 2;
    for (const point of pass.points) own.intervals.add(point.interval);
    stations.set(pass.station, own);
  }
  const discountOf = (satellites: number): number => Math.sqrt(Math.max(1, satellites / WEIGHTS.independentSatellites));
  return new Map(
    [...stations].map(([station, { points, intervals }]) => [station, discountOf(points / intervals.size)]),
  );
}

export function observablesOf(passes: Pass[], anchors: Set<string>, index: BiasIndex): Observable[] {
  const crowding = crowdingDiscounts(passes);
  // Only the anchor stations give code levels. Theirs are weighted up to stand for all stations, which keeps the
  // balance with the phase changes.
  const forFollowers = Math.sqrt(anchors.size / crowding.size);
  const observables: Observable[] = [];
  for (const pass of passes) {
    const { station, points, levelWeight } = pass;
    const discount = systemDiscount(pass) * (crowding.get(station) ?? 1);
    for (let at = 1; at < points.length; at++)
      observables.push(changeOf(pass, points[at - 1], points[at], discount / Math.sqrt(pass.multiple)));
    if (anchors.has(station) && levelWeight >= LEAST_LEVEL_WEIGHT)
      observables.push(levelOf(pass, index, (discount * forFollowers) / Math.sqrt(pass.levelMultiple)));
  }
  return observables;
}

/**
 * Slant TEC is the mapping function times VTEC. The biases' unknowns follow the field's. The equations are still to be
 * weighed.
 * They are written over `spent` ones if those are given, as a large network's take much memory.
 */
export function equationsOf(observables: Observable[], field: Field, spent?: Equations): Equations {
  const equations = spent ?? new Equations(observables.length, USUAL_TERMS * observables.length);
  equations.clear();
  for (const { at, since, biases, tecu } of observables) {
    field.addTerms(equations, at, at.obliquity);
    if (since) field.addTerms(equations, since, -since.obliquity);
    if (biases) for (const number of biases.numbers) equations.term(field.size + number, biases.tecuPerNs);
    equations.equals(tecu, 1);
  }
  return equations;
}

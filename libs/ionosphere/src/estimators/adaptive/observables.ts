import { HOUR_S } from '@ionogrid/gnss';
import { Equations } from '../../algebra/equations';
import { type BiasIndex, biasOwnersOf, codeTecuPerBiasNs } from '../../biases/bias';
import type { Field } from './field';
import type { NormalPoint, Pass } from './passes';
import { WEIGHTS } from './weights';

/** A level from less code than two samples at the zenith is mostly multipath. */
const LEAST_LEVEL_WEIGHT = 2;

/** Either the change of phase TEC between two normal points, which is free of biases, or a pass's level, which has them. */
export interface Observable {
  station: string;
  at: NormalPoint;
  /** Present for a change. */
  since?: NormalPoint;
  /** Present for a level: the numbers of its two biases. */
  biases?: { numbers: number[]; tecuPerNs: number };
  tecu: number;
  /** The part of its error that grows with the ionosphere's activity, and the part that does not. */
  shellSigmaTecu: number;
  codeSigmaTecu: number;
}

function changesOf({ slot, points }: Pass): Observable[] {
  return points.slice(1).map((at, before) => {
    const since = points[before];
    const slant = ((at.obliquity + since.obliquity) / 2) ** WEIGHTS.shellWalkPower;
    const shellSigmaTecu = WEIGHTS.shellWalkTecu * slant * Math.sqrt((at.utcS - since.utcS) / HOUR_S);
    return { station: slot.station, at, since, tecu: at.phaseTecu - since.phaseTecu, shellSigmaTecu, codeSigmaTecu: 0 };
  });
}

/** Taken at the pass's highest point, where the shell is most nearly right. */
function levelOf({ slot, part, points, levelTecu, levelWeight }: Pass, index: BiasIndex): Observable {
  const at = points.reduce((highest, point) => (point.obliquity < highest.obliquity ? point : highest));
  const numbers = biasOwnersOf(slot.station, part).map((owner) => index.numberOf(owner));
  return {
    station: slot.station,
    at,
    biases: { numbers, tecuPerNs: codeTecuPerBiasNs(part) },
    tecu: at.phaseTecu + levelTecu,
    shellSigmaTecu: WEIGHTS.shellLevelTecu * at.obliquity ** 2,
    codeSigmaTecu: Math.sqrt(WEIGHTS.codeFloorTecu ** 2 + WEIGHTS.codeNoiseTecu ** 2 / levelWeight),
  };
}

export function observablesOf(passes: Pass[], index: BiasIndex): Observable[] {
  return passes.flatMap((pass) => [
    ...changesOf(pass),
    ...(pass.levelWeight >= LEAST_LEVEL_WEIGHT ? [levelOf(pass, index)] : []),
  ]);
}

/** Slant TEC is the obliquity times VTEC. The biases' unknowns follow the field's. */
export function equationsOf(observables: Observable[], field: Field, sigmasTecu: ArrayLike<number>): Equations {
  const equations = new Equations();
  observables.forEach(({ at, since, biases, tecu }, index) => {
    field.addTerms(equations, at, at.obliquity);
    if (since) field.addTerms(equations, since, -since.obliquity);
    biases?.numbers.forEach((number) => equations.term(field.size + number, biases.tecuPerNs));
    equations.equals(tecu, sigmasTecu[index]);
  });
  return equations;
}

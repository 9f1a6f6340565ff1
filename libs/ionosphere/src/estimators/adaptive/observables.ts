import { HOUR_S, systemOf } from '@ionogrid/gnss';
import { Equations } from '../../algebra/equations';
import { type BiasIndex, biasOwnersOf, codeTecuPerBiasNs } from '../../biases/bias';
import { anchorsOf } from './anchors';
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
  /** Widens its sigma for errors that it shares with others, which its own residual cannot show. */
  discount: number;
}

type Plain = Omit<Observable, 'discount'>;

function changesOf({ slot, points }: Pass): Plain[] {
  return points.slice(1).map((at, before) => {
    const since = points[before];
    const slant = ((at.obliquity + since.obliquity) / 2) ** WEIGHTS.shellWalkPower;
    const shellSigmaTecu = WEIGHTS.shellWalkTecu * slant * Math.sqrt((at.utcS - since.utcS) / HOUR_S);
    return { station: slot.station, at, since, tecu: at.phaseTecu - since.phaseTecu, shellSigmaTecu, codeSigmaTecu: 0 };
  });
}

/** Taken at the pass's highest point, where the shell is most nearly right. */
function levelOf({ slot, part, points, levelTecu, levelWeight }: Pass, index: BiasIndex): Plain {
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

function systemDiscount({ part }: Pass): number {
  return systemOf(part.satellite) === 'R' ? WEIGHTS.glonassDiscount : 1;
}

/** The shell's error is much the same for all of a station's rays, so more satellites do not average it away. */
function crowdingDiscounts(passes: Pass[]): Map<string, number> {
  const stations = new Map<string, { points: number; intervals: Set<number> }>();
  for (const pass of passes) {
    const own = stations.get(pass.slot.station) ?? { points: 0, intervals: new Set() };
    own.points += pass.points.length / systemDiscount(pass) ** 2;
    for (const point of pass.points) own.intervals.add(point.interval);
    stations.set(pass.slot.station, own);
  }
  const discountOf = (satellites: number): number => Math.sqrt(Math.max(1, satellites / WEIGHTS.independentSatellites));
  return new Map(
    [...stations].map(([station, { points, intervals }]) => [station, discountOf(points / intervals.size)]),
  );
}

export function observablesOf(passes: Pass[], index: BiasIndex): Observable[] {
  const [crowding, anchors] = [crowdingDiscounts(passes), anchorsOf(passes)];
  return passes.flatMap((pass) => {
    const discount = systemDiscount(pass) * (crowding.get(pass.slot.station) ?? 1);
    const level =
      anchors.has(pass.slot.station) && pass.levelWeight >= LEAST_LEVEL_WEIGHT ? [levelOf(pass, index)] : [];
    return [...changesOf(pass), ...level].map((plain) => Object.assign(plain, { discount }));
  });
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

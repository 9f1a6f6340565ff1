import {
  type BiasStep,
  type BiasSystem,
  ESTIMATORS,
  type KnownBiases,
  lastStepGpsS,
  planTiles,
  type ProfileName,
  reduceToLayeredBiases,
  solveBiases,
  type SolvedMap,
  type SolvedTile,
  solveMap,
  solveTile,
  type TileProblem,
  type Window,
} from '@ionogrid/ionosphere';
import { type UnparsedLocatedSlot, unpackLocatedLazily } from '@ionogrid/packing';

export interface PackedWindow extends Omit<Window, 'slots'> {
  profile: ProfileName;
  slots: UnparsedLocatedSlot[];
  /** Those that part the receivers' DCBs here. */
  steps: BiasStep[];
}

export function samplesOf({ slots }: PackedWindow): Uint8Array[] {
  return slots.map((slot) => slot.samples);
}

/** A slot is unpacked whenever its parts are read, and not kept: a large network's samples would fill the memory. */
function unpacked(window: PackedWindow): Window {
  const slots = window.slots.map(({ partsJson, samples, ...slot }) => ({
    ...slot,
    get parts() {
      const parts = unpackLocatedLazily({ parts: JSON.parse(partsJson), samples });
      if (window.steps.length)
        for (const part of parts) part.biasSinceGpsS = lastStepGpsS(window.steps, slot.station, part.startGpsS);
      return parts;
    },
  }));
  return { ...window, slots };
}

export const gridSolverTasks = {
  reduceWindow: (window: PackedWindow): BiasSystem | undefined =>
    ESTIMATORS[window.profile].reduceToBiases(unpacked(window)),
  solveBiases,
  solveMap: (input: { window: PackedWindow; epochUtcS: number; biases: KnownBiases }): SolvedMap | undefined =>
    solveMap(input.window.profile, unpacked(input.window), input.epochUtcS, input.biases),
  reduceLayeredWindow: (window: PackedWindow): BiasSystem | undefined => reduceToLayeredBiases(unpacked(window)),
  planTiles,
  solveTile: (problem: Omit<TileProblem, 'window'> & { window: PackedWindow }): SolvedTile | undefined =>
    solveTile({ ...problem, window: unpacked(problem.window) }),
};

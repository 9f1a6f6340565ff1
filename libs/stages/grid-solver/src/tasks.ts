import {
  type BiasSystem,
  ESTIMATORS,
  type KnownBiases,
  type ProfileName,
  solveBiases,
  type SolvedMap,
  solveMap,
  type Window,
} from '@ionogrid/ionosphere';
import { type PackedLocatedSlot, unpackLocated } from '@ionogrid/packing';

export interface PackedWindow extends Omit<Window, 'slots'> {
  profile: ProfileName;
  slots: PackedLocatedSlot[];
}

/** A slot is unpacked whenever its parts are read, and not kept: a large network's samples would fill the memory. */
function unpacked(window: PackedWindow): Window {
  const slots = window.slots.map((slot) => ({
    ...slot,
    get parts() {
      return unpackLocated(slot).parts;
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
};

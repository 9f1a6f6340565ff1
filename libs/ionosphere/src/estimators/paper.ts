import {
  cellOf,
  floorTo,
  type Grid,
  gridOver,
  type LatLon,
  overNodes,
  RAD_PER_DEG,
  SolarGeomagneticFrame,
  systemOf,
  thinShellObliquity,
  widened,
  wrapLongitude,
} from '@ionogrid/gnss';
import { Equations } from '../algebra/equations';
import { NormalSystem } from '../algebra/normal-system';
import type { LocatedPart, LocatedSlot } from '../arcs/arc';
import { BiasIndex, biasKey, biasOwnersOf, codeTecuPerBiasNs } from '../biases/bias';
import { Coverage } from './coverage';
import type { Estimator, Window } from './estimator';
import { Lattice } from './lattice';
import { addSmoothness } from './smoothness';

const SMOOTHNESS = { curvature: 5, gradient: 0.3, value: 0, eastWestShrink: 0.5 };
/** Biases need low and high rays alike, so their windows reach this far past the region, on coarser cells. */
const BIAS_MARGIN_DEG = 20;
const BIAS_STEP_DEG = 2;
/** Before this many samples, equation 4's level is little better than the raw code. */
const SETTLING_SAMPLES = 10;
/** Generous, since multipath averages out more slowly than noise. */
const CODE_SIGMA_TECU = 20;
const FEWEST_SAMPLES = 60;
/** The frame's grid is coarsened if it would have more nodes than this. */
const MOST_NODES = 20_000;

interface Run {
  slot: LocatedSlot;
  part: LocatedPart;
  indices: number[];
}

function runsIn({ slots, span, systems }: Window, area: Grid): Run[] {
  return slots.flatMap((slot) =>
    slot.parts.flatMap((part) => {
      if (!systems.includes(systemOf(part.satellite))) return [];
      const indices: number[] = [];
      part.gpsS.forEach((gpsS, index) => {
        const usable = gpsS >= span.fromS && gpsS < span.toS && part.samplesBefore + index >= SETTLING_SAMPLES;
        if (usable && cellOf(area, part.latDeg[index], part.lonDeg[index])) indices.push(index);
      });
      return indices.length ? [{ slot, part, indices }] : [];
    }),
  );
}

function samplesIn(runs: Run[]): number {
  return runs.reduce((sum, run) => sum + run.indices.length, 0);
}

/** A grid in the solar-geomagnetic frame that holds all samples and the given points. */
function latticeOver(runs: Run[], points: LatLon[], stepDeg: number): Lattice {
  const nearDeg = runs[0].part.solarLonDeg[runs[0].indices[0]];
  const box = { southDeg: Infinity, northDeg: -Infinity, westDeg: Infinity, eastDeg: -Infinity };
  const include = (latDeg: number, lonDeg: number): void => {
    box.southDeg = Math.min(box.southDeg, latDeg);
    box.northDeg = Math.max(box.northDeg, latDeg);
    box.westDeg = Math.min(box.westDeg, wrapLongitude(lonDeg, nearDeg));
    box.eastDeg = Math.max(box.eastDeg, wrapLongitude(lonDeg, nearDeg));
  };
  for (const { part, indices } of runs) for (const i of indices) include(part.magneticLatDeg[i], part.solarLonDeg[i]);
  for (const point of points) include(point.latDeg, point.lonDeg);
  const nodes = ((box.northDeg - box.southDeg) * (box.eastDeg - box.westDeg)) / stepDeg ** 2;
  const step = stepDeg * Math.max(1, Math.ceil(Math.sqrt(nodes / MOST_NODES)));
  return new Lattice(
    gridOver({ ...box, southDeg: floorTo(box.southDeg, step), westDeg: floorTo(box.westDeg, step) }, step),
  );
}

/** Adds a sample's obliquity times its four vertices, and gives its sigma: the shell's error, and the level's. */
function addSampleTerms(equations: Equations, lattice: Lattice, part: LocatedPart, index: number): number {
  const obliquity = thinShellObliquity(part.elevationDeg[index] * RAD_PER_DEG);
  lattice.addTerms(equations, part.magneticLatDeg[index], part.solarLonDeg[index], obliquity);
  return Math.sqrt(obliquity ** 2 + CODE_SIGMA_TECU ** 2 / (part.samplesBefore + index + 1));
}

function smoothingOf(lattice: Lattice): Equations {
  const smoothing = new Equations();
  addSmoothness(smoothing, lattice, SMOOTHNESS);
  lattice.anchor(smoothing);
  return smoothing;
}

/** Park, Hwang and Park's model: one field for the whole window, fixed in the solar-geomagnetic frame. */
export const paperEstimator: Estimator = {
  reduceToBiases(window) {
    const runs = runsIn(window, widened(window.grid, BIAS_MARGIN_DEG));
    if (samplesIn(runs) < FEWEST_SAMPLES) return undefined;
    const lattice = latticeOver(runs, [], Math.max(BIAS_STEP_DEG, window.grid.latStepDeg));
    const index = new BiasIndex();
    const samples = new Equations();
    for (const { slot, part, indices } of runs) {
      const unknowns = biasOwnersOf(slot.station, part).map((owner) => lattice.size + index.numberOf(owner));
      const tecuPerNs = codeTecuPerBiasNs(part);
      for (const i of indices) {
        for (const unknown of unknowns) samples.term(unknown, tecuPerNs);
        samples.equals(part.levelledTecu[i], addSampleTerms(samples, lattice, part, i));
      }
    }
    const system = new NormalSystem(lattice.size, index.owners.length, [samples, smoothingOf(lattice)]);
    // The paper uses the navigation message for orbits alone.
    return { owners: index.owners.map((owner) => ({ ...owner, broadcastNs: undefined })), ...system.reduceToBorder() };
  },

  estimateMap(window, epochUtcS, { solution: known }) {
    const biasesNs = new Map(known.biases.map((bias) => [biasKey(bias), bias.biasNs]));
    const biasNsOf = ({ slot, part }: Run): number =>
      biasOwnersOf(slot.station, part).reduce((sum, owner) => sum + (biasesNs.get(biasKey(owner)) ?? NaN), 0);
    const runs = runsIn(window, window.grid).filter((run) => Number.isFinite(biasNsOf(run)));
    if (samplesIn(runs) < FEWEST_SAMPLES) return undefined;

    const frame = new SolarGeomagneticFrame(epochUtcS);
    const nodes: LatLon[] = [];
    overNodes(window.grid, (latDeg, lonDeg) => nodes.push(frame.of({ latDeg, lonDeg }, epochUtcS)));
    const lattice = latticeOver(runs, nodes, window.grid.latStepDeg);
    const coverage = new Coverage();
    const samples = new Equations();
    for (const run of runs) {
      const { slot, part, indices } = run;
      const biasTecu = codeTecuPerBiasNs(part) * biasNsOf(run);
      for (const i of indices)
        samples.equals(part.levelledTecu[i] - biasTecu, addSampleTerms(samples, lattice, part, i));
      coverage.add(
        { ...part, station: slot.station, positionM: slot.positionM },
        indices.length,
        part.gpsS[indices[indices.length - 1]],
      );
    }
    const solution = new NormalSystem(lattice.size, 0, [samples, smoothingOf(lattice)]).solve();
    const vtecTecu = Float64Array.from(nodes, (node) =>
      Math.max(0, lattice.valueAt(solution, node.latDeg, node.lonDeg)),
    );
    return { layers: { vtecTecu }, basis: coverage.basis(samples.residualRms(solution), known) };
  },
};

/**
 * The estimator's constants. Those of the shell and the prior hold at activity 1, and are multiplied by the activity
 * that each window measures. docs/science/accuracy.md says how they were chosen.
 */
export const WEIGHTS = {
  /** The thin shell's error along an arc is a random walk: this · M^power · √hours. */
  shellWalkTecu: 0.5,
  shellWalkPower: 2,
  /** The shell's error in an arc's level is this · M². */
  shellLevelTecu: 0.4,
  /** The code's error in a level is √(floor² + noise² / Σ sin² elevation). */
  codeFloorTecu: 0.5,
  codeNoiseTecu: 7,
  field: { curvature: 0.8, gradient: 0.05, value: 0, eastWestShrink: 0.5 },
  /** A grid that follows the Sun finds the better absolute level, and one nearly fixed to the Earth the better detail. */
  biasMotion: { turning: 1, change: { curvature: 3, gradient: 0.8, value: 0.003, eastWestShrink: 0.5 } },
  mapMotion: { turning: 0.15, change: { curvature: 1, gradient: 0.15, value: 0.003, eastWestShrink: 0.5 } },
  /**
   * The ratio of the activity to the residuals' scatter. It is well above 1, because the fitted VTEC absorbs most of
   * the thin shell's error.
   */
  activityPerScatter: 3,
  leastActivity: 0.3,
  /** Within a window, errors and structure grow as VTEC + this. */
  localOffsetTecu: 10,
  /** A station counts for no more than this many satellites, however many it sees. */
  independentSatellites: 12,
  /** GLONASS's sigmas are multiplied by this. At full weight it made left-out stations' scores worse. */
  glonassDiscount: 2,
  /** Of the Student's t distribution that outliers are weighed by. */
  degreesOfFreedom: 4,
  /** A node's sigma is √((factor · formal)² + (share · VTEC)²). */
  sigmaFactor: 1.1,
  sigmaShare: 0.045,
};

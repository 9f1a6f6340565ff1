import { type Grid, type LatLon, type LookAngles, pierceArcRad, RAD_PER_DEG } from '@ionogrid/gnss';
import { axesOver } from './axes';
import { type Field, fieldOf } from './field';
import type { Kriging } from './kriging';
import { LOW_ELEVATION_RAD, type Shell, SIGMA_DIRECTIONS, type SlantRay, slantTecuThrough } from './slant';
import { TUNING } from './tuning';

/** Each node costs five rays' variances, so there are few. Receivers may stand well outside the region. */
const SPACING = { innerDeg: 1.5, mostInner: 6, growth: 3, marginDeg: pierceArcRad(LOW_ELEVATION_RAD) / RAD_PER_DEG };

const LOOKS: LookAngles[] = SIGMA_DIRECTIONS.map((_, direction) =>
  direction
    ? { azimuthRad: ((direction - 1) * Math.PI) / 2, elevationRad: LOW_ELEVATION_RAD }
    : { azimuthRad: 0, elevationRad: Math.PI / 2 },
);

/** The errors that the kriging does not see. */
export interface UnseenErrors {
  /** The variance that the biases' errors give every ray. */
  biasTecu2: number;
  /** Four shells are not the true profile, so the level errs by a share of their VTEC. */
  shells: Shell[];
}

function unseenVarianceTecu2({ biasTecu2, shells }: UnseenErrors, zenith: SlantRay): number {
  const vtecTecu = slantTecuThrough(shells, zenith);
  const boundTecu = Math.max(TUNING.leastBiasBoundTecu, TUNING.biasBoundShare * vtecTecu);
  return (biasTecu2 * boundTecu ** 2) / (biasTecu2 + boundTecu ** 2) + (TUNING.sigmaShare * vtecTecu) ** 2;
}

/** The sigma of slant TEC in each of `SIGMA_DIRECTIONS`, for receivers on a grid. It never falls from one time to the next. */
export function sigmaFields(
  kriging: Kriging,
  region: Grid,
  stations: LatLon[],
  timesUtcS: number[],
  unseen: UnseenErrors,
  coarseness = 1,
): Field[] {
  const spacing = {
    ...SPACING,
    innerDeg: coarseness * SPACING.innerDeg,
    mostInner: Math.ceil(SPACING.mostInner / coarseness),
  };
  const axes = axesOver(region, stations, spacing);
  const places = axes.latDeg.flatMap((latDeg) => axes.lonDeg.map((lonDeg) => ({ latDeg, lonDeg })));
  const receivers = timesUtcS.flatMap((utcS) => places.map((place) => ({ ...place, utcS })));
  const unseenTecu2 = receivers.map((receiver) => unseenVarianceTecu2(unseen, { ...receiver, ...LOOKS[0] }));
  const formalTecu2 = kriging.slantVariancesTecu2(
    LOOKS.flatMap((look) => receivers.map((receiver) => ({ ...receiver, ...look }))),
  );

  const sigmasTecu = new Float64Array(formalTecu2.length);
  formalTecu2.forEach((varianceTecu2, ray) => {
    const receiver = ray % receivers.length;
    const earlierTecu = receiver < places.length ? 0 : sigmasTecu[ray - places.length];
    // Sigma is extrapolated below the low rays, so it must not fall from the zenith's towards them either.
    sigmasTecu[ray] = Math.max(
      Math.sqrt(TUNING.sigmaFactor ** 2 * varianceTecu2 + unseenTecu2[receiver]),
      sigmasTecu[receiver],
      earlierTecu,
    );
  });
  return LOOKS.map((_, look) =>
    fieldOf(axes, timesUtcS, sigmasTecu.subarray(look * receivers.length, (look + 1) * receivers.length)),
  );
}

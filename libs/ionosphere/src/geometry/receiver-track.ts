import { distanceM, type Ecef, ecefToGeodetic, MINUTE_S } from '@ionogrid/gnss';
import { fixFrom } from './position-fix';
import { MISFIT_M, misfitM, type Range } from './ranges';

/** Ranges on one frequency fit a true position to within this, in a storm too. */
const FITS_M = 50;
/** A fix this far from the header's position shows that the receiver is elsewhere. 300 m changes a delay by millimetres. */
const ELSEWHERE_M = 300;
const FIX_INTERVAL_S = 1;
/** A moving receiver's last fix serves for this long, if its ranges are too few to test it. */
const COASTING_S = MINUTE_S;
/** Four ranges also fit a second point, which is far out in space or deep in the Earth. */
const NEAR_EARTH_M = 100_000;

function isNearEarth(positionM: Ecef): boolean {
  return Math.abs(ecefToGeodetic(positionM).heightM) < NEAR_EARTH_M;
}

/** Where a receiver is, epoch by epoch: at its header's position until its ranges deny that, and from then on at their fixes. */
export class ReceiverTrack {
  /** Whether any position has come from the ranges. */
  followsRanges = false;
  private fix?: { positionM: Ecef; gpsS: number };

  /** `epoch` has the ranges by system. */
  positionM(gpsS: number, epoch: Range[][], headerM?: Ecef): Ecef | undefined {
    if (this.fix && Math.abs(gpsS - this.fix.gpsS) < FIX_INTERVAL_S) return this.fix.positionM;
    const lastM = this.fix?.positionM ?? headerM;
    const lastMisfitM = lastM ? misfitM(epoch, lastM) : NaN;
    if (!this.fix && lastMisfitM <= FITS_M) return lastM;

    const positionM = fixFrom(epoch, isNearEarth, lastM);
    if (!positionM) {
      const isCredible = !this.fix || Math.abs(gpsS - this.fix.gpsS) <= COASTING_S;
      return (Number.isNaN(lastMisfitM) ? isCredible : lastMisfitM <= MISFIT_M.largest) ? lastM : undefined;
    }
    if (!this.fix && headerM && distanceM(positionM, headerM) < ELSEWHERE_M) return headerM;
    [this.fix, this.followsRanges] = [{ positionM, gpsS }, true];
    return positionM;
  }
}

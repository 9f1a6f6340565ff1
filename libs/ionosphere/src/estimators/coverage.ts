import { ecefToGeodetic, type Satellite } from '@ionogrid/gnss';
import type { ArcPart, LocatedSlot } from '../arcs/arc';
import type { MapBasis, StationUse } from './estimator';

/** Counts what went into a map. */
export class Coverage {
  private readonly byStation = new Map<string, StationUse>();
  private readonly seen = new Set<Satellite>();

  add(
    { station, positionM }: Pick<LocatedSlot, 'station' | 'positionM'>,
    { satellite, receiver }: ArcPart,
    samples: number,
  ): void {
    let use = this.byStation.get(station);
    if (!use) {
      const { latDeg, lonDeg } = ecefToGeodetic(positionM);
      const rounded = (angleDeg: number): number => Number(angleDeg.toFixed(4));
      this.byStation.set(
        station,
        (use = { id: station, latDeg: rounded(latDeg), lonDeg: rounded(lonDeg), receiver, samples: 0 }),
      );
    }
    use.samples += samples;
    this.seen.add(satellite);
  }

  basis(residualTecu: number): MapBasis {
    const [stations, satellites] = [[...this.byStation.values()], [...this.seen].sort()];
    return { stations, satellites, residualTecu: Number(residualTecu.toFixed(3)) };
  }
}

import { ecefToGeodetic, type Satellite } from '@ionogrid/gnss';
import type { ArcPart, LocatedSlot } from '../arcs/arc';
import type { BiasSolution } from '../biases/bias';
import type { MapBasis, StationUse } from './estimator';

const WARM_BIAS_WINDOWS = 3;
const ENOUGH_STATIONS = 3;

type Sighting = Pick<LocatedSlot, 'station' | 'positionM'> & Pick<ArcPart, 'satellite' | 'receiver'>;

/** Counts what went into a map. */
export class Coverage {
  private readonly byStation = new Map<string, StationUse>();
  private readonly seen = new Set<Satellite>();

  add({ station, positionM, satellite, receiver }: Sighting, samples: number): void {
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

  basis(residualTecu: number, biases: BiasSolution, suspects?: Map<string, string>): MapBasis {
    const stations = [...this.byStation.values()].map((use) => ({ ...use, suspect: suspects?.get(use.id) }));
    const quality = biases.windows < WARM_BIAS_WINDOWS ? 'cold' : stations.length < ENOUGH_STATIONS ? 'sparse' : 'good';
    return { stations, satellites: [...this.seen].sort(), residualTecu: Number(residualTecu.toFixed(3)), quality };
  }
}

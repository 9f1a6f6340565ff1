import { floorTo, type LatLon, MINUTE_S, piercePoint } from '@ionogrid/gnss';
import {
  LONGEST_LEAD_S,
  mapObliquity,
  type RayAhead,
  type Slant,
  slantAhead,
  type SlantRay,
  turnedVtec,
  type Vtec,
  vtecAhead,
  vtecIn,
} from '@ionogrid/ionosphere';
import type { StoredValues } from '../repositories/maps/maps';
import type { Product } from '../repositories/maps/products';
import type { StoredEpoch, StoredEpochs } from './stored-epochs';

/** The realtime map that a forecast starts from. It has a model only if that holds a forecast. */
export interface ForecastBase extends StoredEpoch {
  map: StoredValues;
}

/** Carries stored realtime solutions ahead, as `ionogrid.vtec_forecast` and `ionogrid.slant_forecast` do. */
export class Forecaster {
  constructor(private readonly epochs: StoredEpochs) {}

  /** The newest map that is old enough, within reach. One whose layered model is still being solved gives way to the map before. */
  async baseFor(
    { id, settings }: Pick<Product, 'id' | 'settings'>,
    utcS: number,
    leastLeadS: number,
  ): Promise<ForecastBase | undefined> {
    const cadenceS = settings.cadenceMinutes * MINUTE_S;
    const hasForecast = ({ epochUtcS, model }: StoredEpoch): boolean =>
      !!model?.tiles[0].forecastDigest && utcS - epochUtcS <= LONGEST_LEAD_S;
    for (
      let epochUtcS = floorTo(utcS - leastLeadS, cadenceS);
      utcS - epochUtcS <= LONGEST_LEAD_S;
      epochUtcS -= cadenceS
    ) {
      const newest = await this.epochs.at(id, epochUtcS);
      if (!newest.map) continue;
      if (hasForecast(newest)) return newest as ForecastBase;
      const before = await this.epochs.at(id, epochUtcS - cadenceS);
      return (hasForecast(before) ? before : { ...newest, model: undefined }) as ForecastBase;
    }
    return undefined;
  }

  async slant(base: ForecastBase, ray: SlantRay): Promise<Slant> {
    const leadS = ray.utcS - base.epochUtcS;
    if (base.model) return slantAhead(await this.ahead(base, ray), leadS);
    const { vtecTecu, sigmaTecu } = turnedVtec(base.map, piercePoint(ray, ray), leadS);
    const obliquity = mapObliquity('realtime', ray.elevationRad);
    return { stecTecu: obliquity * vtecTecu, sigmaTecu: obliquity * sigmaTecu };
  }

  async vtec(base: ForecastBase, place: LatLon, utcS: number): Promise<Vtec> {
    const leadS = utcS - base.epochUtcS;
    if (!base.model) return turnedVtec(base.map, place, leadS);
    const zenith = await this.ahead(base, { ...place, utcS, azimuthRad: 0, elevationRad: Math.PI / 2 });
    return vtecAhead(vtecIn(base.map, place), zenith, leadS);
  }

  private async ahead(base: ForecastBase, ray: SlantRay): Promise<RayAhead> {
    const atEpoch = { ...ray, utcS: base.epochUtcS };
    return {
      fine: await this.epochs.slant(base, atEpoch),
      coarse: await this.epochs.slant(base, atEpoch, 'forecastDigest'),
      later: await this.epochs.slant(base, ray, 'forecastDigest'),
    };
  }
}

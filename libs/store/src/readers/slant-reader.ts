import { setImmediate as breathe } from 'node:timers/promises';
import { ceilTo, cellOf, floorTo, MINUTE_S, piercePoint } from '@ionogrid/gnss';
import { blended, dataAgeSOf, laterShare, mapObliquity, type Slant, type SlantRay, vtecIn } from '@ionogrid/ionosphere';
import type { Database } from '../database';
import { type Product, Products, type Scope } from '../repositories/maps/products';
import { Forecaster } from './forecaster';
import { type StoredEpoch, StoredEpochs } from './stored-epochs';

const RAYS_AT_A_STRETCH = 200;

export interface SlantAnswer extends Slant {
  region: string;
  profile: string;
  model: 'layered' | 'map';
  /** How long before the ray's time the newest data is. Null for a map of release 0.1.0. */
  dataAgeS: number | null;
  /** For a forecast: the map that it starts from. */
  base?: { epochUtcS: number; revision: number };
}

/** Why a ray has no answer: no product has maps for its time, or none of those holds its pierce point. */
export type Uncovered = 'no map' | 'outside';

type Reading = SlantAnswer | Uncovered;

/** Field by field: spreading the slant took as long as finding it. */
function answerOf(
  { region, profile }: Product,
  { stecTecu, sigmaTecu }: Slant,
  model: SlantAnswer['model'],
  dataAgeS: number | null,
): SlantAnswer {
  return { stecTecu, sigmaTecu, dataAgeS, model, region, profile };
}

/** Answers many rays as `ionogrid.slant_delay` does one, or with a lead as `ionogrid.slant_forecast` does. */
export class SlantReader {
  private readonly forecaster: Forecaster;

  private constructor(
    private readonly epochs: StoredEpochs,
    /** The best first. */
    private readonly products: Product[],
    readonly leastLeadS?: number,
  ) {
    this.forecaster = new Forecaster(epochs);
  }

  static async of(
    db: Database,
    scope: Scope,
    leastLeadS?: number,
    epochs = new StoredEpochs(db),
  ): Promise<SlantReader> {
    const products = await new Products(db).bestFirst(
      leastLeadS === undefined ? scope : { ...scope, profile: 'realtime' },
    );
    return new SlantReader(epochs, products, leastLeadS);
  }

  /** In the rays' order. They are worked on in the order of time, so that what is read is used up at once. */
  async answers(rays: SlantRay[]): Promise<(SlantAnswer | Uncovered)[]> {
    const answers = new Array<SlantAnswer | Uncovered>(rays.length);
    for (const [done, index] of [...rays.keys()].sort((a, b) => rays[a].utcS - rays[b].utcS).entries()) {
      answers[index] = await this.answer(rays[index]);
      // The process may have jobs to get on with.
      if (done % RAYS_AT_A_STRETCH === 0) await breathe();
    }
    return answers;
  }

  private async answer(ray: SlantRay): Promise<SlantAnswer | Uncovered> {
    const { leastLeadS } = this;
    let cause: Uncovered = 'no map';
    for (const product of this.products) {
      const reading = await (leastLeadS === undefined
        ? this.between(product, ray)
        : this.ahead(product, ray, leastLeadS));
      if (typeof reading === 'object') return reading;
      if (reading === 'outside') cause = reading;
    }
    return cause;
  }

  private async between(product: Product, ray: SlantRay): Promise<Reading> {
    const { id, profile, settings } = product;
    const cadenceS = settings.cadenceMinutes * MINUTE_S;
    const earlier = await this.epochs.at(id, floorTo(ray.utcS, cadenceS));
    const later = await this.epochs.at(id, ceilTo(ray.utcS, cadenceS));
    if (!earlier.map || !later.map) return 'no map';
    const [pierce, obliquity] = [piercePoint(ray, ray), mapObliquity(profile, ray.elevationRad)];
    const [before, after] = [vtecIn(earlier.map, pierce), vtecIn(later.map, pierce)];
    if (Number.isNaN(before.vtecTecu + after.vtecTecu)) return 'outside';

    const dataAgeS = dataAgeSOf(later.map, ray.utcS);
    const layered = await this.layered(earlier, later, ray);
    if (layered) return answerOf(product, layered, 'layered', dataAgeS);
    const share = (ray.utcS - earlier.epochUtcS) / cadenceS;
    const slantOf = (layer: 'vtecTecu' | 'sigmaTecu'): number =>
      obliquity * ((1 - share) * before[layer] + share * after[layer]);
    return answerOf(product, { stecTecu: slantOf('vtecTecu'), sigmaTecu: slantOf('sigmaTecu') }, 'map', dataAgeS);
  }

  private async layered(earlier: StoredEpoch, later: StoredEpoch, ray: SlantRay): Promise<Slant | undefined> {
    const share = laterShare(ray.utcS, earlier.model?.lastUtcS ?? -Infinity, later.model?.firstUtcS ?? Infinity);
    if (Number.isNaN(share)) return undefined;
    const answers: [number, Slant][] = [];
    if (share < 1) answers.push([1 - share, await this.epochs.slant(earlier, ray)]);
    if (share > 0) answers.push([share, await this.epochs.slant(later, ray)]);
    const { stecTecu, sigmaTecu } = blended(answers);
    return { stecTecu: Math.max(0, stecTecu), sigmaTecu };
  }

  private async ahead(product: Product, ray: SlantRay, leastLeadS: number): Promise<Reading> {
    const base = await this.forecaster.baseFor(product, ray.utcS, leastLeadS);
    if (!base) return 'no map';
    const { latDeg, lonDeg } = piercePoint(ray, ray);
    if (!cellOf(base.map.grid, latDeg, lonDeg)) return 'outside';
    const slant = await this.forecaster.slant(base, ray);
    const answer = answerOf(product, slant, base.model ? 'layered' : 'map', dataAgeSOf(base.map, ray.utcS));
    answer.base = { epochUtcS: base.epochUtcS, revision: base.map.revision };
    return answer;
  }
}

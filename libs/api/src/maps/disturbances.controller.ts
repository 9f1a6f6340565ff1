import { UserError } from '@ionogrid/common';
import { Catalogue, describeDisturbance, Disturbances } from '@ionogrid/store';
import { Controller, Get } from '@nestjs/common';
import { disturbancesQuery } from '../contract/requests';
import type { Answer } from '../contract/responses';
import { In, type Parsed, Route } from '../contract/route';
import { productsIn } from '../contract/scope';

@Controller('v1/disturbances')
export class DisturbancesController {
  constructor(
    private readonly catalogue: Catalogue,
    private readonly disturbances: Disturbances,
  ) {}

  @Get()
  @Route('List the runs of raised levels, newest first', { answer: 'disturbances' })
  async list(@In('query', disturbancesQuery) query: Parsed<typeof disturbancesQuery>): Promise<Answer<'disturbances'>> {
    const { from: fromS = -Infinity, to: toS = Infinity, limit, ...scope } = query;
    if (fromS > toS) throw new UserError('`to` is before `from`.');
    const all: Answer<'disturbances'>['disturbances'] = [];
    for (const product of await productsIn(this.catalogue, scope)) {
      const own = await this.disturbances.overlapping(product.id, { fromS, toS });
      all.push(...own.slice(-limit).map((event) => describeDisturbance(product, event)));
    }
    return { disturbances: all.sort((a, b) => b.start.localeCompare(a.start)).slice(0, limit) };
  }
}

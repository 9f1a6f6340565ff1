import { type CasterCounts, Casters, Products } from '@ionogrid/store';
import { Controller, Get } from '@nestjs/common';
import { sum } from 'd3-array';
import type { Answer } from '../contract/responses';
import { Route } from '../contract/route';

@Controller('v1/caster')
export class CasterController {
  constructor(
    private readonly casters: Casters,
    private readonly products: Products,
  ) {}

  @Get()
  @Route("Get the NTRIP caster's ports, mountpoints and rovers", { answer: 'caster' })
  async caster(): Promise<Answer<'caster'>> {
    const running = await this.casters.running();
    const count = (state: keyof CasterCounts['rovers']): number => sum(running, ({ rovers }) => rovers[state]);
    return {
      ports: [...new Set(running.map(({ port }) => port))],
      mountpoints: running.length ? [...new Set((await this.products.live()).map(({ region }) => region))] : [],
      rovers: { corrected: count('corrected'), plain: count('plain'), waiting: count('waiting') },
    };
  }
}

import { DAY_S } from '@ionogrid/gnss';
import { biasTimeOf, PROFILES } from '@ionogrid/ionosphere';
import { type JobOf, JobRunner, jobs, type Save, Workers } from '@ionogrid/pipeline';
import { Biases, Maps, type Product, Products, type WorkRequest } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { createHash } from 'node:crypto';
import { ionexName, pictureName, sheetName } from './file-names';
import type { publisherTasks } from './tasks';
import { writeAtomically } from './write-atomically';

type Files = Record<string, string | Uint8Array>;

/** Writes maps out as IONEX files and pictures. */
@Injectable()
export class Publisher {
  constructor(
    runner: JobRunner,
    private readonly workers: Workers<typeof publisherTasks>,
    private readonly products: Products,
    private readonly maps: Maps,
    private readonly biases: Biases,
  ) {
    runner.handle('publish-day', (job) => this.publishDay(job));
    runner.handle('draw-map', (job) => this.drawMap(job));
  }

  private async publishDay({ product: id, dayUtcS }: JobOf<'publish-day'>): Promise<Save> {
    const product = await this.products.get(id);
    const { profile, output } = product;
    const day = { fromS: dayUtcS, toS: dayUtcS + DAY_S + 1 };
    const maps = await this.maps.current(id, day);
    if (!maps.length) return this.publish(product, {});

    const lastEpochUtcS = Math.min(maps[maps.length - 1].epochUtcS, dayUtcS + DAY_S - 1);
    const { biases } = await this.biases.solution(id, biasTimeOf(PROFILES[profile], lastEpochUtcS));
    const files: Files = {
      [ionexName(product, dayUtcS)]: await this.workers.run('renderIonex', { profile, maps, biases }),
    };
    const scaleTecu = await this.maps.rangeTecu(id, product.span ?? day);
    if (output?.sheets)
      files[sheetName(product, dayUtcS)] = await this.workers.run('renderSheet', { profile, maps, scaleTecu });
    const pictures = output?.pictures ? maps.map((map) => jobs.drawMap(product, map.epochUtcS, scaleTecu)) : [];
    return this.publish(product, files, pictures);
  }

  private async drawMap({ product: id, epochUtcS, scaleTecu }: JobOf<'draw-map'>): Promise<Save> {
    const product = await this.products.get(id);
    const maps = await this.maps.current(id, { fromS: epochUtcS, toS: epochUtcS + 1 });
    if (!maps.length) return this.publish(product, {});
    const picture = await this.workers.run('renderMap', { profile: product.profile, maps, scaleTecu });
    return this.publish(product, { [pictureName(product, epochUtcS)]: picture });
  }

  /** Files are written within the transaction, where an overtaken job cannot put an old one over a new one. */
  private publish({ id, output }: Product, files: Files, followUps: WorkRequest[] = []): Save {
    return async (session) => {
      if (!output) return [];
      for (const [name, content] of Object.entries(files)) {
        await writeAtomically(output.folder, name, content);
        await this.products.recordPublication(session, id, name, createHash('sha256').update(content).digest('hex'));
      }
      return followUps;
    };
  }
}

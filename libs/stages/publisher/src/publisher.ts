import { layoutWarning } from '@ionogrid/formats';
import { DAY_S, type Span } from '@ionogrid/gnss';
import { dailySeries, headerBiasTimeOf, ionexName, nameStartsOf, pictureName, sheetName } from '@ionogrid/outputs';
import { outputTasks } from '@ionogrid/outputs/tasks';
import { colourScaleFor } from '@ionogrid/pictures';
import { type Job, type JobOf, JobRunner, ProcessSettings, type Save, Workers } from '@ionogrid/pipeline';
import { Biases, Maps, Products, type Publication, Publications, Session, type StoredMap } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type OutputFile, OutputFolder, type ProductWithOutput } from './output-folder';

const saveNothing: Save = () => [];

function pictureSource({ revision }: StoredMap, scaleTecu: [number, number]): string {
  return JSON.stringify({ revision, ...colourScaleFor(...scaleTecu) });
}

function dayOf(dayUtcS: number): Span {
  return { fromS: dayUtcS, toS: dayUtcS + DAY_S + 1 };
}

/**
 * Writes maps out as IONEX files and pictures, and removes those whose maps are gone. Files change within the job's
 * transaction, where an overtaken job cannot put an old one over a new one.
 */
@Injectable()
export class Publisher {
  /** Products whose layout has been warned of. */
  private readonly warned = new Set<number>();

  constructor(
    runner: JobRunner,
    private readonly workers: Workers<typeof outputTasks>,
    private readonly products: Products,
    private readonly maps: Maps,
    private readonly biases: Biases,
    private readonly publications: Publications,
    private readonly folder: OutputFolder,
    private readonly settings: ProcessSettings,
  ) {
    runner.handle('publish-day', (job, { batches }) => this.publishDay(job, batches.length > 0));
    runner.handle('draw-map', (job) => this.drawMap(job));
  }

  private async publishDay({ product: id, dayUtcS }: JobOf<'publish-day'>, isInBatch: boolean): Promise<Save> {
    const product = await this.withOutput(id);
    if (!product) return saveNothing;
    const { profile, output } = product;
    const maps = await this.maps.current(id, dayOf(dayUtcS));
    const files = await this.ionexFiles(product, maps, dayUtcS);
    const isDrawn = maps.length > 0 && (output.sheets || output.pictures);
    const scaleTecu = isDrawn ? await this.maps.rangeTecu(id, product.span ?? dayOf(dayUtcS)) : undefined;
    if (scaleTecu && output.sheets)
      files.push({
        name: sheetName(product, dayUtcS),
        content: await this.workers.run('renderSheet', { profile, maps, scaleTecu }),
      });
    const drawings = scaleTecu && output.pictures ? await this.drawings(product, maps, dayUtcS, scaleTecu) : [];
    await this.folder.expect(product, files);
    return async (session) => {
      await this.publications.takeTurn(session, id);
      for (const file of files) await this.folder.write(session, product, file);
      const isWanted = await this.wantedPictures(session, product, dayUtcS, isInBatch);
      for (const old of await this.publications.startingWith(id, nameStartsOf(product, dayUtcS), session)) {
        const isKept =
          files.some(({ name }) => name === old.name) ||
          isWanted(old) ||
          (maps.length > 0 && old.name === sheetName(product, dayUtcS));
        if (!isKept) await this.folder.remove(session, product, old);
      }
      return drawings;
    };
  }

  private async drawMap({ product: id, epochUtcS, scaleTecu }: JobOf<'draw-map'>): Promise<Save> {
    const product = await this.withOutput(id);
    const epoch = { fromS: epochUtcS, toS: epochUtcS + 1 };
    const maps = await this.maps.current(id, epoch);
    if (!product?.output.pictures || !maps.length) return saveNothing;
    const content = await this.workers.run('renderMap', { profile: product.profile, maps, scaleTecu });
    const file = { name: pictureName(product, epochUtcS), content, madeFrom: pictureSource(maps[0], scaleTecu) };
    await this.folder.expect(product, [file]);
    return async (session) => {
      await this.publications.takeTurn(session, id);
      // The map may have been withdrawn while it was being drawn.
      if ((await this.maps.epochs(id, epoch, session)).length) await this.folder.write(session, product, file);
      return [];
    };
  }

  private async withOutput(id: number): Promise<ProductWithOutput | undefined> {
    const { output, ...product } = await this.products.get(id);
    return output ? { ...product, output } : undefined;
  }

  private async ionexFiles(
    { id, region, profile, output, settings, live }: ProductWithOutput,
    maps: StoredMap[],
    dayUtcS: number,
  ): Promise<OutputFile[]> {
    // A run says it in its summary.
    const warning = live && !this.warned.has(id) && layoutWarning(settings.grid, output.ionexLayout);
    if (warning && this.warned.add(id)) this.settings.log.warn({ region, profile }, warning);
    const files: OutputFile[] = [];
    for (const series of dailySeries(maps)) {
      const { biases } = await this.biases.solution(id, headerBiasTimeOf(profile, series, dayUtcS));
      const content = await this.workers.run('renderIonex', {
        profile,
        maps: series.maps,
        biases,
        layout: output.ionexLayout,
      });
      files.push({ name: ionexName(profile, series.cadenceMinutes, dayUtcS), content });
    }
    return files;
  }

  /**
   * A run draws all its maps. A service draws those whose revision or colour scale changed, or whose file is gone. Its
   * scale is the day's, so it leaves the closing midnight to the day that starts there.
   */
  private async drawings(
    product: ProductWithOutput,
    maps: StoredMap[],
    dayUtcS: number,
    scaleTecu: [number, number],
  ): Promise<Job[]> {
    const published = await this.publications.startingWith(product.id, nameStartsOf(product, dayUtcS));
    const drawnFrom = new Map(published.map(({ name, madeFrom }) => [name, madeFrom]));
    const isDue = (map: StoredMap): boolean => {
      const name = pictureName(product, map.epochUtcS);
      const isUpToDate =
        drawnFrom.get(name) === pictureSource(map, scaleTecu) && existsSync(join(product.output.folder, name));
      return !!product.span || (map.epochUtcS < dayUtcS + DAY_S && !isUpToDate);
    };
    return maps.filter(isDue).map(({ epochUtcS }) => ({ kind: 'draw-map', product: product.id, epochUtcS, scaleTecu }));
  }

  /** With pictures turned off, those of current revisions stay, until a region's day is replayed. */
  private async wantedPictures(
    session: Session,
    product: ProductWithOutput,
    dayUtcS: number,
    isInBatch: boolean,
  ): Promise<(picture: Publication) => boolean> {
    const current = await this.maps.revisions(product.id, dayOf(dayUtcS), session);
    const revisions = new Map(current.map(({ epochUtcS, revision }) => [pictureName(product, epochUtcS), revision]));
    if (product.output.pictures) return ({ name }) => revisions.has(name);
    if (product.live && isInBatch) return () => false;
    return ({ name, madeFrom }) => revisions.has(name) && revisions.get(name) === JSON.parse(madeFrom || '{}').revision;
  }
}

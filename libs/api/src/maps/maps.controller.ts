import { UserError, VERSION } from '@ionogrid/common';
import { layoutWarning } from '@ionogrid/formats';
import { type IonexLayout, isoTime } from '@ionogrid/gnss';
import { biasTimeOf, dataAgeSOf, SEVERITIES, PROFILES, type TileFields } from '@ionogrid/ionosphere';
import { downloadName, MAP_FORMATS, type MapFormat } from '@ionogrid/outputs';
import type { outputTasks } from '@ionogrid/outputs/tasks';
import { ReaderWorkers } from '@ionogrid/pipeline';
import { Biases, Catalogue, LayeredModels, type ListedMap, type WholeMap } from '@ionogrid/store';
import { Controller, Get, NotFoundException, Query, Res } from '@nestjs/common';
import type { Response } from 'express';
import { LRUCache } from 'lru-cache';
import { createHash } from 'node:crypto';
import { latestQuery, mapPath, mapQuery, mapsQuery } from '../contract/requests';
import type { Answer } from '../contract/responses';
import { In, type Parsed, Route } from '../contract/route';
import { productsIn } from '../contract/scope';
import { sendFile, warnOf } from '../http/send-file';

const MEDIA_TYPES = Object.values(MAP_FORMATS).map(({ mediaType }) => mediaType);
const CACHED_BYTES = 32e6;
const END_OF_TIME_UTC_S = Date.UTC(10_000, 0) / 1000;

interface Rendering {
  /** The inputs of the rendering that can change while the map's revision stays the same. */
  inputs: unknown;
  render(): Promise<string | Uint8Array>;
}

function urlOf({ region, profile, epochUtcS }: ListedMap | WholeMap): string {
  return `/v1/maps/${encodeURIComponent(region)}/${profile}/${isoTime(epochUtcS)}`;
}

@Controller('v1/maps')
export class MapsController {
  /** By ETag. Requests that come while a rendering is under way share it. */
  private readonly rendered = new LRUCache<string, Buffer, Rendering['render']>({
    maxSize: CACHED_BYTES,
    sizeCalculation: (content) => content.length,
    ignoreFetchAbort: true,
    fetchMethod: async (_tag, _stale, { context: render }) => Buffer.from(await render()),
  });

  constructor(
    private readonly catalogue: Catalogue,
    private readonly biases: Biases,
    private readonly models: LayeredModels,
    private readonly workers: ReaderWorkers<typeof outputTasks>,
  ) {}

  @Get()
  @Route('List maps, newest first', { answer: 'maps' })
  async list(
    @In('query', mapsQuery) query: Parsed<typeof mapsQuery>,
    @Query() given: Record<string, string>,
  ): Promise<Answer<'maps'>> {
    const { from: fromS = 0, to: toS = END_OF_TIME_UTC_S, limit, cursor, ...scope } = query;
    if (fromS > toS) throw new UserError('`to` is before `from`.');
    const products = (await productsIn(this.catalogue, scope)).map((product) => product.id);
    const place = cursor?.split('-').map(Number);
    const after = place && { epochUtcS: place[0], product: place[1] };
    // One extra row is fetched, to tell whether there is a next page.
    const found = await this.catalogue.maps(products, { fromS, toS }, limit + 1, after);
    const maps = found.slice(0, limit).map((map) => {
      const { region, profile, epochUtcS, revision, quality, stationCount } = map;
      return {
        region,
        profile,
        epoch: isoTime(epochUtcS),
        revision,
        quality,
        stationCount,
        dataAgeSeconds: dataAgeSOf(map, epochUtcS),
        level: map.level === null ? null : SEVERITIES[map.level],
        url: urlOf(map),
      };
    });
    if (found.length <= limit) return { maps, next: null };
    const { epochUtcS, product } = found[limit - 1];
    return { maps, next: `/v1/maps?${new URLSearchParams({ ...given, cursor: `${epochUtcS}-${product}` })}` };
  }

  @Get('latest')
  @Route('Get the newest map', { answer: 'map', mediaTypes: MEDIA_TYPES })
  async latest(@In('query', latestQuery) query: Parsed<typeof latestQuery>, @Res() response: Response): Promise<void> {
    const { format, layout, ...scope } = query;
    const [product] = await productsIn(this.catalogue, scope);
    const map = product?.latestEpochUtcS && (await this.catalogue.map(product.id, product.latestEpochUtcS));
    if (!map) throw new NotFoundException('There is no map yet. `ionogrid status` shows what is awaited.');
    await this.send(response, product.id, map, { format, layout });
  }

  @Get(':region/:profile/:epoch')
  @Route('Get a map', { answer: 'map', mediaTypes: MEDIA_TYPES })
  async one(
    @In('path', mapPath) path: Parsed<typeof mapPath>,
    @In('query', mapQuery) form: Parsed<typeof mapQuery>,
    @Res() response: Response,
  ): Promise<void> {
    const { epoch: epochUtcS, ...scope } = path;
    const [product] = await productsIn(this.catalogue, scope);
    const map = await this.catalogue.map(product.id, epochUtcS, form.revision);
    if (!map) throw new NotFoundException('There is no such map or revision. See /v1/maps.');
    await this.send(response, product.id, map, form);
  }

  private async send(
    response: Response,
    product: number,
    map: WholeMap,
    { format, revision, layout }: { format: MapFormat; revision?: number; layout?: IonexLayout },
  ): Promise<void> {
    const { inputs, render } = await (format === 'shells'
      ? this.shells(product, map, revision)
      : this.encoding(product, map, format, layout));
    // The ETag is computed from the inputs, so a 304 needs no rendering.
    const tagged = JSON.stringify([VERSION, urlOf(map), map.revision, map.createdUtcS, format, inputs]);
    const tag = createHash('sha256').update(tagged).digest('base64url');
    response.set('ETag', `W/"${tag}"`);
    if (response.req.fresh) return void response.status(304).end();

    const content = await this.rendered.fetch(tag, { context: render });
    if (map.newestDataUtcS !== null) response.set('Ionogrid-Newest-Data', isoTime(map.newestDataUtcS));
    const disposition = format === 'json' || format === 'png' ? 'inline' : 'attachment';
    response.set('Content-Disposition', `${disposition}; filename="${downloadName(map, format)}"`);
    if (format === 'ionex') warnOf(response, layoutWarning(map.grid, layout));
    sendFile(response, MAP_FORMATS[format].mediaType, content as Buffer);
  }

  private async encoding(
    product: number,
    map: WholeMap,
    format: Exclude<MapFormat, 'shells'>,
    layout?: IonexLayout,
  ): Promise<Rendering> {
    const biasTimeS = biasTimeOf(PROFILES[map.profile], map.epochUtcS);
    const biases = format === 'ionex' ? (await this.biases.solution(product, biasTimeS)).biases : [];
    return {
      inputs: [map.layers.departureTecu, map.assessment, biases, layout],
      render: () => this.workers.run('encodeMap', { map, format, biases, layout }),
    };
  }

  private async shells(product: number, map: WholeMap, mapRevision?: number): Promise<Rendering> {
    const model = await this.models.model(product, map.epochUtcS, mapRevision);
    if (!model) {
      throw new NotFoundException(
        'That map has no layered model. A new map gets one shortly, and an older one from a replay, unless its profile is paper or its region has `layered: false`.',
      );
    }
    const render = async (): Promise<Uint8Array> => {
      const tiles: TileFields[] = [];
      for (const { digest } of model.tiles) tiles.push(await this.models.tile(product, map.epochUtcS, digest));
      return this.workers.run('shellsNetcdfOf', { map, model, tiles });
    };
    return { inputs: model.revision, render };
  }
}

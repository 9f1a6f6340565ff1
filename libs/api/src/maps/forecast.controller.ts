import { layoutWarning } from '@ionogrid/formats';
import { calendarOf, HOUR_S, type IonexLayout, isoTime } from '@ionogrid/gnss';
import { biasTimeOf, dataAgeSOf, PROFILES } from '@ionogrid/ionosphere';
import { describeGrid, forecastGeoTiffOf, type ForecastMap, ForecastMaps, MAP_FORMATS } from '@ionogrid/outputs';
import type { outputTasks } from '@ionogrid/outputs/tasks';
import { ReaderWorkers } from '@ionogrid/pipeline';
import { Biases, Catalogue, type ForecastBase, type ListedProduct, Maps } from '@ionogrid/store';
import { Controller, Get, NotFoundException, Res } from '@nestjs/common';
import type { Response } from 'express';
import { isDeepStrictEqual } from 'node:util';
import { forecastQuery } from '../contract/requests';
import type { Answer } from '../contract/responses';
import { In, type Parsed, Route } from '../contract/route';
import { productsIn } from '../contract/scope';
import { sendFile, warnOf } from '../http/send-file';

const PAST_S = 3 * HOUR_S;

@Controller('v1/forecast')
export class ForecastController {
  constructor(
    private readonly catalogue: Catalogue,
    private readonly forecasts: ForecastMaps,
    private readonly maps: Maps,
    private readonly biases: Biases,
    private readonly workers: ReaderWorkers<typeof outputTasks>,
  ) {}

  @Get()
  @Route('Get maps of the next two hours; as IONEX, with the last three', {
    answer: 'forecast',
    mediaTypes: [MAP_FORMATS.ionex.mediaType, MAP_FORMATS.geotiff.mediaType],
  })
  async forecast(
    @In('query', forecastQuery) query: Parsed<typeof forecastQuery>,
    @Res() response: Response,
  ): Promise<void> {
    const { format, time, region, layout } = query;
    const [product] = await productsIn(this.catalogue, { region, profile: 'realtime' });
    const forecast = product.latestEpochUtcS && (await this.forecasts.from(product, time ?? product.latestEpochUtcS));
    if (!forecast)
      throw new NotFoundException('There is no realtime map in the two hours up to that time. See /v1/maps.');
    const { base, stepS, ahead } = forecast;
    if (format === 'json') return void response.json(this.describe(product, base, ahead));
    if (format === 'geotiff')
      return sendFile(
        response.attachment('forecast.tif'),
        MAP_FORMATS.geotiff.mediaType,
        Buffer.from(forecastGeoTiffOf(product.region, forecast)),
      );

    warnOf(response, layoutWarning(base.map.grid, layout));
    // RTKLIB knows an IONEX file by its name's ending.
    const name = `forecast.${String(calendarOf(base.epochUtcS).year).slice(2)}i`;
    response
      .attachment(name)
      .type('text/plain')
      .send(await this.ionex(product, base, stepS, ahead, layout));
  }

  private describe({ region }: ListedProduct, base: ForecastBase, ahead: ForecastMap[]): Answer<'forecast'> {
    return {
      region,
      mapEpoch: isoTime(base.epochUtcS),
      mapRevision: base.map.revision,
      model: base.model ? 'layered' : 'map',
      grid: describeGrid(base.map.grid),
      maps: ahead.map(({ epochUtcS, layers }) => ({
        epoch: isoTime(epochUtcS),
        leadSeconds: epochUtcS - base.epochUtcS,
        dataAgeSeconds: dataAgeSOf(base.map, epochUtcS),
        layers: { vtecTecu: [...layers.vtecTecu], sigmaTecu: [...layers.sigmaTecu] },
      })),
    };
  }

  /** The past maps are as far apart as the forecast's, so that the file has one interval. */
  private async ionex(
    { id }: ListedProduct,
    { epochUtcS, map }: ForecastBase,
    stepS: number,
    forecast: ForecastMap[],
    layout?: IonexLayout,
  ): Promise<string> {
    const past = await this.maps.current(id, { fromS: epochUtcS - PAST_S, toS: epochUtcS + 1 });
    const maps = past.filter(
      (one) => (epochUtcS - one.epochUtcS) % stepS === 0 && isDeepStrictEqual(one.grid, map.grid),
    );
    const { biases } = await this.biases.solution(id, biasTimeOf(PROFILES.realtime, epochUtcS));
    return this.workers.run('renderIonex', { profile: 'realtime', maps, biases, forecast, layout });
  }
}

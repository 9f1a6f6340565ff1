import { UserError } from '@ionogrid/common';
import { cellOf, DAY_S, isoTime, isoTimeOrNull, type Span } from '@ionogrid/gnss';
import { SERIES_HEADER, seriesRows } from '@ionogrid/outputs';
import { Catalogue, type ForecastSource, type Place, PointValues, type Scope, type ValueSource } from '@ionogrid/store';
import { Controller, Get, NotFoundException, Res } from '@nestjs/common';
import type { Response } from 'express';
import { delayQuery, historyQuery, LONGEST_SERIES_DAYS, seriesQuery, vtecQuery } from '../contract/requests';
import type { Answer } from '../contract/responses';
import { In, type Parsed, Route } from '../contract/route';
import { checkForecastScope, productsIn } from '../contract/scope';

function placeOf({ latitude, longitude, region, profile }: Scope & { latitude: number; longitude: number }): Place {
  return { latitudeDeg: latitude, longitudeDeg: longitude, region, profile };
}

/** With one end, the day from or up to it. With neither, the day up to the newest map. */
function spanOf({ from, to }: { from?: number; to?: number }, newestS: number | null): Span {
  const toS = to ?? (from === undefined ? (newestS ?? 0) + 1 : from + DAY_S);
  const fromS = from ?? toS - DAY_S;
  if (fromS > toS) throw new UserError('`to` is before `from`.');
  if (toS - fromS > LONGEST_SERIES_DAYS * DAY_S)
    throw new UserError(`A series spans at most ${LONGEST_SERIES_DAYS} days. Split the range.`);
  return { fromS, toS };
}

@Controller('v1')
export class PointsController {
  constructor(
    private readonly catalogue: Catalogue,
    private readonly values: PointValues,
  ) {}

  @Get('vtec')
  @Route('Get VTEC at a point; null outside the coverage', { answer: 'vtec', withLead: 'vtecForecast' })
  async vtec(@In('query', vtecQuery) query: Parsed<typeof vtecQuery>): Promise<Answer<'vtec' | 'vtecForecast'>> {
    const { lead, ...asked } = query;
    if (lead !== undefined) return this.ahead(asked, (atS) => this.values.vtecForecast(placeOf(asked), atS, lead));
    const [value, utcS] = await this.at(placeOf(asked), asked.time, (place, atS) => this.values.vtec(place, atS));
    return { ...value, time: isoTimeOrNull(utcS) };
  }

  @Get('delay')
  @Route('Get a slant delay; null outside the coverage', { answer: 'delay', withLead: 'delayForecast' })
  async delay(@In('query', delayQuery) query: Parsed<typeof delayQuery>): Promise<Answer<'delay' | 'delayForecast'>> {
    const { lead, ...asked } = query;
    const path = {
      azimuthDeg: asked.azimuth,
      elevationDeg: asked.elevation,
      frequencyHz: asked.frequency,
      heightM: asked.height,
    };
    if (lead !== undefined)
      return this.ahead(asked, (atS) => this.values.delayForecast(placeOf(asked), path, atS, lead));
    const [value, utcS] = await this.at(placeOf(asked), asked.time, (place, atS) =>
      this.values.delay(place, path, atS),
    );
    return { ...value, time: isoTimeOrNull(utcS) };
  }

  @Get('series')
  @Route(`Get a point's VTEC over at most ${LONGEST_SERIES_DAYS} days`, { answer: 'series', mediaTypes: ['text/csv'] })
  async series(@In('query', seriesQuery) asked: Parsed<typeof seriesQuery>, @Res() response: Response): Promise<void> {
    const place = placeOf(asked);
    const [, givenOrNewestS] = await this.at(place, asked.to ?? asked.from, (one, atS) => this.values.vtec(one, atS));
    const rows = await this.values.series(place, spanOf(asked, givenOrNewestS));
    if (asked.format === 'csv')
      return void response.attachment('ionogrid_series.csv').send(SERIES_HEADER + seriesRows(rows));
    response.json({
      series: rows.map(({ epochUtcS, ...values }) => ({ epoch: isoTime(epochUtcS), ...values })),
    } satisfies Answer<'series'>);
  }

  @Get('history')
  @Route("Get all of a product's layers at a point, with the quiet median", { answer: 'history' })
  async history(@In('query', historyQuery) asked: Parsed<typeof historyQuery>): Promise<Answer<'history'>> {
    const products = await productsIn(this.catalogue, asked);
    const product =
      products.find(({ settings }) => cellOf(settings.grid, asked.latitude, asked.longitude)) ?? products[0];
    if (!product) throw new NotFoundException('No maps are made yet. See /v1/regions.');
    const rows = await this.values.layers(product.id, placeOf(asked), spanOf(asked, product.latestEpochUtcS));
    const history = rows.map(({ epochUtcS, ...layers }) => {
      const medianTecu =
        layers.departureTecu === null ? null : Number(((layers.vtecTecu ?? 0) - layers.departureTecu).toFixed(3));
      return { epoch: isoTime(epochUtcS), ...layers, medianTecu };
    });
    return { region: product.region, profile: product.profile, history };
  }

  private async ahead<Value extends ForecastSource>(
    { time = Math.floor(Date.now() / 1000), ...scope }: Scope & { time?: number },
    read: (utcS: number) => Promise<Value>,
  ): Promise<Omit<Value, 'mapEpochUtcS'> & { mapEpoch: string | null; time: string }> {
    checkForecastScope(scope);
    await productsIn(this.catalogue, { region: scope.region, profile: 'realtime' });
    const { mapEpochUtcS, ...value } = await read(time);
    return { ...value, mapEpoch: isoTimeOrNull(mapEpochUtcS), time: isoTime(time) };
  }

  /** Without a time, it reads the newest map of the first product that covers the place. */
  private async at<Value extends ValueSource>(
    place: Place,
    utcS: number | undefined,
    read: (place: Place, utcS: number | null) => Promise<Value>,
  ): Promise<[value: Value, utcS: number | null]> {
    const products = await productsIn(this.catalogue, place);
    if (utcS !== undefined) return [await read(place, utcS), utcS];
    for (const { region, profile, latestEpochUtcS } of products) {
      const value = await read({ ...place, region, profile }, latestEpochUtcS);
      if (value.region !== null) return [value, latestEpochUtcS];
    }
    return [await read(place, null), null];
  }
}

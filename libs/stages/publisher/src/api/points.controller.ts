import { DAY_S, isoTime, isoTimeOrNull, UserError } from '@ionogrid/gnss';
import { Catalogue, type Place, PointValues, type Scope, type ValueSource } from '@ionogrid/store';
import { Controller, Get, Query } from '@nestjs/common';
import { delayQuery, LONGEST_SERIES_DAYS, parse, seriesQuery, vtecQuery } from './requests';
import type { Answer } from './responses';
import { productsIn } from './scope';

function placeOf({ latitude, longitude, region, profile }: Scope & { latitude: number; longitude: number }): Place {
  return { latitudeDeg: latitude, longitudeDeg: longitude, region, profile };
}

@Controller('v1')
export class PointsController {
  constructor(
    private readonly catalogue: Catalogue,
    private readonly values: PointValues,
  ) {}

  @Get('vtec')
  async vtec(@Query() query: unknown): Promise<Answer<'vtec'>> {
    const asked = parse(vtecQuery, query);
    const [value, utcS] = await this.at(placeOf(asked), asked.time, (place, atS) => this.values.vtec(place, atS));
    return { ...value, time: isoTimeOrNull(utcS) };
  }

  @Get('delay')
  async delay(@Query() query: unknown): Promise<Answer<'delay'>> {
    const asked = parse(delayQuery, query);
    const path = { azimuthDeg: asked.azimuth, elevationDeg: asked.elevation, frequencyHz: asked.frequency };
    const [value, utcS] = await this.at(placeOf(asked), asked.time, (place, atS) =>
      this.values.delay(place, path, atS),
    );
    return { ...value, time: isoTimeOrNull(utcS) };
  }

  /** With one end, the day from or up to it. With neither, the day up to the newest map. */
  @Get('series')
  async series(@Query() query: unknown): Promise<Answer<'series'>> {
    const asked = parse(seriesQuery, query);
    const place = placeOf(asked);
    const [, givenOrNewestS] = await this.at(place, asked.to ?? asked.from, (one, atS) => this.values.vtec(one, atS));
    const toS = asked.to ?? (asked.from === undefined ? (givenOrNewestS ?? 0) + 1 : asked.from + DAY_S);
    const fromS = asked.from ?? toS - DAY_S;
    if (fromS > toS) throw new UserError('`to` is before `from`.');
    if (toS - fromS > LONGEST_SERIES_DAYS * DAY_S)
      throw new UserError(`A series spans at most ${LONGEST_SERIES_DAYS} days. Split the range.`);
    const rows = await this.values.series(place, { fromS, toS });
    return { series: rows.map(({ epochUtcS, ...values }) => ({ epoch: isoTime(epochUtcS), ...values })) };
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

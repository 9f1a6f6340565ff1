import { numberCell, textCell } from '@ionogrid/formats';
import { isoTimeOrNull } from '@ionogrid/gnss';
import { describeGrid } from '@ionogrid/outputs';
import { Catalogue } from '@ionogrid/store';
import { Controller, Get, Res } from '@nestjs/common';
import type { Response } from 'express';
import { scopeQuery, stationsQuery } from '../contract/requests';
import type { Answer } from '../contract/responses';
import { In, type Parsed, Route } from '../contract/route';
import { productsIn } from '../contract/scope';

function csvOf({ stations }: Answer<'stations'>): string {
  const rows = stations.map((one) => [
    textCell(one.station),
    textCell(one.name ?? ''),
    numberCell(one.latitudeDeg ?? NaN, 6),
    numberCell(one.longitudeDeg ?? NaN, 6),
    numberCell(one.heightM ?? NaN, 1),
    textCell(one.receiver ?? ''),
    one.lastObservation,
    one.lagSeconds,
  ]);
  const header = 'station,name,latitude_deg,longitude_deg,height_m,receiver,last_observation,lag_seconds';
  return [header, ...rows.map((row) => row.join()), ''].join('\n');
}

@Controller()
export class CatalogueController {
  constructor(private readonly catalogue: Catalogue) {}

  @Get('v1/regions')
  @Route('List the products, the default first', { answer: 'regions' })
  async regions(@In('query', scopeQuery) query: Parsed<typeof scopeQuery>): Promise<Answer<'regions'>> {
    const products = await productsIn(this.catalogue, query);
    const regions = products.map(
      ({ region, profile, live, settings, firstEpochUtcS, latestEpochUtcS, newestDataUtcS }) => {
        const { cadenceMinutes, systems, grid } = settings;
        const [firstEpoch, latestEpoch] = [firstEpochUtcS, latestEpochUtcS].map(isoTimeOrNull);
        return {
          region,
          profile,
          isLive: live,
          cadenceMinutes,
          systems,
          grid: describeGrid(grid),
          firstEpoch,
          latestEpoch,
          newestData: isoTimeOrNull(newestDataUtcS),
        };
      },
    );
    return { regions };
  }

  @Get('v1/stations')
  @Route('List all stations', { answer: 'stations', mediaTypes: ['text/csv'] })
  async stations(
    @In('query', stationsQuery) query: Parsed<typeof stationsQuery>,
    @Res() response: Response,
  ): Promise<void> {
    const { format } = query;
    const stations = (await this.catalogue.stations()).map(({ lastObservationUtcS, longName, ...station }) => ({
      ...station,
      lastObservation: isoTimeOrNull(lastObservationUtcS),
      lagSeconds: lastObservationUtcS === null ? null : Math.round(Date.now() / 1000 - lastObservationUtcS),
      longName,
    }));
    if (format === 'csv') response.attachment('ionogrid_stations.csv').send(csvOf({ stations }));
    else response.json({ stations });
  }
}

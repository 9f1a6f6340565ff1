import { counted, listed, UserError } from '@ionogrid/common';
import { DAY_S, floorTo, type Span } from '@ionogrid/gnss';
import { findExtracts, MAP_FORMATS, MapRange, sampleChunks, type StreamedFile } from '@ionogrid/outputs';
import { Catalogue, Database, type Scope } from '@ionogrid/store';
import { Controller, Get, NotFoundException, Res } from '@nestjs/common';
import type { Response } from 'express';
import { pipeline } from 'node:stream/promises';
import { dayQuery, rangeQuery, tecQuery } from '../contract/requests';
import { In, type Parsed, Route } from '../contract/route';
import { productsIn } from '../contract/scope';
import { warnOf } from '../http/send-file';

const LONGEST_DAYS = { range: 31, station: 31, allStations: 1 };
/** A client that reads nothing for this long loses its place. */
const STALL_MS = 60_000;
const MEDIA_TYPES = { csv: 'text/csv', parquet: 'application/vnd.apache.parquet' };

function spanOf({ from, to }: { from: number; to: number }, longestDays: number): Span {
  if (from < to && to - from <= longestDays * DAY_S) return { fromS: from, toS: to };
  throw new UserError(
    `Give a \`to\` within ${counted(longestDays, 'day')} after \`from\`. The command has no such limit.`,
  );
}

async function send(response: Response, mediaType: string, { name, warning, chunks }: StreamedFile): Promise<void> {
  warnOf(response, warning);
  response
    .attachment(name)
    .type(mediaType)
    .setTimeout(STALL_MS, () => response.destroy());
  await pipeline(chunks, response).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ERR_STREAM_PREMATURE_CLOSE') throw error;
  });
}

/** Files that are made as they are sent. A failure half way breaks the connection, so a cut file never looks whole. */
@Controller('v1')
export class BulkController {
  constructor(
    private readonly database: Database,
    private readonly catalogue: Catalogue,
  ) {}

  @Get('day')
  @Route("Get a day's maps as one IONEX file", { mediaTypes: [MAP_FORMATS.ionex.mediaType] })
  async day(@In('query', dayQuery) query: Parsed<typeof dayQuery>, @Res() response: Response): Promise<void> {
    const { date, layout, ...scope } = query;
    const dayUtcS = floorTo(date, DAY_S);
    const range = await this.open(scope, { fromS: dayUtcS, toS: dayUtcS + DAY_S }, 1);
    await send(response, MAP_FORMATS.ionex.mediaType, await range.ionex(dayUtcS, layout));
  }

  @Get('range')
  @Route(`Get the maps of up to ${LONGEST_DAYS.range} days as one NetCDF file`, {
    mediaTypes: [MAP_FORMATS.netcdf.mediaType],
  })
  async range(@In('query', rangeQuery) asked: Parsed<typeof rangeQuery>, @Res() response: Response): Promise<void> {
    await send(
      response,
      MAP_FORMATS.netcdf.mediaType,
      (await this.open(asked, spanOf(asked, LONGEST_DAYS.range))).netcdf(),
    );
  }

  @Get('tec')
  @Route(`Get calibrated TEC: of one station for up to ${LONGEST_DAYS.station} days, or of all for up to one`, {
    mediaTypes: Object.values(MEDIA_TYPES),
  })
  async tec(@In('query', tecQuery) query: Parsed<typeof tecQuery>, @Res() response: Response): Promise<void> {
    const { format, ...asked } = query;
    spanOf(asked, asked.station ? LONGEST_DAYS.station : LONGEST_DAYS.allStations);
    await productsIn(this.catalogue, asked);
    const { extracts, skipped } = await findExtracts(this.database, asked).catch((error: unknown) => {
      throw error instanceof UserError ? new NotFoundException(error.message) : error;
    });
    if (skipped.length) response.set('Ionogrid-Stations-Without-Biases', listed(skipped, 100));
    await send(response, MEDIA_TYPES[format], {
      name: `ionogrid_tec.${format}`,
      chunks: sampleChunks(this.database, extracts, format),
    });
  }

  private async open(scope: Scope, span: Span, closingS?: number): Promise<MapRange> {
    await productsIn(this.catalogue, scope);
    const range = await MapRange.open(this.database, scope, span, closingS);
    if (!range) throw new NotFoundException('There is no map in that time. See /v1/maps.');
    return range;
  }
}

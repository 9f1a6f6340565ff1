import { UserError } from '@ionogrid/common';
import { IonexWriter, layoutWarning, netcdfRecord, netcdfStart } from '@ionogrid/formats';
import { type IonexLayout, isoTime, type Span } from '@ionogrid/gnss';
import {
  Biases,
  Catalogue,
  Database,
  type MapHead,
  Maps,
  type Product,
  Products,
  type Provenance,
  type Scope,
  type WholeMap,
} from '@ionogrid/store';
import { isDeepStrictEqual } from 'node:util';
import { dailySeries, headerBiasTimeOf } from './daily-series';
import { ionexName, rangeName } from './file-names';
import { ionexHeadOf } from './ionex-of';
import { commonAttributes, CRS_VARIABLE, gridVariables, layerVariables, timeVariable } from './map-netcdf';

/** A file that is made as it is read, so that memory does not grow with it. */
export interface StreamedFile {
  name: string;
  warning?: string;
  chunks: AsyncIterable<string | Uint8Array>;
}

/** A product's maps over a span, as the revisions that were current when it was opened. */
export class MapRange {
  private constructor(
    private readonly database: Database,
    readonly product: Product,
    private readonly heads: MapHead[],
  ) {}

  /** The best product with maps in the span. `closingS` lengthens the span for its maps, but not for that choice. */
  static async open(database: Database, scope: Scope, span: Span, closingS = 0): Promise<MapRange | undefined> {
    const maps = new Maps(database);
    for (const product of await new Products(database).bestFirst(scope)) {
      if (!(await maps.epochs(product.id, span)).length) continue;
      const heads: MapHead[] = [];
      const seen = { stations: new Set<string>(), satellites: new Set<string>() };
      for await (const head of maps.heads(product.id, { ...span, toS: span.toS + closingS })) {
        // Files name only the stations and satellites of all maps together, and the last map's newest data.
        if (heads.length) thin(heads[heads.length - 1].provenance, seen);
        heads.push(head);
      }
      return new MapRange(database, product, heads);
    }
    return undefined;
  }

  /** The file that the publisher writes for a day. Of two cadences, the present one is taken. */
  async ionex(dayUtcS: number, layout?: IonexLayout): Promise<StreamedFile> {
    const { id, profile, settings } = this.product;
    const all = dailySeries(this.heads);
    const series = all.find(({ cadenceMinutes }) => cadenceMinutes === settings.cadenceMinutes) ?? all[0];
    const { biases } = await new Biases(this.database).solution(id, headerBiasTimeOf(profile, series, dayUtcS));
    const writer = new IonexWriter(ionexHeadOf(profile, series.maps, biases), layout);
    return {
      name: ionexName(profile, series.cadenceMinutes, dayUtcS),
      warning: layoutWarning(series.maps[0].grid, layout),
      chunks: this.ionexChunks(writer, series.maps),
    };
  }

  netcdf(): StreamedFile {
    const [first, last] = [this.heads[0], this.heads[this.heads.length - 1]];
    const other = this.heads.find(({ grid }) => !isDeepStrictEqual(grid, first.grid));
    if (other)
      throw new UserError(
        `The maps' grid changes at ${isoTime(other.epochUtcS)}. Split the range there, or replay it.`,
      );
    return { name: rangeName(this.product, first.epochUtcS, last.epochUtcS), chunks: this.netcdfChunks() };
  }

  private async *ionexChunks(writer: IonexWriter, maps: MapHead[]): AsyncGenerator<string> {
    yield writer.header();
    const layers = this.product.profile === 'paper' ? (['TEC'] as const) : (['TEC', 'RMS'] as const);
    for (const layer of layers) {
      for (const [index, map] of maps.entries()) {
        const { vtecTecu, sigmaTecu } = await this.layersOf(map);
        yield writer.map(layer, index, (layer === 'TEC' ? vtecTecu : sigmaTecu) ?? []);
      }
    }
    yield writer.end();
  }

  private async *netcdfChunks(): AsyncGenerator<Uint8Array> {
    const { grid, provenance } = this.heads[0];
    const file = {
      dimensions: { time: 0, lat: grid.rows, lon: grid.columns },
      attributes: commonAttributes({ ...this.product, provenance }),
      variables: [...gridVariables(grid), CRS_VARIABLE, timeVariable(0), ...layerVariables(grid, {})],
    };
    yield netcdfStart(file, this.heads.length);
    for (const map of this.heads)
      yield netcdfRecord([timeVariable(map.epochUtcS), ...layerVariables(grid, await this.layersOf(map))]);
  }

  private layersOf(map: MapHead): Promise<WholeMap['layers']> {
    return new Catalogue(this.database).layers(this.product.id, map);
  }
}

/** Leaves only the stations and satellites that no earlier map had. */
function thin(provenance: Provenance, seen: Record<'stations' | 'satellites', Set<string>>): void {
  provenance.stations = provenance.stations.filter(({ id }) => !seen.stations.has(id) && seen.stations.add(id));
  provenance.satellites = provenance.satellites.filter((id) => !seen.satellites.has(id) && seen.satellites.add(id));
}

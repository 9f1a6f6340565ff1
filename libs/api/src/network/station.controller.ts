import { UserError } from '@ionogrid/common';
import {
  DAY_S,
  floorTo,
  gpsToUtc,
  HOUR_S,
  isoTime,
  MINUTE_S,
  multiplesBetween,
  SLOT_S,
  TICK_S,
  utcToGps,
} from '@ionogrid/gnss';
import { biasTimeOf, PROFILES } from '@ionogrid/ionosphere';
import { Biases, type CalibratedSample, calibratedSamples, Catalogue, Database, Stations } from '@ionogrid/store';
import { Controller, Get, NotFoundException } from '@nestjs/common';
import { stationPath, stationQuery } from '../contract/requests';
import type { Answer } from '../contract/responses';
import { In, type Parsed, Route } from '../contract/route';
import { productsIn } from '../contract/scope';

const USUAL_SPAN_S = 6 * HOUR_S;
const SAMPLE_S = 2 * MINUTE_S;

function arcOf(samples: CalibratedSample[]): Answer<'station'>['arcs'][number] {
  const [{ satellite, signals, arcStartGpsS }] = samples;
  const series = (name: 'azimuthDeg' | 'elevationDeg' | 'vtecTecu' | 'detrendedTecu'): (number | null)[] =>
    samples.map((sample) => (Number.isNaN(sample[name]) ? null : Number(sample[name].toFixed(2))));
  return {
    satellite,
    signals,
    start: isoTime(gpsToUtc(arcStartGpsS)),
    times: samples.map(({ gpsS }) => isoTime(gpsToUtc(gpsS))),
    azimuthDeg: series('azimuthDeg'),
    elevationDeg: series('elevationDeg'),
    vtecTecu: series('vtecTecu'),
    detrendedTecu: series('detrendedTecu'),
    caveats: samples.map(({ caveat }) => caveat ?? null),
  };
}

@Controller('v1/stations')
export class StationController {
  constructor(
    private readonly catalogue: Catalogue,
    private readonly database: Database,
    private readonly biases: Biases,
    private readonly stations: Stations,
  ) {}

  /** Without a range, the hours up to the station's newest observation. */
  @Get(':station')
  @Route("Get a station's arcs over at most a day, and its biases", { answer: 'station' })
  async one(
    @In('path', stationPath) path: Parsed<typeof stationPath>,
    @In('query', stationQuery) query: Parsed<typeof stationQuery>,
  ): Promise<Answer<'station'>> {
    const station = await this.stations.idOf(path.station);
    const { from, to, ...scope } = query;
    const [product] = await productsIn(this.catalogue, scope);
    const known = (await this.catalogue.stations()).find((one) => one.station === station);
    if (!known || !product)
      throw new NotFoundException('There is no such station, or no product. See /v1/stations and /v1/regions.');
    const toS = to ?? (from === undefined ? (known.lastObservationUtcS ?? 0) + 1 : from + USUAL_SPAN_S);
    const span = { fromS: utcToGps(from ?? toS - USUAL_SPAN_S), toS: utcToGps(toS) };
    if (!(span.fromS < span.toS && span.toS - span.fromS <= DAY_S + 1))
      throw new UserError('Give a `to` within 24 hours after `from`.');

    const arcs = new Map<string, CalibratedSample[]>();
    const slots = multiplesBetween(floorTo(span.fromS, SLOT_S), span.toS - 1, SLOT_S);
    for await (const samples of calibratedSamples(this.database, { station, product, span, slots })) {
      for (const sample of samples.filter(({ gpsS }) => gpsS % SAMPLE_S < TICK_S)) {
        const key = `${sample.satellite} ${sample.signals} ${sample.arcStartGpsS}`;
        arcs.set(key, [...(arcs.get(key) ?? []), sample]);
      }
    }
    const solution = await this.biases.solution(product.id, biasTimeOf(PROFILES[product.profile], toS - 1));
    const biases = solution.biases
      .filter(({ id, receiver }) => id === station && receiver !== undefined)
      .map(({ system, signals, channel = null, generation = null, sinceGpsS, biasNs, sigmaNs }) => {
        const since = sinceGpsS === undefined ? null : isoTime(gpsToUtc(sinceGpsS));
        return { system, signals, glonassChannel: channel, beidouGeneration: generation, since, biasNs, sigmaNs };
      });
    return { station, region: product.region, profile: product.profile, arcs: [...arcs.values()].map(arcOf), biases };
  }
}

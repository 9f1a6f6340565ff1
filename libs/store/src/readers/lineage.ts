import { DAY_S, hullOf, ORBIT_REACH_S, overlap, SLOT_S, type Span, widenedBy } from '@ionogrid/gnss';
import { biasSpan, biasTimeOf, mapWindow, PROFILES } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { groups } from 'd3-array';
import { type RawBuilder, sql } from 'kysely';
import { Database } from '../database';
import { LONGEST_REACH_S } from '../retention/made-maps';
import { secondsOf, within } from '../sql-values';
import { IS_IN_USE } from '../in-use';
import { isOfSource } from '../repositories/inputs/observations';
import { areOrbitsOf } from '../repositories/inputs/orbit-deliveries';
import { type Product, Products } from '../repositories/maps/products';
import { PublishedBiases } from '../repositories/inputs/published-biases';
import type { StoredSource } from '../repositories/inputs/sources';
import { inStretches, mappedStretches } from '../stored-days';

/** A stretch of what a source gave, on GPS time. Without a station it is of orbits or biases, and serves all stations. */
export interface Delivery extends Span {
  location: string;
  kind: 'observations' | 'orbits' | 'biases';
  station: string | null;
}

/** Data enters a map through its window, or that of its layered model; or else only through its code biases. */
export type Route = 'window' | 'biases';

export interface FedMap {
  product: Product;
  epochUtcS: number;
  revision: number;
  through: Route;
}

export interface Feed {
  location: string;
  kind: Delivery['kind'];
  stations: string[];
  through: Route;
}

interface MapInputs {
  epochUtcS: number;
  revision: number;
  window: Span;
  stations: string[];
  biasWindows: Span;
  biasStations: string[];
}

function routeOf(delivery: Delivery, map: MapInputs): Route | undefined {
  const enters = (span: Span, stations: string[]): boolean =>
    overlap(delivery, span) && (delivery.station ? stations.includes(delivery.station) : stations.length > 0);
  if (enters(map.window, map.stations)) return 'window';
  return enters(map.biasWindows, map.biasStations) ? 'biases' : undefined;
}

function bestOf(routes: (Route | undefined)[]): Route | undefined {
  return routes.includes('window') ? 'window' : routes.find(Boolean);
}

/** Which sources the current maps rest on. It is worked out from what is stored, to the hour. */
@Injectable()
export class Lineage {
  constructor(
    private readonly db: Database,
    private readonly products: Products,
    private readonly published: PublishedBiases,
  ) {}

  /** Withdrawn data is left out, unless it is asked for. */
  async deliveriesOf(source: StoredSource, evenIfWithdrawn = false): Promise<Delivery[]> {
    if (!evenIfWithdrawn && !(await this.db.first`SELECT WHERE is_in_use(${source.id})`)) return [];
    const deliveries = await this.deliveries(
      await isOfSource(this.db, source.id),
      await areOrbitsOf(this.db, source.id),
    );
    for (const { digest } of await this.published.deliveredBy(this.db, source.id))
      deliveries.push({
        location: source.location,
        kind: 'biases',
        station: null,
        ...hullOf(await this.published.spansServedBy(this.db, digest)),
      });
    return deliveries;
  }

  async mapsFedBy(deliveries: Delivery[], epochs: Span = { fromS: -Infinity, toS: Infinity }): Promise<FedMap[]> {
    if (!deliveries.length) return [];
    const reach = widenedBy(hullOf(deliveries), LONGEST_REACH_S);
    const span = { fromS: Math.max(reach.fromS, epochs.fromS), toS: Math.min(reach.toS, epochs.toS) };
    const fed: FedMap[] = [];
    for (const product of await this.products.all()) {
      const stretches = await mappedStretches(this.db, [product.id], span);
      for (const map of await inStretches(stretches, (own) => this.inputsOf(product, own))) {
        const through = bestOf(deliveries.map((delivery) => routeOf(delivery, map)));
        if (through) fed.push({ product, epochUtcS: map.epochUtcS, revision: map.revision, through });
      }
    }
    return fed;
  }

  /** Undefined if the product has no current map at that epoch. */
  async feedsOf(product: Product, epochUtcS: number): Promise<{ revision: number; feeds: Feed[] } | undefined> {
    const [map] = await this.inputsOf(product, { fromS: epochUtcS, toS: epochUtcS + 1 });
    if (!map) return undefined;
    const near = widenedBy(hullOf([map.window, map.biasWindows]), DAY_S + ORBIT_REACH_S);
    const deliveries = await this.deliveries(
      sql`${within('slot', [near])} AND ${IS_IN_USE}`,
      sql`${within('day', [near])} AND is_in_use(source)`,
    );
    for (const utcS of [epochUtcS, biasTimeOf(PROFILES[product.profile], epochUtcS)]) {
      for (const location of await this.published.locationsNear(utcS, map.stations))
        deliveries.push({ location, kind: 'biases', station: null, ...map.window });
    }
    const used = deliveries.filter((delivery) => routeOf(delivery, map));
    const feeds = groups(used, ({ kind, location }) => `${kind} ${location}`).map(([, own]) => ({
      location: own[0].location,
      kind: own[0].kind,
      stations: [...new Set(own.flatMap(({ station }) => station ?? []))],
      through: bestOf(own.map((delivery) => routeOf(delivery, map))) as Route,
    }));
    return { revision: map.revision, feeds };
  }

  private deliveries(ofObservations: RawBuilder<unknown>, ofOrbits: RawBuilder<unknown>): Promise<Delivery[]> {
    return this.db.query`
      SELECT location, kind, station, from_s AS "fromS", to_s AS "toS" FROM (
        SELECT source, 'observations' AS kind, station, ${secondsOf('slot')} AS from_s, ${secondsOf('slot')} + ${SLOT_S} AS to_s
        FROM observations WHERE ${ofObservations} AND NOT clashes AND fault IS NULL
        UNION
        SELECT source, 'orbits', NULL, min(first_s) - ${ORBIT_REACH_S}, max(last_s) + ${ORBIT_REACH_S}
        FROM orbit_deliveries WHERE ${ofOrbits} GROUP BY source, day
      ) AS own JOIN sources ON id = source ORDER BY kind, location`;
  }

  private async inputsOf({ id, profile: name, settings }: Product, span: Span): Promise<MapInputs[]> {
    const profile = PROFILES[name];
    const maps = await this.db.query<Pick<MapInputs, 'epochUtcS' | 'revision' | 'stations'>>`
      SELECT ${secondsOf('epoch')} AS "epochUtcS", revision, jsonb_path_query_array(provenance, '$.stations[*].id') AS stations
      FROM maps WHERE product = ${id} AND ${within('epoch', [span])} AND is_current ORDER BY epoch`;
    const solutions = await this.db.query<{ fromS: number; ids: string[] }>`
      SELECT ${secondsOf('valid_from')} AS "fromS", ARRAY(SELECT DISTINCT jsonb_array_elements(biases)->>'id') AS ids
      FROM bias_solutions WHERE product = ${id} AND ${within('valid_from', [widenedBy(span, LONGEST_REACH_S)])}`;
    const owners = new Map(solutions.map(({ fromS, ids }) => [fromS, ids]));
    return maps.map((map) => ({
      ...map,
      window: mapWindow((settings.layered !== false && profile.layered) || profile, map.epochUtcS),
      biasWindows: biasSpan(profile, biasTimeOf(profile, map.epochUtcS)),
      biasStations: owners.get(biasTimeOf(profile, map.epochUtcS)) ?? [],
    }));
  }
}

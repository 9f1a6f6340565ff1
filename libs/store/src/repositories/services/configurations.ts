import type { StationConfig } from '@ionogrid/config';
import { sql } from 'kysely';
import type { Session } from '../../database';
import { json, secondsOf } from '../../sql-values';
import type { NewProduct } from '../maps/products';

/** The part of a configuration that the database holds. It has nothing of the sources, and so no secret. */
export interface StoredConfiguration {
  products: NewProduct[];
  stations: StationConfig[];
  leapSeconds: number[] | null;
}

/** A configuration that live services hold. */
export interface HeldConfiguration {
  digest: string;
  /** Its place in the order that configurations first came into force, or null if it never has. */
  number: number | null;
  /** It moves on with each heartbeat of a holder. */
  aliveUntilUtcS: number;
}

/** All that decides the configuration in force, as of one moment. */
export interface ConfigurationState {
  /** It changes when anything below does, but for the times. */
  fingerprint: string;
  inForce: string | null;
  /** In the order that their first holders started. */
  held: HeldConfiguration[];
  /** A holder of the one in force has missed its heartbeats, without having stopped in order. */
  hasSilentHolder: boolean;
  /** A run has put its own stations and leap seconds in place. */
  runSetsStations: boolean;
  /** What the tables hold. Release 0.2.0 and runs write them too. */
  stored: StoredConfiguration;
}

export interface ConfiguredService {
  host: string;
  version: string;
  stages: string[];
  startedUtcS: number;
  content: StoredConfiguration;
}

const IN_FORCE = sql`(SELECT digest FROM configurations WHERE is_in_force)`;
const RUN_SETS_STATIONS = sql`EXISTS (SELECT FROM services WHERE sets_stations AND alive_until > now())`;
const LEAP_SECONDS = sql`(SELECT starts_s FROM leap_seconds WHERE origin = 'configuration')`;

/** Cheap enough for every heartbeat. */
export const CONFIGURATION_FINGERPRINT = sql`md5(row(${IN_FORCE}, ${RUN_SETS_STATIONS}, ${LEAP_SECONDS},
  ARRAY(SELECT DISTINCT configuration FROM services WHERE alive_until > now() ORDER BY 1),
  ARRAY(SELECT row(id, settings, output)::text FROM products WHERE live ORDER BY id),
  (SELECT sum(hash_record_extended(own, 0)) FROM configured_stations AS own))::text)`;

const STORED = sql`jsonb_build_object(
  'products', ARRAY(SELECT to_jsonb(own) FROM (SELECT region, profile, settings, span, output FROM products WHERE live) AS own),
  'stations', ARRAY(SELECT jsonb_strip_nulls(jsonb_build_object('id', given, 'name', name, 'positionM', position_m, 'movesUtcS', moves_s))
    FROM configured_stations),
  'leapSeconds', ${LEAP_SECONDS})`;

/** Which configurations the services hold, and which have been in force. */
export class Configurations {
  constructor(private readonly session: Session) {}

  /** Until the transaction ends, no other process changes the configuration in force. */
  async lock(): Promise<void> {
    await this.session.query`SELECT pg_advisory_xact_lock(hashtext('ionogrid configuration'))`;
  }

  async state(): Promise<ConfigurationState> {
    const [state] = await this.session.query<ConfigurationState>`
      SELECT ${CONFIGURATION_FINGERPRINT} AS fingerprint, ${IN_FORCE} AS "inForce", ${STORED} AS stored,
        ${RUN_SETS_STATIONS} AS "runSetsStations",
        EXISTS (SELECT FROM services WHERE configuration = ${IN_FORCE} AND alive_until <= now()) AS "hasSilentHolder",
        to_jsonb(ARRAY(
          SELECT jsonb_build_object('digest', configuration, 'number', number, 'aliveUntilUtcS', max(${secondsOf('alive_until')}))
          FROM services LEFT JOIN configurations ON digest = configuration
          WHERE configuration IS NOT NULL AND alive_until > now() GROUP BY configuration, number ORDER BY min(started_at))) AS held`;
    return state;
  }

  async stored(): Promise<StoredConfiguration> {
    const [{ stored }] = await this.session.query<{ stored: StoredConfiguration }>`SELECT ${STORED} AS stored`;
    return stored;
  }

  /** Call under the lock, in the transaction that stores its content. */
  async markInForce(digest: string, content: StoredConfiguration): Promise<void> {
    await this.session
      .query`UPDATE configurations SET is_in_force = digest = ${digest} WHERE is_in_force <> (digest = ${digest})`;
    await this.session.query`
      INSERT INTO configurations (digest, content, is_in_force)
      SELECT ${digest}, ${json(content)}, true WHERE NOT EXISTS (SELECT FROM configurations WHERE digest = ${digest})`;
  }

  /** The running services that have a configuration. */
  services(): Promise<ConfiguredService[]> {
    return this.session.query`
      SELECT host, version, stages, ${secondsOf('started_at')} AS "startedUtcS", content
      FROM services JOIN configurations ON digest = configuration
      WHERE alive_until > now() AND stages <> '{}' ORDER BY stages, host, started_at`;
  }
}

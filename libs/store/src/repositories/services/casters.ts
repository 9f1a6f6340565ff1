import type { Ecef } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { Database } from '../../database';
import { json } from '../../sql-values';

/** A notification holds 8,000 bytes. This leaves room for base64 and the stream's name. */
const MOST_PACKED_BYTES = 4500;
/** Before each message: its time, its role and its length. */
const HEAD_BYTES = 8 + 1 + 2;
const ROLES = ['opening', 'following', 'description'] as const;

/** An RTCM message as its station sent it, and the time of the stream's newest epoch then. */
export interface TimedMessage {
  gpsS: number;
  message: Buffer;
  /** The first observations of an epoch; any other message of the stream; or a copy, for rovers that join it. */
  role: (typeof ROLES)[number];
}

export interface CasterCounts {
  /** Rovers that get a corrected stream; a plain one; or none yet, for want of their position or of a station. */
  rovers: Record<'corrected' | 'plain' | 'waiting', number>;
  /** Connections that were refused or dropped since the process started, by cause. */
  turnedAway: Record<string, number>;
}

export interface RunningCaster extends CasterCounts {
  host: string;
  port: number;
  stations: string[] | null;
}

export interface Base {
  stream: string;
  station: string;
  positionM: Ecef | null;
  /** Why no rover gets it. */
  problem: string | null;
  /** The regions that exclude it. */
  excludedFrom: string[];
}

function payloadsOf(stream: string, messages: TimedMessage[]): string[] {
  const packs: Buffer[][] = [];
  let bytes = Infinity;
  for (const { gpsS, message, role } of messages) {
    const head = Buffer.alloc(HEAD_BYTES);
    head.writeUInt16BE(message.length, head.writeUInt8(ROLES.indexOf(role), head.writeDoubleBE(gpsS)));
    if (bytes + HEAD_BYTES + message.length > MOST_PACKED_BYTES) {
      packs.push([]);
      bytes = 0;
    }
    bytes += HEAD_BYTES + message.length;
    packs[packs.length - 1].push(head, message);
  }
  return packs.map((pack) => `${Buffer.concat(pack).toString('base64')} ${stream}`);
}

export function messagesIn(payload: string): { stream: string; messages: TimedMessage[] } {
  const cut = payload.indexOf(' ');
  const [bytes, messages] = [Buffer.from(payload.slice(0, cut), 'base64'), [] as TimedMessage[]];
  for (let at = 0; at + HEAD_BYTES <= bytes.length;) {
    const [gpsS, end] = [bytes.readDoubleBE(at), at + HEAD_BYTES + bytes.readUInt16BE(at + 9)];
    messages.push({ gpsS, role: ROLES[bytes[at + 8]], message: bytes.subarray(at + HEAD_BYTES, end) });
    at = end;
  }
  return { stream: payload.slice(cut + 1), messages };
}

/** The way from the collectors' streams to the publishers' rovers. No message is stored. */
@Injectable()
export class Casters {
  constructor(private readonly db: Database) {}

  /** `channel` must be random: any role that knew it could listen to the streams, or forge them. */
  async renew(channel: string, caster: RunningCaster, streams: string[], aliveS: number): Promise<void> {
    const { host, port, stations, ...counts } = caster;
    await this.db.query`
      WITH gone AS (DELETE FROM casters WHERE alive_until < now() - interval '1 hour' AND channel <> ${channel})
      INSERT INTO casters VALUES (${channel}, ${host}, ${port}, ${stations}, ${streams}, ${json(counts)}, now() + ${aliveS} * interval '1 second')
      ON CONFLICT (channel) DO UPDATE SET (streams, counts, alive_until) = (excluded.streams, excluded.counts, excluded.alive_until)`;
  }

  async leave(channel: string): Promise<void> {
    await this.db.query`DELETE FROM casters WHERE channel = ${channel}`;
  }

  running(): Promise<RunningCaster[]> {
    return this.db.query`
      SELECT host, port, stations, counts->'rovers' AS rovers, counts->'turnedAway' AS "turnedAway"
      FROM casters WHERE alive_until > now() ORDER BY host, port`;
  }

  /** For each stream that some caster wants, the channels to send it on. */
  async wanted(): Promise<Map<string, string[]>> {
    const rows = await this.db.query<{ stream: string; channels: string[] }>`
      SELECT stream, array_agg(channel) AS channels FROM casters, unnest(streams) AS stream WHERE alive_until > now() GROUP BY 1`;
    return new Map(rows.map(({ stream, channels }) => [stream, channels]));
  }

  async send(batches: { stream: string; channels: string[]; messages: TimedMessage[] }[]): Promise<void> {
    const notes = batches.flatMap(({ stream, channels, messages }) =>
      payloadsOf(stream, messages).flatMap((payload) => channels.map((channel) => ({ channel, payload }))),
    );
    await this.db.query`
      SELECT count(pg_notify(channel, payload))
      FROM unnest(${notes.map((note) => note.channel)}::text[], ${notes.map((note) => note.payload)}::text[]) AS notes(channel, payload)`;
  }

  /** Every stream that has a station. `allowed` names those that may be passed on, if not all may. */
  bases(allowed: string[] | null): Promise<Base[]> {
    return this.db.query`
      WITH suspects AS MATERIALIZED (
        SELECT left(used.id, 4) AS station, min(suspect) AS fault
        FROM products, newest_map(products.id) AS newest, jsonb_to_recordset(provenance->'stations') AS used(id text, suspect text)
        WHERE live AND profile = 'realtime' AND suspect IS NOT NULL GROUP BY 1
      ), exclusions AS MATERIALIZED (
        SELECT left(given, 4) AS station, array_agg(DISTINCT region) AS regions
        FROM products, jsonb_array_elements_text(settings->'exclude') AS given WHERE live GROUP BY 1
      ), withdrawn AS MATERIALIZED (
        SELECT left(station, 4) AS station FROM withdrawals
        WHERE undone_at IS NULL AND station IS NOT NULL AND date_part('epoch', now()) BETWEEN from_s - 60 AND to_s
      )
      SELECT name AS stream, station, base->'positionM' AS "positionM", coalesce(regions, '{}') AS "excludedFrom", CASE
        WHEN station <> ALL(${allowed}::text[]) THEN 'It is not among caster.stations.'
        WHEN station IN (SELECT station FROM withdrawn)
          OR name IN (SELECT location FROM sources JOIN withdrawn_sources ON source = id) THEN 'Its data is withdrawn.'
        WHEN (lease_until > now() AND state = 'streaming') IS NOT TRUE THEN 'Its stream is down.'
        WHEN base->>'holder' IS DISTINCT FROM holder THEN 'Its collector is of a release that passes no streams on.'
        ELSE coalesce(base->>'problem', 'The newest map has it as suspect: ' || fault) END AS problem
      FROM streams LEFT JOIN suspects USING (station) LEFT JOIN exclusions USING (station)
      WHERE station IS NOT NULL ORDER BY station, name`;
  }
}

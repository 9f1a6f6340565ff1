import { gpsToUtc } from '@ionogrid/gnss';
import { type RtcmEpoch, rtcmEpochs, type Scenario } from '@ionogrid/simulation';
import { type Caster, query, until } from '@ionogrid/testing';
import { groups } from 'd3-array';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as yieldTurn } from 'node:timers/promises';
import { deserialize, serialize } from 'node:v8';
import type { FakeClock } from './fake-clock';

export interface StationEpoch extends RtcmEpoch {
  station: string;
}

/** Simulating takes longer than loading, so BENCH_RECORDINGS may name a folder that keeps the epochs for the next time. */
function epochsOf(scenario: Scenario, station: Scenario['stations'][number]): RtcmEpoch[] {
  const { stations, span } = scenario;
  const folder = process.env.BENCH_RECORDINGS;
  const file = folder && join(folder, `${stations.length}-${span.fromS}-${span.toS}-${station.id}`);
  if (file && existsSync(file)) return deserialize(readFileSync(file));
  const epochs = [...rtcmEpochs(scenario, station)];
  if (folder && file) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(file, serialize(epochs));
  }
  return epochs;
}

/** A collector drops what it cannot save in time, so the history keeps only this many stations ahead of the database. */
const MOST_AHEAD = 500;

/** Sends each station's epochs before `toGpsS` at once, and gives the rest. */
export async function sendHistory(
  scenario: Scenario,
  toGpsS: number,
  caster: Caster,
  url: string,
): Promise<StationEpoch[]> {
  const rest: StationEpoch[] = [];
  const saved = 'SELECT count(DISTINCT station)::int AS stations FROM ionogrid_internal.observations';
  for (const [sent, station] of scenario.stations.entries()) {
    if (sent % 100 === 0)
      await until(
        'the collector',
        async () => (await query(url, saved))[0].stations >= sent - MOST_AHEAD,
        600_000,
        500,
      );
    const epochs = epochsOf(scenario, station);
    caster.send(station.id, Buffer.concat(epochs.filter(({ gpsS }) => gpsS < toGpsS).map(({ frames }) => frames)));
    // Copied, so that the history's memory is freed.
    for (const { gpsS, frames } of epochs)
      if (gpsS >= toGpsS) rest.push({ station: station.id, gpsS, frames: Buffer.from(new Uint8Array(frames).buffer) });
    await yieldTurn();
  }
  return rest;
}

/** Sends each epoch when the clock reaches it. */
export async function broadcast(epochs: StationEpoch[], caster: Caster, clock: FakeClock): Promise<void> {
  for (const [gpsS, own] of groups(epochs, (epoch) => epoch.gpsS).sort(([a], [b]) => a - b)) {
    await clock.sleepUntil(gpsToUtc(gpsS));
    for (const { station, frames } of own) caster.send(station, frames);
  }
}

import { gpsToUtc } from '@ionogrid/gnss';
import { type RtcmEpoch, rtcmEpochs, rtcmOrbits, type Scenario } from '@ionogrid/simulation';
import type { Caster } from '@ionogrid/testing';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export function sleepUntil(utcS: number): Promise<void> {
  return sleep(Math.max(0, 1000 * utcS - Date.now()));
}

/** Records the orbits and each station's epochs before `toS`. */
export function recordHistory(scenario: Scenario, toS: number, folder: string): void {
  for (const [index, station] of scenario.stations.entries()) {
    const frames = [...rtcmEpochs(scenario, station, { fromS: scenario.span.fromS, toS })].map((epoch) => epoch.frames);
    const orbits = index === 0 ? [rtcmOrbits(scenario)] : [];
    writeFileSync(join(folder, `${station.id}.rtcm3`), Buffer.concat([...orbits, ...frames]));
  }
}

/** Sends each epoch from `fromS` on when the clock reaches it, and those that are past at once. */
export async function broadcast(scenario: Scenario, fromS: number, caster: Caster): Promise<void> {
  const { stations, span, intervalS } = scenario;
  const streams = stations.map((station) => rtcmEpochs(scenario, station, { fromS, toS: span.toS }));
  const next: (RtcmEpoch | undefined)[] = [];
  for (let gpsS = fromS; gpsS < span.toS; gpsS += intervalS) {
    // Simulated ahead of time, so that its cost does not delay the sending.
    for (const [index, stream] of streams.entries()) next[index] ??= stream.next().value;
    await sleepUntil(gpsToUtc(gpsS));
    for (const [index, epoch] of next.entries()) {
      if (!epoch || epoch.gpsS > gpsS) continue;
      caster.send(stations[index].id, epoch.frames);
      next[index] = undefined;
    }
    await sleepUntil(gpsToUtc(gpsS) + 1);
  }
}

import { gpsToUtc, HOUR_S, isoDate, MINUTE_S, TICK_S } from '@ionogrid/gnss';
import { STAGES } from '@ionogrid/pipeline/stages';
import { createScenario, rtcmOrbits } from '@ionogrid/simulation';
import { Caster, query, until } from '@ionogrid/testing';
import { range } from 'd3-array';
import { broadcast, sendHistory } from '../live-network';
import { listenForDelays, startServers, type System, untilLoaded } from '../live-system';
import { describeDatabaseShare, describeProfile, type Profile, profileOf } from '../machine';
import { atEnd, note, report, reportPeak } from '../row';
import { backlogOf, LARGE_GRID, LARGE_NETWORK } from '../system';
import { countFrom, percentile, secondsOf } from '../timing';

/** At an even hour the biases are solved. Around it, folding a stream's tail costs the most. */
const EVEN_HOUR_S = Date.UTC(2024, 2, 20, 4) / 1000;
const HISTORY_S = 2 * HOUR_S;
const REGION = { ...LARGE_GRID, profiles: { realtime: { cadence: 1 } } };
/** Just before a map is due, a system that keeps up is at rest. */
const AT_REST_S = MINUTE_S - 2;

/** A quick map that lacked stations or its model, or had to be revised for samples that were already sent, would prove nothing. */
async function reportWholeness(url: string, epochs: number[], stations: number): Promise<void> {
  const ofEpochs = "date_part('epoch', epoch) = ANY($1) AND is_current";
  const maps = `SELECT FROM ionogrid.maps WHERE ${ofEpochs} AND revision = 1 AND cardinality(stations) = $2`;
  const whole = (await query(url, maps, [epochs, stations])).length;
  report(`${whole} of ${epochs.length} maps had all their data at once`, 'all', whole === epochs.length);
  const models = (await query(url, `SELECT FROM ionogrid_internal.layered_models WHERE ${ofEpochs}`, [epochs])).length;
  report(`${models} of ${epochs.length} maps have their layered model`, 'all', models === epochs.length);
}

function reportUse(profile: Profile): void {
  const peaks = [...profile.uses].map(([name, { peakBytes }]) => `${name} ${Math.round(peakBytes / 1e6)}`);
  note(describeProfile(profile));
  note(describeDatabaseShare(profile));
  note(`peaks, in MB: ${peaks.join(', ')}`);
  reportPeak(Math.max(...[...profile.uses.values()].map((use) => use.peakBytes)));
}

async function watch(system: System, epochs: number[], stations: number): Promise<void> {
  const { url, clock } = system;
  const delayOf = await listenForDelays(system);
  const backlogs: number[] = [];
  await clock.sleepUntil(epochs[0] - MINUTE_S + AT_REST_S);
  const profile = await profileOf(async () => {
    for (const epochS of epochs) {
      await clock.sleepUntil(epochS + AT_REST_S);
      backlogs.push(await backlogOf(url));
    }
  });
  note(`delays, in s: ${epochs.map((epochS) => delayOf(epochS).toFixed(1)).join(' ')}`);
  const delayS = percentile(epochs.map(delayOf), 95);
  report(`delay at the 95th percentile: ${delayS.toFixed(1)} s`, 'at most 10 s', delayS <= 10);
  report(`backlog after each map: ${backlogs.join(' ')} jobs`, 'no growth', backlogs[epochs.length - 1] <= backlogs[0]);
  await reportWholeness(url, epochs, stations);
  reportUse(profile);
}

export async function measure(): Promise<void> {
  const [minutes, stations] = [countFrom('BENCH_MINUTES', 3), countFrom('BENCH_STATIONS', 2000)];
  const epochs = range(minutes).map((at) => EVEN_HOUR_S + (at - Math.floor(minutes / 2)) * MINUTE_S);
  // The first map's last sample is the first that comes by the clock.
  const [startGpsS, liveFromGpsS] = [epochs[0] - HISTORY_S, epochs[0] - TICK_S];
  const scenario = await createScenario({
    ...LARGE_NETWORK,
    stations,
    flaws: { outagesPerDay: 0 },
    startGpsS,
    hours: (HISTORY_S + (minutes + 1) * MINUTE_S) / HOUR_S,
  });
  const ids = scenario.stations.map(({ id }) => id);
  const caster = await Caster.start({ mountpoints: ids });
  atEnd(() => caster.stop());
  // With a date a stream may bring its history, so that the collector holds the open hour as it would in service.
  const stream = { type: 'stream', date: isoDate(startGpsS), silenceSeconds: HOUR_S };
  const sources = ids.map((station) => ({ ...stream, station, url: caster.url(station) }));
  const system = await startServers({ regions: { bench: REGION }, sources });
  await Promise.all(STAGES.filter((stage) => stage !== 'grid-solver').map(system.start));
  await until('the streams to connect', () => caster.clientCount() === stations);
  caster.send(ids[0], rtcmOrbits(scenario));

  let live: Awaited<ReturnType<typeof sendHistory>> = [];
  const loadS = await secondsOf(async () => {
    live = await sendHistory(scenario, liveFromGpsS, caster, system.url);
    await untilLoaded(system.url, stations, liveFromGpsS - TICK_S);
  });
  note(`${stations} stations: two hours of history took ${Math.round(loadS)} s to load`);
  await system.start('grid-solver');
  await system.clock.set(gpsToUtc(liveFromGpsS) - 3);
  const watching = watch(system, epochs, stations);
  await Promise.race([watching, broadcast(live, caster, system.clock).then(() => watching)]);
}

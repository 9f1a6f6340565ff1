import { geodeticToEcef, gpsToUtc, HOUR_S, isoDate, MINUTE_S } from '@ionogrid/gnss';
import { STAGES } from '@ionogrid/pipeline/stages';
import { createScenario, rtcmEpochs, rtcmOrbits, sitesOver } from '@ionogrid/simulation';
import { Caster, freePort, query, until } from '@ionogrid/testing';
import { median, range } from 'd3-array';
import { execFileSync } from 'node:child_process';
import { needProgram } from '../inputs';
import { broadcast, sendHistory } from '../live-network';
import { listenForDelays, startServers, untilLoaded } from '../live-system';
import { describeProfile, profileOf } from '../machine';
import { connectRover } from '../rover-client';
import { atEnd, note, report } from '../row';
import { LARGE_GRID, LARGE_NETWORK } from '../system';
import { countFrom, percentile } from '../timing';

const LIVE_FROM_GPS_S = Date.UTC(2024, 2, 20, 4, 30) / 1000;
const HISTORY_S = 2 * HOUR_S;
const STATIONS = 30;
/** Maps without the rovers, and then with them. */
const MAPS = 2;

export async function measure(): Promise<void> {
  needProgram('taskset');
  const rovers = countFrom('BENCH_ROVERS', 1000);
  const network = { ...LARGE_NETWORK, stations: STATIONS, flaws: { outagesPerDay: 0 }, skyStartGpsS: LIVE_FROM_GPS_S };
  const past = await createScenario({ ...network, startGpsS: LIVE_FROM_GPS_S - HISTORY_S, hours: HISTORY_S / HOUR_S });
  const present = await createScenario({
    ...network,
    startGpsS: LIVE_FROM_GPS_S,
    hours: (2 * MAPS + 1) / 60,
    intervalS: 1,
  });
  const live = present.stations.flatMap((station) =>
    [...rtcmEpochs(present, station)].map((one) => ({ ...one, station: station.id })),
  );
  const ids = past.stations.map(({ id }) => id);
  const [upstream, port] = [await Caster.start({ mountpoints: ids }), await freePort()];
  atEnd(() => upstream.stop());
  const sources = ids.map((station) => ({
    type: 'stream',
    station,
    url: upstream.url(station),
    date: isoDate(LIVE_FROM_GPS_S),
    silenceSeconds: HOUR_S,
  }));
  const regions = { bench: { ...LARGE_GRID, profiles: { realtime: { cadence: 1 } } } };
  const system = await startServers({ regions, sources, caster: { port } });
  const { url, clock } = system;
  const stages = STAGES.filter((stage) => stage !== 'grid-solver');
  const pids = await Promise.all(stages.map(system.start));
  execFileSync('taskset', ['-apc', '0', `${pids[stages.indexOf('publisher')]}`]);
  await until('the streams to connect', () => upstream.clientCount() === STATIONS);
  upstream.send(ids[0], rtcmOrbits(past));
  await sendHistory(past, Infinity, upstream, url);
  await untilLoaded(url, STATIONS, LIVE_FROM_GPS_S - 30);
  await system.start('grid-solver');
  await clock.set(gpsToUtc(LIVE_FROM_GPS_S) - 2);

  const delayOf = await listenForDelays(system);
  const epochs = range(2 * MAPS).map((at) => LIVE_FROM_GPS_S + (at + 1) * MINUTE_S);
  void broadcast(live, upstream, clock);
  await clock.sleepUntil(epochs[MAPS - 1] + 5);
  // Every station sends on the whole second. So a rover's delay is the fraction at which the last of its epoch comes.
  const lastMs = range(rovers).map(() => new Map<number, number>());
  sitesOver(LARGE_NETWORK.region, STATIONS + rovers)
    .slice(STATIONS)
    .forEach((site, at) =>
      connectRover(port, 'bench', geodeticToEcef(site), () =>
        lastMs[at].set(Math.floor(clock.utcS), 1000 * (clock.utcS % 1)),
      ),
    );
  const [fromS, toS] = [epochs[MAPS - 1] + 20, epochs[2 * MAPS - 1] + 10];
  await clock.sleepUntil(fromS);
  const profile = await profileOf(() => clock.sleepUntil(toS));
  const delaysMs = lastMs.flatMap((own) => range(fromS, toS).map((utcS) => own.get(utcS) ?? Infinity));
  const [{ corrected }] = await query(
    url,
    "SELECT counts->'rovers'->'corrected' AS corrected FROM ionogrid_internal.casters",
  );
  note(describeProfile(profile));
  const worstMs = percentile(delaysMs, 99);
  report(
    `${corrected} of ${rovers} rovers corrected; added delay ${median(delaysMs)?.toFixed(0)} ms, and ${worstMs.toFixed(0)} ms at the 99th percentile`,
    'all; under 100 ms',
    corrected === rovers && worstMs < 100,
  );
  const delaysS = epochs.map(delayOf);
  const [withoutS, withS] = [delaysS.slice(0, MAPS), delaysS.slice(MAPS)].map((own) => Math.max(...own));
  report(
    `maps came after ${delaysS.map((one) => one.toFixed(2)).join(' ')} s, the last ${MAPS} with rovers`,
    'no later, to 0.2 s',
    withS <= withoutS + 0.2,
  );
}

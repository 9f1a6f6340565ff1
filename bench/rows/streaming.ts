import { MINUTE_S } from '@ionogrid/gnss';
import { createScenario, type RtcmEpoch, rtcmEpochs, rtcmOrbits, type Scenario } from '@ionogrid/simulation';
import { Caster, query, ROOT, startServe, until } from '@ionogrid/testing';
import { sum } from 'd3-array';
import { describeProfile, profileOf } from '../machine';
import { releaseRoot } from '../release';
import { atEnd, note, report } from '../row';
import { backlogOf, LARGE_NETWORK, startDatabase, writeConfig } from '../system';
import { countFrom } from '../timing';

/** Folding a tail costs more as its hour grows, so the timed minutes lie around the hour's middle, or around BENCH_MINUTE. */
const MIDDLE = countFrom('BENCH_MINUTE', 30);
const MINUTES = { warm: MIDDLE - 6, timed: MIDDLE - 3, end: MIDDLE + 3 };

/** The streams run ahead of the clock. So that each minute is levelled once, as live data is, this holds that back. */
const HOLD_LEVELLING = `
  CREATE FUNCTION held() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.due_at := now() + interval '1 day'; RETURN NEW; END $$;
  CREATE TRIGGER held BEFORE INSERT ON ionogrid_internal.work FOR EACH ROW WHEN (NEW.stage = 'leveler') EXECUTE FUNCTION held()`;

/** The CPU time of all the processes, PostgreSQL's too, from the caster to the pierce points. */
async function stationMinuteS(root: string, scenario: Scenario, epochs: RtcmEpoch[][]): Promise<number> {
  const ids = scenario.stations.map(({ id }) => id);
  const [caster, url] = [await Caster.start({ mountpoints: ids }), await startDatabase()];
  atEnd(() => caster.stop());
  const sources = ids.map((station) => ({ type: 'stream', station, url: caster.url(station), date: '2003-01-26' }));
  const serve = await startServe(['--config', writeConfig({ sources })], { root, env: { DATABASE_URL: url } });
  atEnd(serve.stop);
  await until('the streams to connect', () => caster.clientCount() === ids.length);
  await query(url, HOLD_LEVELLING);
  caster.send(ids[0], rtcmOrbits(scenario));

  const send = async (fromS: number, toS: number): Promise<void> => {
    const isDue = ({ gpsS }: RtcmEpoch): boolean =>
      gpsS - scenario.span.fromS >= fromS && gpsS - scenario.span.fromS < toS;
    const [{ now }] = await query(url, 'SELECT txid_current()::text AS now');
    ids.forEach((id, at) => caster.send(id, Buffer.concat(epochs[at].filter(isDue).map(({ frames }) => frames))));
    const saved = "SELECT FROM ionogrid_internal.work WHERE stage = 'leveler' AND xmin::text::bigint > $1";
    await until(
      'the samples to be saved',
      async () => (await query(url, saved, [now])).length >= ids.length,
      30_000,
      200,
    );
  };
  const level = async (): Promise<void> => {
    await query(url, 'UPDATE ionogrid_internal.work SET due_at = now()');
    await until('the work to end', async () => !(await backlogOf(url)), 30_000, 300);
  };
  const stream = async (fromMinute: number, toMinute: number): Promise<void> => {
    for (let atS = fromMinute * MINUTE_S; atS < toMinute * MINUTE_S; atS += MINUTE_S) {
      await send(atS, atS + 30);
      await send(atS + 30, atS + MINUTE_S);
      await level();
    }
  };
  await send(0, MINUTES.warm * MINUTE_S);
  await stream(MINUTES.warm, MINUTES.timed);
  const profile = await profileOf(() => stream(MINUTES.timed, MINUTES.end));
  const last = `SELECT FROM ionogrid_internal.pierce_points WHERE digests[${MINUTES.end}] <> 0`;
  if ((await query(url, last)).length < ids.length) throw new Error('The last minute did not reach the pierce points.');
  note(describeProfile(profile));
  await serve.stop();
  return sum(profile.uses.values(), ({ cpuS }) => cpuS) / ids.length / (MINUTES.end - MINUTES.timed);
}

export async function measure(): Promise<void> {
  const stations = countFrom('BENCH_STATIONS', 100);
  const scenario = await createScenario({ ...LARGE_NETWORK, stations, hours: 1, flaws: { outagesPerDay: 0 } });
  const span = { fromS: scenario.span.fromS, toS: scenario.span.fromS + MINUTES.end * MINUTE_S };
  const epochs = scenario.stations.map((station) => [...rtcmEpochs(scenario, station, span)]);
  const [ownS, releaseS] = [
    await stationMinuteS(ROOT, scenario, epochs),
    await stationMinuteS(releaseRoot(), scenario, epochs),
  ];
  report(
    `a streaming station's minute: ${(1000 * ownS).toFixed(1)} ms / the release's ${(1000 * releaseS).toFixed(1)} ms = ${(ownS / releaseS).toFixed(2)}`,
    'at most 3 ms',
    ownS <= 0.003,
  );
}

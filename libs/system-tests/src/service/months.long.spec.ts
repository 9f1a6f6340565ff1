import { DAY_S, floorTo, HOUR_S, isoDate } from '@ionogrid/gnss';
import { providerOn, Withdrawals } from '@ionogrid/pipeline';
import { simulateObservations } from '@ionogrid/simulation';
import { History } from '@ionogrid/store';
import { describeWith, query, scratchFolders, startPostgres, until } from '@ionogrid/testing';
import fc from 'fast-check';
import { readFileSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { dcbFile } from '../helpers/dcb-file';
import { HOURLY, Observatory, withoutRevisions } from '../helpers/observatory';

/*
 * Months in the life of a service, against a model that knows only files and days. The test's clock decides what is
 * delivered, and what retention drops. What has all its inputs must equal a fresh run, and what is final must never change.
 */

const KEPT_DAYS = 5;
/** Each campaign has two hours across a midnight, and another hour two days after its start. */
const CAMPAIGNS_S = [Date.UTC(2003, 0, 26), Date.UTC(2003, 1, 27), Date.UTC(2003, 3, 2)].map((ms) => ms / 1000);
const SESSIONS = [
  { afterHours: 23, hours: 2 },
  { afterHours: 58, hours: 1 },
];
/** When the clock stops, in days from a campaign's start. The last three stops each drop one of its days. */
const STOPS_DAYS = [1.1, 2.5, 6.1, 7.1, 8.1];
const ACTS = [
  'late',
  'late',
  'corrected',
  'repeated',
  'biases',
  'withdraw',
  'range',
  'undo',
  'settings',
  'replay',
  'restore',
  'lose',
  'prune',
];

interface File {
  name: string;
  /** The first is cut short, and the last is whole. */
  versions: string[];
  readyS: number;
  /** Of observations. */
  station?: string;
  slotS?: number;
}

const scratch = scratchFolders();
let postgres, satellites: string[];
const files: File[] = [];

beforeAll(async () => {
  postgres = await startPostgres();
  for (const startS of CAMPAIGNS_S) {
    for (const { afterHours, hours } of SESSIONS) {
      const startGpsS = startS + afterHours * HOUR_S;
      const network = await simulateObservations({ out: scratch(), stations: 3, startGpsS, hours, fileMinutes: 60 });
      const readyS = startGpsS + hours * HOUR_S;
      satellites = network.scenario.satellites.map(({ id }) => id);
      const orbits = readFileSync(network.navigationFile, 'utf8');
      files.push({
        name: `orbits-${startGpsS}`,
        versions: [orbits.replace(/^G\d3 .*\n( {4}.*\n){7}/gm, ''), orbits],
        readyS,
      });
      for (const path of network.observationFiles) {
        const [text, [, day, hour]] = [readFileSync(path, 'utf8'), /_2003(\d{3})(\d\d)/.exec(path)];
        const slotS = Date.UTC(2003, 0, Number(day), Number(hour)) / 1000;
        const versions = [text.slice(0, text.indexOf('\n>', text.length / 2) + 1), text];
        files.push({ name: basename(path), versions, readyS, station: basename(path).slice(0, 4), slotS });
      }
    }
  }
});
afterAll(() => postgres.stop());

async function newObservatory(name, env?) {
  await query(postgres.url, `CREATE DATABASE ${name}`);
  return Observatory.on(postgres.url.replace(/\w+$/, name), scratch(), env);
}

/** The days of observations behind a map and its layered model, as docs/operating/operations.md gives them. */
function daysBehind({ profile, epochS }) {
  const dayS = floorTo(epochS, DAY_S);
  const [fromS, toS] =
    profile === 'final'
      ? [dayS - DAY_S, Math.max(dayS + DAY_S, epochS + 2.5 * HOUR_S)]
      : [floorTo(epochS - 600, 2 * HOUR_S) - 2 * DAY_S, epochS];
  return [0, 1, 2, 3].map((days) => floorTo(fromS, DAY_S) + days * DAY_S).filter((startS) => startS < toS);
}

class Model {
  /** By name, the content that was last read. */
  readonly delivered = new Map<string, string>();
  /** Files that have since been deleted from the disk. */
  readonly lost = new Set<string>();
  /** By withdrawal, the file that it stands for. */
  readonly withdrawn = new Map<number, string>();
  /** By dropped day, the files of observations that were in use when it was dropped. */
  readonly dropped = new Map<number, Map<string, string>>();
  /** As they were when they became final. */
  final = [];
  finalFiles = [];

  isWhole = (map) => daysBehind(map).every((dayS) => !this.dropped.has(dayS));
  isInUse = (name) => ![...this.withdrawn.values()].includes(name);

  dayOf(name) {
    const { slotS } = files.find((file) => file.name === name) ?? {};
    return slotS && floorTo(slotS, DAY_S);
  }

  /** What a fresh run gets: for a dropped day what it had, and nothing that came too late. */
  inputs() {
    const kept = [...this.delivered].filter(([name]) => this.isInUse(name) && !this.dropped.has(this.dayOf(name)));
    return [...kept, ...[...this.dropped.values()].flatMap((had) => [...had])];
  }

  drop(beforeS, { maps, files: written }) {
    const days = [...new Set([...this.delivered.keys()].map((name) => this.dayOf(name)))]
      .filter((dayS) => dayS + DAY_S <= beforeS && !this.dropped.has(dayS))
      .sort();
    const inputs = this.inputs();
    for (const dayS of days) this.dropped.set(dayS, new Map(inputs.filter(([name]) => this.dayOf(name) === dayS)));
    this.final = maps.filter((map) => !this.isWhole(map));
    this.finalFiles = written.filter((file) => !mapsOfFile(file, maps).some(this.isWhole));
    return days;
  }

  /** A replay brings back each dropped day whose files are still there, or have been withdrawn. */
  restore(startS) {
    for (const [dayS, had] of [...this.dropped].sort()) {
      const isBack = (name) => !this.lost.has(name) || !this.isInUse(name);
      // The arcs of a campaign's second day start on its first.
      if (dayS === startS + DAY_S && this.dropped.has(startS)) continue;
      if (dayS >= startS && dayS < startS + 3 * DAY_S && [...had.keys()].every(isBack)) this.dropped.delete(dayS);
    }
    this.finalFiles = this.finalFiles.filter((file) => !mapsOfFile(file, this.final).some(this.isWhole));
    this.final = this.final.filter((map) => !this.isWhole(map));
  }
}

/** An IONEX file holds a day's maps, with the next midnight's. Those that are not there yet may join them. */
function mapsOfFile(file, maps) {
  const [, kind, day] = /^\w{7}(\w{3})_2003(\d{3})/.exec(file);
  const [profile, dayS] = [kind === 'FIN' ? 'final' : 'realtime', Date.UTC(2003, 0, Number(day)) / 1000];
  const own = maps.filter((map) => map.profile === profile && map.epochS >= dayS && map.epochS <= dayS + DAY_S);
  return [...own, { profile, epochS: dayS }, { profile, epochS: dayS + DAY_S }];
}

async function liveThrough(seed) {
  const draws = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 1000 });
  const chance = (count) => draws.pop() % count;
  const anyOf = (some) => some[chance(some.length)];
  // With one connection, a job that waited for a second would never end.
  const service = await newObservatory(`service${seed}`, { IONOGRID_DB_CONNECTIONS: '1' });
  const [model, withdrawals, story] = [new Model(), await providerOn(service.db, Withdrawals), []];
  const seen = { final: 0, whole: 0, restored: 0 };
  let [nowS, settings] = [0, HOURLY as object];

  const deliver = (name, content) => {
    service.deliver(name, content);
    model.delivered.set(name, content);
  };
  const ready = () =>
    files.filter(({ readyS, name }) => readyS <= nowS && model.isInUse(name) && !model.lost.has(name));
  const observed = () => ready().filter(({ name, station }) => station && model.delivered.has(name));
  const begun = () => CAMPAIGNS_S.filter((startS) => startS < nowS);
  const settled = async () => {
    const outcome = await service.settled();
    const isFinal = (map) => model.final.some((one) => one.profile === map.profile && one.epochS === map.epochS);
    expect({ story, failed: outcome.failed, maps: outcome.maps.filter(isFinal) }).toEqual({
      story,
      failed: [],
      maps: model.final,
    });
    expect(outcome.files).toEqual(expect.arrayContaining(model.finalFiles));
    seen.final += model.final.length;
    return outcome;
  };
  const withdraw = async (name, target) => {
    await settled();
    model.withdrawn.set((await withdrawals.withdraw(target, 'chance')).id, name);
  };
  const acts = {
    late: (file = anyOf(ready().filter(({ name }) => !model.delivered.has(name)))) =>
      file && deliver(file.name, file.versions[1]),
    corrected: (file = anyOf(ready().filter(({ name, versions }) => model.delivered.get(name) === versions[0]))) =>
      file && deliver(file.name, file.versions[1]),
    repeated: (name = anyOf([...model.delivered.keys()].filter((one) => !model.lost.has(one)))) =>
      deliver(name, model.delivered.get(name)),
    biases: (month = 1 + chance(new Date(nowS * 1000).getUTCMonth() + 1)) =>
      deliver(`P1P2030${month}.DCB`, dcbFile(satellites, 2003, month, 1 + chance(9))),
    withdraw: ({ name } = anyOf(observed())) => withdraw(name, { names: [service.path(name)] }),
    range: ({ name, station, slotS } = anyOf(observed())) =>
      withdraw(name, { station, fromS: slotS, toS: slotS + HOUR_S }),
    async undo(id = anyOf([...model.withdrawn.keys()].filter((one) => !model.lost.has(model.withdrawn.get(one))))) {
      if (model.withdrawn.delete(id)) await withdrawals.undo(id);
    },
    async settings() {
      const profiles = { realtime: { cadence: anyOf([30, 60]) }, final: { cadence: anyOf([60, 120]) } };
      await service.start((settings = { profiles, step: anyOf([2, 4]), exclude: anyOf([[], [], ['S002']]) }));
      for (const startS of begun()) await service.replay(startS, startS + 3 * DAY_S, 'grid-solver');
    },
    replay: (startS = anyOf(begun())) => service.replay(startS, startS + 3 * DAY_S, 'publisher'),
    async restore(startS = anyOf(begun())) {
      await settled();
      const before = model.dropped.size;
      model.restore(startS);
      seen.restored += before - model.dropped.size;
      await service.replay(startS, startS + 3 * DAY_S);
    },
    async lose(file = anyOf(observed().filter(({ name }) => model.dropped.get(model.dayOf(name))?.has(name)))) {
      await settled();
      if (!file) return;
      model.lost.add(file.name);
      rmSync(service.path(file.name));
    },
    prune: () => new History(service.db).pruneRevisions(Date.now() / 1000),
  };
  const expectFresh = async () => {
    const fresh = await newObservatory(`fresh${seed}_${nowS}`);
    for (const [name, content] of model.inputs()) fresh.deliver(name, content);
    const [expected, outcome] = await Promise.all([
      fresh.start(settings).then(() => fresh.settled()),
      settled(),
    ]).finally(() => fresh.stop());
    const wholeOf = ({ maps, files: written }) => ({
      story,
      maps: withoutRevisions(maps.filter(model.isWhole)),
      files: written.filter((file) => mapsOfFile(file, maps).every(model.isWhole)),
    });
    expect(wholeOf(outcome)).toEqual(wholeOf(expected));
    seen.whole += wholeOf(expected).maps.length;
  };

  try {
    await service.start();
    for (const startS of CAMPAIGNS_S) {
      for (const days of STOPS_DAYS) {
        const [beforeS, outcome] = [startS + days * DAY_S - KEPT_DAYS * DAY_S, await settled()];
        const due = files.filter(({ readyS }) => readyS > nowS && readyS <= startS + days * DAY_S);
        nowS = startS + days * DAY_S;
        const dropped = model.drop(beforeS, outcome).map(isoDate);
        story.push(`${isoDate(nowS)}: drop ${dropped}`);
        expect(await service.dropBefore(beforeS)).toEqual(expect.arrayContaining(dropped));
        // One station's files, and the orbits, always come on time.
        for (const { name, versions, station = 'S001' } of due)
          if (station === 'S001' || chance(4)) deliver(name, versions[Number(chance(4) > 0)]);
        for (const act of [anyOf(ACTS), anyOf(ACTS)]) {
          story.push(act);
          await acts[act]();
          if (chance(8)) continue;
          story.push('crash');
          await until(
            'work, or a moment',
            async () => (await service.sql('SELECT FROM work WHERE claim IS NOT NULL')).length,
            1000,
            10,
          ).catch(() => 0);
          await service.start(settings, {}, 'SIGKILL');
        }
      }
      if (startS === CAMPAIGNS_S[1]) await expectFresh();
    }
    for (const startS of CAMPAIGNS_S) await acts.restore(startS);
    await expectFresh();
    expect(Object.values(seen).every((count) => count > 2)).toBe(true);
  } finally {
    await service.stop();
  }
}

describeWith(['time'], 'months of deliveries, retention, withdrawals, settings, replays and crashes', () => {
  test.each((process.env.IONOGRID_TEST_SEEDS ?? '1').split(',').map(Number))('seed %i', liveThrough, 900_000);
});

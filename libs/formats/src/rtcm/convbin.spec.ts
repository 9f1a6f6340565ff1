import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOCK_LOST_AFTER } from '@ionogrid/gnss';
import { createScenario, observe, rtcmEpochs, rtcmOrbits } from '@ionogrid/simulation';
import { describeWith, realData, scratchFolders } from '@ionogrid/testing';
import { convbin } from '../test/convbin';
import { readAll, secondsOf } from '../test/reading';
import { frameOf, RtcmFramer, typeOf } from './framer';

const scratch = scratchFolders();
const capture = (name) => realData('formats/rtcm3', name);
const COLUMNS = ['code1M', 'code2M', 'phase1Cycles', 'phase2Cycles'];

/** RTKLIB's RINEX of a capture, as our RINEX reader sees it. */
async function converted(path, start) {
  const { obs, nav } = convbin(path, start, scratch());
  return {
    tracks: existsSync(obs) ? (await readAll(obs)).tracks : [],
    ephemerides: existsSync(nav) ? (await readAll(nav)).ephemerides : [],
  };
}

function samplesOf(tracks): Map<string, any> {
  return new Map(
    tracks.flatMap((track) =>
      [...track.gpsS].map((gpsS, at) => [
        `${track.satellite} ${gpsS} ${track.signals} ${track.phases}`,
        {
          satellite: track.satellite,
          gpsS,
          values: COLUMNS.map((name) => track[name][at]),
          // convbin flags every signal's first epoch, whatever its lock time.
          flags: track.lockFlags[at] & (at ? ~0 : LOCK_LOST_AFTER),
        },
      ]),
    ),
  );
}

/** RINEX has twelve digits, and BeiDou's and Galileo's records may come twice with other health or delays. */
function expectSameOrbits(ours, theirs) {
  const keysOf = (orbits) => [...new Set(orbits.map(({ satellite, gpsS }) => `${satellite} ${gpsS}`))].sort();
  expect(keysOf(ours)).toEqual(keysOf(theirs));
  const isClose = (a, b) =>
    Array.isArray(a)
      ? a.every((value, axis) => isClose(value, b[axis]))
      : a === b || Math.abs(a - b) <= 1e-11 * Math.abs(b);
  const unmatched = theirs.filter(
    (their) => !ours.some((our) => Object.keys(their).every((key) => isClose(our[key], their[key]))),
  );
  expect(unmatched).toEqual([]);
}

async function expectSameAsConvbin(path, start, theirPath = path) {
  const ours = await readAll(path, { dateUtcS: secondsOf(`${start.slice(0, 10)}T00:00`) });
  const theirs = await converted(theirPath, start);
  const [our, their] = [samplesOf(ours.tracks), samplesOf(theirs.tracks)];
  expect(our.size).toBeGreaterThan(10);
  expect([...our.keys()].sort()).toEqual([...their.keys()].sort());
  const differing = [...our].filter(([key, { values, flags }]) => {
    const other = their.get(key);
    // RINEX rounds to three decimals.
    return flags !== other.flags || values.some((value, column) => Math.abs(value - other.values[column]) > 0.00051);
  });
  expect(differing).toEqual([]);
  expectSameOrbits(ours.ephemerides, theirs.ephemerides);
}

describeWith(['data', 'rtklib'], "the captures, against RTKLIB's convbin", () => {
  it.each([
    ['week-rollover-STR24.rtcm3', '2018-07-14T23:50:00'],
    ['missing-beidou-STR17.rtcm3', '2018-07-18T03:16:00'],
    ['testglo.rtcm3', '2009-12-18T23:07:00'],
    ['mixed-msm-legacy.rtcm', '2018-07-18T12:00:00'],
    ['glo_day_rollover.rtcm', '2017-07-28T21:43:00'],
    ['pygpsdata-NTRIP-USCL00CHL0.log', '2024-03-13T16:35:00'],
  ])('%s gives the same samples, flags and orbits', async (name, start) => {
    await expectSameAsConvbin(capture(name), start);
  });

  // convbin puts these BeiDou messages 14 s late, and then drops the other systems' epochs as out of order.
  it('GMSD7 gives the same for BeiDou and for the rest, and both at the same times', async () => {
    const path = capture('GMSD7_20121014.rtcm3');
    const messages = new RtcmFramer().push(readFileSync(path));
    const without = (...types) => {
      const part = join(scratch(), 'part.rtcm3');
      const kept = messages
        .filter((message) => !types.includes(typeOf(message)))
        .map((message) => Buffer.from(message));
      // QZSS's message becomes the last of its epoch.
      for (const message of kept) if (typeOf(message) === 1117) message[6] &= ~2;
      writeFileSync(part, Buffer.concat(kept.map((message) => frameOf(message))));
      return part;
    };
    await expectSameAsConvbin(without(1127), '2012-10-13T23:59:00');
    await expectSameAsConvbin(without(1077, 1087, 1117), '2012-10-13T23:59:00', path);
    const { tracks } = await readAll(path, { dateUtcS: secondsOf('2012-10-13T00:00') });
    expect(new Set(tracks.flatMap(({ gpsS }) => [...gpsS])).size).toBe(10);
  });

  it("takes the chunks off a BKG caster's reply before it looks for frames", async () => {
    const reply = readFileSync(capture('RTCM3EPH01.dat'), 'latin1');
    let body = '';
    for (let at = reply.indexOf('\r\n\r\n') + 4; reply.includes('\r\n', at);) {
      const [size, from] = [parseInt(reply.slice(at, at + 8), 16), reply.indexOf('\r\n', at) + 2];
      body += reply.slice(from, from + size);
      at = from + size + 2;
    }
    const plain = join(scratch(), 'plain.rtcm3');
    writeFileSync(plain, body, 'latin1');
    const { ephemerides, report } = await readAll(capture('RTCM3EPH01.dat'));
    expect(report).toMatchObject({ kind: 'rtcm', status: 'read', systems: ['G', 'R', 'E', 'C', 'J'] });
    expectSameOrbits(ephemerides, (await converted(plain, '2019-02-06T16:55:00')).ephemerides);
  });
});

describeWith(['rtklib'], 'our MSM7', () => {
  it('is read by convbin as what was simulated, in every system', async () => {
    const startGpsS = secondsOf('2021-03-06T23:30');
    const scenario = await createScenario({ stations: 1, hours: 1, startGpsS, systems: ['G', 'R', 'E', 'C', 'J'] });
    const [station] = scenario.stations;
    const path = join(scratch(), 'simulated.rtcm3');
    const frames = [...rtcmEpochs(scenario, station)].map((epoch) => epoch.frames);
    writeFileSync(path, Buffer.concat([...frames, rtcmOrbits(scenario)]));
    const theirs = await converted(path, '2021-03-06T23:30:00');
    const read = new Map([...samplesOf(theirs.tracks).values()].map((one) => [`${one.satellite} ${one.gpsS}`, one]));
    const errors = [...observe(scenario, station)].flatMap(({ gpsS, samples }) =>
      samples.flatMap((sample) =>
        COLUMNS.map((name, column) => {
          const error = read.get(`${sample.satellite} ${gpsS}`)?.values[column] - sample[name];
          return Math.abs(column < 2 ? error : error - Math.round(error));
        }),
      ),
    );
    expect(errors.length).toBeGreaterThan(10_000);
    expect(Math.max(...errors)).toBeLessThan(0.001);
    expect(new Set(theirs.ephemerides.map(({ satellite }) => satellite[0])).size).toBe(5);
    for (const orbit of theirs.ephemerides as any[]) {
      const truth: any = scenario.orbits.find(
        ({ satellite, gpsS }) => satellite === orbit.satellite && gpsS === orbit.gpsS,
      );
      if (orbit.kind === 'kepler') expect(Math.sin(orbit.m0Rad - truth.m0Rad)).toBeCloseTo(0, 8);
      else expect(Math.abs(orbit.positionM[2] - truth.positionM[2])).toBeLessThan(0.25);
    }
    expectSameOrbits((await readAll(path)).ephemerides, theirs.ephemerides);
  });
});

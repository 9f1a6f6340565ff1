import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith, realData, scratchFolders } from '@ionogrid/testing';
import { converted, expectSameOrbits, samplesOf } from '../test/convbin';
import { readAll, secondsOf } from '../test/reading';
import { frameOf, RtcmFramer, typeOf } from './framer';

const scratch = scratchFolders();
const capture = (name) => realData('formats/rtcm3', name);

async function expectSameAsConvbin(path, start, theirPath = path) {
  const ours = await readAll(path, { dateUtcS: secondsOf(`${start.slice(0, 10)}T00:00`) });
  const theirs = await converted(theirPath, start, scratch());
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
    expectSameOrbits(ephemerides, (await converted(plain, '2019-02-06T16:55:00', scratch())).ephemerides);
  });
});

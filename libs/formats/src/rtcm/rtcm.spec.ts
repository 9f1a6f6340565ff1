import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describeWith, realData } from '@ionogrid/testing';
import { fixtureFiles, readAll, secondsOf } from '../test/reading';
import { decode, L1_M, legacy, LIGHT_MS_M, msm4, pack, SUNDAY_S } from '../test/rtcm';
import { frameOf, RtcmFramer, typeOf } from './framer';
import { NtripReply, positionFrame, receiverFrame, StreamClock, systemTimeFrame } from './index';

const { save, read } = fixtureFiles();
const capture = (name) => realData('formats/rtcm3', name);
const flagsOf = (...messages) => [...decode(messages).track.lockFlags];

test('the framer finds every sound frame among noise, in pieces of any size', () => {
  const frames = [0, 1, 2].map((second) => frameOf(msm4(second)));
  const broken = Buffer.from(frames[1]).fill(1, 9, 10);
  const bytes = Buffer.concat([Buffer.from([0xd3, 0, 40]), frames[0], broken, Buffer.from([0xd3, 3, 255]), frames[2]]);
  for (const size of [1, 7, bytes.length]) {
    const framer = new RtcmFramer();
    const found: Buffer[] = [];
    for (let at = 0; at < bytes.length; at += size) found.push(...framer.push(bytes.subarray(at, at + size)));
    expect([...found, ...framer.end()]).toEqual([msm4(0), msm4(2)]);
    expect(framer.skippedBytes).toBe(6 + broken.length);
  }
});

test('a change of the half-cycle bit is a loss of lock, as in RTKLIB, and the bit alone is none', () => {
  expect(flagsOf(msm4(0), msm4(30, { half: 1 }), msm4(60, { half: 1 }), msm4(90))).toEqual([0, 1, 0, 1]);
});

test('lock time is compared with the time since the signal was last seen', () => {
  // It grows from 8 s to 16 s in both, which only a short gap can explain.
  expect(flagsOf(msm4(21, { lock: 9 }), msm4(30, { lock: 10 }))).toEqual([1, 0]);
  expect(flagsOf(msm4(20, { lock: 9 }), msm4(21, { lock: 9 }), msm4(120, { lock: 10 }))).toEqual([1, 1]);
  expect(flagsOf(msm4(0), msm4(120))).toEqual([0, 0]);
});

test('a loss of lock in an epoch that thinning drops is kept', () => {
  expect(flagsOf(msm4(0), msm4(10, { lock: 0 }), msm4(30, { lock: 10 }))).toEqual([2, 0]);
});

test('phase is continuous across rollovers', () => {
  const stepOf = (...messages) => decode(messages).track.phase1Cycles.reduce((first, second) => second - first);
  expect(stepOf(legacy(0, 749), legacy(30, 751 - 1500))).toBeCloseTo(2, 2);
  const stepMs = 20 * 2 ** -29;
  expect(stepOf(msm4(0, { phase: 2 ** 21 - 10 }), msm4(30, { phase: 10 - 2 ** 21 }))).toBeCloseTo(
    (stepMs * LIGHT_MS_M) / L1_M,
    5,
  );
});

test('MSM is preferred to a legacy message of the same epoch, and a repeated epoch is passed over', () => {
  const { blocks, track } = decode([legacy(0, 100), msm4(0), legacy(30, 100), msm4(30), msm4(0), msm4(60)]);
  expect([blocks.length, [...track.gpsS]]).toEqual([1, [0, 30, 60].map((second) => SUNDAY_S + second)]);
  expect(track.phase1Cycles[0]).toBeCloseTo((70 * LIGHT_MS_M) / L1_M, 4);
});

test('GLONASS MSM4 gives no sample without a channel, says so, and takes one from the configuration', () => {
  const messages = [msm4(3 * 3600, { type: 1084 })];
  expect(decode(messages)).toMatchObject({ blocks: [], decoder: { withoutChannel: ['R01'] } });
  const { track } = decode(messages, { otherChannel: () => -4 });
  expect(track).toMatchObject({ satellite: 'R01', channel: -4, gpsS: Float64Array.of(SUNDAY_S + 18) });
  expect(track.phase1Cycles[0]).toBeCloseTo(0.07 * (1602e6 - 4 * 562_500), 4);
});

test('the day and the week move on with a long stream', () => {
  const hours = Array.from({ length: 60 }, (_, step) => 5 * step);
  const glonass = hours.map((hour) => msm4(((hour + 4) % 24) * 3600, { type: 1084, weekday: 7 }));
  const gps = hours.map((hour) => msm4(((hour + 1) % 168) * 3600));
  for (const messages of [gps, glonass]) {
    const slots = decode(messages, { otherChannel: () => 0 }).blocks.map((block) => block.slotGpsS);
    expect(slots).toEqual(hours.map((hour) => SUNDAY_S + (hour + 1) * 3600));
  }
});

test('a live stream refuses epochs far from the clock, and a short message harms nothing', () => {
  const farS = Math.round(Date.now() / 1000 - SUNDAY_S + 86_400) % 604_800;
  const { blocks, warnings } = decode([msm4(farS), msm4(0).subarray(0, 20)], { clock: StreamClock.live() });
  expect(blocks).toEqual([]);
  expect(warnings).toEqual([expect.stringMatching(/give the stream a date/), expect.stringMatching(/malformed.*1074/)]);
});

test.each([1001, 1003, 1009, 1011, 1071, 1083, 1093, 1122])('message %d is named as unusable', (type) => {
  expect(
    decode([
      pack([
        [12, type],
        [52, 0],
      ]),
    ]).decoder.unusableMessages,
  ).toMatch(`only as messages ${type}`);
});

test('a compact message beside a full one of its system is no problem', () => {
  expect(
    decode([
      pack([
        [12, 1073],
        [52, 0],
      ]),
      msm4(0),
    ]).decoder.unusableMessages,
  ).toBeUndefined();
});

test("QZSS's signal 3 is L1C/B, as in RTKLIB", () => {
  expect(decode([msm4(0, { type: 1114, signals: 2 ** 29 + 2 ** 16 })]).track).toMatchObject({
    satellite: 'J01',
    signals: 'C1E-C2L',
  });
});

describe('after a leap second that the table lacks', () => {
  const LATER_S = secondsOf('2031-01-05T00:00');
  const options = () => ({ clock: StreamClock.startingNear(LATER_S), otherChannel: () => 0 });
  // GLONASS is stamped with UTC + 3 h, now 19 s behind GPS.
  const glonass = (timeS) => msm4(timeS - 19 + 3 * 3600, { type: 1084 });
  const timesOf = (messages) =>
    decode(messages, options()).blocks[0]?.tracks.map(({ satellite, gpsS }) => [
      satellite,
      ...gpsS.map((s) => s - LATER_S),
    ]);

  test('the epochs themselves give it, and every system keeps its samples', () => {
    expect(timesOf([30, 60].flatMap((timeS) => [msm4(timeS, { more: 1 }), glonass(timeS)]))).toEqual([
      ['G01', 30, 60],
      ['R01', 30, 60],
    ]);
  });

  test('message 1013 gives it', () => {
    const systemTime = pack([
      [12, 1013],
      [12, 7],
      [16, 62_871],
      [17, 0],
      [5, 0],
      [8, 19],
    ]);
    expect(timesOf([systemTime, glonass(30), glonass(60)])).toEqual([['R01', 30, 60]]);
  });
});

describe('a recording', () => {
  const epochs = Buffer.concat([0, 30, 60].map((second) => frameOf(msm4(second))));
  const dated = Buffer.concat([epochs, systemTimeFrame(7, SUNDAY_S)]);

  it('needs a date, from itself or the user', async () => {
    expect((await read(epochs)).report).toMatchObject({
      status: 'unusable',
      problems: [expect.stringMatching(/--date/)],
    });
    const expected = { kind: 'rtcm', status: 'read', epochs: 3, firstGpsS: SUNDAY_S };
    expect((await readAll(save(epochs), { dateUtcS: SUNDAY_S - 86_400 })).report).toMatchObject(expected);
    expect((await read(gzipSync(dated))).report).toMatchObject({ ...expected, format: 'RTCM 3, gzip' });
    const { report } = await readAll(save(dated), { dateUtcS: SUNDAY_S + 14 * 86_400 });
    expect(report.warnings).toContainEqual(expect.stringMatching(/point to 2021-03-06, not to 2021-03-21/));
  });

  it.each([
    ['daej0660.rtcm', 'DAEJ'],
    ['SKCH00KOR_R.bin', 'SKCH'],
    ['base-log.rtcm3', '0007'],
    ['2021-03-07.rtcm3', '0007'],
  ])('named %s is of station %s', async (name, station) => {
    expect((await read(dated, name)).report.station).toBe(station);
  });

  it('gives its first epochs the receiver and position that come later', async () => {
    const later = [receiverFrame(7, 'ACME'), positionFrame(7, [-3120042, 4084614, 3764026]), frameOf(msm4(90))];
    const { blocks } = await read(Buffer.concat([dated, ...later]));
    expect(blocks).toMatchObject([{ receiver: 'ACME', positionM: [-3120042, 4084614, 3764026] }]);
  });

  it('says what it holds if that is of no use', async () => {
    const { report } = await read(systemTimeFrame(7, SUNDAY_S));
    expect(report).toMatchObject({ status: 'unusable', problems: [expect.stringMatching(/types are: 1013\).*MSM4/)] });
  });
});

describe("a caster's reply", () => {
  const body = frameOf(msm4(0)).toString('latin1');
  const chunked = `5\r\n${body.slice(0, 5)}\r\n${(body.length - 5).toString(16)};x=y\r\n${body.slice(5)}\r\n`;

  it.each([
    ['ICY 200 OK\r\n', body],
    ['ICY 200 OK\r\n\r\n', body],
    ['ICY 200 OK\r\n', chunked],
    ['ICY 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n', chunked],
    ['HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n', chunked],
    ['HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n', body],
  ])('%j gives the body, whole or a byte at a time', (head, rest) => {
    const [bytes, reply] = [Buffer.from(head + rest, 'latin1'), new NtripReply()];
    expect(new NtripReply().push(bytes).toString('latin1')).toBe(body);
    expect(Buffer.concat([...bytes].map((byte) => reply.push(Buffer.of(byte)))).toString('latin1')).toBe(body);
  });
});

describeWith(['data'], 'the captures', () => {
  it("hold 470 frames behind a BKG caster's chunks, and no mountpoint behind its source table", () => {
    const body = new NtripReply().push(readFileSync(capture('RTCM3EPH01.dat')));
    expect(new RtcmFramer().push(body)).toHaveLength(470);
    const reply = new NtripReply();
    reply.push(readFileSync(capture('sourcetable-products.igs-ip.net.txt')));
    expect(reply.verdict).toBe('no-mountpoint');
  });

  it('tell their own dates, by Galileo weeks or message 1013', async () => {
    const firstOf = async (name) => (await readAll(capture(name))).report.firstGpsS;
    expect(await firstOf('week-rollover-STR24.rtcm3')).toBe(secondsOf('2018-07-14T23:50:09'));
    expect(await firstOf('glo_day_rollover.rtcm')).toBe(secondsOf('2017-07-28T21:43:11'));
  });

  it('give the epoch among other protocols, but no position from a frame that fails its CRC', async () => {
    const { report } = await readAll(capture('pygpsdata-MIXED-RTCM3BADCRC.log'), { dateUtcS: SUNDAY_S });
    expect(report).toMatchObject({ status: 'read', epochs: 1, firstGpsS: SUNDAY_S + 204_137, positionM: undefined });
  });

  it('lose GLONASS from MSM4 without message 1020, and say so', async () => {
    const messages = new RtcmFramer().push(readFileSync(capture('week-rollover-STR24.rtcm3')));
    const { report } = await read(
      Buffer.concat(messages.filter((one) => typeOf(one) !== 1020).map((message) => frameOf(message))),
    );
    expect(report.systems).toEqual(['G', 'E', 'C', 'J']);
    expect(report.warnings).toContainEqual(expect.stringMatching(/No GLONASS channel for R03, R04.*1020/));
  });
});

import { writeObservationEpoch, writeObservationHeader } from '@ionogrid/formats';
import { chartSky, distanceM, ecefToGeodetic, geodeticToEcef } from '@ionogrid/gnss';
import { createScenario, NO_FLAWS, observe, rtcmEpochs } from '@ionogrid/simulation';
import { scratchFolders } from '@ionogrid/testing';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { CorrectedFolder, correctFile } from './correct-file';
import { plainNameOf } from './corrected-file';

const scratch = scratchFolders();
const C = 299_792_458;
/** From the systems' interface documents. */
const MHZ = {
  G: { 1: 1575.42, 2: 1227.6, 5: 1176.45 },
  E: { 1: 1575.42, 5: 1176.45, 7: 1207.14, 8: 1191.795, 6: 1278.75 },
  C: { 2: 1561.098, 1: 1575.42, 5: 1176.45, 7: 1207.14, 8: 1191.795, 6: 1268.52 },
  J: { 1: 1575.42, 2: 1227.6, 5: 1176.45, 6: 1278.75 },
  R: { 1: 1602 - 4 * 0.5625, 2: 1246 - 4 * 0.4375, 3: 1202.025, 4: 1600.995, 6: 1248.06 },
};
const record = (content, label) => content.padEnd(60) + label;
const answerOf = (stecTecu) => ({
  stecTecu,
  sigmaTecu: 1,
  region: 'test',
  profile: 'final',
  model: 'layered',
  dataAgeS: 0,
});

async function correct(
  content,
  name,
  { answer, sky, keepsUncorrected = false, out = scratch(), dateUtcS = undefined },
) {
  const path = join(scratch(), name);
  writeFileSync(path, content);
  const reader = { answers: async (rays) => rays.map(answer) };
  const skies = { of: async (slotGpsS) => new Map(sky(slotGpsS).map((one) => [one.satellite, one])) };
  const results = [];
  for await (const result of correctFile(path, {
    reader,
    skies,
    folder: new CorrectedFolder(out),
    keepsUncorrected,
    dateUtcS,
  } as any))
    results.push({ ...result, text: result.path && readFileSync(result.path, 'latin1') });
  return Object.assign(results[0], { results });
}

const bodyOf = (text) =>
  text
    .split(/END OF HEADER\n/)[1]
    .trimEnd()
    .split('\n');
const valuesOf = (line) =>
  line
    .slice(3)
    .match(/.{1,16}/g)
    .map((field) => Number(field.slice(0, 14)));

describe('with satellites at the zenith, and 50 TECU', () => {
  const zenith = Float32Array.from({ length: 52 }, (_, at) => (at % 4 ? 0 : 26e6));
  const sky = () =>
    ['G01', 'G02', 'E01', 'C01', 'J01', 'R01', 'R02'].map((satellite) => ({ satellite, nodes: zenith }));
  const header = (...records) => [
    record('     3.04           OBSERVATION DATA    M', 'RINEX VERSION / TYPE'),
    record('TEST', 'MARKER NAME'),
    record('  6378137.0000        0.0000        0.0000', 'APPROX POSITION XYZ'),
    ...records,
    record('', 'END OF HEADER'),
  ];
  const types = (system, list) =>
    record(`${system}${String(list.length).padStart(5)} ${list.join(' ')}`, 'SYS / # / OBS TYPES');
  const epoch = (second, ...rows) => [
    `> 2022 03 04 05 00${second.toFixed(7).padStart(11)}  0${String(rows.length).padStart(3)}`,
    ...rows,
  ];
  const row = (satellite, ...fields) =>
    satellite +
    fields
      .map((one) => (typeof one === 'number' ? `${one.toFixed(3)}  ` : one).padStart(16))
      .join('')
      .trimEnd();
  const file = (...lines) => `${lines.flat().join('\n')}\n`;
  const answer = () => answerOf(50);
  const L1 = header(types('G', ['C1C', 'L1C', 'S1C']), types('S', ['C1C']));

  test.each(Object.keys(MHZ))(
    'every band of %s loses its delay, so the ionosphere-free combinations stay',
    async (system) => {
      const bands = Object.keys(MHZ[system]);
      const values = bands.flatMap(() => [19.6e6, 1e8]);
      const channels = record('  1 R01 -4', 'GLONASS SLOT / FRQ #');
      const content = file(
        header(
          types(
            system,
            bands.flatMap((band) => [`C${band}X`, `L${band}X`]),
          ),
          channels,
        ),
        epoch(0, row(`${system}01`, ...values)),
      );
      const after = valuesOf(bodyOf((await correct(content, 'a.rnx', { answer, sky })).text)[1]);
      const hz = bands.map((band) => MHZ[system][band] * 1e6);
      const changesM = hz.map((f, at) => [after[2 * at] - 19.6e6, ((after[2 * at + 1] - 1e8) * C) / f]);
      expect(changesM).toEqual(hz.map((f) => [-1, 1].map((sign) => expect.closeTo((sign * 40.3e16 * 50) / f ** 2, 3))));
      for (const kind of [0, 1]) {
        const [f1, f5] = [hz[0] ** 2, hz[2] ** 2];
        expect(Math.abs((f1 * changesM[0][kind] - f5 * changesM[2][kind]) / (f1 - f5))).toBeLessThan(0.002);
      }
    },
  );

  test('a scale factor is kept, and the header gains only comments', async () => {
    const lines = header(types('G', ['C1C']), record('G   10  1 C1C', 'SYS / SCALE FACTOR'));
    const { text } = await correct(file(lines, epoch(0, row('G01', 196e6))), 'a.rnx', { answer, sky });
    expect(valuesOf(bodyOf(text)[1])).toEqual([expect.closeTo(196e6 - 81.186, 2)]);
    expect(
      text
        .split('\n')
        .filter((line) => !line.endsWith('COMMENT'))
        .slice(0, -3),
    ).toEqual(lines);
    expect(text).toMatch(/^IONOSPHERIC DELAY REMOVED BY ionogrid .*COMMENT\n.*\nModel: layered, final, region test/m);
  });

  const withGap = file(
    L1,
    ...[0, 1, 2].map((second) =>
      epoch(second, row('G01', 19.6e6, second === 1 ? '100000000.0001 ' : 1e8, 45), row('S20', 38e6)),
    ),
  );
  const lacksSecond = ({ utcS }) => ((utcS + 18) % 60 === 1 ? 'outside' : answerOf(50));

  test('what cannot be corrected is left out and counted, and its loss of lock is handed on', async () => {
    const { text, tally } = await correct(withGap, 'a.rnx', { answer: lacksSecond, sky });
    expect(bodyOf(text).filter((line) => line[0] !== '>')).toEqual([
      ...[row('G01', '19599991.881  ', '100000042.664  ', 45), 'S20'],
      ...[row('G01', '', '', 45), 'S20'],
      ...[row('G01', '19599991.881  ', '100000042.6641 ', 45), 'S20'],
    ]);
    expect([tally.corrected, [...tally.omitted].map(([cause, { count }]) => `${count} ${cause}`)]).toEqual([
      4,
      ['3 other system', '2 outside'],
    ]);
  });

  test('or it is kept, and named before the epoch at which it changes', async () => {
    const { text } = await correct(withGap, 'a.rnx', { answer: lacksSecond, sky, keepsUncorrected: true });
    expect(text.match(/(?<=^> +4 {2}1\nNOT CORRECTED FROM HERE ON: ).*?(?= +COMMENT)/gm)).toEqual([
      'S20',
      'G01 S20',
      'S20',
    ]);
    expect(
      bodyOf(text)
        .filter((line) => /^(G01|S20)/.test(line))
        .slice(2, 4),
    ).toEqual([row('G01', 19.6e6, '100000000.0001 ', 45), row('S20', 38e6)]);
  });

  test("a day's first epoch takes the first map, which is some leap seconds later", async () => {
    const fromFive = ({ utcS }) => (utcS < Date.UTC(2022, 2, 4, 5) / 1000 ? 'no map' : answerOf(50));
    expect((await correct(withGap, 'a.rnx', { answer: fromFive, sky })).tally.corrected).toBe(6);
  });

  test('GLONASS needs its channel, and every satellite its orbit; with nothing corrected, no file is written', async () => {
    const out = scratch();
    const content = file(header(types('R', ['C1C'])), epoch(0, row('R02', 19.6e6), row('R03', 19.6e6)));
    const { tally, path } = await correct(content, 'a.rnx', { answer, sky, out });
    expect([[...tally.omitted.keys()], path, readdirSync(out)]).toEqual([['no channel', 'no orbit'], undefined, []]);
  });

  test("an archive's members are all written, and replace an earlier corrected file but never an original", async () => {
    const [members, out] = [scratch(), scratch()];
    for (const folder of [members, out])
      for (const name of ['a.rnx', 'b.rnx']) writeFileSync(join(folder, name), withGap);
    const first = await correct(withGap, 'c.rnx', { answer, sky });
    writeFileSync(join(out, 'b.rnx'), first.text);
    const archive = execFileSync('tar', ['-czf', '-', 'a.rnx', 'b.rnx'], { cwd: members });
    const { results } = await correct(archive, 'day.tgz', { answer, sky, out });
    expect(results.map(({ path }) => basename(path))).toEqual(['a-corrected.rnx', 'b.rnx']);
    expect([readFileSync(join(out, 'a.rnx'), 'latin1'), readdirSync(out).length]).toEqual([withGap, 3]);
  });
});

test('a name keeps its start, and gets the ending of plain RINEX', () => {
  const names = [
    'delf0010.21d.gz',
    'x.zip/AJAC3550.21D',
    'A_MO.crx.bz2',
    'car.obs',
    'DAEJ.rtcm3',
    'x.tar/..',
    'a\nb.rnx',
  ];
  expect(names.map(plainNameOf)).toEqual([
    'delf0010.21o',
    'AJAC3550.21O',
    'A_MO.rnx',
    'car.obs',
    'DAEJ.rtcm3.rnx',
    '_.rnx',
    'a_b.rnx',
  ]);
});

describe('in a simulated world', () => {
  const setUp = async (options = {}) => {
    const scenario = await createScenario({ hours: 0.2, intervalS: 5, ...options });
    return { scenario, station: scenario.stations[0], sky: (slotGpsS) => chartSky(scenario.orbits, slotGpsS) };
  };

  test.each([
    ['a fixed receiver stays at its header', 0, 100, true, 0.01],
    ['a car is followed', 25, 100, true, 400],
    ['so is an aircraft with no position in its header', 240, 11_000, false, 150],
  ])('on one frequency, %s', async (_, speedMS, heightM, hasHeader, withinM) => {
    const { scenario, station, sky } = await setUp();
    const route = (gpsS) =>
      geodeticToEcef({
        ...station,
        heightM,
        latDeg: station.latDeg + (speedMS * (gpsS - scenario.span.fromS)) / 111e3,
      });
    const epochs = [...observe(scenario, { ...station, route })];
    const origin = {
      version: 3 as const,
      program: 'test',
      createdUtcS: 0,
      comments: [],
      station: 'ROVR',
      receiverType: '',
      firstGpsS: epochs[0].gpsS,
    };
    const header = writeObservationHeader({
      ...origin,
      positionM: hasHeader ? station.positionM : [0, 0, 0],
      signals: { G: ['C1C'] },
    });
    const body = epochs.map((one) => writeObservationEpoch(one, 3).replace(/^(G.{16}).*/gm, '$1')).join('');
    const missesM = [];
    const answer = ({ utcS, latDeg, lonDeg, azimuthRad, elevationRad }) => {
      // A ray starts on the ground, behind the receiver.
      const trueM = route(utcS + 13);
      const [startM, { heightM: ownM }] = [geodeticToEcef({ latDeg, lonDeg, heightM: 0 }), ecefToGeodetic(trueM)];
      if (elevationRad > 0.8 && azimuthRad)
        missesM.push(Math.abs(distanceM(startM, trueM) - ownM / Math.sin(elevationRad)));
      return answerOf(10);
    };
    const { tally, followsRanges } = await correct(header + body, 'rover.obs', { answer, sky });
    expect([tally.omitted.size, followsRanges, missesM.length > 100]).toEqual([0, speedMS > 0, true]);
    expect(Math.max(...missesM)).toBeLessThan(withinM + 1);
  });

  test('a recording becomes RINEX 3, and with the true delays its two phases keep step', async () => {
    const { scenario, station, sky } = await setUp({ systems: ['G', 'R'], flaws: NO_FLAWS });
    const recording = Buffer.concat([...rtcmEpochs(scenario, station)].map(({ frames }) => frames));
    const answer = (ray) => answerOf(scenario.slantTecu(ray.utcS, ray, ray));
    const { text, tally } = await correct(recording, 'DAEJ.rtcm3', { answer, sky });
    expect([text.match(/^>/gm).length, tally.omitted.size]).toEqual([144, 0]);
    expect(text).toMatch(/^G {4}8 C1. L1. D1. S1. C2. L2. D2. S2. /m);
    const [first] = bodyOf(text).filter((line) => line[0] === 'G');
    const freeM = bodyOf(text)
      .filter((line) => line.startsWith(first.slice(0, 3)))
      .map(valuesOf)
      .map((values) => (values[1] * C) / 1575.42e6 - (values[5] * C) / 1227.6e6);
    expect(Math.max(...freeM) - Math.min(...freeM)).toBeLessThan(0.005);
  });
});

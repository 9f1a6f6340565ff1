import {
  epochText,
  linesText,
  MsmWriter,
  positionFrame,
  readFile,
  RtcmFramer,
  typeOf,
  type WholeEpoch,
} from '@ionogrid/formats';
import { DAY_S, distanceM, type Ecef, gpsToUtc, isoTime, MINUTE_S, TICK_S } from '@ionogrid/gnss';
import {
  Caster,
  freePort,
  haveReached,
  paceSolver,
  query,
  rinexOfRecording,
  rtkFixes,
  startServe,
  until,
} from '@ionogrid/testing';
import { mean } from 'd3-array';
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { dataFiles, dataPath, needProgram } from '../inputs';
import { connectRover } from '../rover-client';
import { atEnd, note, report, scratch } from '../row';
import { startDatabase, writeConfig } from '../system';

const NETWORK = 'networks/netherlands-2021-001';
const DAY_GPS_S = Date.UTC(2021, 0, 1) / 1000;
const [ROVER, BASE] = ['DELF', 'EIJS'];
/** From a static solution of the whole day on two frequencies. */
const ROVER_M: Ecef = [3924687.632, 301132.733, 5001910.665];
/** What corrected files give with the same live models. */
const FROM_FILES_M = 0.158;
const CADENCE_S = 5 * MINUTE_S;

interface Station {
  id: string;
  rinex: Buffer;
  frames: Map<number, Buffer>;
}

/** A station's day as the MSM7 that its receiver might have sent. */
async function stationOf(path: string, number: number, glonassChannels: Map<string, number>): Promise<Station> {
  const [epochs, texts] = [[] as WholeEpoch[], [] as Buffer[]];
  for await (const reading of readFile(path, { isWhole: true })) {
    if (reading.type !== 'whole') continue;
    if (reading.piece.kind === 'epoch') epochs.push(reading.piece.epoch);
    texts.push(reading.piece.kind === 'epoch' ? epochText(reading.piece.epoch) : linesText(reading.piece.lines));
  }
  const types = String(texts[0])
    .match(/.*(?=# \/ TYPES OF OBSERV)/g)
    .flatMap((line) => line.slice(6).trim().split(/\s+/));
  const fields = ['C1', 'P2', 'L1', 'L2'].map((type) => types.indexOf(type));
  const signals = { G: 'C1C-C2W', R: 'C1C-C2P' } as never;
  const writer = new MsmWriter({ stationNumber: number, signals, glonassChannels });
  const frames = epochs.map(({ gpsS, rows, site }): [number, Buffer] => {
    const samples = rows
      .filter(
        ({ satellite, values }) =>
          (satellite[0] === 'G' || glonassChannels.has(satellite)) && fields.every((field) => values[field]),
      )
      .map(({ satellite, values, text }) => {
        const [code1M, code2M, phase1Cycles, phase2Cycles] = fields.map((field) => values[field]);
        return {
          satellite,
          code1M,
          code2M,
          phase1Cycles,
          phase2Cycles,
          lockLost: fields.slice(2).some((field) => text[16 * field + 14] & 1),
        };
      });
    return [
      Math.round(gpsS),
      Buffer.concat([positionFrame(number, site.positionM), writer.framesOf({ gpsS: Math.round(gpsS), samples })]),
    ];
  });
  return { id: basename(path).slice(0, 4).toUpperCase(), rinex: Buffer.concat(texts), frames: new Map(frames) };
}

async function glonassChannelsIn(files: string[]): Promise<Map<string, number>> {
  const channels = new Map<string, number>();
  for (const file of files)
    for await (const reading of readFile(file))
      for (const one of reading.type === 'ephemerides' ? reading.ephemerides : [])
        if (one.kind === 'glonass') channels.set(one.satellite, one.channel);
  return channels;
}

export async function measure(): Promise<void> {
  needProgram('rnx2rtkp');
  const channels = await glonassChannelsIn(dataFiles(`${NETWORK}/nav`));
  const all = await Promise.all(dataFiles(`${NETWORK}/obs`).map((path, at) => stationOf(path, at + 1, channels)));
  const [rover, base] = [ROVER, BASE].map((id) => all.find((one) => one.id === id));
  const stations = all.filter((one) => one !== rover);
  const [upstream, url, port] = [
    await Caster.start({ mountpoints: stations.map(({ id }) => id) }),
    await startDatabase(),
    await freePort(),
  ];
  atEnd(() => upstream.stop());
  const streams = stations.map(({ id }) => ({
    type: 'stream',
    station: id,
    url: upstream.url(id),
    date: '2021-01-01',
    silenceSeconds: 3600,
  }));
  const config = writeConfig({
    regions: { bench: { south: 42, north: 62, west: -12, east: 22, step: 2, profiles: ['realtime'] } },
    sources: [{ type: 'folder', path: dataPath(`${NETWORK}/nav`) }, ...streams],
    caster: { port, stations: [BASE] },
  });
  atEnd((await startServe(['--config', config], { env: { DATABASE_URL: url } })).stop);
  const advance = await paceSolver(url);
  await until('the streams', () => upstream.clientCount() === stations.length);
  await until('the orbits', async () => (await query(url, 'SELECT FROM ionogrid_internal.skies')).length > 24);

  const [heard, framer] = [[] as Buffer[], new RtcmFramer()];
  let epochsHeard = 0;
  connectRover(port, 'bench', ROVER_M, (bytes) => {
    heard.push(bytes);
    epochsHeard += framer.push(bytes).filter((message) => typeOf(message) === 1077).length;
  });
  for (let gpsS = DAY_GPS_S; gpsS < DAY_GPS_S + DAY_S; gpsS += TICK_S) {
    const before = epochsHeard;
    for (const { id, frames } of stations) upstream.send(id, frames.get(gpsS) ?? Buffer.alloc(0));
    // The caster starts once the base has shown itself, and stops while that is suspect.
    if (base.frames.has(gpsS)) await until('the epoch', () => epochsHeard > before, 2000, 2).catch(() => undefined);
    if (gpsS % CADENCE_S) continue;
    // A station's newest samples may all be held back or low, and it then never reaches this time.
    const [startMs, ids] = [Date.now(), stations.filter(({ frames }) => frames.has(gpsS)).map(({ id }) => id)];
    await advance(gpsS, async () => Date.now() - startMs > 2000 || haveReached(url, ids, gpsToUtc(gpsS)));
  }

  const folder = scratch();
  const [roverFile, orbits] = [join(folder, 'rover.21o'), join(folder, 'orbits.21n')];
  writeFileSync(roverFile, rover.rinex);
  writeFileSync(orbits, gunzipSync(readFileSync(dataPath(`${NETWORK}/nav/brdc0010.21n.gz`))));
  const [corrected, plain] = [heard, [...base.frames.values()]].map((chunks, at) => {
    const { fixes } = rtkFixes(folder, [
      roverFile,
      rinexOfRecording(folder, `base${at}`, Buffer.concat(chunks), isoTime(DAY_GPS_S + 60)),
      orbits,
    ]);
    return {
      count: fixes.length,
      rmsM: Math.sqrt(mean(fixes, ({ positionM }: any) => distanceM(positionM, ROVER_M) ** 2)),
    };
  });
  note(`the rover got ${epochsHeard} of ${base.frames.size} epochs, and RTKLIB made ${corrected.count} fixes`);
  report(
    `${ROVER} by RTK on L1 from ${BASE}: ${corrected.rmsM.toFixed(3)} m through the caster, and ${plain.rmsM.toFixed(3)} m on the plain stream`,
    `within 15% of the files' ${FROM_FILES_M} m`,
    corrected.rmsM <= 1.15 * FROM_FILES_M && corrected.count >= 0.95 * plain.count,
  );
}

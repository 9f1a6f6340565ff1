import { readFile } from '@ionogrid/formats';
import { describeWith, realData } from '@ionogrid/testing';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import {
  broadcastBiasNs,
  chartSky,
  distanceM,
  type Ephemeris,
  floorTo,
  type KeplerEphemeris,
  parseTime,
  positionOnPathM,
  systemOf,
} from '@ionogrid/gnss';

async function recordsOf(name: string): Promise<Ephemeris[]> {
  const records: Ephemeris[] = [];
  for await (const reading of readFile(realData('formats', name))) {
    if (reading.type === 'ephemerides') records.push(...reading.ephemerides);
  }
  return records;
}

/** How far the charted satellites are from the rows' positions, for the rows that a path reaches. */
function missesM(records: Ephemeris[], rows: Ephemeris[]): number[] {
  const slots = [...new Set(rows.map((row) => floorTo(row.gpsS, 3600)))];
  const skies = new Map(slots.map((slot) => [slot, chartSky(records, slot)]));
  return rows.flatMap((row) => {
    const slot = floorTo(row.gpsS, 3600);
    const path = skies.get(slot)!.find(({ satellite }) => satellite === row.satellite);
    const missM =
      path && row.kind !== 'kepler' ? distanceM(positionOnPathM(path, row.gpsS - slot), row.positionM) : NaN;
    return Number.isNaN(missM) ? [] : [missM];
  });
}

describeWith(['data'], 'broadcast orbits against precise ones', () => {
  const noonGpsS = parseTime('2020-06-25T12:00')!;
  let broadcast: Ephemeris[];
  let precise: Ephemeris[];
  beforeAll(async () => {
    broadcast = await recordsOf('nav3/ESBC00DNK_R_20201770000_01D_MN.rnx.gz');
    precise = await recordsOf('sp3/Sta21114.sp3.gz');
  });

  // One station's file has records only while a satellite is in view, so they are used to the end of their reach.
  test.each([
    ['GPS', /G/, 150],
    ['GLONASS', /R/, 1000],
    ['Galileo', /E/, 4000],
    ['BeiDou', /C/, 150],
    ['a geostationary BeiDou satellite', /C05/, 50],
    ['QZSS', /J/, 150],
  ])('%s', (_, satellites, limitM) => {
    const own = ({ satellite }: Ephemeris) => satellites.test(satellite);
    const misses = missesM(broadcast.filter(own), precise.filter(own));
    expect(misses.length).toBeGreaterThan(90);
    expect(Math.max(...misses)).toBeLessThan(limitM);
  });

  test('a corrupt record is outvoted, with its group delay, however often it is copied', () => {
    const own = broadcast.filter((record): record is KeplerEphemeris => record.satellite === 'C05');
    const corrupt = { ...own[0], gpsS: noonGpsS + 1800, m0Rad: own[0].m0Rad + 0.5, groupDelayS: 5e-8 };
    expect(chartSky([corrupt, corrupt, ...own], noonGpsS)).toEqual(chartSky(own, noonGpsS));
  });

  test('group delays come with precise positions too', () => {
    const delaysOf = (records: Ephemeris[]) => chartSky(records, noonGpsS).flatMap((path) => path.groupDelayS ?? []);
    expect(delaysOf(broadcast).length).toBeGreaterThan(50);
    expect(delaysOf([...precise, ...broadcast])).toEqual(delaysOf(broadcast));
  });
});

describeWith(['data'], 'a merged navigation file', () => {
  let merged: Ephemeris[];
  beforeAll(async () => {
    merged = await recordsOf('nav3/BRDC00IGS_R_20240100000_01D_MN.rnx.gz');
  });

  test("hours of another satellite's records do not move a satellite", async () => {
    // This file gives R26's orbit as R10's from 08:15 to 11:45. The other file has those hours right.
    const rows = (await recordsOf('nav2/brdc0100.24g.gz')).filter(
      (row) => row.kind === 'glonass' && row.satellite === 'R10' && row.healthy,
    );
    const glonass = merged.filter((record) => record.kind === 'glonass');
    const misses = missesM(glonass, rows);
    expect(misses).toHaveLength(rows.length);
    expect(Math.max(...misses)).toBeLessThan(1000);
  });

  test.each([
    ['G', 'C1W-C2W', 0.5],
    ['G', 'C1C-C2W', 1.2],
    ['E', 'C1C-C5Q', 0.6],
    ['E', 'C1X-C7X', 0.6],
    ['C', 'C2I-C7I', 0.7],
    ['C', 'C2I-C6I', 2.2],
    ['J', 'C1C-C2L', 0.5],
  ])("group delays give CAS's biases for %s %s, apart from a datum", (system, signals, limitNs) => {
    const sky = chartSky(merged, parseTime('2024-01-10T12:00')!);
    const product = gunzipSync(readFileSync(realData('formats/bias/CAS0OPSRAP_20240100000_01D_01D_DCB.BIA.gz')));
    const row = new RegExp(`^ DSB .{6}(${system}\\d\\d) +${signals.replace('-', ' +')} .* ns +(\\S+)`, 'gm');
    const missesNs = [...product.toString().matchAll(row)].flatMap(([, satellite, biasNs]) => {
      const path = sky.find((one) => one.satellite === satellite);
      return path ? [broadcastBiasNs(systemOf(satellite), signals, path)! - Number(biasNs)] : [];
    });
    const meanNs = missesNs.reduce((sum, missNs) => sum + missNs) / missesNs.length;
    expect(Math.hypot(...missesNs.map((missNs) => missNs - meanNs)) / Math.sqrt(missesNs.length)).toBeLessThan(limitNs);
  });
});

test('no bias is made up where the message has none', () => {
  expect(broadcastBiasNs('G', 'C1C-C5Q', { groupDelayS: 1e-9 })).toBeUndefined();
  expect(broadcastBiasNs('E', 'C1C-C7Q', { groupDelayS: 1e-9 })).toBeUndefined();
  expect(broadcastBiasNs('R', 'C1P-C2P', {})).toBeUndefined();
});

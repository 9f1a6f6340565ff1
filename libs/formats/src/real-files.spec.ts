import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { distanceM, keplerPositionM } from '@ionogrid/gnss';
import { describeWith, realData } from '@ionogrid/testing';
import { ionexValueAt, readIonexFile } from './index';
import { readAll, secondsOf } from './test/reading';

const readCorpus = (name: string) => readAll(realData('formats', name));
const linesOf = (name: string) =>
  execFileSync('gzip', ['-dcf', realData('formats', name)], { maxBuffer: 1e8 })
    .toString('latin1')
    .split(/\r?\n/);

describeWith(['data'], 'real files', () => {
  it.each([
    ['crinex/KOSG0010.95D', 'obs2/KOSG0010.95O'],
    ['crinex/AJAC3550.21D', 'obs2/AJAC3550.21O'],
    ['crinex/delf0010.21d', 'obs2/delf0010.21o.gz'],
    ['crinex/brst155h.20d.gz', 'obs2/brst155h.20o.gz'],
    ['crinex/ACOR00ESP_R_20213550000_01D_30S_MO.crx', 'obs3/ACOR00ESP_R_20213550000_01D_30S_MO.rnx'],
    ['crinex/VLNS0010.22D', 'obs3/VLNS0010.22O'],
    ['obs4/KMS300DNK_R_20221591000_01H_30S_MO.crx', 'obs4/KMS300DNK_R_20221591000_01H_30S_MO.rnx'],
  ])('%s equals its plain twin', async (compact, plain) => {
    const { blocks } = await readCorpus(compact);
    expect(blocks.length).toBeGreaterThan(0);
    expect(blocks).toEqual((await readCorpus(plain)).blocks);
  });

  it('gives every GPS sample as the text has it', async () => {
    const name = 'obs3/WTZZ00DEU_R_20201770000_01D_30S_MO_120epoch.rnx.gz';
    const lines = linesOf(name);
    const declared = lines
      .filter((line) => line.includes('OBS TYPES'))
      .map((line) => line.slice(0, 60))
      .join('');
    const types = declared.slice(declared.indexOf('G ')).split(/ +/).slice(2);
    const tracks = (await readCorpus(name)).tracks.filter((track) => track.satellite[0] === 'G');
    expect(tracks.length).toBeGreaterThan(8);
    for (const { satellite, signals, phases, code1M, code2M, phase1Cycles, phase2Cycles } of tracks) {
      const columns = `${signals}-${phases}`.split('-').map((type) => 3 + 16 * types.indexOf(type));
      const rows = lines
        .filter((line) => line.startsWith(satellite))
        .map((line) => columns.map((at) => Number(line.slice(at, at + 14))));
      expect(rows).toEqual(
        expect.arrayContaining(
          Array.from(code1M, (code, at) => [code, code2M[at], phase1Cycles[at], phase2Cycles[at]]),
        ),
      );
    }
  });

  it('gives broadcast orbits that meet the precise ones', async () => {
    const broadcast = (await readCorpus('nav3/ESBC00DNK_R_20201770000_01D_MN.rnx.gz')).ephemerides;
    const precise = (await readCorpus('sp3/Sta21114.sp3.gz')).ephemerides.filter((row) => row.kind === 'precise');
    const systems = new Set<string>();
    for (const orbit of broadcast) {
      const row = precise.find(
        ({ satellite, gpsS }) => satellite === orbit.satellite && Math.abs(gpsS - orbit.gpsS) < 60,
      );
      // BeiDou's geostationary satellites are broadcast in a tilted frame.
      if (!row || orbit.kind === 'precise' || /C(0[1-5]|59|6)/.test(orbit.satellite)) continue;
      const positionM =
        orbit.kind === 'kepler'
          ? keplerPositionM(orbit, row.gpsS)
          : (orbit.positionM.map(
              (atM, axis) => atM + orbit.velocityMS[axis] * (row.gpsS - orbit.gpsS),
            ) as typeof row.positionM);
      expect(distanceM(positionM, row.positionM)).toBeLessThan(200);
      systems.add(orbit.satellite[0]);
    }
    expect([...systems].sort().join('')).toBe('CEGJR');
  });

  it.each([
    ['codg0080.20i.Z', 32, 264],
    ['esag0080.20i.Z', 53, 577],
    ['IGS0OPSFIN_20243490000_01D_02H_GIM.INX.gz', 31, 329],
    ['jplg0010.17i.gz', 32, 196],
    ['ionex_file.00i.gz', 27, 0],
  ])('%s has its biases, and its first value in the north-west', async (name, satellites, stations) => {
    const ionex = await readIonexFile(realData('formats/ionex', name));
    expect([ionex.satelliteBiases.length, ionex.stationBiases.length]).toEqual([satellites, stations]);
    const lines = linesOf(`ionex/${name}`);
    const first = Number(lines[lines.findIndex((line) => line.includes('LAT/LON1')) + 1].slice(0, 5));
    expect(ionex.maps[0].vtecTecu[70 * 73]).toBe(first === 9999 ? NaN : first / 10);
  });

  it('keeps the last map and its RMS', async () => {
    const ionex = await readIonexFile(realData('formats/ionex/codg0080.20i.Z'));
    const lines = linesOf('ionex/codg0080.20i.Z');
    const last = Number(lines[lines.findLastIndex((line) => line.includes('LAT/LON1')) + 1].slice(75));
    expect(ionexValueAt(ionex, secondsOf('2020-01-09T00:00:00'), -87.5, -105, 'rmsTecu')).toBeCloseTo(last / 10);
  });

  it('reads every file of every network whole', async () => {
    const names = readdirSync(realData('networks'), { recursive: true, encoding: 'utf8' }).filter((name) =>
      /\/(obs|nav|orbit|ionex)\//.test(name),
    );
    expect(names.length).toBeGreaterThan(0);
    for (const name of names) {
      expect((await readAll(realData('networks', name))).report).toMatchObject({ status: 'read', problems: [] });
    }
  });
});

import { execFileSync } from 'node:child_process';
import { describeWith, realData } from '@ionogrid/testing';
import { readAll } from './test/reading';

const readCorpus = (name: string) => readAll(realData('formats', name));
/** By gzip, which also opens .Z and a zip of one member. */
const textOf = (name: string) =>
  execFileSync('gzip', ['-dcf', realData('formats', name)], { maxBuffer: 1e8 }).toString('latin1');
const bodyOf = (name: string) => textOf(name).replace(/^.*?END OF HEADER.*?\n/s, '');
const fortran = (field: string) => Number(field.replace(/d/i, 'e'));

// The counts are those of the files' text, or of crx2rnx's output.
describeWith(['data'], 'the corpus of formats', () => {
  it.each([
    ['obs2/07590920.05o', 120],
    ['obs2/AJAC3550.21O', 2],
    ['obs2/KOSG0010.95O', 3],
    ['obs2/aiub0000.00o', 6],
    ['obs2/brst155h.20o.gz', 120],
    ['obs2/delf0010.21o.gz', 105],
    ['obs2/dgar0100.24o.gz', 2880],
    ['obs2/no-approx-positionV2.16o', 1],
    ['obs2/rovn0010.21o', 6],
    ['obs3/ACOR00ESP_R_20213550000_01D_30S_MO.rnx', 25],
    ['obs3/ESBC00DNK_R_20201770000_01D_30S_MO_120epoch.rnx.gz', 120],
    ['obs3/REYK00ISL_R_20192701000_01H_30S_MO.rnx.gz', 120],
    ['obs3/VLNS0010.22O', 3],
    ['obs3/WTZR00DEU_R_20201770000_01D_30S_MO_120epoch.rnx.gz', 120],
    ['obs3/WTZZ00DEU_R_20201770000_01D_30S_MO_120epoch.rnx.gz', 120],
    ['obs3/bbbb0000.00o', 1],
    ['obs3/cycle-slip.00o', 2],
    ['obs3/dcbs.00o', 2],
    ['obs3/kais329w.18o', 3],
    ['obs4/KMS300DNK_R_20221591000_01H_30S_MO.rnx', 19],
    ['compressed/ac660270.18o.Z', 23],
    ['compressed/york0440.zip', 2880],
  ])('%s has %i epochs, and the last GPS samples of its text', async (name, epochs) => {
    const { report, blocks } = await readCorpus(name);
    expect(report).toMatchObject({ status: 'read', epochs });
    const tracks = blocks[blocks.length - 1].tracks.filter(({ satellite }) => satellite[0] === 'G');
    const values = tracks.flatMap((t) =>
      [t.code1M, t.code2M, t.phase1Cycles, t.phase2Cycles].map((all) => all[all.length - 1]),
    );
    const tail = textOf(name).slice(-2e6);
    expect(values.length).toBeGreaterThan(0);
    expect(values.filter((value) => !tail.includes(value.toFixed(3).replace(/^(-?)0\./, '.')))).toEqual([]);
  });

  it.each([
    ['crinex/AGGO00ARG_S_20190250000_15M_01S_MO.crx.gz', 900, 'read'],
    ['crinex/BELE00BRA_R_20240100000_01D_30S_MO.crx.gz', 2880, 'read'],
    ['crinex/GRAS00FRA_R_20223151700_15M_01S_MO.crx.gz', 900, 'read'],
    ['crinex/THTG00PYF_R_20160440000_01D_30S_MO.crx.gz', 3, 'read'],
    ['crinex/hubu00DEU_R_20230931500_01H_30S_MO.crx', 25, 'damaged'],
    ['crinex/truncateA_U_20190320000_15M_30S_MO.crx', 1, 'damaged'],
    ['compressed/aber0440.16d.Z', 5, 'read'],
  ])('%s has %i epochs, is %s, and starts with the values of its text', async (name, epochs, status) => {
    const { report, tracks } = await readCorpus(name);
    expect(report).toMatchObject({ status, epochs });
    const first = tracks.filter(({ gpsS }) => gpsS[0] === report.firstGpsS);
    const values = first.flatMap((t) => [t.code1M[0], t.code2M[0], t.phase1Cycles[0], t.phase2Cycles[0]]);
    const head = textOf(name).slice(0, 50_000);
    expect(values.length).toBeGreaterThan(0);
    expect(values.filter((value) => !head.includes(`&${Math.round(value * 1000)}`))).toEqual([]);
  });

  it.each([
    ['compressed/P43300USA_R_20190012056_17M_15S_MO.crx.bz2', { status: 'read', epochs: 70, station: 'P433' }],
    ['compressed/uqrg0010.25i.truncated.zip', { status: 'unusable', kind: 'ionex' }],
    ['obs2/ice12720-scaled.07o', { status: 'read', epochs: 4, positionM: undefined }],
    ['obs3/gps_10MSps.23O.gz', { status: 'unusable', problems: [expect.stringContaining('two frequencies')] }],
    ['nav4/Example_table_A41_Rinex402.n', { status: 'unusable', problems: [expect.stringContaining('no orbit')] }],
  ])('%s is reported as what it is', async (name, expected) => {
    expect((await readCorpus(name)).report).toMatchObject(expected);
  });

  it.each([
    'nav2/07590920.05n',
    'nav2/brdc0100.24g.gz',
    'nav2/brdc0100.24n.gz',
    'nav2/brdc2420.18n.gz',
    'nav2/ceda2100.18e',
    'nav3/AMEL00NLD_R_20210010000_01D_MN.rnx',
    'nav3/BRDC00IGS_R_20240100000_01D_MN.rnx.gz',
    'nav3/ESBC00DNK_R_20201770000_01D_MN.rnx.gz',
    'nav3/spare_filled_nav3.rnx',
    'nav4/BRD400DLR_S_20230710000_01D_MN.rnx.gz',
    'nav4/KMS300DNK_R_20221591000_01H_MN.rnx.gz',
  ])('%s gives each record of its text, with its clock and its size', async (name) => {
    const start = { 2: '^[ \\d]\\d', 3: '^[GRECJ]..', 4: '^> EPH [GRECJ].. (?:LNAV|FDMA|[IF]NAV|D[12]) *\\n...' }[
      name[3]
    ];
    const records = [...bodyOf(name).matchAll(new RegExp(`${start}.{20}(.{19}).*\\r?\\n(.*)\\r?\\n(.*)`, 'gm'))];
    const { ephemerides, report } = await readCorpus(name);
    expect(report).toMatchObject({ status: 'read', records: records.length });
    const indent = name[3] === '2' ? 3 : 4;
    const wrong = ephemerides.filter((orbit, index) => {
      const [, clock, second, third] = records[index];
      const sizeError =
        orbit.kind === 'kepler'
          ? orbit.sqrtASqrtM - fortran(third.slice(indent + 57, indent + 76))
          : orbit.positionM[0] - 1000 * fortran(second.slice(indent, indent + 19));
      return !(Math.abs(sizeError) < 1e-6 && Math.abs(Number(orbit.clockS) - fortran(clock)) < 1e-17);
    });
    expect(wrong).toEqual([]);
  });

  it.each([
    ['sp3/COD0MGXFIN_20230500000_01D_05M_ORB.SP3.gz', 289],
    ['sp3/EMR0OPSULT_20232391800_02D_15M_ORB.SP3.gz', 192],
    ['sp3/Sta21114.sp3.gz', 97],
  ])('%s has %i epochs, and each position of its text', async (name, epochs) => {
    const rows = [...textOf(name).matchAll(/^P([GRECJ]..)(.{14})/gm)].filter((row) => Number(row[2]));
    const { ephemerides, report } = await readCorpus(name);
    expect(report).toMatchObject({ status: 'read', epochs });
    const found = ephemerides.map(
      (row) => row.kind === 'precise' && row.satellite + (row.positionM[0] / 1000).toFixed(6),
    );
    expect(found).toEqual(rows.map(([, satellite, xKm]) => satellite + xKm.trim()));
  });

  it.each([
    ['ionex/IGS0OPSFIN_20243490000_01D_02H_GIM.INX.gz', 10],
    ['ionex/codg0080.20i.Z', 10],
    ['ionex/esag0080.20i.Z', 10],
    ['ionex/igrg3380.10i.gz', 10],
    ['ionex/ionex_file.00i.gz', 10],
    ['ionex/jammed-fields.14i', 100],
    ['ionex/jplg0010.17i.gz', 10],
  ])('%s has each map of its text, with its first value in steps of 1/%i TECU', async (name, steps) => {
    const firsts = [...textOf(name).matchAll(/START OF TEC MAP.*?LAT\/LON1.*?\n(.{5})/gs)].map((match) =>
      Number(match[1]),
    );
    const { ionex, report } = await readCorpus(name);
    expect(report).toMatchObject({ status: 'read', epochs: firsts.length });
    const northWest = ({ rows, columns }) => (rows - 1) * columns;
    expect(ionex?.maps.map((map) => map.vtecTecu[northWest(ionex.grid)])).toEqual(
      firsts.map((value) => (value === 9999 ? NaN : value / steps)),
    );
  });

  it.each([
    ['bias/CAS0OPSRAP_20240100000_01D_01D_DCB.BIA.gz', /^ DSB .{6}(G\d\d) {11}C.{44}(.{21})/gm],
    ['bias/COD0OPSFIN_20261330000_01D_01D_OSB.BIA.gz', /^ OSB .{6}(G\d\d) {11}C.{44}(.{21})/gm],
    ['bias/GFZ0OPSRAP_20240100000_01D_01D_DCB.BIA.gz', /^ DSB .{6}(G\d\d) {11}C.{44}(.{21})/gm],
    ['bias/P1C12011.DCB', /^(G\d\d) +(\S+)/gm],
    ['bias/P1C1_RINEX.DCB', /^(G\d\d) +(\S+)/gm],
    ['bias/P1P22011.DCB', /^(G\d\d) +(\S+)/gm],
  ])('%s has the GPS satellite biases of its text', async (name, row) => {
    const expected = [...textOf(name).matchAll(row)].map(([, id, biasNs]) => [id, expect.closeTo(Number(biasNs), 9)]);
    const { biases, report } = await readCorpus(name);
    expect([report.status, expected.length > 29]).toEqual(['read', true]);
    expect(biases.filter(({ id }) => /^G\d\d$/.test(id)).map(({ id, biasNs }) => [id, biasNs])).toEqual(expected);
  });
});

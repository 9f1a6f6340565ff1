import { fixtureFiles, record, text } from '../test/reading';
import { epoch2, epoch3, GOOD, header2, header3, SLIPPED, START_GPS_S, types3, type Field } from '../test/rinex';

const { read } = fixtureFiles();
const G = (values: Field[] = GOOD) => ({ G01: values });
const since = (gpsS: Float64Array) => [...gpsS].map((time) => time - START_GPS_S);
const event3 = (...records: string[]) => [`>${' '.repeat(30)}4${String(records.length).padStart(3)}`, ...records];

describe('RINEX observations', () => {
  it('gives a block for each slot, and a report', async () => {
    const { blocks, report } = await read(text(header3(), epoch3(3570.001, G()), epoch3(3599.999, G())));
    expect(blocks.map((block) => block.slotGpsS - START_GPS_S)).toEqual([0, 3600]);
    expect(blocks[0]).toMatchObject({ station: 'HILL', receiver: 'ACME ONE 42', positionM: [6378137, 0, 0] });
    const [track] = blocks[1].tracks;
    expect([track.code1M[0], track.phase1Cycles[0], track.code2M[0], track.phase2Cycles[0]]).toEqual(GOOD);
    expect(since(track.gpsS)).toEqual([3600]);
    expect(report).toMatchObject({
      status: 'read',
      format: 'RINEX 3.04',
      epochs: 2,
      signals: { G: ['C1C-C2W'] },
      warnings: [],
    });
  });

  it.each([
    ['abcd0630.22o', 'ABCD'],
    ['ab_d063f15.22d.gz', 'AB_D'],
    ['WXYZ00NLD_R_20220630000_01D_30S_MO.rnx', 'WXYZ'],
    ['download.txt', 'HILL'],
    ['a-cd0630.22o', 'HILL'],
  ])('names the station of %s %s', async (name, station) => {
    expect((await read(text(header3(), epoch3(0, G())), name)).report.station).toBe(station);
  });

  it.each([
    ['GLO', 18],
    ['BDT', 14],
    ['GAL', 0],
  ])('moves %s time to GPS time', async (system, offsetS) => {
    const first = record(`  2022     3     4     5     0    0.0000000     ${system}`, 'TIME OF FIRST OBS');
    const { tracks } = await read(text(header3([types3('G', 'C1C L1C C2W L2W'), first]), epoch3(0, G())));
    expect(since(tracks[0].gpsS)).toEqual([offsetS]);
  });

  it('takes the best complete pair at each epoch, and zero as missing', async () => {
    const header = header3([types3('G', 'C1C L1C C1P L1P C2L L2L C2P L2P C5Q L5Q')]);
    const rows = [
      [1, 2, 3, 4, 5, 6, 7, 8, 9, 10],
      [1, 2, 0, 0, 5, 6, null, null, 9, 10],
      [1, 2, null, null, 5, null, null, null, 9, 10],
      [1, 2],
    ];
    const { tracks } = await read(text(header, ...rows.map((row, index) => epoch3(30 * index, G(row)))));
    expect(
      tracks.map((t) => [t.signals, t.phases, since(t.gpsS), t.code1M[0], t.phase1Cycles[0], t.code2M[0]]),
    ).toEqual([
      ['C1C-C2L', 'L1C-L2L', [30], 1, 2, 5],
      ['C1C-C5Q', 'L1C-L5Q', [60], 1, 2, 9],
      ['C1W-C2W', 'L1C-L2P', [0], 3, 2, 7],
    ]);
  });

  it.each([
    ['3.02', 'C1I L1I C7I L7I', 'C2I-C7I'],
    ['3.02', 'C1X L1X C6X L6X', 'C2X-C6X'],
    ['3.04', 'C1X L1X C5X L5X', 'C1X-C5X'],
  ])('numbers the BeiDou bands of %s %s', async (version, types, signals) => {
    const { tracks } = await read(text(header3([types3('C', types)], version), epoch3(0, { C20: GOOD })));
    expect(tracks[0].signals).toBe(signals);
  });

  it('applies scale factors and GLONASS channels', async () => {
    const header = header3([
      types3('R', 'C1C L1C C2P L2P'),
      record('R   10   1 L1C', 'SYS / SCALE FACTOR'),
      record('  1 R05 -7', 'GLONASS SLOT / FRQ #'),
    ]);
    const { tracks } = await read(text(header, epoch3(0, { R05: GOOD, R06: GOOD, S23: GOOD })));
    expect(tracks.map((t) => [t.channel, t.phase1Cycles[0], t.phase2Cycles[0]])).toEqual([
      [-7, 11e6, 86e6],
      [undefined, 11e6, 86e6],
    ]);
  });

  it('applies header changes in mid-file, and never takes flag-6 rows', async () => {
    const { blocks } = await read(
      text(
        header3(),
        epoch3(0, G()),
        epoch3(30, G([1, 1, 1, 1]), 6),
        event3(types3('G', 'L2W C2W L1C C1C')),
        epoch3(30, G(GOOD.toReversed())),
        event3(record('43                  ACME TWO', 'REC # / TYPE / VERS')),
        epoch3(60, G()),
        event3(record('vale', 'MARKER NAME')),
        epoch3(90, G()),
      ),
      'abcd0630.22o',
    );
    expect([...blocks[0].tracks[0].code1M]).toEqual([21e6, 21e6]);
    expect(blocks.map((block) => [block.station, block.receiver, Boolean(block.positionM)])).toEqual([
      ['ABCD', 'ACME ONE 42', true],
      ['ABCD', 'ACME TWO 43', true],
      ['VALE', 'ACME TWO 43', false],
    ]);
  });

  it('starts a new block when time steps back, as in files joined with cat', async () => {
    const { tracks, report } = await read(text(header3(), epoch3(60, G()), header2(), epoch2(0, G()), epoch2(30, G())));
    expect(tracks.map((track) => since(track.gpsS))).toEqual([[60], [0, 30]]);
    expect(report.status).toBe('read');
  });

  it('warns of unknown and cut labels, and goes on', async () => {
    const header = header3([types3('G', 'C1C L1C C2W L2W').slice(0, 72), record('x', 'FAVOURITE COLOUR')]);
    const { report } = await read(text(header, epoch3(0, G())));
    expect(report.status).toBe('read');
    expect(report.warnings).toEqual([
      expect.stringContaining('SYS / # / OBS TYPES'),
      expect.stringContaining('COLOUR'),
    ]);
  });

  it('refuses single-frequency data', async () => {
    const { report } = await read(text(header3([types3('G', 'C1C L1C')]), epoch3(0, G([1, 2]))));
    expect(report).toMatchObject({
      status: 'unusable',
      epochs: 1,
      problems: [expect.stringContaining('two frequencies')],
    });
  });
});

describe('RINEX 2', () => {
  it('joins continued types, satellite lists and data lines, around a dateless event', async () => {
    const header = header2([
      record('    10    S1    S2    D1    D2    C2    C1    L1    P1    P2', '# / TYPES OF OBSERV'),
      record('          L2', '# / TYPES OF OBSERV'),
    ]);
    const row = [null, null, null, null, null, 6, 7, 8, 9, 10];
    const names = ['  1', 'G 2', ...Array.from({ length: 10 }, (_, index) => `G1${index}`), 'R03'];
    const rows = Object.fromEntries(names.map((name) => [name, row]));
    const event = [`${' '.repeat(28)}4  1`, record('spliced', 'COMMENT')];
    const { tracks } = await read(text(header, epoch2(0, rows), event, epoch2(30, rows, 6), epoch2(60, rows)));
    expect(tracks).toHaveLength(13);
    expect([tracks[0], tracks[12]].map((t) => [t.satellite, t.signals, since(t.gpsS), t.phase2Cycles[1]])).toEqual([
      ['G01', 'C1W-C2W', [0, 60], 10],
      ['R03', 'C1P-C2P', [0, 60], 10],
    ]);
  });

  it('uses the list of types when the count disagrees', async () => {
    const header = header2([record('     5    S1    S2    C1    L1    P2    L2', '# / TYPES OF OBSERV')]);
    const { tracks, report } = await read(text(header, epoch2(0, G([40, 40, ...GOOD]))));
    expect(tracks[0].phase2Cycles[0]).toBe(86e6);
    expect(report.warnings).toEqual([expect.stringContaining('declares 5 observation types but lists 6')]);
  });
});

describe('thinning', () => {
  const flagsOf = async (...epochs: string[][]) =>
    (await read(text(header3(), ...epochs))).tracks.flatMap((track) => [...track.lockFlags]);
  const incomplete: Field[] = [null, [110e6, 1]];

  it('keeps the first epoch of each tick', async () => {
    const { tracks, report } = await read(text(header3(), ...[7, 8, 29, 31, 32, 60].map((s) => epoch3(s, G()))));
    expect(since(tracks[0].gpsS)).toEqual([7, 31, 60]);
    expect(report.epochs).toBe(6);
  });

  it.each([
    ['at a kept epoch', [epoch3(0, G()), epoch3(30, G(SLIPPED))], [0, 1]],
    ['at a dropped epoch', [epoch3(0, G()), epoch3(10, G(SLIPPED)), epoch3(30, G())], [2, 0]],
    [
      'in a tick with no sample',
      [epoch3(0, G()), epoch3(30, { G02: GOOD }), epoch3(40, G(SLIPPED)), epoch3(60, G())],
      [0, 1, 0],
    ],
    ['before the first sample', [epoch3(0, G(incomplete)), epoch3(30, G()), epoch3(60, G())], [1, 0]],
    [
      'on an incomplete sample, over a slot border',
      [epoch3(3540, G()), epoch3(3570, G(incomplete)), epoch3(3600, G())],
      [0, 1],
    ],
    ['after the last sample', [epoch3(0, G()), epoch3(30, G(incomplete))], [2]],
    ['of a dropped power failure', [epoch3(0, G()), epoch3(10, G(), 1), epoch3(30, G())], [2, 0]],
    [
      'of a power failure, for absent satellites',
      [epoch3(0, G()), epoch3(30, { G02: GOOD }, 1), epoch3(60, G())],
      [0, 1, 1],
    ],
  ])('keeps a loss of lock %s', async (_, epochs, flags) => {
    expect(await flagsOf(...epochs)).toEqual(flags);
  });

  it('does not take half cycles or anti-spoofing for loss of lock, but a change of the half-cycle bit', async () => {
    expect(await flagsOf(epoch3(0, G([1, [2, 2], 3, [4, 4]])), epoch3(30, G([1, 2, 3, [4, 5]])))).toEqual([0, 1]);
    const half = G([1, [2, 2], 3, 4]);
    expect(await flagsOf(epoch3(0, half), epoch3(30, half), epoch3(60, G()))).toEqual([0, 0, 1]);
  });
});

describe.each([
  ['RINEX 2', header2(), epoch2],
  ['RINEX 3', header3(), epoch3],
])('damaged %s', (_, header, epoch) => {
  const both = { G01: GOOD, G02: GOOD };
  const whole = text(header, epoch(0, both), epoch(30, both), epoch(60, both));
  const withLine = (index: number, edit: (line: string) => string[]) =>
    whole
      .split('\n')
      .flatMap((line, at) => (at === index ? edit(line) : line))
      .join('\n');

  it('keeps the epochs before a cut', async () => {
    const { report } = await read(text(header, epoch(0, both), epoch(30, both), epoch(60, both).slice(0, 2)));
    expect(report.status).toBe('damaged');
    expect(report.problems).toEqual([
      'Line 14: the file ends inside the epoch at 05:01:00. Kept the 2 epochs before it. Download it again for the rest.',
    ]);
  });

  it('does not use a number that is cut', async () => {
    expect((await read(whole.slice(0, -6))).report).toMatchObject({ status: 'damaged', epochs: 2 });
  });

  it.each([
    ['NUL bytes', (line: string) => [line.replace('000', '\0\0\0')], /^Line 11: .*NUL/],
    ['a letter in a number', (line: string) => [line.replace('000', '0x0')], /^Line 11: .*not a number/],
    ['a missing line', () => [], /^Line 12: the epoch at 05:00:30 lacks/],
  ])('drops only the epoch with %s', async (_, edit, problem) => {
    const { tracks, report } = await read(withLine(10, edit));
    expect(tracks.map((track) => since(track.gpsS))).toEqual([
      [0, 60],
      [0, 60],
    ]);
    expect(report.problems).toEqual([expect.stringMatching(problem)]);
  });
});

import { readFile } from '@ionogrid/formats';
import { chartSky, OBSERVABLE_LIMIT } from '@ionogrid/gnss';
import { largeLosses, levelSlot, screenSlot, sumOfAccounts } from '@ionogrid/ionosphere';
import { createScenario, observe } from '@ionogrid/simulation';
import { scratchFolders } from '@ionogrid/testing';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packArcs, packLocated, unpackArcs } from './arcs';
import { packBlock, unpackBlock } from './observations';

const ABSURD = [
  '1e300',
  '-1D+25',
  '9e999',
  '-9e999',
  '99999999999999',
  '9999999999.999',
  '-999999999.999',
  '7.1E10',
  '5e9',
  '1e-300',
];
const scratch = scratchFolders();
let scenario, epochs, sky;

beforeAll(async () => {
  scenario = await createScenario({
    stations: 1,
    hours: 1,
    systems: ['G'],
    flaws: { slipsPerHour: 0, gapsPerHour: 0 },
  });
  epochs = [...observe(scenario, scenario.stations[0])];
  sky = chartSky(scenario.orbits, scenario.span.fromS);
});

/** Park and Miller's generator. */
const randomFrom = (seed) => () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;

/** `edit` gets a sample's four fields as text, and gives those to write, or nothing to leave the sample out. */
function rinexOf(edit) {
  const header = [
    ['     3.04           OBSERVATION DATA    G', 'RINEX VERSION / TYPE'],
    ['TEST', 'MARKER NAME'],
    [scenario.stations[0].positionM.map((m) => m.toFixed(4).padStart(14)).join(''), 'APPROX POSITION XYZ'],
    ['G    4 C1W C2W L1W L2W', 'SYS / # / OBS TYPES'],
    ['', 'END OF HEADER'],
  ].map(([content, label]) => content.padEnd(60) + label);
  const records = epochs.flatMap(({ gpsS, samples }, tick) => {
    const rows = samples.flatMap(({ satellite, code1M, code2M, phase1Cycles, phase2Cycles }) => {
      const fields = edit(
        [code1M, code2M, phase1Cycles, phase2Cycles].map((value) => value.toFixed(3)),
        satellite,
        tick,
      );
      return fields ? satellite + fields.map((field) => field.padStart(14)).join('  ') : [];
    });
    const time = new Date(gpsS * 1000).toISOString().slice(0, 19).replace(/\D/g, ' ');
    return [`> ${time}.0000000  0${String(rows.length).padStart(3)}`, ...rows];
  });
  return `${[...header, ...records].join('\n')}\n`;
}

/** Through every packing, as the stages do it. */
async function processed(edit) {
  const [path, blocks] = [join(scratch(), 'fixture'), []];
  writeFileSync(path, rinexOf(edit));
  for await (const reading of readFile(path))
    if (reading.type === 'observations') blocks.push(unpackBlock(packBlock(reading.block)));
  const levelled = levelSlot(structuredClone(blocks), {});
  const parts = unpackArcs(packArcs(levelled.parts));
  const screened = screenSlot({ slotGpsS: scenario.span.fromS, blocks, parts, sky });
  const account = sumOfAccounts(levelled.account, screened.account).G;
  const { read, used, lost } = account;
  expect(Object.values(lost).reduce((sum, one) => sum + one, used)).toBe(read);
  return { account, located: packLocated(screened.parts) };
}

test.each([1, 2, 3, 4, 5])(
  'an absurd value costs what leaving its sample out would, and is counted (seed %i)',
  async (seed) => {
    const random = randomFrom(seed * 1_000_003);
    const isSeen = (satellite, tick) => epochs[tick]?.samples.some((sample) => sample.satellite === satellite);
    const hit = new Set();
    const spoilt = await processed((fields, satellite, tick) => {
      const isInside = isSeen(satellite, tick - 1) && isSeen(satellite, tick + 1);
      if (!isInside || random() > 0.05) return fields;
      hit.add(`${satellite} ${tick}`);
      return fields.with(Math.floor(4 * random()), ABSURD[Math.floor(ABSURD.length * random())]);
    });
    const { account, located } = await processed(
      (fields, satellite, tick) => !hit.has(`${satellite} ${tick}`) && fields,
    );
    expect(account.used).toBeGreaterThan(500);
    expect(spoilt).toEqual({
      located,
      account: { ...account, read: account.read + hit.size, lost: { ...account.lost, 'absurd-value': hit.size } },
    });
    expect(largeLosses([{ station: 'TEST', system: 'G', ...spoilt.account }])).toMatchObject([
      { cause: 'absurd-value', samples: hit.size },
    ]);
  },
);

test.each([1, 2, 3, 4, 5])('noise of any size packs at every stage, and all is counted (seed %i)', async (seed) => {
  const random = randomFrom(seed * 1_000_003);
  const noisy = epochs[60].samples.slice(0, 3).map(({ satellite }) => satellite);
  const { account } = await processed((fields, satellite, tick) => {
    const sign = () => (random() < 0.5 ? -1 : 1);
    const sizes = [
      () => 10 ** (12 * random()),
      () => OBSERVABLE_LIMIT - 1,
      () => Math.min(1.3 ** tick / 100, OBSERVABLE_LIMIT - 1),
    ];
    const size = sizes[noisy.indexOf(satellite)];
    if (!size) return fields;
    const [code, ...phases] = [1, 2, 3].map(() => (sign() * size()).toFixed(size === sizes[0] ? 0 : 1));
    return [code, code, ...phases];
  });
  expect(account.read).toBe(epochs.flatMap(({ samples }) => samples).length);
});

import { CAUSES, EVENT_KINDS, INDEX_NAMES, SEVERITIES, REMARKS } from '@ionogrid/ionosphere';
import { LAYER_NAMES } from '@ionogrid/outputs';
import { CAVEATS } from '@ionogrid/store';
import { z } from 'zod';

const time = z.iso.datetime();
const value = z.number().nullable();
const text = z.string().nullable();
const product = { region: z.string(), profile: z.string() };
const dataAgeSeconds = value.describe(
  "How long before the answer's time the newest data is. Null for a map of release 0.1.0.",
);
const source = { region: text, profile: text, dataAgeSeconds };
const model = z.enum(['layered', 'map']).describe('What answered: the layered model, or the single-shell map.');
const forecastSource = { mapEpoch: time.nullable(), mapRevision: z.int().nullable(), leadSeconds: value };
const level = z.enum(SEVERITIES);
const reasons = z.array(z.object({ index: z.enum(INDEX_NAMES), value: z.number(), level }));
const vtec = { vtecTecu: value, sigmaTecu: value };
const mapIdentity = { ...product, epoch: time, revision: z.int() };
const grid = z.object({
  southDeg: z.number(),
  northDeg: z.number(),
  westDeg: z.number(),
  eastDeg: z.number().describe('Above 180 for a region across that meridian.'),
  stepDeg: z.number(),
  rows: z.int(),
  columns: z.int(),
});
const layer = z.array(value).nullable().describe('Rows from south to north, each from west to east. Null if absent.');

const quality = z
  .enum(['good', 'cold', 'sparse'])
  .describe('cold: the biases rest on under six hours of data. sparse: fewer than three stations.');
const provenance = z.object({
  quality,
  fault: text.describe('Why the map must not be trusted, if so.'),
  suddenIncreaseTecu: value.describe('The rise that the sunlit rays shared in the last minutes. Null at night.'),
  stations: z.array(
    z.object({
      station: z.string(),
      latitudeDeg: z.number(),
      longitudeDeg: z.number(),
      receiver: z.string(),
      samples: z.int(),
      newestData: time.nullable(),
      suspect: text.describe('Why it was given little weight, if it was.'),
      suspectSatellites: z.array(z.string()).describe("Those with an arc whose code level is far from the map's."),
    }),
  ),
  satellites: z.array(z.string()),
  residualTecu: z.number().describe('RMS of observed minus mapped slant TEC.'),
  activity: value.describe('What the weights were scaled by; about 1 on a quiet day at middle latitudes.'),
  biasSource: z.string(),
  settings: z.object({ cadenceMinutes: z.number(), systems: z.array(z.string()), exclude: z.array(z.string()) }),
  softwareVersion: z.string(),
});

const delay = z.object({
  delayM: value,
  sigmaM: value,
  stecTecu: value,
  stecSigmaTecu: value,
  model: model.nullable(),
  ...source,
  time: time.nullable(),
});

export const disturbance = z.object({
  ...product,
  kind: z.enum(EVENT_KINDS),
  start: time,
  end: time.describe('The last map with a raised level, so far.'),
  peak: time,
  isOngoing: z.boolean(),
  peakLevel: level,
  reasons: reasons.describe("The peak's."),
  area: grid.pick({ southDeg: true, northDeg: true, westDeg: true, eastDeg: true }),
});
const series = z.array(value);

const replay = z.object({
  warnings: z
    .array(z.string())
    .optional()
    .describe('Once it has ended: the dropped days that it could not bring back.'),
  id: z.int(),
  state: z.enum(['running', 'done', 'failed', 'cancelled']),
  from: time,
  to: time,
  stage: z.string(),
  region: z.string().optional(),
  profile: z.string().optional(),
  station: z.string().optional(),
  createdAt: time,
  nextDay: z.iso.date().nullable(),
  jobsDone: z.int(),
  jobsPending: z.int(),
  jobsFailed: z.int(),
});
const plan = z.object({
  jobs: z.record(z.string(), z.int()),
  products: z.array(z.object(product)),
  warnings: z.array(z.string()),
});

const withdrawal = z.object({
  id: z.int(),
  state: z.enum(['withdrawing', 'withdrawn', 'undoing', 'undone', 'failed']),
  reason: z.string(),
  file: text,
  files: z.array(z.string()).describe('The files that it applies to now, copies included.'),
  station: text,
  from: time.nullable(),
  to: time.nullable(),
  createdAt: time,
  undoneAt: time.nullable(),
  jobsPending: z.int(),
  jobsFailed: z.int(),
});

const mapRanges = z.array(z.object({ ...product, count: z.int(), first: time, last: time }));

const withdrawalPlan = z.object({
  files: z.array(z.string()),
  stationHours: z.int(),
  maps: mapRanges,
  finalMaps: mapRanges.describe('They rest on the data too, but are final, and keep their values.'),
  warnings: z.array(z.string()),
});

const through = z
  .enum(['window', 'biases'])
  .describe("Whether the data is in the map's window, or only in its biases.");

/** The JSON that the routes give. */
export const RESPONSES = {
  regions: z.object({
    regions: z.array(
      z.object({
        ...product,
        isLive: z.boolean().describe('Whether new data makes new maps.'),
        cadenceMinutes: z.number(),
        systems: z.array(z.string()),
        grid,
        firstEpoch: time.nullable(),
        latestEpoch: time.nullable(),
        newestData: time.nullable().describe('The newest sample in the latest map.'),
      }),
    ),
  }),
  stations: z.object({
    stations: z.array(
      z.object({
        station: z.string(),
        name: text,
        latitudeDeg: value,
        longitudeDeg: value,
        heightM: value,
        receiver: text,
        lastObservation: time.nullable(),
        lagSeconds: value,
        longName: text,
      }),
    ),
  }),
  maps: z.object({
    maps: z.array(
      z.object({
        ...mapIdentity,
        quality,
        stationCount: z.int(),
        dataAgeSeconds,
        level: level.nullable(),
        url: z.string(),
      }),
    ),
    next: text,
  }),
  map: z.object({
    ...mapIdentity,
    createdAt: time,
    newestData: time.nullable(),
    dataAgeSeconds,
    level: level.nullable().describe('Null for an earlier revision.'),
    reasons,
    indices: z.object(Object.fromEntries(INDEX_NAMES.map((name) => [name, value]))).nullable(),
    grid,
    layers: z.object(Object.fromEntries(LAYER_NAMES.map((name) => [name, layer]))),
    piercePoints: z.array(
      z.object({
        station: z.string(),
        satellite: z.string(),
        latitudeDeg: z.number(),
        longitudeDeg: z.number(),
        elevationDeg: z.number(),
        rotiTecuPerMin: value,
        detrendedTecu: value,
      }),
    ),
    provenance,
  }),
  vtec: z.object({ ...vtec, ...source, time: time.nullable() }),
  series: z.object({ series: z.array(z.object({ epoch: time, ...vtec, ...source })) }),
  delay: delay.extend({ pierceLatitudeDeg: value, pierceLongitudeDeg: value }),
  vtecForecast: z.object({ ...vtec, ...source, ...forecastSource, model: model.nullable(), time }),
  delayForecast: delay.extend({ pierceLatitudeDeg: value, pierceLongitudeDeg: value, ...forecastSource }),
  history: z.object({
    ...product,
    history: z.array(
      z.object({
        epoch: time,
        ...Object.fromEntries(LAYER_NAMES.map((name) => [name, value])),
        medianTecu: value.describe('The quiet median.'),
      }),
    ),
  }),
  forecast: z.object({
    region: z.string(),
    mapEpoch: time,
    mapRevision: z.int(),
    model,
    grid,
    maps: z.array(
      z.object({
        epoch: time,
        leadSeconds: z.number(),
        dataAgeSeconds,
        layers: z.object({ vtecTecu: layer, sigmaTecu: layer }),
      }),
    ),
  }),
  disturbances: z.object({ disturbances: z.array(disturbance) }),
  stationDays: z.object({
    stationDays: z.array(
      z.object({
        station: z.string(),
        day: z.iso.date(),
        system: z.string(),
        samplesRead: z.int(),
        samplesUsed: z.int(),
        losses: z.partialRecord(z.enum(CAUSES), z.int()),
        remarks: z.array(z.enum(REMARKS)),
        completeness: z.number().describe('The share of the day that has used samples.'),
        slips: z.int(),
        multipathM: value,
        residualTecu: value,
      }),
    ),
  }),
  station: z.object({
    station: z.string(),
    ...product,
    arcs: z.array(
      z.object({
        satellite: z.string(),
        signals: z.string(),
        start: time,
        times: z.array(time),
        azimuthDeg: series,
        elevationDeg: series,
        vtecTecu: series,
        detrendedTecu: series,
        caveats: z.array(z.enum(CAVEATS).nullable()).describe('Why VTEC is missing, or must not be trusted.'),
      }),
    ),
    biases: z.array(
      z.object({
        system: z.string(),
        signals: z.string(),
        glonassChannel: value,
        beidouGeneration: value,
        since: time.nullable().describe("The step of the receiver's DCB from which this one holds."),
        biasNs: z.number(),
        sigmaNs: z.number(),
      }),
    ),
  }),
  delays: z.object({
    delays: z.array(delay.extend(z.object(forecastSource).partial().shape)).describe("In the rays' order."),
  }),
  replay,
  replays: z.object({ replays: z.array(replay) }),
  startedReplay: replay.extend({ plan }),
  plannedReplay: z.object({ plan }),
  withdrawal,
  withdrawals: z.object({ withdrawals: z.array(withdrawal) }),
  startedWithdrawal: withdrawal.extend({ plan: withdrawalPlan }),
  plannedWithdrawal: z.object({ plan: withdrawalPlan }),
  trace: z.union([
    z.object({ file: z.string(), maps: z.array(z.object({ ...mapIdentity, through })) }),
    z.object({
      ...mapIdentity,
      sources: z.array(
        z.object({
          location: z.string(),
          kind: z.enum(['observations', 'orbits', 'biases']),
          stations: z.array(z.string()),
          through,
        }),
      ),
    }),
  ]),
  caster: z.object({
    ports: z.array(z.int()).describe('Those that the publishers listen on. None while the caster is off.'),
    mountpoints: z.array(z.string()),
    rovers: z.object({ corrected: z.int(), plain: z.int(), waiting: z.int() }),
  }),
  status: z
    .looseObject({ healthy: z.boolean(), problems: z.array(z.string()) })
    .describe('With the lists of `ionogrid status --json`.'),
  problem: z.object({ type: z.string(), title: z.string(), status: z.int(), detail: z.string() }),
};

export type Answer<Name extends keyof typeof RESPONSES> = z.output<(typeof RESPONSES)[Name]>;

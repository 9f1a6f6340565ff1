import { type FileReport, type Ionex, ionexValueAt } from '@ionogrid/formats';
import {
  delayMOf,
  ecefToGeodetic,
  floorTo,
  GPS_L1_HZ,
  gpsToUtc,
  klobucharDelayM,
  type LatLon,
  SHELL_HEIGHT_M,
  SLOT_S,
  type Span,
  systemOf,
} from '@ionogrid/gnss';
import {
  dstecArcs,
  type DstecErrors,
  dstecErrors,
  type DstecRay,
  type DstecScore,
  dstecScore,
  pooledScore,
  slantErrors,
} from '@ionogrid/ionosphere';
import { unpackLocated } from '@ionogrid/packing';
import { Database, Maps, type Product, SlantReader, StationRecords } from '@ionogrid/store';
import { least } from 'd3-array';

export interface Scores {
  station: string;
  /** With those that the maps do not reach. */
  allSamples: number;
  ours: DstecScore;
  /** These two are on the samples that our maps reach. */
  layered: DstecScore;
  klobuchar: DstecScore;
  /** On the samples that our maps reach, and on all. */
  reference?: { same: DstecScore; all: DstecScore };
}

/** What our maps are scored beside. */
export interface Rivals {
  reference?: Ionex;
  /** Navigation files that give the broadcast model. */
  broadcasts: FileReport[];
}

/** From the navigation file whose middle is nearest in time. */
function klobucharTecu(broadcasts: FileReport[], site: LatLon, ray: DstecRay): number {
  const { klobuchar } =
    least(broadcasts, ({ firstGpsS = 0, lastGpsS = 0 }) => Math.abs((firstGpsS + lastGpsS) / 2 - ray.gpsS)) ?? {};
  return klobuchar ? klobucharDelayM(klobuchar, ray.gpsS, site, ray) / delayMOf(1, GPS_L1_HZ) : NaN;
}

/** Reads the stored model, as `ionogrid slant` does. */
async function layeredErrors(
  database: Database,
  product: Product,
  site: LatLon,
  arcs: DstecRay[][],
): Promise<number[]> {
  const rays = arcs.flat();
  const reader = await SlantReader.of(database, product);
  const answers = await reader.answers(rays.map((ray) => ({ ...site, ...ray, utcS: gpsToUtc(ray.gpsS) })));
  const tecus = answers.map((answer) =>
    typeof answer === 'object' && answer.model === 'layered' ? answer.stecTecu : NaN,
  );
  const byRay = new Map(rays.map((ray, index) => [ray, tecus[index]]));
  return slantErrors(arcs, (ray) => byRay.get(ray) as number);
}

/** Scores a product's maps and layered model, and their rivals, on a station's GPS arcs. */
export async function scoreStation(
  database: Database,
  station: string,
  product: Product,
  stretches: Span[],
  { reference, broadcasts }: Rivals,
): Promise<Scores> {
  const spans = stretches.map(({ fromS, toS }) => ({ fromS: floorTo(fromS, SLOT_S), toS }));
  const slots = (await new StationRecords(database).slotsStartingIn(station, spans)).map(unpackLocated);
  const parts = slots.flatMap((slot) => slot.parts).filter((part) => systemOf(part.satellite) === 'G');
  const [site, arcs] = [ecefToGeodetic(slots[0].positionM), dstecArcs(parts)];
  const errorsOf = (ionex: Ionex): DstecErrors =>
    dstecErrors(site, parts, {
      shellHeightM: ionex.shellHeightKm * 1000,
      vtecTecuAt: (timeS, { latDeg, lonDeg }) => ionexValueAt(ionex, timeS, latDeg, lonDeg),
    });

  const stored = await new Maps(database).current(product.id, product.span as Span);
  const maps = stored.map(({ epochUtcS, layers }) => ({ utcS: epochUtcS, vtecTecu: layers.vtecTecu }));
  const ours = errorsOf({ grid: product.settings.grid, shellHeightKm: SHELL_HEIGHT_M / 1000, maps } as Ionex);
  const theirs = reference && errorsOf(reference);
  return {
    station,
    allSamples: ours[0].length,
    ours: dstecScore(ours),
    layered: dstecScore([await layeredErrors(database, product, site, arcs)], ours),
    klobuchar: dstecScore([slantErrors(arcs, (ray) => klobucharTecu(broadcasts, site, ray))], ours),
    reference: theirs && { same: dstecScore(theirs, ours), all: dstecScore(theirs) },
  };
}

export function overallScores(rows: Scores[]): Scores {
  const references = rows.flatMap((row) => row.reference ?? []);
  return {
    station: 'overall',
    allSamples: rows.reduce((sum, row) => sum + row.allSamples, 0),
    ours: pooledScore(rows.map((row) => row.ours)),
    layered: pooledScore(rows.map((row) => row.layered)),
    klobuchar: pooledScore(rows.map((row) => row.klobuchar)),
    reference: references[0] && {
      same: pooledScore(references.map(({ same }) => same)),
      all: pooledScore(references.map(({ all }) => all)),
    },
  };
}

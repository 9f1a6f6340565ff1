import { type Ionex, ionexValueAt } from '@ionogrid/formats';
import { ecefToGeodetic, floorTo, SLOT_S, type Span, systemOf } from '@ionogrid/gnss';
import {
  type DstecErrors,
  dstecErrors,
  type DstecScore,
  dstecScore,
  pooledScore,
  SHELL_HEIGHT_M,
} from '@ionogrid/ionosphere';
import { unpackLocated } from '@ionogrid/packing';
import type { Pipeline } from '@ionogrid/pipeline';
import { Maps, type Product, StationRecords } from '@ionogrid/store';

export interface Scores {
  station: string;
  /** With those that the maps do not reach. */
  allSamples: number;
  ours: DstecScore;
  /** On the samples that our maps reach, and on all. */
  reference?: { same: DstecScore; all: DstecScore };
}

/** Scores a product's maps, and the reference, on a station's GPS arcs. */
export async function scoreStation(
  pipeline: Pipeline,
  station: string,
  product: Product,
  stretches: Span[],
  reference?: Ionex,
): Promise<Scores> {
  const spans = stretches.map(({ fromS, toS }) => ({ fromS: floorTo(fromS, SLOT_S), toS }));
  const slots = (await pipeline.get(StationRecords).slotsStartingIn(station, spans)).map(unpackLocated);
  const parts = slots.flatMap((slot) => slot.parts).filter((part) => systemOf(part.satellite) === 'G');
  const errorsOf = (ionex: Ionex): DstecErrors =>
    dstecErrors(ecefToGeodetic(slots[0].positionM), parts, {
      shellHeightM: ionex.shellHeightKm * 1000,
      vtecTecuAt: (timeS, { latDeg, lonDeg }) => ionexValueAt(ionex, timeS, latDeg, lonDeg),
    });

  const stored = await pipeline.get(Maps).current(product.id, product.span as Span);
  const maps = stored.map(({ epochUtcS, layers }) => ({ utcS: epochUtcS, vtecTecu: layers.vtecTecu }));
  const ours = errorsOf({ grid: product.settings.grid, shellHeightKm: SHELL_HEIGHT_M / 1000, maps } as Ionex);
  const theirs = reference && errorsOf(reference);
  return {
    station,
    allSamples: ours.thin.length,
    ours: dstecScore(ours),
    reference: theirs && { same: dstecScore(theirs, ours), all: dstecScore(theirs) },
  };
}

export function overallScores(rows: Scores[]): Scores {
  const references = rows.flatMap((row) => row.reference ?? []);
  return {
    station: 'overall',
    allSamples: rows.reduce((sum, row) => sum + row.allSamples, 0),
    ours: pooledScore(rows.map((row) => row.ours)),
    reference: references[0] && {
      same: pooledScore(references.map(({ same }) => same)),
      all: pooledScore(references.map(({ all }) => all)),
    },
  };
}

import { listed, UserError } from '@ionogrid/common';
import { findExtracts, productName, sampleChunks } from '@ionogrid/outputs';
import type { Pipeline } from '@ionogrid/pipeline';
import { Database, Products } from '@ionogrid/store';
import { dirname } from 'node:path';
import { withPipeline } from '../backend';
import { USUAL_DATA_DIR } from '../flags';
import { inputFiles } from '../input-files';
import { makeOutputFolder } from '../output-folder';
import { DEFAULT_PROFILE, type MapOptions } from '../run/map.flags';
import { processFiles } from '../run/processing';
import { productOf } from '../run/product';
import { withStoredDatabase } from '../server';
import { writeOut } from '../write-out';
import type { ExportOptions } from './export.flags';

/** The maps serve only to tell which stations and arcs are suspect, so there is one for each window of data. */
const CADENCE_MINUTES = 120;

/** Gives the name of the product's region. */
async function solveBiases(pipeline: Pipeline, files: string[], options: MapOptions): Promise<string> {
  const [{ region, skipped }, notes] = await processFiles(pipeline, files, options, async ({ survey, solve }) => {
    const product = await pipeline.get(Products).save(productOf('export', options, survey));
    await solve([product]);
    return { region: product.region, skipped: [...survey.notes, ...survey.warnings] };
  });
  for (const note of [...notes, ...skipped]) console.error(note);
  return region;
}

async function writeSamples(database: Database, options: ExportOptions): Promise<void> {
  const { out, format = /\.parquet$/i.test(out ?? '') ? 'parquet' : 'csv' } = options;
  const { extracts, skipped } = await findExtracts(database, options);
  for (const name of new Set(extracts.map(({ product }) => productName(product))))
    console.error(`Calibrating with the biases of ${name}.`);
  if (skipped.length) console.error(`Left out ${listed(skipped)}, for which no such product has biases at that time.`);
  await writeOut(sampleChunks(database, extracts, format), out);
}

export async function exportTec(paths: string[], options: ExportOptions): Promise<void> {
  const { from = -Infinity, to = Infinity, profile = DEFAULT_PROFILE, out } = options;
  if (from >= to) throw new UserError('--to must be later than --from. A date alone means its first instant.');
  if (out !== undefined) makeOutputFolder(dirname(out));
  if (!paths.length)
    return withStoredDatabase(options.dataDir ?? USUAL_DATA_DIR, (database) => writeSamples(database, options));

  if (options.region) throw new UserError('--region names a stored region. Leave it out when giving files.');
  const files = inputFiles(paths, [out, options.dataDir]);
  await withPipeline(options, async (pipeline) => {
    const region = await solveBiases(pipeline, files, { profile, cadence: CADENCE_MINUTES, layered: false });
    await writeSamples(pipeline.get(Database), { ...options, profile, region });
  });
}

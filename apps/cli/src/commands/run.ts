import { messageOf, type Span, UserError } from '@ionogrid/gnss';
import { PROFILES } from '@ionogrid/ionosphere';
import { jobs, type Pipeline, Relay, THIS_HOST, workTouchedBy } from '@ionogrid/pipeline';
import { Batches, Maps, Products, Sources, type WorkRequest } from '@ionogrid/store';
import { accessSync, constants, mkdirSync } from 'node:fs';
import { withPipeline } from '../backend';
import { inputFiles } from '../input-files';
import { Progress } from '../progress';
import { checkMapFlags, productOf, selectionOf } from '../run/product';
import { describeGrid, fileNotes, type Outcome, summaryOf } from '../run/summary';
import { surveyRun } from '../run/survey';
import { counted } from '../words';
import type { RunOptions } from './run.flags';

function makeOutputFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw new UserError(`Cannot write to ${folder} (${messageOf(error)}). Give another --out.`);
  }
}

/** Takes the files as far as pierce points, which tell the region and the days, and then on to maps. */
async function makeMaps(pipeline: Pipeline, files: string[], options: RunOptions, notes: string[]): Promise<Outcome> {
  const [batches, products] = [pipeline.get(Batches), pipeline.get(Products)];
  const batch = await batches.startRun({ files: files.length, profile: options.profile }, THIS_HOST);
  const progress = new Progress(batches, batch);
  const carryOut = async (requests: WorkRequest[]): Promise<void> => {
    await pipeline.get(Relay).submit(requests, { batches: [batch], background: false });
    await progress.untilIdle();
  };
  try {
    await carryOut(files.map((file) => jobs.collect(file, THIS_HOST)));
    const reports = await pipeline.get(Sources).reportsOf(files);
    notes.push(...fileNotes(reports));
    const survey = await surveyRun(pipeline, reports, selectionOf(options));

    const product = await products.save(productOf(options, survey));
    const { biasesBeforeS, afterS } = PROFILES[product.profile];
    // The days before lend their biases, if the database has them.
    const data = survey.stretches.map(({ fromS, toS }) => ({ fromS: fromS - biasesBeforeS, toS: toS + afterS }));
    await carryOut(data.flatMap((span) => workTouchedBy(product, span)));
    const maps = await pipeline.get(Maps).provenances(product.id, product.span as Span);
    return { survey, product, maps, files: await products.publishedInBatch(product.id, batch) };
  } finally {
    progress.close();
    for (const { key, error } of await batches.failures(batch)) {
      notes.push(`The job "${key}" failed: ${error}`);
      process.exitCode = 1;
    }
  }
}

export async function run(paths: string[], options: RunOptions): Promise<void> {
  checkMapFlags(options);
  const files = inputFiles(paths, [options.out, options.dataDir]);
  makeOutputFolder(options.out);
  console.error(`Reading ${counted(files.length, 'file')}.`);
  const notes: string[] = [];
  try {
    const outcome = await withPipeline(options, (pipeline) => makeMaps(pipeline, files, options, notes));
    if (!outcome.maps.length) {
      const region = describeGrid(outcome.product.settings.grid);
      const remedy =
        'Supply at least 20 minutes of observations with their orbits, and check that --region holds the stations.';
      throw new UserError(`No map: no window has enough data over ${region}. ${remedy}`);
    }
    console.log(summaryOf(outcome, notes));
  } catch (error) {
    for (const note of notes) console.error(note);
    throw error;
  }
}

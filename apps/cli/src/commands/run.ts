import type { Span } from '@ionogrid/gnss';
import { type Pipeline, THIS_HOST } from '@ionogrid/pipeline';
import { Disturbances, Maps, Products, Publications } from '@ionogrid/store';
import { resolve } from 'node:path';
import { withPipeline } from '../backend';
import { inputFiles } from '../input-files';
import { makeOutputFolder } from '../output-folder';
import { processFiles, type Processing } from '../run/processing';
import { checkMapFlags, productOf } from '../run/product';
import { noMapError, type Outcome, summaryOf } from '../run/summary';
import type { RunOptions } from './run.flags';

async function makeMaps(
  pipeline: Pipeline,
  { batch, survey, solve }: Processing,
  options: RunOptions,
): Promise<Outcome> {
  const { out, pictures, sheets = false, ionexLayout } = options;
  const products = pipeline.get(Products);
  const output = { folder: resolve(out), host: THIS_HOST, pictures, sheets, ionexLayout };
  const product = await products.save({ ...productOf('run', options, survey), output });
  await solve([product]);
  const maps = await pipeline.get(Maps).provenances(product.id, product.span as Span);
  if (!maps.length) throw noMapError(product);
  const disturbances = await pipeline.get(Disturbances).overlapping(product.id, product.span as Span);
  return {
    survey,
    product,
    maps,
    disturbances,
    files: await pipeline.get(Publications).namesInBatch(product.id, batch),
  };
}

export async function run(paths: string[], options: RunOptions): Promise<void> {
  checkMapFlags(options);
  const files = inputFiles(paths, [options.out, options.dataDir]);
  makeOutputFolder(options.out);
  const [outcome, notes] = await withPipeline(options, (pipeline) =>
    processFiles(pipeline, files, options, (processing) => makeMaps(pipeline, processing, options)),
  );
  console.log(summaryOf(outcome, notes));
  if (outcome.maps.filter(({ provenance }) => provenance.fault).length > outcome.maps.length / 2) process.exitCode = 1;
}

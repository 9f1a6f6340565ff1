import { messageOf, UserError } from '@ionogrid/common';
import { shortPath } from '@ionogrid/common/paths';
import { type Ionex, readIonexFile } from '@ionogrid/formats';
import { gridWords } from '@ionogrid/gnss';
import {
  chooseStations,
  overallScores,
  type Scores,
  scoresCsv,
  scoresJson,
  scoresPlot,
  scoresTable,
  scoreStation,
} from '@ionogrid/outputs';
import type { Pipeline } from '@ionogrid/pipeline';
import { Database, Products, Stations } from '@ionogrid/store';
import { writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { withPipeline } from '../backend';
import { inputFiles } from '../input-files';
import { makeOutputFolder } from '../output-folder';
import { processFiles, type Processing } from '../run/processing';
import { checkMapFlags, productOf } from '../run/product';
import type { ValidateOptions } from './validate.flags';

async function leaveEachOut(
  pipeline: Pipeline,
  { reports, survey, solve }: Processing,
  options: ValidateOptions,
  reference?: Ionex,
): Promise<{ rows: Scores[]; notes: string[] }> {
  const { chosen, notes } = chooseStations(survey.stations, await pipeline.get(Stations).idsOf(options.leaveOut ?? []));
  // The region is chosen from all stations, so that every leave-one-out solution has the same grid.
  const products = await Promise.all(
    chosen.map((station) => {
      const exclude = [...survey.exclude, station];
      return pipeline.get(Products).save(productOf('validate', options, { ...survey, exclude }));
    }),
  );
  await solve(products);
  const broadcasts = reports.filter((report) => report.klobuchar);
  if (!broadcasts.length)
    notes.push("Klobuchar is not scored: no navigation file gives GPS's ionospheric coefficients.");
  const rows: Scores[] = [];
  for (const [index, station] of chosen.entries()) {
    rows.push(
      await scoreStation(pipeline.get(Database), station, products[index], survey.stretches, { reference, broadcasts }),
    );
  }
  if (!rows.some((row) => row.ours.samples)) {
    throw new UserError(
      `Nothing to score: no GPS arc of a left-out station lies within maps over ${gridWords(products[0].settings.grid)}. ` +
        'Check that the stations observe at the same time, and that --region holds them.',
    );
  }
  if (rows.some((row) => row.reference && row.reference.same.samples < 0.95 * row.ours.samples)) {
    notes.push('The reference does not cover all the times and places of our maps, so the scores may not compare.');
  }
  return { rows, notes: [...survey.notes, ...notes] };
}

async function save(path: string, content: string | Buffer): Promise<string> {
  await writeFile(path, content).catch((error: unknown) => {
    throw new UserError(`Cannot write ${path} (${messageOf(error)}). Give another --out.`);
  });
  return shortPath(path);
}

export async function validate(paths: string[], options: ValidateOptions): Promise<void> {
  const { out, profile } = options;
  checkMapFlags(options);
  const files = inputFiles(paths, [out, options.dataDir]);
  const reference = options.reference === undefined ? undefined : await readIonexFile(options.reference);
  makeOutputFolder(out);
  const [{ rows, notes }, fileNotes] = await withPipeline(options, (pipeline) =>
    processFiles(pipeline, files, options, (processing) => leaveEachOut(pipeline, processing, options, reference)),
  );

  const overall = overallScores(rows);
  const all = [...rows, overall];
  const written = [
    await save(join(out, 'dstec.csv'), scoresCsv(all)),
    await save(join(out, 'dstec.png'), scoresPlot(all, profile, options.reference && basename(options.reference))),
  ];
  for (const note of [...fileNotes, ...notes]) console.error(note);
  console.log(
    options.json
      ? JSON.stringify({ profile, stations: rows.map(scoresJson), overall: scoresJson(overall) }, undefined, 2)
      : `dSTEC in TECU at left-out stations, ${profile} profile\n\n${scoresTable(all)}\n\nWrote ${written.join(' and ')}.`,
  );
}

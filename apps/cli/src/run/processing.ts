import { counted, listed } from '@ionogrid/common';
import { readConfig, stationGivenTo } from '@ionogrid/config';
import type { FileReport } from '@ionogrid/formats';
import { hullOf, isoDate, type Span, widenedBy } from '@ionogrid/gnss';
import { PROFILES } from '@ionogrid/ionosphere';
import {
  applyStations,
  type Change,
  Heartbeat,
  LookUps,
  type Outcome,
  type Pipeline,
  Relay,
  THIS_HOST,
} from '@ionogrid/pipeline';
import {
  Batches,
  Biases,
  Database,
  DroppedDays,
  LONGEST_REACH_S,
  PiercePoints,
  type Product,
  Sources,
} from '@ionogrid/store';
import { Progress } from '../progress';
import { fetchMissing } from './fetch-missing';
import type { MapOptions } from './map.flags';
import { selectionOf } from './product';
import { fileNotes } from './summary';
import { type Survey, surveyRun } from './survey';

/** A command's files, taken as far as pierce points, which tell the region and the days. */
export interface Processing {
  batch: number;
  reports: FileReport[];
  survey: Survey;
  /** Takes the products on to biases and maps. */
  solve(products: Product[]): Promise<void>;
}

/**
 * Runs the files through the pipeline as one batch, with a progress display. Gives the result of `body`, and notes on
 * the files and jobs that failed. If there is an error, the notes go to standard error before it.
 */
export async function processFiles<T>(
  pipeline: Pipeline,
  files: string[],
  options: MapOptions,
  body: (processing: Processing) => Promise<T>,
): Promise<[result: T, notes: string[]]> {
  console.error(`Reading ${counted(files.length, 'file')}.`);
  const batches = pipeline.get(Batches);
  const batch = await batches.startRun({ files: files.length, profile: options.profile }, THIS_HOST);
  const progress = new Progress(batches, batch);
  const notes: string[] = [];
  const lane = { batches: [batch], background: false };
  const carryOut = async (requests: Outcome): Promise<void> => {
    await pipeline.get(Relay).submit(requests, lane);
    await progress.untilIdle();
  };
  const work = async (): Promise<T> => {
    const config = options.config === undefined ? undefined : readConfig(options.config);
    if (config) {
      await pipeline.get(Heartbeat).claimStations();
      await applyStations(config, pipeline.get(Database), lane);
    }
    await carryOut(
      files.map((path) => ({
        kind: 'collect',
        path,
        host: THIS_HOST,
        dateUtcS: options.date,
        station: stationGivenTo(path, config?.sources ?? []),
      })),
    );
    const reports = await pipeline.get(Sources).reportsOf(files);
    if (options.fetch) {
      const fetched = await fetchMissing(pipeline, reports, options);
      await carryOut(fetched.files.map((path) => ({ kind: 'collect', path, host: THIS_HOST })));
      reports.push(...(await pipeline.get(Sources).reportsOf(fetched.files)));
      notes.push(...fetched.notes);
    }
    notes.push(...fileNotes(reports));
    const survey = await surveyRun(pipeline, reports, selectionOf(options));
    const solve = async (products: Product[]): Promise<void> =>
      carryOut(
        await Promise.all(products.flatMap((one) => survey.stretches.map((days) => changeFor(pipeline, one, days)))),
      );
    notes.push(...(await finalNotes(pipeline, survey)));
    return body({ batch, reports, survey, solve });
  };
  const finish = async (): Promise<void> => {
    progress.close();
    for (const { key, error } of await batches.failures(batch)) {
      notes.push(`The job "${key}" failed: ${error}`);
      process.exitCode = 1;
    }
  };
  try {
    return [await work().finally(finish), notes];
  } catch (error) {
    for (const note of notes) console.error(note);
    throw error;
  }
}

/** The run may have brought back only a part of a day that retention had dropped. */
async function finalNotes(pipeline: Pipeline, { stretches }: Survey): Promise<string[]> {
  const dropped = await pipeline.get(DroppedDays).overlapping(widenedBy(hullOf(stretches), LONGEST_REACH_S));
  const days = dropped.filter(({ group }) => group === 'observations').map(({ fromS }) => isoDate(fromS));
  return days.length
    ? [
        `Retention has dropped observations of ${listed(days, 3)}. Earlier maps that rest on them are final, and this run does not revise them.`,
      ]
    : [];
}

/** Earlier days also enter the DCB solution, if the database has data or bias windows of them. */
async function changeFor(pipeline: Pipeline, product: Product, { fromS, toS }: Span): Promise<Change> {
  const { biasesBeforeS, afterS } = PROFILES[product.profile];
  const before = { fromS: fromS - biasesBeforeS, toS: fromS };
  const storedS = [
    ...(await pipeline.get(PiercePoints).slotTimesIn(before)),
    ...(await pipeline.get(Biases).upToDateIn(product, before)),
  ];
  return pipeline.get(LookUps).ofPiercePointsFor(product, { fromS: Math.min(fromS, ...storedS), toS: toS + afterS });
}

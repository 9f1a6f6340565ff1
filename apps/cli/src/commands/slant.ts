import { messageOf, UserError } from '@ionogrid/common';
import { readTable, type Table } from '@ionogrid/formats';
import { createReadStream, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { makeOutputFolder } from '../output-folder';
import { withStoredDatabase } from '../server';
import { answerRows } from '../slant/answer-rows';
import { openModels, scopeOf } from '../slant/models';
import { isRayHeader, NEEDED_NAMES, RayColumns } from '../slant/ray-columns';
import { Tally } from '../slant/tally';
import { writeOut } from '../write-out';
import type { SlantOptions } from './slant.flags';

async function openRays(path: string, name: string): Promise<Table> {
  const bytes = path === '-' ? process.stdin : createReadStream(path);
  const table = await readTable(name, bytes, isRayHeader).catch((error: unknown) => {
    throw error instanceof UserError
      ? error
      : new UserError(`Cannot read ${name} (${messageOf(error)}). Check the path.`);
  });
  if (table) return table;
  throw new UserError(
    `${name} does not start with a header that names the columns. Save it as CSV, with ${NEEDED_NAMES.join()} on its first line.`,
  );
}

function checkNotSameFile(path: string, out: string): void {
  const [input, output] = [path, out].map((one) => statSync(one, { throwIfNoEntry: false }));
  if (input?.isFile() && input.dev === output?.dev && input.ino === output.ino)
    throw new UserError(`--out would overwrite ${path} while it is being read. Give another file.`);
}

export async function slant(path: string, options: SlantOptions): Promise<void> {
  const scope = scopeOf(options);
  const name = path === '-' ? 'Standard input' : path;
  const table = await openRays(path, name);
  const columns = new RayColumns(name, table.header);
  if (options.out !== undefined) {
    checkNotSameFile(path, options.out);
    makeOutputFolder(dirname(options.out));
  }
  await withStoredDatabase(options.dataDir, async (database) => {
    const { products, reader } = await openModels(database, scope, options.lead);
    const tally = new Tally(name, products, options.lead);
    await writeOut(answerRows(table, columns, reader, tally), options.out);
    tally.report();
    if (tally.badRows) process.exitCode = 1;
  });
}

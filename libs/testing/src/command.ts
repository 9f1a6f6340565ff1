import { spawn } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readyDatabase } from './ready-database';

export const ROOT = resolve(__dirname, '../../..');

/** Starts a built program as a user would, with none of the tester's own connection settings. */
export function launch(program, args: string[] = [], { env = {}, node = process.execPath, ...options }: any = {}) {
  const child = spawn(node, [resolve(ROOT, program), ...args], {
    env: { ...process.env, DATABASE_URL: '', REDIS_URL: '', ...env },
    ...options,
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (text) => (output.stdout += text));
  child.stderr.on('data', (text) => (output.stderr += text));
  const ended = new Promise<{ status: number | null; stdout: string; stderr: string }>((done) =>
    child.on('close', (status) => done({ status, ...output })),
  );
  return { child, output, ended };
}

/** `root` names another checkout, such as an earlier release's. */
export function startIonogrid(args, { root = ROOT, ...options }: any = {}) {
  const makesDatabase = ['run', 'validate', 'serve'].includes(args[0]) && !options.env?.DATABASE_URL;
  const given = args.includes('--data-dir')
    ? resolve(options.cwd ?? '', args[args.indexOf('--data-dir') + 1])
    : undefined;
  if (makesDatabase && given) readyDatabase(given);
  const temporary = makesDatabase && !given && args[0] !== 'serve' && readyDatabase();
  const started = launch(
    join(root, 'bin', 'ionogrid.js'),
    temporary ? [...args, '--data-dir', temporary] : args,
    options,
  );
  if (temporary) started.child.on('close', () => rmSync(temporary, { recursive: true, force: true }));
  return started;
}

/** Runs the command to its end, which must be a success. */
export async function ionogrid(args, options?) {
  const result = await startIonogrid(args, options).ended;
  if (result.status !== 0) throw new Error(`ionogrid ${args.join(' ')} ended with ${result.status}:\n${result.stderr}`);
  return result;
}

export async function until(what, check, timeoutMs = 90_000, pollMs = 50) {
  for (const started = Date.now(); Date.now() - started < timeoutMs; await sleep(pollMs)) {
    const value = await check();
    if (value) return value;
  }
  throw new Error(`Timed out waiting for ${what}.`);
}

export async function startService(stage, env, root = ROOT, node = process.execPath) {
  const service = launch(join(root, 'dist', stage, 'main.js'), [], {
    env: { IONOGRID_THREADS: '1', IONOGRID_HOST: '127.0.0.1', PORT: '0', ...env },
    node,
  });
  await until(`${stage} to be ready`, () => {
    if (service.child.exitCode !== null) throw new Error(service.output.stderr);
    return service.output.stderr.includes('"msg":"Ready"');
  });
  return service;
}

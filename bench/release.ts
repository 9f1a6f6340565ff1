import { ROOT } from '@ionogrid/testing';
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Missing } from './row';

/** Release 0.2.0, the yardstick for speed. */
const COMMIT = '722027d';

/** Its checkout: the one that BENCH_RELEASE names, or one that is built from git at the first use. */
export function releaseRoot(): string {
  const root = process.env.BENCH_RELEASE || join(ROOT, 'node_modules', '.cache', `ionogrid-${COMMIT}`);
  if (existsSync(join(root, 'dist', 'cli', 'main.js'))) return root;
  mkdirSync(root, { recursive: true });
  try {
    execSync(`git archive ${COMMIT} | tar -x -C "$TARGET"`, { cwd: ROOT, env: { ...process.env, TARGET: root } });
  } catch {
    throw new Missing(`commit ${COMMIT} in this clone`);
  }
  execSync('npm ci && npm run build', { cwd: root, stdio: ['ignore', 'ignore', 'inherit'] });
  return root;
}

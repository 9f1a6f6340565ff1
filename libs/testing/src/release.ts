import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from './command';

/** Release 0.2.0. */
const COMMIT = '722027d';

/** A shallow clone lacks it. */
export function hasRelease() {
  return spawnSync('git', ['cat-file', '-e', `${COMMIT}^{commit}`], { cwd: ROOT }).status === 0;
}

/** A folder with release 0.2.0's programs. They are built once, and find their packages in this checkout. */
export function builtRelease() {
  const folder = join(ROOT, 'node_modules', '.cache', `ionogrid-release-${COMMIT}`);
  if (existsSync(folder)) return folder;
  // Under node_modules, esbuild would ignore the paths in tsconfig.json.
  const source = mkdtempSync(join(tmpdir(), 'ionogrid-release-'));
  // A copy that is cut short must not be taken for a whole one.
  const draft = `${folder}-${process.pid}`;
  try {
    execFileSync('git', ['archive', '--output', join(source, 'release.tar'), COMMIT], { cwd: ROOT });
    execFileSync('tar', ['-xf', 'release.tar'], { cwd: source });
    symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'));
    execFileSync(process.execPath, ['tools/build.mjs'], { cwd: source, stdio: 'pipe' });
    for (const part of ['bin', 'dist', 'package.json'])
      cpSync(join(source, part), join(draft, part), { recursive: true });
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    for (const path of [source, draft]) rmSync(path, { recursive: true, force: true });
  }
  return folder;
}

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/**
 * Runs a shell script as a user would, without the settings of the npm that runs the tests.
 * It runs again if npm's download breaks off, which says nothing of the product.
 */
export async function shell(script, cwd, env = {}, retries = 2) {
  const own = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|command|config_local)|NODE_ENV|INIT_CWD)/.test(name),
  );
  const settings = { ...Object.fromEntries(own), DATABASE_URL: '', npm_config_prefer_offline: 'true', ...env };
  try {
    return (await promisify(execFile)('sh', ['-ec', script], { cwd, env: settings, timeout: 280_000 })).stdout;
  } catch (error: any) {
    if (retries && /npm (error|ERR!) network/.test(error.stderr)) return shell(script, cwd, env, retries - 1);
    throw error;
  }
}

// `npm ci` in the current folder. npm retries a refused request, but gives up on a reply that breaks off half way.
import { spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

const PAUSES_S = [1, 10, 30];
const NETWORK_FAULT = /^npm (error|ERR!) (network|code E(CONNRESET|5\d\d))/m;
// The flags of an outer `npm install --global` or `npm pack --dry-run` reach this one too.
const COMMAND =
  'npm ci --global=false --dry-run=false --include=dev --prefer-offline --no-audit --no-fund --loglevel=error';

console.error('Installing packages...');
for (const pauseS of [...PAUSES_S, undefined]) {
  const { status, stderr } = spawnSync(COMMAND, { shell: true, stdio: ['inherit', 'inherit', 'pipe'] });
  process.stderr.write(stderr);
  if (status === 0) break;
  if (!pauseS || !NETWORK_FAULT.test(stderr)) process.exit(status ?? 1);
  console.error(`The download broke off. Trying again in ${pauseS} s, with what has arrived.`);
  await sleep(1000 * pauseS);
}

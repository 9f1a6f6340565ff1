// npm runs this for `npm pack` and for an install from git, where the package must be built, and at other times too.
import { existsSync } from 'node:fs';

const { npm_command: command, npm_config_omit: omit = '', npm_config_include: include = '' } = process.env;
// `npx ionogrid` in a checkout must not rebuild what another ionogrid is running from.
const isAlreadyUsable = command === 'exec' && existsSync('dist/cli/main.js');
const isProductionInstall = omit.includes('dev') && !include.includes('dev');

if (!isAlreadyUsable && !isProductionInstall) {
  await import(existsSync('node_modules/esbuild') ? './build.mjs' : './ensure-ready.mjs');
}

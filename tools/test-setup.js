// Jest's global setup.
const { buildSync } = require('esbuild');
const { join } = require('node:path');
const makeDatabase = require('./test-database');

module.exports = async () => {
  // Under Jest, each use of an import calls a chain of getters. The simulator makes millions, so tests take it bundled.
  buildSync({
    absWorkingDir: join(__dirname, '..'),
    entryPoints: ['libs/simulation/src/index.ts'],
    outfile: 'node_modules/.cache/ionogrid-test-simulation.js',
    tsconfig: 'tsconfig.base.json',
    bundle: true,
    platform: 'node',
  });
  await makeDatabase();
};

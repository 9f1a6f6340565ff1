// Jest's global setup.
const { buildSync } = require('esbuild');
const { join } = require('node:path');
const makeDatabase = require('./test-database');

module.exports = async () => {
  if (!process.env.IONOGRID_TEST_LONG)
    console.error('\nSKIPPED the files *.long.spec.ts: they need a quarter of an hour more (set IONOGRID_TEST_LONG=1)');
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

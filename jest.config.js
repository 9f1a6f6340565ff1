const { compilerOptions } = require('./tsconfig.base.json');

// Test files run side by side and fill the cores, so a second thread would only compile the same code again.
process.env.IONOGRID_THREADS ??= '1';

// Most tests are about how data flows, which a coarse layered model shows as well. Those of its accuracy call `atFullAccuracy`.
process.env.IONOGRID_LAYERED_RAYS ??= '150';

// Test traffic stays on loopback, whatever proxy the machine has.
process.env.no_proxy = [process.env.no_proxy ?? process.env.NO_PROXY ?? [], '127.0.0.1', 'localhost'].flat().join();

const swcOptions = {
  jsc: {
    target: 'es2023',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true },
  },
  // Most test files need only a few of the helpers, and loading what the others import took half a second each.
  module: {
    type: 'commonjs',
    lazy: ['@ionogrid/embedded-server', '@ionogrid/simulation', 'pg', 'yaml', 'playwright-core'],
  },
};

module.exports = {
  roots: ['<rootDir>/apps', '<rootDir>/libs'],
  testMatch: ['**/*.spec.ts'],
  testPathIgnorePatterns: process.env.IONOGRID_TEST_LONG ? [] : ['\\.long\\.spec\\.ts$'],
  testTimeout: 360_000,
  // Whole runs wait on their database for a quarter of the time, so two cores can take three.
  maxWorkers: 3,
  // Tests that run side by side only wait out deadlines.
  maxConcurrency: 12,
  globalSetup: '<rootDir>/tools/test-setup.js',
  testSequencer: '<rootDir>/tools/test-order.js',
  transform: { '\\.m?[jt]s$': ['@swc/jest', swcOptions] },
  // These ship as ES modules only.
  transformIgnorePatterns: ['/node_modules/(?!d3-|internmap|hyparquet|p-limit|yocto-queue)', '<rootDir>/dist/'],
  // Global lookups are slow inside Jest's sandbox, and the numerical tests make millions.
  sandboxInjectedGlobals: ['Math', 'Number', 'String', 'Float64Array', 'Uint8Array'],
  moduleNameMapper: {
    ...Object.fromEntries(
      Object.entries(compilerOptions.paths).map(([name, [path]]) => [`^${name}$`, `<rootDir>/${path}`]),
    ),
    '^@ionogrid/simulation$': '<rootDir>/node_modules/.cache/ionogrid-test-simulation.js',
  },
};

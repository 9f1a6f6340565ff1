import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import globals from 'globals';
import ts from 'typescript-eslint';

const SQL = ['pg', 'kysely'];
const QUEUES = ['bullmq', 'ioredis'];
const TESTS = ['**/*.spec.ts', '**/test/**', 'libs/testing/**', 'libs/system-tests/**', 'bench/**'];
/** With each project's own tsconfig.json, some thirty programs would fill the heap. */
const PROGRAMS = ['tsconfig.json', 'apps/viewer/tsconfig.json', 'libs/ionosphere/assembly/tsconfig.json'];

const layer = (name, mayImport, bannedExternalImports) => ({
  sourceTag: `layer:${name}`,
  onlyDependOnLibsWithTags: mayImport.map((other) => `layer:${other}`),
  bannedExternalImports,
});

export default ts.config(
  { ignores: ['dist', '.nx', 'demo', '**/*.generated.js'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.js'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['**/*.ts'],
    ignores: TESTS,
    plugins: { '@nx': nx },
    languageOptions: { parserOptions: { project: PROGRAMS, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@nx/enforce-module-boundaries': [
        'error',
        {
          allow: ['../../../package.json'],
          checkDynamicDependenciesExceptions: ['@ionogrid/.*'],
          depConstraints: [
            layer('pure', ['pure'], ['@nestjs/*', ...SQL, ...QUEUES]),
            layer('store', ['pure'], QUEUES),
            layer('outputs', ['pure', 'store'], ['@nestjs/*', ...SQL, ...QUEUES]),
            layer('pipeline', ['pure', 'store', 'outputs'], SQL),
            layer('stage', ['pure', 'store', 'outputs', 'pipeline'], [...SQL, ...QUEUES]),
            layer('app', ['pure', 'store', 'outputs', 'pipeline', 'stage'], [...SQL, ...QUEUES]),
          ],
        },
      ],
    },
  },
  { files: TESTS, languageOptions: { globals: globals.jest }, rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);

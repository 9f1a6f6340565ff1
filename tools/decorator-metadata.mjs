import { readFileSync } from 'node:fs';
import { transformFile } from '@swc/core';

// An esbuild plugin. NestJS finds a constructor's dependencies in decorator metadata, which esbuild does not emit.
export const decoratorMetadata = {
  name: 'decorator-metadata',
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      if (!/^@(Injectable|Module|Controller|Catch)\(/m.test(readFileSync(path, 'utf8'))) return undefined;
      const { code } = await transformFile(path, {
        sourceMaps: 'inline',
        jsc: {
          target: 'es2023',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true },
        },
      });
      return { contents: code, loader: 'js' };
    });
  },
};

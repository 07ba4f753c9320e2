import { defineConfig } from 'vitest/config';
import quick from './vitest.config.js';

export default defineConfig((environment) => ({
  plugins: quick(environment).plugins,
  test: {
    ...quick(environment).test,
    include: ['{src,test}/**/*.slow.test.ts'],
    exclude: [],
    isolate: true,
    // A guest counts its own time, so a busy host changes no verdict.
    maxWorkers: 2,
    testTimeout: 600_000,
    hookTimeout: 900_000,
  },
}));

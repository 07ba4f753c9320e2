import { defineConfig } from 'vitest/config';
import quick from './vitest.config.js';

export default defineConfig((environment) => ({
  plugins: quick(environment).plugins,
  test: {
    ...quick(environment).test,
    include: ['{src,test}/**/*.slow.test.ts'],
    exclude: [],
    isolate: true,
    // A guest keeps two cores busy, and the suite reports its time.
    maxWorkers: 1,
    testTimeout: 600_000,
    hookTimeout: 900_000,
  },
}));

import { defineConfig } from 'vitest/config';
import { builtFile } from './scripts/built.js';

export default defineConfig(({ mode }) => ({
  plugins: mode === 'built' ? [{ name: 'built', enforce: 'pre', resolveId: builtFile }] : [],
  test: {
    include: ['{src,test,goldens}/**/*.test.ts'],
    exclude: ['**/*.slow.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    server: { deps: { external: [/\/dist\//] } },
    // The model keeps no global state, so a worker need load it only once.
    isolate: false,
    maxWorkers: '100%',
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
}));

import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import { existsSync, readdirSync } from 'node:fs';
import { builtinModules } from 'node:module';
import tseslint from 'typescript-eslint';

const BLOCKS = readdirSync('src').filter((folder) => existsSync(`src/${folder}/definition.ts`));
const SHARED = ['core', 'pixel', 'capture'];
const CHIP = [...SHARED, ...BLOCKS, 'soc'];
const MODEL = [...CHIP, 'devices', 'view'];

/** The folders that each portable folder may import. None of them may import Node, so they all run in a browser. */
const PORTABLE = {
  core: [],
  pixel: ['core'],
  capture: ['core', 'pixel'],
  ...Object.fromEntries(BLOCKS.map((block) => [block, SHARED])),
  soc: CHIP,
  devices: [...SHARED, ...BLOCKS],
  view: MODEL,
  trace: MODEL,
  devicetree: ['core'],
  description: [...MODEL, 'trace', 'devicetree'],
  check: [...MODEL, 'trace', 'description'],
  explain: [...MODEL, 'check'],
  setup: [...MODEL, 'trace', 'devicetree', 'description', 'check', 'coef', 'ops'],
  coef: [...MODEL, 'trace'],
  ops: [...MODEL, 'trace', 'coef'],
  probe: [...MODEL, 'trace'],
  api: [...MODEL, 'probe', 'trace', 'description', 'check', 'explain', 'setup', 'coef', 'ops'],
};
const FOLDERS = [...Object.keys(PORTABLE), 'media', 'accel', 'boot', 'web', 'cli'];

function importsOnly(folder, allowed) {
  const banned = FOLDERS.filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [
    { regex: `^(\\.\\./)+(${banned.join('|')})/`, message: `src/${folder} may import only: ${allowed.join(', ')}.` },
    { regex: `^(node:|(sharp|${builtinModules.join('|')})$)`, message: `src/${folder} also runs in a browser.` },
  ];
  return {
    files: [`src/${folder}/**/*.ts`],
    ignores: ['**/*.test.ts'],
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-globals': ['error', 'process', 'Buffer'],
    },
  };
}

export default defineConfig(
  { ignores: ['dist', '**/*.generated.ts'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
  },
  {
    files: ['{src,bench,scripts,goldens}/**/*.ts'],
    ignores: ['**/*.test.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  ...Object.entries(PORTABLE).map(([folder, allowed]) => importsOnly(folder, allowed)),
);

// npm run bench [-- --json] [-- --plain-simd] [-- SUITE...]
import { readdirSync } from 'node:fs';
import { register } from 'node:module';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import type { Missing, Result, Suite } from './suite.ts';

register('../scripts/built.js', import.meta.url);

const { values, positionals } = parseArgs({
  options: { json: { type: 'boolean' }, 'plain-simd': { type: 'boolean' } },
  allowPositionals: true,
});
const known = readdirSync(new URL('suites', import.meta.url)).map((file) => file.replace(/\.ts$/, ''));
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) {
  console.error(`unknown suite "${unknown}"; expected ${known.join(', ')}`);
  process.exit(2);
}

function judged(result: Result): Result & { ratio?: number; met?: boolean } {
  const { value, against, target } = result;
  const ratio = against && value / against.value;
  const met = target && ('atMost' in target ? (ratio ?? value) <= target.atMost : (ratio ?? value) >= target.atLeast);
  return { ...result, ratio, met };
}

const figure = (value: number): string => `${Number(value.toPrecision(3))}`;

function describe(entry: Result | Missing): string {
  if ('missing' in entry) return `  ${entry.work}: not run; ${entry.missing}`;
  const { work, value, unit, against, ratio, target, met } = judged(entry);
  const peer =
    against && ratio !== undefined ? `, ${figure(ratio)} x ${against.name} (${figure(against.value)} ${unit})` : '';
  const bound = target && ('atMost' in target ? `at most ${target.atMost}` : `at least ${target.atLeast}`);
  return `  ${work}: ${figure(value)} ${unit}${peer}${bound ? `; target ${bound}: ${met ? 'met' : 'MISSED'}` : ''}`;
}

// The command allows relaxed SIMD. Without that, Node 20 runs what a program gets from the library by default.
if (!values['plain-simd']) (await import('../src/accel/relaxed-simd.ts')).allowRelaxedSimd();
const { instantiateRelaxed } = await import('../src/pixel/kernels/wasm.ts');
const kernels = instantiateRelaxed(new WebAssembly.Memory({ initial: 1 }), false) ? 'relaxed SIMD' : 'plain SIMD';
const machine = `${cpus()[0].model.trim()}, ${cpus().length} cores, Node ${process.version}, ${kernels}`;
const log = values.json ? console.error : console.log;
const results: object[] = [];
log(machine);
for (const suite of positionals.length > 0 ? positionals : known) {
  log(suite);
  const { run } = (await import(`./suites/${suite}.ts`)) as { run: Suite };
  for await (const entry of run()) {
    log(describe(entry));
    results.push({ suite, ...('missing' in entry ? entry : judged(entry)) });
  }
}
if (values.json) console.log(JSON.stringify({ machine, results }, null, 2));

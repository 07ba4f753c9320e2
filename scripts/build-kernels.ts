import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

const SOURCES = 'src/pixel/assembly';
const OUTPUT = 'src/pixel/kernels/wasm.generated.ts';
const FLAGS = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--importMemory', '--use', 'abort='];
const SHARED_FLAGS = ['--enable', 'threads', '--sharedMemory', '--maximumMemory', '65536'];
const RELAXED = `${SOURCES}/relaxed/kernels.ts`;
const RELAXED_FLAGS = ['--enable', 'relaxed-simd'];

/** Compiles the SIMD kernels into a module that holds them as base64, so that loading needs neither files nor fetch. */
export async function buildKernels(): Promise<void> {
  const entries = readdirSync(SOURCES)
    .filter((file) => file.endsWith('.ts'))
    .map((file) => `${SOURCES}/${file}`);
  const hash = createHash('sha256').update([FLAGS, SHARED_FLAGS, RELAXED_FLAGS].join());
  for (const entry of [...entries, RELAXED]) hash.update(readFileSync(entry));
  const header = `// Built from ${SOURCES} (${hash.digest('hex')}).\n`;
  if (existsSync(OUTPUT) && readFileSync(OUTPUT, 'utf8').startsWith(header)) return;

  const plain = await declare(
    'PLAIN_WASM',
    entries.filter((entry) => !entry.endsWith('/lanes.ts')),
  );
  writeFileSync(OUTPUT, header + plain + (await declare('RELAXED_WASM', [RELAXED, ...RELAXED_FLAGS])));
}

/** A module must say whether the memory that it imports is shared, so each is built twice. */
async function declare(name: string, entries: string[]): Promise<string> {
  const base64 = async (...more: string[]): Promise<string> =>
    Buffer.from(await compile([...entries, ...more])).toString('base64');
  const builds = { private: await base64(), shared: await base64(...SHARED_FLAGS) };
  return `export const ${name}: { private: string; shared: string } = ${JSON.stringify(builds)};\n`;
}

async function compile(entries: string[]): Promise<Uint8Array> {
  const { default: asc } = await import('assemblyscript/asc');
  let binary: Uint8Array = new Uint8Array();
  const { error, stderr } = await asc.main([...entries, ...FLAGS, '--outFile', 'kernels.wasm'], {
    writeFile: (_name, contents) => {
      if (typeof contents !== 'string') binary = contents;
    },
  });
  if (error) throw new Error(`${error.message}\n${stderr.toString()}`);
  return binary;
}

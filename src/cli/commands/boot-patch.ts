/** Builds the modules that a boot of Debian's kernel asks for, and runs the suite without the patch. */
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Writable } from 'node:stream';
import { makeOnce } from '../../boot/debian/cache.ts';
import { debianLinux } from '../../boot/debian/guests.ts';
import { modulesToLoad } from '../../boot/linux/linux.ts';
import { modulesBelow, type KernelModule } from '../../boot/linux/modules.ts';
import { requireQemu } from '../../boot/machine/qemu.ts';
import { readPatches } from '../../boot/patch/apply.ts';
import { Builder, CSI_MODULE } from '../../boot/patch/builder.ts';
import { requireCompiler } from '../../boot/patch/kbuild.ts';
import { moduleName } from '../../boot/patch/module-build.ts';
import { fingerprint } from '../../boot/patch/fingerprint.ts';
import { InputError } from '../../core/errors.ts';
import { listSome } from '../../core/text.ts';
import { onFile } from '../../media/file-errors.ts';
import { Terminal } from '../terminal.ts';
import { openArchive, readCommands } from './boot-inputs.ts';
import type { BootOptions } from './boot.ts';

export type BootOnce = (options: BootOptions, terminal: Terminal) => Promise<void>;

/** These say what is written or shown, and change no case's outcome. */
const REPORTING = [
  'patch',
  'output',
  'screenshots',
  'save',
  'record',
  'junit',
  'html',
  'allowKnown',
  'bisect',
] as const;
const REPORT = 'report.json';

function collector(chunks: Buffer[]): Writable {
  return new Writable({ write: (chunk: Buffer, _, done) => done(void chunks.push(chunk)) });
}

/** Returns the path of the `--json` report. */
async function runUnpatched(options: BootOptions, terminal: Terminal, boot: BootOnce): Promise<string> {
  const archive = openArchive(options, terminal);
  const unset = Object.fromEntries(REPORTING.map((flag) => [flag, undefined]));
  const plain = { ...options, ...unset, get: options.get && [], json: true, quiet: true };
  const { kernel } = await debianLinux(archive, options.board);
  let isFresh = false;
  const folder = await makeOnce(
    join(archive.folder, 'unpatched', fingerprint({ ...plain, kernel })),
    async (result) => {
      terminal.say('running the suite without the patch');
      const [report, messages]: Buffer[][] = [[], []];
      const streams = { ...terminal.streams, stdout: collector(report), stderr: collector(messages) };
      await boot(plain, new Terminal(streams)).catch((error: unknown) => {
        // The patch may add what --only chooses, such as a format.
        if (!(error instanceof InputError && error.message.startsWith('no case matches'))) throw error;
        report.push(
          Buffer.from(JSON.stringify({ suite: { name: options.suite, results: [{ name: 'boot', outcome: 'pass' }] } })),
        );
      });
      const { failure } = JSON.parse(Buffer.concat(report).toString()) as { failure?: string };
      if (failure?.startsWith('QEMU')) throw new InputError(`the run without the patch did not end: ${failure}`);
      onFile('write', result, () => writeFileSync(join(result, REPORT), Buffer.concat(report)));
      isFresh = true;
    },
  );
  terminal.say(`running the suite with the patch${isFresh ? '' : '; the results without it come from the cache'}`);
  return join(folder, REPORT);
}

function expectNoOverlap(rebuilt: readonly string[], folders: readonly string[] = []): void {
  for (const folder of folders) {
    const given = modulesBelow(folder);
    const twice = rebuilt.find((module) => given.has(moduleName(module)));
    if (twice)
      throw new InputError(`${basename(twice)} is rebuilt for --patch and is in ${folder} too; only one can be loaded`);
  }
}

/** Debian's modules would be tested in their place, and nothing else would show that. */
function noteUnused(folders: readonly string[], loaded: readonly KernelModule[], terminal: Terminal): void {
  for (const folder of folders) {
    const given = modulesBelow(folder);
    if (!loaded.some(({ name }) => given.has(name)))
      terminal.note(`the guest loads no module from ${folder}; --load NAME loads one that the board does not ask for`);
  }
}

/** The options with the built modules among `modules`, and with the unpatched run to compare with. */
export async function withBuiltModules(given: BootOptions, terminal: Terminal, boot: BootOnce): Promise<BootOptions> {
  if (!given.debian || given.kernel || given.linux || !(given.patch || given.camera || given.modules)) return given;
  const patches = given.patch && (await readPatches(given.patch, terminal.streams.stdin));
  requireQemu();
  if (patches) requireCompiler('--patch');
  const archive = openArchive(given, terminal);
  const [debian, builder] = [await debianLinux(archive, given.board), new Builder(archive, terminal)];
  const [installed, modules] = [debian.modules as string, [...(given.modules ?? [])]];
  const hasDriver = (): boolean =>
    [installed, ...modules].some((folder) => modulesBelow(folder).has(moduleName(CSI_MODULE)));
  if (given.camera && !hasDriver()) modules.unshift(await builder.cameraDriver());
  // Standard input can be read only once, and there may be two boots.
  const options = { ...given, modules, run: await readCommands(given, terminal), runFile: undefined };
  const loadedWith = (overlays: readonly string[]): KernelModule[] =>
    modulesToLoad({ ...debian, dtb: given.dtb ?? debian.dtb, overlays: [...modules, ...overlays] }, given);
  if (given.modules) noteUnused(given.modules, loadedWith([]), terminal);
  if (!patches) return options;

  const patched = await builder.patched(patches, { modules: installed, loadedWith });
  expectNoOverlap(patched.modules, given.modules);
  for (const note of patched.notes) terminal.note(note);
  terminal.say(`the patch is in ${listSome(patched.modules.map((path) => basename(path)))}`);
  const compare = given.compare ?? (given.suite && (await runUnpatched(options, terminal, boot)));
  return { ...options, modules: [...modules, patched.folder], compare, rebuilt: patched.modules };
}

/**
 * Runs the KMS suite where CI does not, and lists every failure that no known fault accounts for.
 *
 *     npx tsx scripts/boot-campaign.ts releases [RELEASE...]   the whole suite on Debian's kernels
 *     npx tsx scripts/boot-campaign.ts panels [COUNT [TREE]]   panel-simple's panels, or a spread of them
 *
 * The panels are tried on bookworm's kernel, or on a built tree; a small kernel boots much sooner.
 */
import { execFile } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Archive } from '../src/boot/debian/archive.ts';
import { debianLinux } from '../src/boot/debian/guests.ts';
import { RELEASES } from '../src/boot/debian/releases.ts';
import { ModuleFolder, modulesBelow } from '../src/boot/linux/modules.ts';

interface Report {
  readonly failure: string | null;
  readonly suite: {
    readonly passed: number;
    readonly skipped: number;
    readonly results: readonly { name: string; outcome: string; known: string | null; reasons: string[] }[];
  };
}

const COMMAND = process.env.A20SIM_BIN ?? fileURLToPath(new URL('../dist/cli/bin.js', import.meta.url));
const SMALL_PANEL = ['--panel', 'olimex,lcd-olinuxino-43-ts'];
/** What depends on a panel's mode and clock. */
const PANEL_CASES = ['/mode/', 'off-and-on', 'scale/NV12/full-screen'];
/** The A20 has no DSI, and `panel-dpi` has no timing of its own. */
const NOT_DRIVABLE = [
  'auo,b080uan01',
  'boe,tv080wum-nl0',
  'lg,acx467akm-7',
  'lg,ld070wx3-sl01',
  'lg,lh500wx1-sd03',
  'osddisplays,osd101t2045-53ts',
  'panasonic,vvx10f004b00',
  'panel-dpi',
];
const AT_ONCE = Number(process.env.JOBS ?? availableParallelism());

function runSuite(flags: readonly string[]): Promise<Report | string> {
  const args = [COMMAND, 'boot', '--suite', 'kms', '--json', '--quiet', ...flags];
  return new Promise((resolve) =>
    execFile(process.execPath, args, { maxBuffer: 2 ** 28 }, (_, stdout, stderr) =>
      resolve(stdout === '' ? stderr.trim() : (JSON.parse(stdout) as Report)),
    ),
  );
}

/** Returns the lines to print, and whether every failure is accounted for. */
function summarise(report: Report | string): [string[], boolean] {
  if (typeof report === 'string') return [[report], false];
  if (report.failure?.includes('no connector with a mode')) return [['the driver offers no mode for it'], true];
  const { passed, skipped, results } = report.suite;
  const failed = results.filter(({ outcome }) => outcome === 'fail');
  const faults = [...new Set(failed.flatMap(({ known }) => known ?? []))];
  const counts = faults.map((name) => `${failed.filter(({ known }) => known === name).length} ${name}`);
  const unexplained = failed.filter(({ name, known }) => !known && (name !== 'nothing-shown' || faults.length === 0));
  const totals = `${passed} passed, ${skipped} skipped, ${failed.length} failed${counts.length ? `: ${counts.join(', ')}` : ''}`;
  const details = unexplained.map(({ name, reasons }) => `UNEXPLAINED ${name}: ${reasons.join('; ')}`);
  return [[totals, ...details, ...(report.failure ? [report.failure] : [])], unexplained.length === 0];
}

async function panelRuns(count?: number, tree?: string): Promise<string[][]> {
  const modules = tree ?? (await debianLinux(new Archive())).modules ?? '';
  const kernel = tree ? ['--linux', tree] : ['--debian'];
  const driver = modulesBelow(modules).get('panel_simple') ?? '';
  const known = new ModuleFolder(dirname(driver)).panelsOf('panel_simple');
  const all = known.filter((panel) => !NOT_DRIVABLE.includes(panel)).toSorted();
  const step = all.length / Math.min(count ?? all.length, all.length);
  return all
    .filter((_, index) => Math.floor(index / step) !== Math.floor((index - 1) / step))
    .map((panel) => ['--panel', panel, '--no-hdmi', ...kernel, ...PANEL_CASES.flatMap((part) => ['--only', part])]);
}

const [kind, ...words] = process.argv.slice(2);
if (kind !== 'releases' && kind !== 'panels') throw new Error('expected releases [RELEASE...] or panels [COUNT]');
const runs =
  kind === 'panels'
    ? await panelRuns(words.length > 0 ? Number(words[0]) : undefined, words.at(1))
    : (words.length > 0 ? words : RELEASES).map((release) => ['--debian', release, ...SMALL_PANEL]);

async function work(): Promise<void> {
  for (let flags = runs.shift(); flags; flags = runs.shift()) {
    const [lines, isExplained] = summarise(await runSuite(flags));
    console.log(`${flags[1]}: ${lines.join('\n    ')}`);
    if (!isExplained) process.exitCode = 1;
  }
}
await Promise.all(Array.from({ length: AT_ONCE }, work));

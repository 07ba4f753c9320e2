import { DRAM_BASE } from '../../core/dram.ts';
import { InputError } from '../../core/errors.ts';
import { describeBytes, quote, suggest } from '../../core/text.ts';
import { readWholeFile } from '../../media/read-file.ts';
import { GuestFailure } from '../machine/failure.ts';
import { guestProgram } from '../machine/hypervisor.ts';
import type { Machine } from '../machine/machine.ts';
import { unwrapImage } from '../uimage.ts';
import { Agent, attempt, CallError } from './agent.ts';
import { attachPanel, displayCompatibles, fitToMachine } from './board-tree.ts';
import { FILE_TYPE, joinArchives, packArchive, type ArchiveEntry } from './cpio.ts';
import { flattenTree, parseTree, type TreeNode } from './device-tree.ts';
import { ModuleFolder, type KernelModule } from './modules.ts';

export interface LinuxFiles {
  readonly kernel: string;
  readonly dtb: string;
  readonly modules?: string;
  readonly initrd?: string;
  /** A static BusyBox, for a guest that has no initrd of its own. */
  readonly busybox?: string;
}

export interface LinuxSettings {
  readonly append?: string;
  /** The `compatible` string of a panel to attach. */
  readonly panel?: string;
  /** Modules to load besides the display's. */
  readonly load?: readonly string[];
}

const MIB = 2 ** 20;
/** The kernel unpacks itself below the others; see "Booting ARM Linux" in its documentation. */
const [KERNEL_AT, TREE_AT, INITRD_AT] = [32, 128, 130].map((offset) => DRAM_BASE + offset * MIB);
const [ZIMAGE_MAGIC, ZIMAGE_MAGIC_AT] = [0x016f2818, 0x24];
const NO_MACHINE_NUMBER = 0xffffffff;

const AGENT = 'a20sim-agent';
/** The crypto self-tests take most of a distribution kernel's boot. */
const COMMAND_LINE = `console=tty0 console=ttyS0,115200 earlycon rdinit=/${AGENT} panic=-1 cryptomgr.notests`;
const ENVIRONMENT = ['PATH=/usr/sbin:/usr/bin:/sbin:/bin', 'HOME=/', 'TERM=dumb'];
const MOUNTS = { '/dev': 'devtmpfs', '/proc': 'proc', '/sys': 'sysfs', '/sys/kernel/debug': 'debugfs' };

function readKernel(path: string): Buffer {
  const image = unwrapImage(readWholeFile(path), path).content;
  if (image.length > ZIMAGE_MAGIC_AT + 4 && image.readUInt32LE(ZIMAGE_MAGIC_AT) === ZIMAGE_MAGIC) return image;
  throw new InputError(`${path} is not a 32-bit ARM zImage or uImage; a build leaves one in arch/arm/boot`);
}

function buildInitrd({ initrd, busybox }: LinuxFiles): Buffer {
  const entries: ArchiveEntry[] = [
    { name: 'dev', mode: FILE_TYPE.folder },
    { name: 'dev/console', mode: FILE_TYPE.device, device: [5, 1] },
    { name: AGENT, mode: FILE_TYPE.program, content: guestProgram('agent.elf') },
  ];
  if (initrd) return joinArchives([packArchive(entries), unwrapImage(readWholeFile(initrd), initrd).content]);
  if (busybox) {
    entries.push({ name: 'bin', mode: FILE_TYPE.folder });
    entries.push({ name: 'bin/busybox', mode: FILE_TYPE.program, content: readWholeFile(busybox) });
    entries.push({ name: 'bin/sh', mode: FILE_TYPE.link, content: Buffer.from('busybox') });
  }
  return packArchive(entries);
}

function chooseModules(tree: TreeNode, path: string | undefined, settings: LinuxSettings): KernelModule[] {
  const { load = [], panel, append = '' } = settings;
  if (path === undefined && load.length > 0) throw new InputError('--load needs --modules');
  if (path === undefined) return [];
  const folder = new ModuleFolder(path);
  const { panels } = folder;
  if (panel && panels.length > 0 && !panels.includes(panel)) {
    const hint = suggest(panel, panels) || '; expected a compatible string such as innolux,at070tn92';
    throw new InputError(`the kernel's modules know no panel ${quote(panel)}${hint}`);
  }
  return folder.inLoadOrder([...folder.driversOf(displayCompatibles(tree)), ...load], append);
}

/** A booted kernel with the display's drivers loaded, waiting for something to do. */
export class Linux {
  private constructor(
    private readonly machine: Machine,
    readonly agent: Agent,
  ) {}

  static async boot(machine: Machine, files: LinuxFiles, settings: LinuxSettings): Promise<Linux> {
    const dramBytes = machine.video.chip.dram.size;
    const [kernel, initrd, tree] = [
      readKernel(files.kernel),
      buildInitrd(files),
      parseTree(readWholeFile(files.dtb), files.dtb),
    ];
    const place = { start: INITRD_AT, end: INITRD_AT + initrd.length };
    if (place.end > DRAM_BASE + dramBytes || kernel.length > TREE_AT - KERNEL_AT)
      throw new InputError(`the kernel and initrd do not fit in ${describeBytes(dramBytes)} of DRAM (--dram)`);
    const commandLine = `${COMMAND_LINE} ${settings.append ?? ''}`.trim();
    fitToMachine(tree, { dramBytes, commandLine, initrd: place }, files.dtb);
    if (settings.panel) attachPanel(tree, settings.panel);
    const modules = chooseModules(tree, files.modules, settings);

    const { ram } = machine.hypervisor;
    ram.write(KERNEL_AT, kernel);
    ram.write(TREE_AT, flattenTree(tree));
    ram.write(INITRD_AT, initrd);
    machine.cpu.enter(KERNEL_AT, [0, NO_MACHINE_NUMBER, TREE_AT]);
    machine.board.console.line.on((line) => {
      const [, cause] = /^(?:\[[^\]]*\]\s*)*Kernel panic - not syncing: (.*)/.exec(line) ?? [];
      if (cause) machine.interject(() => Promise.reject(new GuestFailure(`the kernel panicked: ${cause}`)));
    });

    const linux = new Linux(machine, await Agent.meet(machine));
    for (const module of modules) await linux.#load(module);
    return linux;
  }

  /** A kernel may lack some of them, and whatever needs one will say so. */
  async mountFileSystems(): Promise<void> {
    const { agent } = this;
    for (const [path, type] of Object.entries(MOUNTS)) {
      await attempt(agent.call('mkdir', agent.put(path), 0o755));
      await attempt(agent.call('mount', agent.put(type), agent.put(path), agent.put(type)));
    }
  }

  /** Runs a shell command on the console and returns its exit status, or 128 plus the signal that ended it. */
  async runCommand(command: string): Promise<number> {
    const { agent } = this;
    agent.activity = `running ${quote(command)}`;
    const args = this.#programArguments(['/bin/sh', '-c', command]);
    // The child of vfork takes the calls until it has become the shell or ended; the next result is then the parent's.
    await agent.call('vfork');
    const child = await attempt(agent.call('execve', ...args));
    if (child instanceof CallError) {
      await agent.call('exit');
      throw new GuestFailure(
        `the guest cannot start /bin/sh (${child.code}); does the initrd have one for 32-bit ARM?`,
      );
    }
    const result = agent.putWords([0]);
    await agent.call('wait4', child, result);
    const status = agent.read(result, 4).readUInt32LE();
    return status & 0x7f ? 128 + (status & 0x7f) : status >>> 8;
  }

  /** Hands over to the initrd's own /init, and runs until it shuts the machine down or the console shows `until`. */
  async runInit(until?: string): Promise<void> {
    const { console } = this.machine.board;
    let wasShown = false;
    console.line.on((line) => (wasShown ||= until !== undefined && line.includes(until)));
    const isDone = (): boolean => wasShown || (until !== undefined && console.unfinished.includes(until));
    this.agent.prepare('execve', ...this.#programArguments(['/init']));
    if (
      (await this.machine.run(
        'running /init, which is expected to power off or to print what --until names',
        isDone,
      )) === 'agent'
    )
      throw new GuestFailure("the guest cannot start the initrd's /init; --run COMMAND runs its shell instead");
  }

  #programArguments(words: readonly string[]): number[] {
    const { agent } = this;
    const list = (texts: readonly string[]): number => agent.putWords([...texts.map((text) => agent.put(text)), 0]);
    return [agent.put(words[0]), list(words), list(ENVIRONMENT)];
  }

  async #load({ name, image, parameters }: KernelModule): Promise<void> {
    const { agent } = this;
    agent.activity = `loading the module ${name}`;
    const address = await agent.allocate(image.length);
    agent.write(address, image);
    const result = await attempt(agent.call('init_module', address, image.length, agent.put(parameters)));
    if (result instanceof CallError && result.code !== 'EEXIST')
      throw new GuestFailure(`the kernel refuses the module ${name} (${result.code}); is it from the same build?`);
    await agent.call('munmap', address, image.length);
  }
}

import { DRAM_BASE } from '../../core/dram.ts';
import { InputError } from '../../core/errors.ts';
import { describeBytes, quote, suggest } from '../../core/text.ts';
import { readWholeFile } from '../../media/read-file.ts';
import { attachCamera, CAMERA_MODULES } from '../camera/camera-tree.ts';
import { GuestFailure } from '../machine/failure.ts';
import type { Machine } from '../machine/machine.ts';
import type { UBoot } from '../uboot.ts';
import { unwrapImage } from '../uimage.ts';
import { unpackKernel } from '../zimage.ts';
import { Agent, attempt, CallError } from './agent.ts';
import { attachPanel, displayCompatibles, fitToMachine } from './board-tree.ts';
import { flattenTree, parseTree, type TreeNode } from './device-tree.ts';
import { AGENT, buildInitrd, type InitrdFiles } from './initrd.ts';
import { lengthWithoutSignature, ModuleFolder, type KernelModule } from './modules.ts';
import { programArguments, Shell } from './shell.ts';

export interface LinuxFiles extends InitrdFiles {
  readonly kernel: string;
  readonly dtb: string;
  readonly modules?: string;
  /** Folders whose modules take the place of those with the same names, the later ones first. */
  readonly overlays?: readonly string[];
}

export interface LinuxSettings {
  readonly append?: string;
  /** The paths of device tree overlays, to apply in order. */
  readonly overlay?: readonly string[];
  /** The `compatible` string of a panel to attach. */
  readonly panel?: string;
  /** The sensor to attach. */
  readonly camera?: string;
  /** Modules to load besides the display's. */
  readonly load?: readonly string[];
}

const MIB = 2 ** 20;
/** The kernel unpacks itself below the others; see "Booting ARM Linux" in its documentation. */
const [KERNEL_AT, TREE_AT, INITRD_AT] = [32, 128, 130].map((offset) => DRAM_BASE + offset * MIB);
const [ZIMAGE_MAGIC, ZIMAGE_MAGIC_AT] = [0x016f2818, 0x24];
const NO_MACHINE_NUMBER = 0xffffffff;

/** The crypto self-tests take most of a distribution kernel's boot. */
const COMMAND_LINE = `console=tty0 console=ttyS0,115200 earlycon rdinit=/${AGENT} panic=-1 cryptomgr.notests`;
/** The default, tmpfs, holds only half of the RAM that is left beside the initrd. */
const UNLIMITED_ROOT = ' rootfstype=ramfs';
const MOUNTS = { '/dev': 'devtmpfs', '/proc': 'proc', '/sys': 'sysfs', '/sys/kernel/debug': 'debugfs' };

function readKernel(path: string): Buffer {
  const image = unwrapImage(readWholeFile(path), path).content;
  if (image.length > ZIMAGE_MAGIC_AT + 4 && image.readUInt32LE(ZIMAGE_MAGIC_AT) === ZIMAGE_MAGIC) return image;
  throw new InputError(`${path} is not a 32-bit ARM zImage or uImage; a build leaves one in arch/arm/boot`);
}

function chooseModules(
  tree: TreeNode,
  { modules: path, overlays }: LinuxFiles,
  settings: LinuxSettings,
): KernelModule[] {
  const { load = [], panel, append = '' } = settings;
  if (path === undefined && load.length > 0) throw new InputError('--load needs --modules');
  if (path === undefined) return [];
  const folder = new ModuleFolder(path, overlays);
  const { panels } = folder;
  if (panel && panels.length > 0 && !panels.includes(panel)) {
    const hint = suggest(panel, panels) || '; expected a compatible string such as innolux,at070tn92';
    throw new InputError(`the kernel's modules know no panel ${quote(panel)}${hint}`);
  }
  const camera = settings.camera ? CAMERA_MODULES.filter((name) => folder.has(name)) : [];
  return folder.inLoadOrder([...folder.driversOf(displayCompatibles(tree)), ...camera, ...load], append);
}

function attachDevices(tree: TreeNode, { panel, camera }: LinuxSettings): void {
  if (panel) attachPanel(tree, panel);
  if (camera) attachCamera(tree);
}

/** The modules that a boot with these files and settings would load. */
export function modulesToLoad(files: LinuxFiles, settings: LinuxSettings): KernelModule[] {
  const tree = parseTree(readWholeFile(files.dtb), files.dtb);
  fitToMachine(tree, { dramBytes: 0, commandLine: '', initrd: { start: 0, end: 0 } }, files.dtb);
  attachDevices(tree, settings);
  return chooseModules(tree, files, settings);
}

/** A booted kernel with the display's drivers loaded, waiting for something to do. */
export class Linux {
  readonly shell: Shell;

  private constructor(
    private readonly machine: Machine,
    readonly agent: Agent,
  ) {
    this.shell = new Shell(machine, agent);
  }

  /** With `uboot`, that runs first and starts the kernel, on the display that it has set up. */
  static async boot(machine: Machine, files: LinuxFiles, settings: LinuxSettings, uboot?: UBoot): Promise<Linux> {
    const dramBytes = machine.video.chip.dram.size;
    const [kernel, initrd, tree] = [
      readKernel(files.kernel),
      buildInitrd(files, dramBytes),
      parseTree(readWholeFile(files.dtb), files.dtb, settings.overlay),
    ];
    const place = { start: INITRD_AT, end: INITRD_AT + initrd.length };
    if (place.end > DRAM_BASE + dramBytes || kernel.length > TREE_AT - KERNEL_AT)
      throw new InputError(`the kernel and initrd do not fit in ${describeBytes(dramBytes)} of DRAM (--dram)`);
    const commandLine = `${COMMAND_LINE}${files.added ? UNLIMITED_ROOT : ''} ${settings.append ?? ''}`.trim();
    fitToMachine(tree, { dramBytes, commandLine, initrd: place }, files.dtb);
    attachDevices(tree, settings);
    const modules = chooseModules(tree, files, settings);

    await machine.hypervisor.start();
    await uboot?.start();
    const { ram } = machine.hypervisor;
    const unpacked = uboot ? undefined : unpackKernel(kernel);
    const entry = unpacked ? DRAM_BASE + unpacked.offset : KERNEL_AT;
    ram.write(entry, unpacked?.image ?? kernel);
    ram.write(TREE_AT, flattenTree(tree));
    ram.write(INITRD_AT, initrd);
    if (uboot) await uboot.startLinux(entry, TREE_AT);
    else machine.cpu.enter(entry, [0, NO_MACHINE_NUMBER, TREE_AT]);
    machine.board.console.line.on((line) => {
      const [, cause] = /^(?:\[[^\]]*\]\s*)*Kernel panic - not syncing: (.*)/.exec(line) ?? [];
      const [, shortage] = /Initramfs unpacking failed: (write error)/.exec(line) ?? [];
      if (shortage)
        machine.interject(() => Promise.reject(new InputError("the guest's files do not fit in its RAM (--dram)")));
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

  /** Hands over to the initrd's own /init, and runs until it shuts the machine down or the console shows `until`. */
  async runInit(until?: string): Promise<void> {
    const { console } = this.machine.board;
    let wasShown = false;
    console.line.on((line) => (wasShown ||= until !== undefined && line.includes(until)));
    const isDone = (): boolean => wasShown || (until !== undefined && console.unfinished.includes(until));
    this.agent.prepare('execve', ...programArguments(this.agent, ['/init']));
    if (
      (await this.machine.run(
        'running /init, which is expected to power off or to print what --until names',
        isDone,
      )) === 'agent'
    )
      throw new GuestFailure("the guest cannot start the initrd's /init; --run COMMAND runs its shell instead");
  }

  async #load({ name, image, parameters }: KernelModule): Promise<void> {
    const { agent } = this;
    agent.activity = `loading the module ${name}`;
    const address = await agent.allocate(image.length);
    agent.write(address, image);
    const load = (length: number): Promise<number | CallError> =>
      attempt(agent.call('init_module', address, length, agent.put(parameters)));
    // Checking signatures takes QEMU seconds, so a module keeps its own only for a kernel that insists.
    let result = await load(lengthWithoutSignature(image));
    if (result instanceof CallError && result.code !== 'EEXIST') result = await load(image.length);
    if (result instanceof CallError && result.code !== 'EEXIST')
      throw new GuestFailure(`the kernel refuses the module ${name} (${result.code}); is it from the same build?`);
    await agent.call('munmap', address, image.length);
  }
}

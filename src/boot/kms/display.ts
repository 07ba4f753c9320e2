import { attempt, CallError, type Agent } from '../linux/agent.ts';
import type { Machine } from '../machine/machine.ts';
import { DEFAULTS, PROPERTY_OF, type Commit, type Content, type Layer, type Rectangle } from './commit.ts';
import { showWarnings, withDebugLog } from './debug-log.ts';
import type { Connector, Device, KmsObject } from './device.ts';
import { Drm, type Assignment, type Framebuffer } from './drm.ts';
import { pack, type PackedBuffer } from './pack.ts';
import type { Refusal } from './problem.ts';
import { CommitTiming } from './timing.ts';

/** A driver, as the suite uses it. */
export interface Client {
  readonly device: Device;
  /** The kernel's, as `uname -r` prints it. */
  readonly release: string;
  /** Names what the guest is at, for the message if it hangs. */
  announce(activity: string): void;
  /** Throws a `CallError` if the driver says no. */
  show(commit: Commit): Promise<void>;
  /** Asks whether the driver would take a commit, and why not. */
  test(commit: Commit): Promise<Refusal | undefined>;
  /** Lets the driver see two more vertical blanks, in which it may tidy up what a commit left. */
  letTidyUp(): Promise<void>;
  /** Gives up every frame buffer that a commit, which must be the one on screen, does not use. */
  keepOnly(commit: Commit): Promise<void>;
  /** These two are for the content of the last commit. The address is the CPU's. */
  bufferOf(content: Content): PackedBuffer;
  addressOf(content: Content): number;
}

const TWO_BLANKS_MS = 45;
/** Making a buffer is slow, and cases share many, so some are kept. A kernel may have only 16 MiB for all of them. */
const MOST_SPARE_BYTES = 3 * 2 ** 20;
/** A buffer of this size is a whole screen, and may need the room of the spare ones. */
const LARGE_BYTES = 2 ** 20;

const keyOf = (content: Content): string => Object.entries(content).sort().join();

/** Source coordinates are in 16.16 fixed point. */
function placed(plane: KmsObject, prefix: string, { x, y, width, height }: Rectangle, unit: number): Assignment[] {
  const sides = { X: x, Y: y, W: width, H: height };
  return Object.entries(sides).map(([side, value]) => [plane, `${prefix}_${side}`, value * unit]);
}

/** The optional properties that a plane has and that may be set. */
function options(layer: Layer, zpos: number): Assignment[] {
  const { plane } = layer;
  const wanted = Object.entries(PROPERTY_OF).map(([option, name]) => {
    const key = option as keyof typeof PROPERTY_OF;
    return [name, layer[key] ?? DEFAULTS[key]] as const;
  });
  return [...wanted, ['zpos', zpos] as const].flatMap(([name, value]): Assignment[] => {
    const property = plane.properties.get(name);
    const number = typeof value === 'string' ? property?.choices.get(value) : value;
    return property && !property.isImmutable && number !== undefined ? [[plane, name, number]] : [];
  });
}

/** Turns commits into atomic requests, and keeps their frame buffers. */
export class Display implements Client {
  readonly #buffers = new Map<string, { packed: PackedBuffer; framebuffer: Framebuffer }>();
  /** The keys of the buffers that nothing uses, the longest unused first. */
  readonly #spare = new Set<string>();
  /** The connectors that have a CRTC. Those that stay off are left out of a request, as clients leave them out. */
  #driven: readonly Connector[];

  private constructor(
    private readonly agent: Agent,
    private readonly drm: Drm,
    private readonly timing: CommitTiming,
    readonly device: Device,
    readonly release: string,
  ) {
    this.#driven = device.connectors.filter(({ properties }) => properties.get('CRTC_ID')?.value !== 0n);
  }

  static async open(machine: Machine, agent: Agent): Promise<Display> {
    const timing = new CommitTiming(machine);
    const drm = await Drm.open(agent);
    await showWarnings(agent);
    return new Display(agent, drm, timing, await drm.describe(), await agent.kernelRelease());
  }

  announce(activity: string): void {
    this.agent.activity = activity;
  }

  bufferOf(content: Content): PackedBuffer {
    return this.#buffers.get(keyOf(content))?.packed ?? pack(content);
  }

  addressOf(content: Content): number {
    return this.#buffers.get(keyOf(content))?.framebuffer.address ?? 0;
  }

  async show(commit: Commit): Promise<void> {
    const { screens, isFlip, isPreempted } = commit;
    const assignments = await this.#request(commit);
    await this.timing.run(() => this.drm.commit(assignments, { isFlip }), isPreempted);
    this.#driven = screens.map(({ connector }) => connector);
  }

  async test(commit: Commit): Promise<Refusal | undefined> {
    const tried = async (): Promise<void> =>
      this.drm.commit(await this.#request(commit), { isFlip: commit.isFlip, isTest: true });
    if (!((await attempt(tried())) instanceof CallError)) return undefined;
    const [error, log] = await withDebugLog(this.agent, () => attempt(tried()));
    return error instanceof CallError ? { code: error.code, log } : undefined;
  }

  letTidyUp(): Promise<void> {
    return this.agent.sleep(TWO_BLANKS_MS);
  }

  async keepOnly({ screens }: Commit): Promise<void> {
    const kept = screens.flatMap(({ layers }) => layers.map(({ content }) => keyOf(content)));
    for (const key of this.#buffers.keys()) if (!kept.includes(key)) this.#spare.add(key);
    await this.#freeSpare(MOST_SPARE_BYTES);
  }

  async #freeSpare(keptBytes: number): Promise<void> {
    let bytes = 0;
    for (const key of [...this.#spare].reverse()) {
      const buffer = this.#buffers.get(key);
      if (!buffer || (bytes += buffer.packed.bytes.length) <= keptBytes) continue;
      await this.drm.destroyFramebuffer(buffer.framebuffer);
      this.#buffers.delete(key);
      this.#spare.delete(key);
    }
  }

  async #request({ screens, isFlip }: Commit): Promise<Assignment[]> {
    const { drm, device } = this;
    const assignments: Assignment[] = [];
    for (const [pipe, crtc] of device.crtcs.entries()) {
      const mode = screens.find((screen) => screen.pipe === pipe)?.mode;
      // An event cannot be asked of a CRTC that is off.
      if (mode || !isFlip)
        assignments.push([crtc, 'ACTIVE', mode ? 1 : 0], [crtc, 'MODE_ID', mode ? await drm.modeBlob(mode) : 0]);
    }
    for (const connector of device.connectors) {
      const screen = screens.find((each) => each.connector === connector);
      if (screen || this.#driven.includes(connector))
        assignments.push([connector, 'CRTC_ID', screen ? device.crtcs[screen.pipe].id : 0]);
    }
    const used = screens.flatMap(({ layers }) => layers.map(({ plane }) => plane));
    for (const plane of device.planes)
      if (!used.includes(plane)) assignments.push([plane, 'FB_ID', 0], [plane, 'CRTC_ID', 0]);
    for (const { pipe, layers } of screens) {
      for (const [zpos, layer] of layers.entries()) {
        const { plane, content, source, target } = layer;
        assignments.push([plane, 'FB_ID', await this.#framebuffer(content)], [plane, 'CRTC_ID', device.crtcs[pipe].id]);
        assignments.push(
          ...placed(plane, 'SRC', source, 0x10000),
          ...placed(plane, 'CRTC', target, 1),
          ...options(layer, zpos),
        );
      }
    }
    return assignments;
  }

  async #framebuffer(content: Content): Promise<number> {
    const key = keyOf(content);
    let buffer = this.#buffers.get(key);
    this.#spare.delete(key);
    if (!buffer) {
      const packed = pack(content);
      if (packed.bytes.length >= LARGE_BYTES) await this.#freeSpare(0);
      this.#buffers.set(key, (buffer = { packed, framebuffer: await this.drm.createFramebuffer(content, packed) }));
    }
    return buffer.framebuffer.id;
  }
}

/** A small KMS driver for a panel on TCON0, written with the manual's offsets. A test gives it faults. */
import { SerialConsole } from '../../src/boot/console.ts';
import { KernelLog } from '../../src/boot/kernel-log.ts';
import { MODIFIER } from '../../src/boot/kms/device.ts';
import { pack } from '../../src/boot/kms/pack.ts';
import { runKmsSuite } from '../../src/boot/kms/suite.ts';
import { CallError } from '../../src/boot/linux/agent.ts';
import { VideoBlocks } from '../../src/boot/machine/video-blocks.ts';
import { Dram } from '../../src/core/dram.ts';
import { Chip } from '../../src/soc/chip.ts';
import { BASE, size } from './board.ts';

const MODE = { clockKHz: 9000, hdisplay: 480, hsyncStart: 482, hsyncEnd: 523, htotal: 525 };
const LINES = { vdisplay: 272, vsyncStart: 274, vsyncEnd: 284, vtotal: 286 };
const FORMAT_CODES = { XR24: 0x900, AR24: 0xa00 };
const DRAM = new Dram(2 ** 26);
const PACKED = new Map();

/**
 * Options: `refuses(commit)` gives the debug log of a refusal; `layer(registers)` changes what is written for a layer;
 * `committed(driver, commit)` runs after each commit; `release` and `connector` name the kernel and the output.
 */
export class FakeDriver {
  memory = Buffer.alloc(2 ** 22);
  console = new SerialConsole();
  log = new KernelLog(this.console);
  #addresses = new Map();

  constructor(options = {}) {
    this.options = options;
    this.release = options.release ?? '6.1.0';
    const read = (address, length) => this.memory.subarray(address - 0x40000000).subarray(0, length);
    this.video = new VideoBlocks(new Chip({}, DRAM.clear()), { read, write: () => undefined });
    const properties = new Map([['alpha', { id: 1, value: 0n, isImmutable: false, choices: new Map() }]]);
    const layouts = Object.keys(FORMAT_CODES).map((fourcc) => ({ fourcc, modifier: MODIFIER.linear }));
    const name = options.connector ?? 'DPI-1';
    this.device = {
      crtcs: [{ id: 1, properties: new Map() }],
      connectors: [{ id: 2, properties: new Map(), name, crtcs: 1, modes: [{ ...MODE, ...LINES }] }],
      planes: [3, 4].map((id) => ({ id, properties, crtcs: 1, layouts })),
    };
    this.poke(BASE.ccu, { 0x10: 0x8010d063, 0x64: 0x1010, 0x100: 1 << 26, 0x104: 0xc0000000, 0x118: 0xc0000000 });
  }

  /** Runs the cases that `only` picks, and returns the results by name, with the failure that ended the run. */
  async run(...only) {
    const results = {};
    const report = async (result) => void (results[result.name] = result);
    await runKmsSuite(this, this, { only, report }).catch((error) => (results.failure = error));
    return results;
  }

  poke(base, registers) {
    for (const [offset, value] of Object.entries(registers)) this.video.write(base + Number(offset), value >>> 0, 4);
  }

  say(text) {
    for (const byte of Buffer.from(`${text}\n`)) this.console.receive(byte);
  }

  announce() {}

  async letTidyUp() {}

  async keepOnly() {}

  bufferOf(content) {
    const key = Object.values(content).join();
    if (!PACKED.has(key)) PACKED.set(key, pack(content));
    return PACKED.get(key);
  }

  addressOf(content) {
    return this.#addresses.get(this.bufferOf(content));
  }

  async test(commit) {
    const log = this.options.refuses?.(commit);
    return log ? { code: 'EINVAL', log } : undefined;
  }

  async show(commit) {
    if (await this.test(commit)) throw new CallError('ioctl', 'EINVAL');
    const [screen] = commit.screens;
    if (screen) {
      screen.layers.forEach((layer, index) => this.#layer(layer, index));
      const enables = ((1 << screen.layers.length) - 1) << 8;
      this.poke(BASE.be0, { 0x808: size(480, 272), 0x800: enables | 3 });
      this.poke(BASE.be0, { 0x870: 3 });
      this.poke(BASE.tcon0, { 0x44: 0x80000000 | 33, 0x48: (479 << 16) | 271, 0x4c: (524 << 16) | 42 });
      this.poke(BASE.tcon0, { 0x50: (572 << 16) | 11, 0x54: (40 << 16) | 9, 0x8c: 0, 0x40: 0x800000c0 });
    }
    this.poke(BASE.tcon0, { 0x00: screen ? 0x80000000 : 0 });
    this.options.committed?.(this, commit);
  }

  #layer({ content, source, target, alpha = 0xffff }, index) {
    const buffer = this.bufferOf(content);
    const [{ pitch }] = buffer.planes;
    const address = (index + 1) << 20;
    this.memory.set(buffer.bytes, address);
    this.#addresses.set(buffer, 0x40000000 + address);
    const registers = {
      0x810: size(target.width, target.height),
      0x820: (target.y << 16) | (target.x & 0xffff),
      0x840: 8 * pitch,
      0x850: 8 * (address + source.y * pitch + 4 * source.x),
      0x890: (alpha === 0xffff ? 0 : ((alpha >> 8) << 24) | 1) | (index << 15) | (index << 10),
      0x8a0: FORMAT_CODES[content.fourcc],
    };
    this.options.layer?.(registers, index);
    this.poke(BASE.be0 + 4 * index, registers);
  }
}

/** A DRM client. The structures are those of the kernel's drm_mode.h on 32-bit ARM, written as lists of words. */
import { sequence } from '../../core/integers.ts';
import { attempt, CallError, type Agent } from '../linux/agent.ts';
import { GuestFailure } from '../machine/failure.ts';
import type { Content } from './commit.ts';
import {
  MODIFIER,
  type Connector,
  type Device,
  type KmsObject,
  type Layout,
  type KmsMode,
  type Plane,
  type Property,
} from './device.ts';
import type { PackedBuffer } from './pack.ts';

const REQUEST = {
  setClientCap: 0x0d,
  getResources: 0xa0,
  getEncoder: 0xa6,
  getConnector: 0xa7,
  getProperty: 0xaa,
  getBlob: 0xac,
  removeFramebuffer: 0xaf,
  createDumb: 0xb2,
  mapDumb: 0xb3,
  destroyDumb: 0xb4,
  getPlaneResources: 0xb5,
  getPlane: 0xb6,
  addFramebuffer: 0xb8,
  getProperties: 0xb9,
  atomic: 0xbc,
  createBlob: 0xbd,
} as const;

const CLIENT_CAP_ATOMIC = 3;
const COMMIT = { event: 0x1, testOnly: 0x100, nonBlocking: 0x200, allowModeset: 0x400 };
const [PROPERTY_IMMUTABLE, PROPERTY_ENUM] = [1 << 2, 1 << 3];
const WITH_MODIFIERS = 2;
const [MODE_BYTES, ENUM_BYTES, EVENT_BYTES] = [68, 40, 32];
/** Room for the longest list that a query may return. */
const MOST = 128;
const READ_WRITE = 2;
const CARDS = 4;
/** Longer than the kernel's own wait for a deferred probe to be given up. */
const PROBE_SECONDS = 15;

// prettier-ignore
const CONNECTOR_TYPES = ['Unknown', 'VGA', 'DVI-I', 'DVI-D', 'DVI-A', 'Composite', 'SVIDEO', 'LVDS', 'Component', 'DIN',
  'DP', 'HDMI-A', 'HDMI-B', 'TV', 'eDP', 'Virtual', 'DSI', 'DPI'];

export interface Framebuffer {
  readonly id: number;
  readonly handle: number;
  /** The physical address of its first byte. */
  readonly address: number;
}

export type Assignment = readonly [object: KmsObject, property: string, value: number | bigint];

const wide = (value: number | bigint): number[] => [...new Uint32Array(BigInt64Array.of(BigInt(value)).buffer)];
const wordsOf = (bytes: Buffer): number[] => sequence(bytes.length >> 2).map((at) => bytes.readUInt32LE(4 * at));
const textOf = (bytes: Buffer): string => bytes.toString('latin1').replace(/\0.*/s, '');
const fourccOf = (word: number): string => Buffer.from(Uint32Array.of(word).buffer).toString('latin1');

const TIMINGS = {
  hdisplay: 4,
  hsyncStart: 6,
  hsyncEnd: 8,
  htotal: 10,
  vdisplay: 14,
  vsyncStart: 16,
  vsyncEnd: 18,
  vtotal: 20,
};
const MODE_FLAGS_AT = 28;
const MODE_FLAG = { hsyncHigh: 1, hsyncLow: 2, vsyncHigh: 4, vsyncLow: 8, interlaced: 16 };

function readMode(bytes: Buffer): KmsMode {
  const timings = Object.fromEntries(Object.entries(TIMINGS).map(([name, at]) => [name, bytes.readUInt16LE(at)]));
  const flags = bytes.readUInt32LE(MODE_FLAGS_AT);
  const interlaced = (flags & MODE_FLAG.interlaced) !== 0;
  return { clockKHz: bytes.readUInt32LE(), ...(timings as typeof TIMINGS), interlaced, flags };
}

function writeMode(mode: KmsMode): Buffer {
  const bytes = Buffer.alloc(MODE_BYTES);
  bytes.writeUInt32LE(mode.clockKHz);
  for (const [name, at] of Object.entries(TIMINGS)) bytes.writeUInt16LE(mode[name as keyof typeof TIMINGS], at);
  const hsync = mode.hsyncHigh ? MODE_FLAG.hsyncHigh : MODE_FLAG.hsyncLow;
  const vsync = mode.vsyncHigh ? MODE_FLAG.vsyncHigh : MODE_FLAG.vsyncLow;
  bytes.writeUInt32LE(mode.flags ?? hsync | vsync | (mode.interlaced ? MODE_FLAG.interlaced : 0), MODE_FLAGS_AT);
  return bytes;
}

/** Reads the blob of a plane's IN_FORMATS: each modifier has a mask of the formats that it applies to. */
export function readLayouts(blob: Buffer): Layout[] {
  const [, , formatCount, formatsAt, modifierCount, modifiersAt] = wordsOf(blob);
  const fourccs = wordsOf(blob.subarray(formatsAt, formatsAt + 4 * formatCount)).map(fourccOf);
  return sequence(modifierCount).flatMap((index) => {
    const at = modifiersAt + 24 * index;
    const [mask, first, modifier] = [
      blob.readBigUInt64LE(at),
      blob.readUInt32LE(at + 8),
      blob.readBigUInt64LE(at + 16),
    ];
    const applies = (_: string, bit: number): boolean => ((mask >> BigInt(bit)) & 1n) === 1n;
    return fourccs
      .slice(first)
      .filter(applies)
      .map((fourcc) => ({ fourcc, modifier }));
  });
}

export class Drm {
  readonly #modeBlobs = new Map<string, number>();

  private constructor(
    private readonly agent: Agent,
    private readonly descriptor: number,
  ) {}

  /** Opens the first card that has an atomic display driver. */
  static async open(agent: Agent): Promise<Drm> {
    agent.activity = 'opening the display';
    for (let waited = 0; waited <= PROBE_SECONDS; waited++) {
      for (const card of sequence(CARDS)) {
        const descriptor = await attempt(agent.call('open', agent.put(`/dev/dri/card${card}`), READ_WRITE));
        if (descriptor instanceof CallError) continue;
        const drm = new Drm(agent, descriptor);
        if (!((await attempt(drm.#request('setClientCap', [CLIENT_CAP_ATOMIC, 0, 1, 0]))) instanceof CallError))
          return drm;
        await agent.call('close', descriptor);
      }
      await agent.sleep(1000);
    }
    throw new GuestFailure(
      'no display driver came up; it needs DEVTMPFS, sun4i-drm built in or in --modules, and an output in the device ' +
        'tree (--panel), which cannot be a DSI panel or a panel-dpi with no timing',
    );
  }

  async describe(): Promise<Device> {
    const [crtcsAt, connectorsAt, planesAt] = [this.#room(4), this.#room(4), this.#room(4)];
    const counts = await this.#request('getResources', [0, 0, crtcsAt, 0, connectorsAt, 0, 0, 0, 0, MOST, MOST, 0]);
    const [, , planeCount] = await this.#request('getPlaneResources', [planesAt, 0, MOST, 0]);
    const ids = [
      this.#words(crtcsAt, counts[9]),
      this.#words(connectorsAt, counts[10]),
      this.#words(planesAt, planeCount),
    ];
    const [crtcs, connectors, planes]: [KmsObject[], Connector[], Plane[]] = [[], [], []];
    for (const id of ids[0]) crtcs.push(await this.#object(id));
    for (const id of ids[1]) connectors.push(await this.#connector(id));
    for (const id of ids[2]) planes.push(await this.#plane(id));
    return { crtcs, connectors, planes };
  }

  async createFramebuffer(
    { fourcc, modifier, width, height }: Content,
    { bytes, planes }: PackedBuffer,
  ): Promise<Framebuffer> {
    const { agent } = this;
    const rowBytes = 4096;
    const [, , , , handle] = await this.#request('createDumb', [
      Math.ceil(bytes.length / rowBytes),
      rowBytes,
      8,
      0,
      0,
      0,
      0,
      0,
    ]);
    try {
      const [, , low, high] = await this.#request('mapDumb', [handle, 0, 0, 0]);
      const address = await agent.mapFile(this.descriptor, (BigInt(high) << 32n) | BigInt(low), bytes.length);
      agent.write(address, bytes);
      const physical = agent.physicalAddress(address);
      await agent.call('munmap', address, bytes.length);
      const each = (value: (plane: (typeof planes)[number]) => number): number[] =>
        sequence(4).map((index) => (index < planes.length ? value(planes[index]) : 0));
      const [id] = await this.#request('addFramebuffer', [
        ...[
          0,
          width,
          height,
          Buffer.from(fourcc, 'latin1').readUInt32LE(),
          modifier === MODIFIER.linear ? 0 : WITH_MODIFIERS,
        ],
        ...[...each(() => handle), ...each(({ pitch }) => pitch), ...each(({ offset }) => offset), 0],
        ...sequence(4).flatMap((index) => wide(index < planes.length ? modifier : 0)),
      ]);
      return { id, handle, address: physical };
    } catch (error) {
      if (error instanceof CallError) await this.#request('destroyDumb', [handle]);
      throw error;
    }
  }

  async destroyFramebuffer({ id, handle }: Framebuffer): Promise<void> {
    await this.#request('removeFramebuffer', [id]);
    await this.#request('destroyDumb', [handle]);
  }

  async modeBlob(mode: KmsMode): Promise<number> {
    const bytes = writeMode(mode);
    const key = bytes.toString('hex');
    const id =
      this.#modeBlobs.get(key) ?? (await this.#request('createBlob', [this.agent.put(bytes), 0, bytes.length, 0]))[3];
    this.#modeBlobs.set(key, id);
    return id;
  }

  /** Returns once the state is on screen, as far as the driver knows. */
  async commit(assignments: readonly Assignment[], { isFlip = false, isTest = false } = {}): Promise<void> {
    const { agent } = this;
    const lists = [
      assignments.map(([{ id }]) => id),
      assignments.map(() => 1),
      assignments.map(([{ properties }, name]) => properties.get(name)?.id ?? 0),
      assignments.flatMap(([, , value]) => wide(value)),
    ];
    const manner = isTest ? COMMIT.testOnly : isFlip ? COMMIT.event | COMMIT.nonBlocking : 0;
    const flags = manner | (isFlip ? 0 : COMMIT.allowModeset);
    await this.#request('atomic', [
      flags,
      assignments.length,
      ...lists.flatMap((list) => [agent.putWords(list), 0]),
      0,
      0,
      0,
      0,
    ]);
    if (isFlip && !isTest) await agent.call('read', this.descriptor, this.#room(EVENT_BYTES), MOST * EVENT_BYTES);
  }

  async #connector(id: number): Promise<Connector> {
    const [encodersAt, modesAt] = [this.#room(4), this.#room(MODE_BYTES)];
    const query = (modes: number): Promise<number[]> =>
      this.#request('getConnector', [
        encodersAt,
        0,
        modesAt,
        0,
        0,
        0,
        0,
        0,
        modes,
        0,
        MOST,
        0,
        id,
        0,
        0,
        0,
        0,
        0,
        0,
        0,
      ]);
    // Asking for no modes is what makes the kernel probe, and so read the EDID.
    await query(0);
    const [modeCount, , encoderCount, , , type, number] = (await query(MOST)).slice(8);
    const modes = this.#records(modesAt, modeCount, MODE_BYTES).map(readMode);
    let crtcs = 0;
    for (const encoder of this.#words(encodersAt, encoderCount))
      crtcs |= (await this.#request('getEncoder', [encoder, 0, 0, 0, 0]))[3];
    return { ...(await this.#object(id)), name: `${CONNECTOR_TYPES.at(type) ?? 'Unknown'}-${number}`, crtcs, modes };
  }

  async #plane(id: number): Promise<Plane> {
    const formatsAt = this.#room(4);
    const [, , , crtcs, , count] = await this.#request('getPlane', [id, 0, 0, 0, 0, MOST, formatsAt, 0]);
    const linear = this.#words(formatsAt, count).map((word) => ({ fourcc: fourccOf(word), modifier: MODIFIER.linear }));
    const object = await this.#object(id);
    const blob = object.properties.get('IN_FORMATS')?.value;
    const listed = blob ? readLayouts(await this.#blob(Number(blob))) : [];
    return { ...object, crtcs, layouts: listed.length > 0 ? listed : linear };
  }

  async #object(id: number): Promise<KmsObject> {
    const [idsAt, valuesAt] = [this.#room(4), this.#room(8)];
    const [, , , , count] = await this.#request('getProperties', [idsAt, 0, valuesAt, 0, MOST, id, 0, 0]);
    const values = this.#records(valuesAt, count, 8).map((bytes) => bytes.readBigUInt64LE());
    const properties = new Map<string, Property>();
    for (const [index, property] of this.#words(idsAt, count).entries())
      properties.set(...(await this.#property(property, values[index])));
    return { id, properties };
  }

  async #property(id: number, value: bigint): Promise<[string, Property]> {
    const choicesAt = this.#room(ENUM_BYTES);
    const reply = await this.#request('getProperty', [0, 0, choicesAt, 0, id, ...Array<number>(10).fill(0), MOST]);
    const [flags, name] = [reply[5], textOf(Buffer.from(Uint32Array.from(reply.slice(6, 14)).buffer))];
    const named = this.#records(choicesAt, flags & PROPERTY_ENUM ? reply[15] : 0, ENUM_BYTES);
    const choices = new Map(named.map((bytes) => [textOf(bytes.subarray(8)), bytes.readBigUInt64LE()]));
    return [name, { id, value, isImmutable: (flags & PROPERTY_IMMUTABLE) !== 0, choices }];
  }

  async #blob(id: number): Promise<Buffer> {
    const [, length] = await this.#request('getBlob', [id, 0, 0, 0]);
    const address = this.agent.reserve(length);
    await this.#request('getBlob', [id, length, address, 0]);
    return this.agent.read(address, length);
  }

  #room(itemBytes: number): number {
    return this.agent.reserve(MOST * itemBytes);
  }

  #records(address: number, count: number, bytes: number): Buffer[] {
    return sequence(Math.min(count, MOST)).map((index) => this.agent.read(address + index * bytes, bytes));
  }

  #words(address: number, count: number): number[] {
    return wordsOf(this.agent.read(address, 4 * Math.min(count, MOST)));
  }

  /** DRM goes by the number alone, and takes a structure that is shorter than its own as ending in zeros. */
  async #request(name: keyof typeof REQUEST, words: readonly number[]): Promise<number[]> {
    const { agent } = this;
    const address = agent.putWords(words);
    const [readAndWrite, family] = [0xc0000000, 'd'.charCodeAt(0) << 8];
    await agent.call(
      'ioctl',
      this.descriptor,
      readAndWrite | ((4 * words.length) << 16) | family | REQUEST[name],
      address,
    );
    return wordsOf(agent.read(address, 4 * words.length));
  }
}

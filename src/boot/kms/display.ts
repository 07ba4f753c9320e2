import { DEFAULTS, PROPERTY_OF, type Commit, type Content, type Layer, type Rectangle } from './commit.ts';
import type { Device, KmsObject } from './device.ts';
import type { Assignment, Drm, Framebuffer } from './drm.ts';
import { pack, type PackedBuffer } from './pack.ts';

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
export class Display {
  readonly #buffers = new Map<string, { packed: PackedBuffer; framebuffer: Framebuffer }>();

  constructor(
    private readonly drm: Drm,
    private readonly device: Device,
  ) {}

  /** For the content of the last commit. */
  bufferOf(content: Content): PackedBuffer {
    return this.#buffers.get(keyOf(content))?.packed ?? pack(content);
  }

  async show({ screens, isFlip }: Commit): Promise<void> {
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
    await drm.commit(assignments, isFlip);
  }

  /** Frees every frame buffer that a commit, which must be the one on screen, does not use. */
  async keepOnly({ screens }: Commit): Promise<void> {
    const kept = screens.flatMap(({ layers }) => layers.map(({ content }) => keyOf(content)));
    for (const [key, { framebuffer }] of this.#buffers) {
      if (kept.includes(key)) continue;
      await this.drm.destroyFramebuffer(framebuffer);
      this.#buffers.delete(key);
    }
  }

  async #framebuffer(content: Content): Promise<number> {
    const key = keyOf(content);
    let buffer = this.#buffers.get(key);
    if (!buffer) {
      const packed = pack(content);
      this.#buffers.set(key, (buffer = { packed, framebuffer: await this.drm.createFramebuffer(content, packed) }));
    }
    return buffer.framebuffer.id;
  }
}

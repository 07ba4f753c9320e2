import type { Size } from '../../pixel/graph.ts';
import { isScaled, type Case, type Commit, type Content, type Layer, type Screen } from './commit.ts';
import { MODIFIER, sizeOfMode, type Connector, type Device, type Layout, type KmsMode, type Plane } from './device.ts';
import { formatOf, hasAlpha, isKnown, isYuv } from './fourcc.ts';

/** What a case chooses for a layer. The rest has defaults. */
export interface LayerChoice extends Omit<Partial<Layer>, 'content' | 'source' | 'target' | 'plane'> {
  /** The index among the pipe's planes; the first overlay by default. */
  readonly plane?: number;
  readonly size?: readonly [width: number, height: number];
  readonly crop?: readonly [x: number, y: number, width: number, height: number];
  readonly at?: readonly [x: number, y: number];
  readonly scaledTo?: readonly [width: number, height: number];
  readonly seed?: number;
  readonly padding?: number;
  readonly isTinted?: boolean;
}

export const DESKTOP: Layout = { fourcc: 'XR24', modifier: MODIFIER.linear };

/** A connector on a pipe in a mode, on which cases are put together. */
export class Stage {
  readonly size: Size;
  /** The primary plane first. */
  readonly planes: readonly Plane[];
  /** Those of the first overlay that the suite can draw. */
  readonly layouts: readonly Layout[];

  constructor(
    readonly device: Device,
    readonly connector: Connector,
    readonly pipe: number,
    readonly mode: KmsMode,
  ) {
    this.size = sizeOfMode(mode);
    const isPrimary = ({ properties }: Plane): boolean => properties.get('type')?.value === 1n;
    const planes = device.planes.filter(({ crtcs }) => crtcs & (1 << pipe));
    this.planes = [...planes.filter(isPrimary), ...planes.filter((plane) => !isPrimary(plane))];
    this.layouts = this.overlay.layouts.filter(isKnown);
  }

  get overlay(): Plane {
    return this.planes[Math.min(1, this.planes.length - 1)];
  }

  get desktop(): Layer {
    return this.layer(DESKTOP, { plane: 0, size: [this.size.width, this.size.height], at: [0, 0], seed: 0 });
  }

  /** One each of the kinds that hardware treats differently: opaque RGB, RGB with alpha, and YUV in 1 to 3 planes. */
  get kinds(): Layout[] {
    const kindOf = (layout: Layout): string => {
      const format = formatOf(layout);
      return `${layout.modifier} ${isYuv(format) ? format.planes.length : hasAlpha(format)}`;
    };
    const usual = ['XR24', 'AR24', 'YUYV', 'NV12', 'YU12'];
    const rank = ({ fourcc }: Layout): number => (usual.includes(fourcc) ? usual.indexOf(fourcc) : usual.length);
    const ranked = this.layouts.toSorted((a, b) => Number(a.modifier - b.modifier) || rank(a) - rank(b));
    return ranked.filter((layout, index) => ranked.findIndex((other) => kindOf(other) === kindOf(layout)) === index);
  }

  inMode(mode: KmsMode): Stage {
    return new Stage(this.device, this.connector, this.pipe, mode);
  }

  layer(layout: Layout, choice: LayerChoice = {}): Layer {
    const { plane, size = [224, 136], at = [44, 30], seed = 1, padding, isTinted, ...rest } = choice;
    const { crop = [0, 0, ...size], scaledTo = [crop[2], crop[3]], ...options } = rest;
    const content: Content = { ...layout, width: size[0], height: size[1], seed, padding, isTinted, isSharp: false };
    const layer = {
      ...options,
      plane: plane === undefined ? this.overlay : this.planes[plane],
      content,
      source: { x: crop[0], y: crop[1], width: crop[2], height: crop[3] },
      target: { x: at[0], y: at[1], width: scaledTo[0], height: scaledTo[1] },
    };
    return { ...layer, content: { ...content, isSharp: !isScaled(layer) } };
  }

  screen(layers: readonly Layer[]): Screen {
    return { pipe: this.pipe, connector: this.connector, mode: this.mode, layers };
  }

  /** Over the desktop, unless one of the layers needs its plane. */
  over(...layers: Layer[]): Screen {
    return this.screen(layers.some(({ plane }) => plane === this.planes[0]) ? layers : [this.desktop, ...layers]);
  }

  single(name: string, ...screens: Screen[]): Case {
    return { name, start: this.#start, commits: [{ name, screens }] };
  }

  series(name: string, steps: readonly (readonly Screen[])[], isFlip = false): Case {
    const commits = steps.map((screens, index) => ({ name: `${name}/${index + 1}`, screens, isFlip }));
    return { name, start: this.#start, commits };
  }

  /** Every plane shows something plain, so that what one case leaves in a register neither helps nor harms the next. */
  get #start(): Commit {
    const patches = this.planes.slice(1).map((_, index) => this.layer(DESKTOP, { plane: index + 1, size: [16, 16] }));
    return { name: 'start', screens: [this.over(...patches)] };
  }
}

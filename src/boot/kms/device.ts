/** What a DRM driver advertises. */
import { TIMINGS, type DisplayMode } from '../../core/mode.ts';
import type { Size } from '../../pixel/graph.ts';

export interface Property {
  readonly id: number;
  readonly value: bigint;
  readonly isImmutable: boolean;
  /** The values of an enum by name. */
  readonly choices: ReadonlyMap<string, bigint>;
}

export interface KmsObject {
  readonly id: number;
  readonly properties: ReadonlyMap<string, Property>;
}

export interface KmsMode extends DisplayMode {
  /** DRM_MODE_FLAG_*, if the driver gave them. */
  readonly flags?: number;
}

export interface Connector extends KmsObject {
  /** As the kernel names it: `HDMI-A-1`. */
  readonly name: string;
  /** A bit for each CRTC that can drive it. */
  readonly crtcs: number;
  /** None if nothing is plugged in. */
  readonly modes: readonly KmsMode[];
}

export const MODIFIER = { linear: 0n, tiled: (0x09n << 56n) | 1n } as const;

export interface Layout {
  readonly fourcc: string;
  readonly modifier: bigint;
}

export interface Plane extends KmsObject {
  readonly crtcs: number;
  readonly layouts: readonly Layout[];
}

export interface Device {
  readonly crtcs: readonly KmsObject[];
  readonly connectors: readonly Connector[];
  readonly planes: readonly Plane[];
}

export function sizeOfMode({ hdisplay, vdisplay }: KmsMode): Size {
  return { width: hdisplay, height: vdisplay };
}

export function isSameMode(one: KmsMode, other: KmsMode): boolean {
  const isSame = (key: keyof KmsMode): boolean => Number(one[key] ?? 0) === Number(other[key] ?? 0);
  return TIMINGS.every(isSame) && isSame('clockKHz') && isSame('interlaced');
}

export function isListed({ modes }: Connector, mode: KmsMode): boolean {
  return modes.some((listed) => isSameMode(listed, mode));
}

export function isHdmi({ name }: Connector): boolean {
  return name.startsWith('HDMI');
}

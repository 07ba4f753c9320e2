/** Decodes where each layer, sprite and the cursor get their pixels. */
import type { Obstacle } from '../core/faults.ts';
import type { RegisterFile } from '../core/register-file.ts';
import type { Field } from '../core/registers.ts';
import { componentFormat, packedFormat, reverseChannels, swapRedBlue } from '../pixel/formats.ts';
import type { Size, Widening } from '../pixel/graph.ts';
import type { Storage } from '../pixel/storage.ts';
import {
  componentSurface,
  packedSurface,
  type ComponentSurface,
  type IndexedSurface,
  type Surface,
} from '../pixel/surface.ts';
import { DEBE, LAYER_FORMATS } from './registers.ts';

export type LayerSource =
  | { readonly kind: 'memory'; readonly surface: Surface; readonly isMono: boolean; readonly gamma?: Uint32Array }
  | { readonly kind: 'internal'; readonly surface: IndexedSurface; readonly zoom: Size }
  | { readonly kind: 'yuv'; readonly surface: ComponentSurface; readonly chromaStep: number; readonly linear: boolean }
  | { readonly kind: 'frontEnd'; readonly index: number }
  | { readonly kind: 'nothing'; readonly obstacle: Obstacle };

const MODE = { palette: 1, internal: 2, gamma: 3 };
const SRAM_WORDS = 0x1800 / 4;
const REVERSED_BYTES = 3;
const SWAPPED_HALVES = 2;

function nothing(registers: RegisterFile, field: Field, message: string, index = 0): LayerSource {
  return { kind: 'nothing', obstacle: registers.obstacle(field, message, index) };
}

function sramBytes({ active }: RegisterFile): Uint8Array {
  return new Uint8Array(active.table(DEBE.SPRITE_PALETTE, SRAM_WORDS).buffer);
}

function greyPalette(bits: number, widening: Widening): Uint32Array {
  const step = widening === 'zeros' ? 2 ** (8 - bits) : 255 / (2 ** bits - 1);
  return Uint32Array.from({ length: 256 }, (_, index) => 0xff000000 | (((index * step) & 0xff) * 0x010101));
}

/** `order` is an FBPS code; the tables on pages 544 to 547 come down to these two reversals. */
function indexedSurface(
  named: Size & Pick<Surface, 'owner' | 'formatName'>,
  bits: number,
  order: number,
  storage: Storage,
  colours: Uint32Array,
): IndexedSurface {
  const reversesBytes = bits === 8 ? order === 1 || order === 2 : order >= 2;
  const swapped = { ...storage, byteSwap: reversesBytes ? REVERSED_BYTES : 0 };
  return { kind: 'indexed', ...named, bits, reversed: bits < 8 && (order & 1) === 1, colours, storage: swapped };
}

export function layerSource(registers: RegisterFile, layer: number, size: Size, widening: Widening): LayerSource {
  const owner = `${registers.blockName} layer ${layer}`;
  const { LAY_VDOEN, LAY_VDOSEL, LAY_YUVEN } = registers.active.fields(DEBE.ATTCTL0, layer);
  if (LAY_VDOEN) return { kind: 'frontEnd', index: LAY_VDOSEL };
  return LAY_YUVEN ? yuvSource(registers, owner, size) : memorySource(registers, owner, layer, size, widening);
}

function memorySource(
  registers: RegisterFile,
  owner: string,
  layer: number,
  size: Size,
  widening: Widening,
): LayerSource {
  const { active } = registers;
  const { LAY_WORKMOD: mode, LAY_PIPESEL } = active.fields(DEBE.ATTCTL0, layer);
  const { LAY_FBFMT, LAY_FBPS, LAY_BRSWAPEN, LAY_WSCAFCT, LAY_HSCAFCT } = active.fields(DEBE.ATTCTL1, layer);
  const highBits = (active.word(DEBE.LAYFB_H4ADD) >>> (8 * layer)) & 0xf;
  const addressBits = highBits * 2 ** 32 + active.word(DEBE.LAYFB_L32ADD, layer);
  const storage = { addressBits, strideBits: active.word(DEBE.LAYLINEWIDTH, layer) };
  const gamma = mode === MODE.gamma ? active.table(DEBE.GAMMA) : undefined;
  const isIndexed = mode === MODE.palette || mode === MODE.internal;

  if (LAY_FBFMT >= (isIndexed ? 4 : LAYER_FORMATS.length)) {
    return nothing(registers, DEBE.ATTCTL1.LAY_FBFMT, 'the format is reserved in this mode', layer);
  }
  if (LAY_FBFMT >= 4) {
    let format = packedFormat(LAYER_FORMATS[LAY_FBFMT]);
    if (LAY_BRSWAPEN) format = swapRedBlue(format);
    if (format.bits === 32 && LAY_FBPS >= 2) format = reverseChannels(format);
    const byteSwap = format.bits === 16 && LAY_FBPS & 1 ? SWAPPED_HALVES : 0;
    return {
      kind: 'memory',
      surface: packedSurface(owner, format, size, { ...storage, byteSwap }),
      isMono: false,
      gamma,
    };
  }

  const bits = 1 << LAY_FBFMT;
  const named = { owner, formatName: `${bits} bpp ${isIndexed ? 'palette' : 'mono'}`, ...size };
  const colours = isIndexed
    ? active.table(LAY_PIPESEL ? DEBE.PIPE1_PALETTE : DEBE.PIPE0_PALETTE)
    : greyPalette(bits, widening);
  if (mode !== MODE.internal) {
    return {
      kind: 'memory',
      surface: indexedSurface(named, bits, LAY_FBPS, storage, colours),
      isMono: !isIndexed,
      gamma,
    };
  }
  const zoom = { width: 1 << Math.min(LAY_WSCAFCT, 2), height: 1 << Math.min(LAY_HSCAFCT, 2) };
  const stored = { ...named, width: Math.ceil(size.width / zoom.width), height: Math.ceil(size.height / zoom.height) };
  const surface = indexedSurface(stored, bits, LAY_FBPS, { ...storage, sram: sramBytes(registers) }, colours);
  return { kind: 'internal', surface, zoom };
}

/** By IYUV_FBFMT, then IYUV_FBPS. Page 556 spells a word from its top byte down; these are in memory order. */
const YUV_LAYOUTS = [
  { sampling: 411, orders: ['Y U V', 'Y U V'] },
  { sampling: 422, orders: ['Y U V', 'Y U V'] },
  { sampling: 444, orders: ['Y U V', 'Y U V'] },
  { sampling: 422, orders: ['YVYU', 'VYUY', 'YUYV', 'UYVY'] },
  { sampling: 444, orders: ['VUYX', 'XYUV'] },
] as const;

function yuvSource(registers: RegisterFile, owner: string, size: Size): LayerSource {
  const { active } = registers;
  const { IYUV_EN, IYUV_FBFMT, IYUV_FBPS, IYUV_LINNEREN } = active.fields(DEBE.IYUVCTL);
  if (!IYUV_EN) return nothing(registers, DEBE.IYUVCTL.IYUV_EN, 'the YUV channel is off');
  const layout = YUV_LAYOUTS.at(IYUV_FBFMT);
  if (!layout) return nothing(registers, DEBE.IYUVCTL.IYUV_FBFMT, "the YUV channel's format is illegal");
  const order = layout.orders.at(IYUV_FBPS);
  if (!order) return nothing(registers, DEBE.IYUVCTL.IYUV_FBPS, "the YUV channel's sample order is illegal");

  const format = componentFormat(order, layout.sampling);
  const byteSwap = format.planes.length > 1 && IYUV_FBPS === 1 ? REVERSED_BYTES : 0;
  const storages = format.planes.map((_, plane) => ({
    addressBits: 8 * active.word(DEBE.IYUVADD, plane),
    strideBits: active.word(DEBE.IYUVLINEWIDTH, plane),
    byteSwap,
  }));
  const surface = componentSurface(owner, format, size, storages);
  return { kind: 'yuv', surface, chromaStep: format.subsampling[0], linear: IYUV_LINNEREN === 1 };
}

export function spriteSurface({ active, blockName }: RegisterFile, block: number): Surface {
  const { SPR_FBFMT, SPR_FBPS } = active.fields(DEBE.SPRFMTCTL);
  const { SPR_WIDTH, SPR_HEIGHT } = active.fields(DEBE.SPRATTCTL, block);
  const owner = `${blockName} sprite ${block}`;
  const size = { width: SPR_WIDTH + 1, height: SPR_HEIGHT + 1 };
  const storage = {
    addressBits: 8 * active.word(DEBE.SPRADD, block),
    strideBits: active.word(DEBE.SPRLINEWIDTH, block),
  };
  if (!SPR_FBFMT) return packedSurface(owner, packedFormat(SPR_FBPS ? 'BGRA8888' : 'ARGB8888'), size, storage);
  const named = { owner, formatName: '8 bpp palette', ...size };
  return indexedSurface(named, 8, SPR_FBPS, storage, active.table(DEBE.SPRITE_PALETTE));
}

/** The part of the pattern that the offsets leave, if any. */
export function cursorSurface(registers: RegisterFile): Surface | undefined {
  const { HWC_FBFMT, HWC_XSIZE, HWC_YSIZE, HWC_XCOOROFF, HWC_YCOOROFF } = registers.active.fields(DEBE.HWCFBCTL);
  const bits = 1 << HWC_FBFMT;
  const [columns, rows] = [HWC_XSIZE ? 64 : 32, HWC_YSIZE ? 64 : 32];
  if (HWC_XCOOROFF >= columns || HWC_YCOOROFF >= rows) return undefined;

  const patternBits = 8 * (DEBE.HWC_PATTERN.offset - DEBE.SPRITE_PALETTE.offset);
  const addressBits = patternBits + (HWC_YCOOROFF * columns + HWC_XCOOROFF) * bits;
  const storage = { addressBits, strideBits: columns * bits, sram: sramBytes(registers) };
  const size = { width: columns - HWC_XCOOROFF, height: rows - HWC_YCOOROFF };
  const named = { owner: `${registers.blockName} cursor`, formatName: `${bits} bpp palette`, ...size };
  return indexedSurface(named, bits, 0, storage, registers.active.table(DEBE.HWC_PALETTE));
}

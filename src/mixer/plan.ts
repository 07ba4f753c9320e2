/** Decodes the registers into a job: plain data, from which pixels, findings and the explanation all follow. */
import { sequence } from '../core/integers.ts';
import type { RegisterFile, RegisterView } from '../core/register-file.ts';
import { extractField, type Field, type Register } from '../core/registers.ts';
import { PIXEL_ASSUMPTIONS } from '../pixel/assumptions.ts';
import type { ColourKey, Size, Widening } from '../pixel/graph.ts';
import { hardwareMatrix, reorderInputs, type Matrix } from '../pixel/matrix.ts';
import { enlargingAxis, type ScaleAxis } from '../pixel/polyphase.ts';
import { assumedScaler, type Scaler } from '../pixel/scaling.ts';
import type { Storage } from '../pixel/storage.ts';
import type { Surface } from '../pixel/surface.ts';
import { MIXER_ASSUMPTIONS as ASSUME, type Choose } from './assumptions.ts';
import { CHANNELS, INPUT_FORMATS, MIXER, OUTPUT_FORMATS } from './registers.ts';
import { decodeRop, knownCode, type Bypass, type RopNetwork } from './rop.ts';
import { bitPlanesOf, chromaSurface, greys, indexedSurface, isYuvFormat } from './surfaces.ts';
import { rgbSurface, yuvSurface, type Place } from './surfaces.ts';

export interface Source {
  readonly surface: Surface;
  readonly widening: Widening;
  /** For pixels of 16 or 32 bits whose low byte is an index. */
  readonly palette?: Uint32Array;
}

/** An enabled input. Its own size and place are those in the output window, after rotation and scaling. */
export interface Channel extends Size {
  readonly index: number;
  readonly x: number;
  readonly y: number;
  /** Missing in fill mode. */
  readonly source?: Source;
  /** The size after rotation. */
  readonly turned: Size;
  readonly mirrorsX: boolean;
  readonly mirrorsY: boolean;
  readonly transposes: boolean;
  readonly alphaMode: 'pixel' | 'global' | 'product';
  readonly globalAlpha: number;
  readonly matrix?: Matrix;
  readonly scaler?: Scaler;
}

export interface Blender {
  readonly ropIsHigh: boolean;
  readonly key?: ColourKey & { readonly layer: 'high' | 'low' };
}

/** Where a number stands, it replaces the pixels' alpha. */
export interface AreaAlphas {
  readonly high?: number;
  readonly low?: number;
  readonly both: number | 'high' | 'low' | 'blended';
  readonly neither: number;
}

export interface Output {
  /** From its top left pixel, whatever the scan order. */
  readonly surface: Surface;
  readonly matrix?: Matrix;
  /** Whether half a step is added before low bits are dropped. */
  readonly rounds: boolean;
  readonly bottomUp: boolean;
  readonly leftwards: boolean;
}

export interface Job {
  /** The channels that take part as pictures; one that carries another's UV is not among them. */
  readonly channels: readonly Channel[];
  readonly fills: readonly number[];
  /** One network, or two for the mask of a ROP4 to pick from. */
  readonly networks: readonly RopNetwork[];
  readonly bypasses: readonly Bypass[];
  readonly blender?: Blender;
  readonly background: number;
  readonly alphas: AreaAlphas;
  readonly output: Output;
}

/** The input converters, each with the channel that it converts and the one that may carry the UV. */
export const CONVERTERS = [
  { name: 'CSC0', luma: 0, chroma: 1, enable: MIXER.CSC0CTL.CSC0_EN, mode: MIXER.CSC0CTL.CSC0_DATAMOD },
  { name: 'CSC1', luma: 3, chroma: 2, enable: MIXER.CSC1CTL.CSC1_EN, mode: MIXER.CSC1CTL.CSC1_DATAMOD },
] as const;
export type Converter = (typeof CONVERTERS)[number];

export const MASK_CHANNEL = 3;
const { IDMASET, ROPCTL, ALPHACKCTL, OUTALPHACTL, OUTCTL } = MIXER;

export const BYPASS_FIELDS = [
  { lane: 'blue', enable: ROPCTL.ROP_BLUEBYPASSEN, select: ROPCTL.ROP_BLUEBYPASSSEL },
  { lane: 'green', enable: ROPCTL.ROP_GREENBYPASSEN, select: ROPCTL.ROP_GREENBYPASSSEL },
  { lane: 'red', enable: ROPCTL.ROP_REDBYPASSEN, select: ROPCTL.ROP_REDBYPASSSEL },
  { lane: 'alpha', enable: ROPCTL.ROP_ALPHABYPASSEN, select: ROPCTL.ROP_ALPHABYPASSSEL },
];

function codeOf(active: RegisterView, field: Field, index = 0): number {
  return knownCode(field, active.get(field, index));
}

export function readsMemory(active: RegisterView, channel: number): boolean {
  return active.isSet(IDMASET.IDMA_EN, channel) && !active.isSet(IDMASET.IDMA_FCMODEN, channel);
}

export function converterOf(active: RegisterView, channel: number): Converter | undefined {
  return CONVERTERS.find(({ luma, enable }) => luma === channel && active.isSet(enable));
}

/** The two-plane format that a converter takes, if it takes one. */
export function planarFormat(active: RegisterView, converter: Converter | undefined): string | undefined {
  const name = converter?.mode.values?.[active.get(converter.mode)];
  return name?.startsWith('NV') ? name : undefined;
}

export function planJob(registers: RegisterFile, choose: Choose): Job {
  const { active } = registers;
  const isMasked = active.isSet(ROPCTL.ROP_MOD);
  const blender = planBlender(active);
  const carriesChroma = (index: number): boolean =>
    CONVERTERS.some(({ luma, chroma }) => chroma === index && planarFormat(active, converterOf(active, luma)));
  const channels = sequence(isMasked || blender ? CHANNELS : MASK_CHANNEL)
    .filter((index) => active.isSet(IDMASET.IDMA_EN, index) && !carriesChroma(index))
    .map((index) => planChannel(registers, index, choose));

  return {
    channels,
    fills: [...active.table(MIXER.IDMAFILLCOLOR)],
    networks: [...active.table(MIXER.ROPIDX0CTL, isMasked ? 2 : 1)].map(decodeRop),
    bypasses: BYPASS_FIELDS.flatMap(({ lane, enable, select }, byte) =>
      active.isSet(enable) ? [{ lane, mask: 0xff << (8 * byte), channel: codeOf(active, select) }] : [],
    ),
    blender,
    background: active.word(MIXER.ROPOUTFILLCOLOR),
    alphas: planAlphas(active),
    output: planOutput(registers, choose),
  };
}

function sizeIn(active: RegisterView, register: Register, index = 0): Size {
  const word = active.word(register, index);
  return { width: (word & 0xffff) + 1, height: (word >>> 16) + 1 };
}

function storageIn(active: RegisterView, [high, low, stride]: readonly Register[], index: number): Storage {
  const highBits = (active.word(high) >>> (8 * index)) & 0xf;
  return { addressBits: highBits * 2 ** 32 + active.word(low, index), strideBits: active.word(stride, index) };
}

export function inputStorage(active: RegisterView, channel: number): Storage {
  return storageIn(active, [MIXER.IDMA_H4ADD, MIXER.IDMA_L32ADD, MIXER.IDMALINEWIDTH], channel);
}

export function outputStorage(active: RegisterView, plane: number): Storage {
  return storageIn(active, [MIXER.OUTH4ADD, MIXER.OUTL32ADD, MIXER.OUTLINEWIDTH], plane);
}

function planChannel(registers: RegisterFile, index: number, choose: Choose): Channel {
  const { active } = registers;
  const rotation = codeOf(active, IDMASET.IDMA_ROTMIRCTL, index);
  const [mirrorsX, mirrorsY, transposes] = [1, 2, 4].map((bit) => (rotation & bit) !== 0);
  const stored = sizeIn(active, MIXER.IDMASIZE, index);
  const turned = transposes ? { width: stored.height, height: stored.width } : stored;
  const scaler = index === 0 && active.isSet(MIXER.SCACTL.SCA_EN) ? planScaler(active, transposes, choose) : undefined;
  const converter = converterOf(active, index);
  return {
    index,
    x: active.get(MIXER.IDMACOOR.IDMA_XCOOR, index),
    y: active.get(MIXER.IDMACOOR.IDMA_YCOOR, index),
    width: scaler?.across.outputs ?? turned.width,
    height: scaler?.down.outputs ?? turned.height,
    source: readsMemory(active, index) ? planSource(registers, index, choose) : undefined,
    turned,
    mirrorsX,
    mirrorsY,
    transposes,
    alphaMode: (['pixel', 'global', 'product'] as const)[codeOf(active, IDMASET.IDMA_ALPHACTL, index)],
    globalAlpha: active.get(IDMASET.IDMA_GLBALPHA, index),
    matrix: converter && inputMatrix(active, converter, choose),
    scaler,
  };
}

function planSource({ active, blockName }: RegisterFile, index: number, choose: Choose): Source {
  const converter = converterOf(active, index);
  const place: Place = {
    owner: `${blockName} channel ${index}`,
    ...sizeIn(active, MIXER.IDMASIZE, index),
    order: active.get(IDMASET.IDMA_PS, index),
    storages: [index, converter?.chroma ?? index].map((channel) => inputStorage(active, channel)),
  };
  const plain = (surface: Surface): Source => ({ surface, widening: 'replicate' });

  const planar = planarFormat(active, converter);
  if (converter && planar) {
    if (readsMemory(active, converter.chroma)) return plain(yuvSurface(planar, place));
    const chroma = active.word(MIXER.IDMAFILLCOLOR, converter.chroma) & 0xffff;
    const colours = greys(8).map((grey) => (grey & ~0xffff) | chroma);
    return plain(indexedSurface('Y8', 8, colours, place));
  }

  const name = INPUT_FORMATS[codeOf(active, IDMASET.IDMA_FMT, index)];
  const isMask = index === MASK_CHANNEL && active.isSet(ROPCTL.ROP_MOD);
  const palette = active.isSet(IDMASET.IDMA_WORKMOD, index) && !isMask ? active.table(MIXER.PALETTE) : undefined;
  const bits = name === 'Y8' ? 8 : parseInt(name);
  if (bits && palette) return plain(indexedSurface(`${bits} bpp palette`, bits, palette, place));
  if (bits) {
    const colours = greys(bits, bits < 8 && !isMask ? choose(ASSUME.widening) : 'replicate');
    return plain(indexedSurface(name === 'Y8' ? name : `${bits} bpp mono`, bits, colours, place));
  }
  if (palette) {
    const surface = rgbSurface(name.includes('RGB') ? name : 'RGB565', place);
    return { ...plain({ ...surface, formatName: `${surface.format.bits} bpp palette` }), palette };
  }
  if (name === 'YUYV') return plain(yuvSurface(name, place));
  if (name === 'U8V8') return plain(chromaSurface(place));
  return { surface: rgbSurface(name, place), widening: name === 'ARGB8888' ? 'replicate' : choose(ASSUME.widening) };
}

function planScaler(active: RegisterView, transposes: boolean, choose: Choose): Scaler {
  const { width, height } = sizeIn(active, MIXER.SCAOUTSIZE);
  const settings = [
    { outputs: width, factor: active.word(MIXER.SCAHORFCT), phase: active.get(MIXER.SCAHORPHASE.SCA_HORPHASE) },
    { outputs: height, factor: active.word(MIXER.SCAVERFCT), phase: active.get(MIXER.SCAVERPHASE.SCA_VERPHASE) },
  ];
  const [across, down] = transposes ? settings.toReversed() : settings;
  const table = (first: Register): Pick<ScaleAxis, 'offsets' | 'coefficients'> => ({
    offsets: [-1, 0, 1, 2],
    coefficients: new Int8Array(active.table(first).buffer),
  });
  const mode = codeOf(active, MIXER.SCACTL.SCA_ALGSEL);
  const vertical = mode === 0 ? table(MIXER.SCAVERCOEF) : enlargingAxis(1, 1, mode === 1 ? 'linear' : 'repeat');
  return assumedScaler({ ...table(MIXER.SCAHORCOEF), ...across }, { ...vertical, ...down }, choose);
}

/** Twelve registers from `weight`'s on: three rows of three weights and a constant. */
function matrixRows(active: RegisterView, weight: Field, constant: Field): number[][] {
  const words = active.table(weight.register, 12);
  return [0, 4, 8].map((row) => [0, 1, 2, 3].map((at) => extractField(at < 3 ? weight : constant, words[row + at])));
}

function inputMatrix(active: RegisterView, { name }: Converter, choose: Choose): Matrix {
  const [green, red, blue] = matrixRows(active, MIXER.ICSCYGCOEF0[name], MIXER.ICSCYGCONS[name]);
  return hardwareMatrix([red, green, blue], choose(PIXEL_ASSUMPTIONS.matrixRounding));
}

function outputMatrix(active: RegisterView, choose: Choose): Matrix {
  const rows = matrixRows(active, MIXER.OCSCYGCOEF.CSC2, MIXER.OCSCYGCONS.CSC2);
  return reorderInputs(hardwareMatrix(rows, choose(PIXEL_ASSUMPTIONS.matrixRounding)), [1, 0, 2]);
}

function planBlender(active: RegisterView): Blender | undefined {
  const { ALPHACK_EN, PRI, CK_REDCON, CK_GREENCON, CK_BLUECON } = active.fields(ALPHACKCTL);
  if (!ALPHACK_EN) return undefined;
  const layer = ([undefined, 'high', 'low'] as const)[codeOf(active, ALPHACKCTL.ALPHACK_MOD)];
  const outside = CK_REDCON * 0xff0000 + CK_GREENCON * 0xff00 + CK_BLUECON * 0xff;
  const bounds = { low: active.word(MIXER.CKMIN), high: active.word(MIXER.CKMAX) };
  return { ropIsHigh: !PRI, key: layer && { layer, ...bounds, tested: 0xffffff, outside } };
}

function planAlphas(active: RegisterView): AreaAlphas {
  const { IMG_ALPHA, NONIMG_ALPHA, A2ALPHACTL } = active.fields(OUTALPHACTL);
  return {
    high: codeOf(active, OUTALPHACTL.A0ALPHACTL) ? IMG_ALPHA : undefined,
    low: codeOf(active, OUTALPHACTL.A1ALPHACTL) ? IMG_ALPHA : undefined,
    both: (['high', 'low', 'blended', IMG_ALPHA] as const)[A2ALPHACTL],
    neither: codeOf(active, OUTALPHACTL.A3ALPHACTL) ? NONIMG_ALPHA : 0xff,
  };
}

function planOutput({ active, blockName }: RegisterFile, choose: Choose): Output {
  const matrix = active.isSet(MIXER.CSC2CTL.CSC2_EN) ? outputMatrix(active, choose) : undefined;
  const asked = OUTPUT_FORMATS[codeOf(active, OUTCTL.OUT_FMT)];
  const name = isYuvFormat(asked) && !matrix ? 'ARGB8888' : asked;
  const bits = parseInt(name);
  const order = active.get(OUTCTL.OUT_PS);
  const surfaceAt = (storages: readonly Storage[]): Surface => {
    const place = { owner: `${blockName} output`, ...sizeIn(active, MIXER.OUTSIZE), order, storages };
    if (bits) return indexedSurface(`${bits} bpp mono`, bits, greys(bits), place);
    return isYuvFormat(name) ? yuvSurface(name, place) : rgbSurface(name, place);
  };

  const scanOrder = active.get(MIXER.IDMAGLBCTL.MEMSCANORDER);
  const bottomUp = scanOrder >= 2;
  const leftwards = (scanOrder & 1) === 1 && choose(ASSUME.rightToLeft) === 'last-column';
  const given = bitPlanesOf(surfaceAt([0, 1, 2].map((plane) => outputStorage(active, plane))));
  const surface = surfaceAt(
    given.map(({ storage: { addressBits, strideBits }, rows, rowBits, sampleBits }) => ({
      addressBits: addressBits - (bottomUp ? (rows - 1) * strideBits : 0) - (leftwards ? rowBits - sampleBits : 0),
      strideBits,
    })),
  );
  const narrows = bits < 8 || (surface.kind === 'packed' && surface.format.bits === 16);
  const rounds = narrows && active.isSet(OUTCTL.RND_EN) === (choose(ASSUME.narrowing) === 'set-rounds');
  return { surface, matrix, rounds, bottomUp, leftwards };
}

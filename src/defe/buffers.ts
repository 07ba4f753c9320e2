/** Decodes the buffers that a front end reads and writes. */
import type { Obstacle } from '../core/faults.ts';
import { sequence } from '../core/integers.ts';
import type { RegisterFile } from '../core/register-file.ts';
import { componentFormat, packedFormat, type ComponentFormat, type Sampling } from '../pixel/formats.ts';
import type { Size } from '../pixel/graph.ts';
import type { Storage } from '../pixel/storage.ts';
import {
  chromaSize,
  componentSurface,
  packedSurface,
  type ComponentSurface,
  type PackedSurface,
} from '../pixel/surface.ts';
import { DEFE } from './registers.ts';

const { INPUT_FMT } = DEFE;
const LAYOUT = { planar: 0, interleaved: 1, combined: 2, tiled: 4 };
const [CSI_RGB, RGB] = [4, 5];
const INPUT_SAMPLINGS: readonly Sampling[] = [444, 422, 420, 411];
const REVERSED_BYTES = 3;

const rgbFormat = (name: string, layout: string): ComponentFormat => ({
  name,
  planes: layout.split(' '),
  subsampling: [1, 1],
});
const PLANAR_RGB = rgbFormat('planar RGB', 'G R B');

/** The formats of one DATA_MOD and DATA_FMT, by DATA_PS. Page 493 spells words from the top; these are in memory order. */
function formatsOf(layout: number, components: number): ComponentFormat[] {
  const sampling = INPUT_SAMPLINGS.at(components);
  const inAnyOrder = (format: ComponentFormat): ComponentFormat[] => [format, format, format, format];
  const yuv = (...orders: string[]): ComponentFormat[] =>
    sampling ? orders.map((order) => componentFormat(order, sampling)) : [];

  if (layout === LAYOUT.interleaved) {
    if (components === RGB) return [rgbFormat('BGRX8888', 'XRGB'), rgbFormat('XRGB8888', 'BGRX')];
    return sampling === 444 ? yuv('XYUV', 'VUYX') : sampling === 422 ? yuv('UYVY', 'YUYV', 'VYUY', 'YVYU') : [];
  }
  if (layout === LAYOUT.planar && components === RGB) return inAnyOrder(PLANAR_RGB);
  if (layout === LAYOUT.planar && components === CSI_RGB) return inAnyOrder({ ...PLANAR_RGB, name: 'CSI RGB' });
  if (layout !== LAYOUT.planar && sampling === 444) return [];
  return layout & LAYOUT.combined ? yuv('Y UV', 'Y VU') : yuv('Y U V').flatMap(inAnyOrder);
}

/** Spelling a format is slow, and a long trace asks for one in every field. */
const FORMATS = sequence(8).map((layout) => sequence(8).map((components) => formatsOf(layout, components)));

export function inputFormat(registers: RegisterFile): ComponentFormat | Obstacle {
  const { DATA_MOD, DATA_FMT, DATA_PS } = registers.active.fields(INPUT_FMT);
  const reserved = `${registers.blockName}'s input format is reserved`;
  if (!INPUT_FMT.DATA_MOD.values?.[DATA_MOD]) return registers.obstacle(INPUT_FMT.DATA_MOD, reserved);
  const formats = FORMATS[DATA_MOD][DATA_FMT];
  return (
    formats.at(DATA_PS) ?? registers.obstacle(formats.length > 0 ? INPUT_FMT.DATA_PS : INPUT_FMT.DATA_FMT, reserved)
  );
}

export interface InputShape {
  readonly format: ComponentFormat;
  /** Of channels 0 and 1. */
  readonly sizes: readonly Size[];
  readonly planarTiles: '32x32' | '16x16';
}

export function inputSurface(
  { active, blockName }: RegisterFile,
  shape: InputShape,
  eye: 'left' | 'right',
): ComponentSurface {
  const { DATA_MOD, BYTE_SEQ } = active.fields(INPUT_FMT);
  const [addresses, offsets] = eye === 'left' ? [DEFE.BUF_ADDR, DEFE.TB_OFF] : [DEFE['3D_BUF_ADDR'], DEFE['3D_TB_OFF']];
  const isTiled = (DATA_MOD & LAYOUT.tiled) !== 0;
  const { format, sizes } = shape;

  const storages = format.planes.map((_, plane): Storage => {
    const { X_OFFSET0: x, Y_OFFSET0: y } = active.fields(offsets, plane);
    const [across, down] = plane === 0 ? [1, 1] : format.subsampling;
    const isSmall = DATA_MOD === LAYOUT.tiled && shape.planarTiles === '16x16';
    const tile = isSmall ? { width: 16 / across, height: 16 / down } : { width: 32, height: 32 };
    return {
      addressBits: 8 * active.word(addresses, plane),
      strideBits: 8 * active.word(DEFE.LINESTRD, plane),
      byteSwap: BYTE_SEQ ? REVERSED_BYTES : 0,
      tiles: isTiled ? { ...tile, x, y } : undefined,
    };
  });
  const named = { ...format, name: isTiled ? `${format.name} tiled` : format.name };
  return componentSurface(eye === 'left' ? blockName : `${blockName} right eye`, named, sizes[0], storages, sizes[1]);
}

/** By OUTPUT_FMT.DATA_FMT. The interleaved formats have no entry. */
const PLANAR_OUTPUTS: Readonly<Partial<Record<number, ComponentFormat>>> = {
  0: PLANAR_RGB,
  4: componentFormat('Y U V', 444),
  5: componentFormat('Y U V', 420),
  6: componentFormat('Y U V', 422),
  7: componentFormat('Y U V', 411),
};

export function writeBackSurface(
  { active, blockName }: RegisterFile,
  size: Size,
  chroma: Size,
): PackedSurface | ComponentSurface {
  const owner = `${blockName} write-back`;
  const { DATA_FMT, BYTE_SEQ } = active.fields(DEFE.OUTPUT_FMT);
  const storageOf = (plane: number, lineBytes: number): Storage => ({
    addressBits: 8 * active.word(DEFE.WB_ADDR, plane),
    strideBits: 8 * (active.isSet(DEFE.WB_LINESTRD_EN.EN) ? active.word(DEFE.WB_LINESTRD, plane) : lineBytes),
  });

  const planar = PLANAR_OUTPUTS[DATA_FMT];
  if (!planar) {
    const format = packedFormat((DATA_FMT === 1) === (BYTE_SEQ === 1) ? 'ARGB8888' : 'BGRA8888');
    return packedSurface(owner, format, size, storageOf(0, 4 * size.width));
  }
  // Drivers round an odd size down or up, so channel 1's own size counts as long as it fits the format.
  const most = chromaSize(planar, size);
  const isFull = most.width === size.width && most.height === size.height;
  const written = isFull
    ? size
    : { width: Math.min(chroma.width, most.width), height: Math.min(chroma.height, most.height) };
  const storages = [size, written, written].map(({ width }, plane) => ({
    ...storageOf(plane, width),
    byteSwap: BYTE_SEQ ? REVERSED_BYTES : 0,
  }));
  return componentSurface(owner, planar, size, storages, written);
}

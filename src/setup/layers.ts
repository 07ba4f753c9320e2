/** The steps for a scaled video layer, an overlay and a cursor. */
import { DRAM_BASE } from '../core/dram.ts';
import { InputError } from '../core/errors.ts';
import { sequence } from '../core/integers.ts';
import type { FieldValues } from '../core/registers.ts';
import { describeSize } from '../core/text.ts';
import { DEBE } from '../debe/registers.ts';
import { DEFE } from '../defe/registers.ts';
import { colourMatrix } from '../ops/colour.ts';
import { setScaler } from '../ops/front-end.ts';
import { isRgb } from '../ops/image.ts';
import { PassWriter } from '../ops/job.ts';
import { formatNamed } from '../pixel/formats.ts';
import type { Layers, Place, Window } from './layer-plan.ts';
import type { Program } from './program.ts';

const [VIDEO_LAYER, OVERLAY_LAYER] = [1, 2];
const VIDEO_FORMATS = 'NV12 NV21 NV16 NV61 YUV420 YUV422 YUV444 YUV411 YUYV YVYU UYVY VYUY XRGB8888 BGRX8888'.split(
  ' ',
);
const OVERLAY_FORMATS = ['ARGB8888', 'ARGB4444', 'ARGB1555', 'XRGB8888', 'RGB888', 'RGB565'];
/** The scaler's line buffers hold this many pixels (page 510). */
const WIDEST_LINE = 2048;

/** Transparent, black and white. */
const CURSOR_COLOURS = [0x00000000, 0xff000000, 0xffffffff, 0x00000000];
const [CURSOR_SIDE, ARROW_ROWS] = [32, 20];

function place(program: Program, backEnd: string, layer: number, { x, y, width, height }: Window): void {
  program.write(backEnd, DEBE.LAYSIZE, { LAY_WIDTH: width - 1, LAY_HEIGHT: height - 1 }, layer);
  program.write(backEnd, DEBE.LAYCOOR, { LAY_XCOOR: x, LAY_YCOOR: y }, layer);
}

function formatCode(name: string): number {
  return Number(Object.entries(DEBE.ATTCTL1.LAY_FBFMT.values ?? {}).find(([, each]) => each === name)?.[0]);
}

function programVideo(
  program: Program,
  screen: number,
  { buffer, window, colour }: NonNullable<Layers['video']>,
): void {
  const [frontEnd, backEnd] = [`DEFE${screen}`, `DEBE${screen}`];
  if (!VIDEO_FORMATS.includes(buffer.format))
    throw new InputError(`the front end cannot read ${buffer.format}; expected one of ${VIDEO_FORMATS.join(', ')}`);
  if (
    Math.min(buffer.width, window.width) > WIDEST_LINE ||
    Math.min(buffer.width, buffer.height, window.width, window.height) < 8
  )
    throw new InputError(
      `the front end cannot scale ${describeSize(buffer)} to ${describeSize(window)}; sides start at 8, and one width must be at most ${WIDEST_LINE}`,
    );
  const pass = new PassWriter(frontEnd);
  const format = formatNamed(buffer.format);
  const matrix = colourMatrix(isRgb(format), true, colour);
  // With packed input both channels must have one phase, which only corner alignment gives (Linux commit 2db9ef9d9e6e).
  const isPacked = !isRgb(format) && format.planes.length === 1;
  const sampling = { align: isPacked ? 'corner' : 'centre', chromaSiting: 'left' } as const;
  setScaler(pass, { from: buffer, to: { ...buffer, ...window, format: 'XRGB8888' }, matrix, sampling });

  program.heading(
    `Front end: scales the video, and converts it from ${colour.range}-range ${colour.standard} if it is YUV`,
  );
  program.write(frontEnd, DEFE.EN, { EN: 1 });
  for (const { address, value } of pass.writes) program.writeAt(frontEnd, DEFE, address, value);
  program.write(frontEnd, DEFE.OUTPUT_FMT, { DATA_FMT: 2 });
  program.write(frontEnd, DEFE.FRM_CTRL, { FRM_START: 1, OUT_PORT_SEL: screen, COEF_RDY_EN: 1, REG_RDY_EN: 1 });

  program.heading('The video layer hides the frame buffer, with which it shares pipe 0');
  place(program, backEnd, VIDEO_LAYER, window);
  program.write(backEnd, DEBE.ATTCTL0, { LAY_PRISEL: VIDEO_LAYER, LAY_VDOSEL: screen, LAY_VDOEN: 1 }, VIDEO_LAYER);
  program.write(backEnd, DEBE.ATTCTL1, { LAY_FBFMT: formatCode('XRGB8888') }, VIDEO_LAYER);
}

function programOverlay(
  program: Program,
  backEnd: string,
  { buffer, window }: NonNullable<Layers['overlay']>,
  frameBuffer: number,
): void {
  if (!OVERLAY_FORMATS.includes(buffer.format))
    throw new InputError(`an overlay cannot be ${buffer.format}; expected one of ${OVERLAY_FORMATS.join(', ')}`);
  const address = buffer.address - DRAM_BASE;
  program.heading('The overlay is on pipe 1, which is blended over pipe 0');
  place(program, backEnd, OVERLAY_LAYER, window);
  program.write(backEnd, DEBE.LAYLINEWIDTH, (8 * buffer.bytes) / buffer.height, OVERLAY_LAYER);
  program.write(backEnd, DEBE.LAYFB_L32ADD, address << 3, OVERLAY_LAYER);
  program.write(backEnd, DEBE.LAYFB_H4ADD, {
    LAY0FB_H4ADD: (frameBuffer - DRAM_BASE) >>> 29,
    LAY2FB_H4ADD: address >>> 29,
  });
  program.write(backEnd, DEBE.ATTCTL0, { LAY_PIPESEL: 1, LAY_PRISEL: OVERLAY_LAYER }, OVERLAY_LAYER);
  program.write(backEnd, DEBE.ATTCTL1, { LAY_FBFMT: formatCode(buffer.format) }, OVERLAY_LAYER);
}

/** An arrowhead with a black edge, as an index into the cursor's colours. */
function arrowAt(x: number, y: number): number {
  const isInside = (across: number, down: number): boolean =>
    across >= 0 && across <= 0.75 * down && down + 0.4 * across < ARROW_ROWS;
  if (!isInside(x, y)) return 0;
  return [isInside(x - 1, y), isInside(x + 1, y), isInside(x, y - 1), isInside(x, y + 1)].every(Boolean) ? 2 : 1;
}

function programCursor(program: Program, backEnd: string, { x, y }: Place): void {
  program.heading('The cursor: 32x32 pixels of 2 bits');
  CURSOR_COLOURS.forEach((colour, index) => program.write(backEnd, DEBE.HWC_PALETTE, colour, index));
  for (const index of sequence(2 * CURSOR_SIDE)) {
    const word = sequence(16).reduce((bits, at) => bits | (arrowAt(16 * (index & 1) + at, index >> 1) << (2 * at)), 0);
    program.write(backEnd, DEBE.HWC_PATTERN, word, index);
  }
  program.write(backEnd, DEBE.HWCFBCTL, { HWC_FBFMT: 1 });
  program.write(backEnd, DEBE.HWCCTL, { HWC_XCOOR: x, HWC_YCOOR: y });
}

/** Returns the enables that the layers need. */
export function programLayers(
  program: Program,
  screen: number,
  layers: Layers,
): Partial<FieldValues<typeof DEBE.MODCTL>> {
  const { video, overlay, cursor } = layers;
  if (video) programVideo(program, screen, video);
  if (overlay) programOverlay(program, `DEBE${screen}`, overlay, layers.frameBuffer);
  if (cursor) programCursor(program, `DEBE${screen}`, cursor);
  return { LAY1_EN: Number(!!video), LAY2_EN: Number(!!overlay), HWC_EN: Number(!!cursor) };
}

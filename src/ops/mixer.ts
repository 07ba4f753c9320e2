/** Programs the mixer for one job. YUV passes through it as AYUV words, which it takes for ARGB. */
import { MIXER_TABLE, tableWords } from '../coef/registers.ts';
import { InputError } from '../core/errors.ts';
import { sequence } from '../core/integers.ts';
import type { Register } from '../core/registers.ts';
import { CHANNELS, INPUT_FORMATS, MIXER, OUTPUT_FORMATS } from '../mixer/registers.ts';
import { rgbSurface } from '../mixer/surfaces.ts';
import { formatNamed } from '../pixel/formats.ts';
import type { Size } from '../pixel/graph.ts';
import { OPERATIONS } from '../pixel/kernels/blit.ts';
import { linearStorage, type Storage } from '../pixel/storage.ts';
import { colourMatrix, onLanes, type RegisterMatrix } from './colour.ts';
import { hasAlpha, isRgb, whole, type Rectangle } from './image.ts';
import { devicePlanes, type JobBuffer, type JobBuilder, type PassWriter } from './job.ts';
import { planSampling, type SamplingOptions } from './sampling.ts';

export const RASTER_OPERATIONS = ['copy', 'and', 'or', 'xor'] as const;

export interface MixerTask {
  readonly from: JobBuffer;
  readonly to: JobBuffer;
  /** The part of the source to take, and where it goes in the output. Each is all of its buffer by default. */
  readonly crop?: Rectangle;
  readonly place?: Rectangle;
  /** An ARGB word for all of the output that lies outside the place. Without it, that part is left alone. */
  readonly bars?: number;
  /** The code in IDMASET.IDMA_ROTMIRCTL. */
  readonly turn?: number;
  /** Turns the scaler on. */
  readonly sampling?: SamplingOptions;
  /** Joins the colours with those of a picture as large as the output, and takes that picture's alpha. */
  readonly operand?: { readonly buffer: JobBuffer; readonly operation: 'and' | 'or' | 'xor' };
  /** Blends over what the output holds, with the source hidden where it has the key's colour. */
  readonly blend?: { readonly opacity: number; readonly key?: number };
  /** From R, G, B to Y, U, V, on the way out. */
  readonly matrix?: RegisterMatrix;
}

const [SOURCE, OPERAND, BELOW] = [0, 1, 3];
/** The operand that changes nothing under AND, which the ROP does at reset. */
const ALL_ONES = 0xffffffff;
const OPAQUE = 255;

interface FormatCode {
  readonly name: string;
  readonly order: number;
  readonly swapsChroma?: boolean;
}

/** The mixer's name and pixel sequence for a DRM format. */
function codeOf(drmName: string): FormatCode {
  const format = formatNamed(drmName);
  if (!isRgb(format)) {
    const layout = format.planes.join('');
    if (layout === 'VUYX') return { name: 'ARGB8888', order: 0 };
    const name = format.planes.length === 1 ? 'YUYV' : format.subsampling[1] === 2 ? 'NV12' : 'NV16';
    return { name, order: Number(layout[0] !== 'Y'), swapsChroma: layout.indexOf('V') < layout.indexOf('U') };
  }
  const place = { owner: '', width: 1, height: 1, storages: [linearStorage(0, 0)] };
  const codes = INPUT_FORMATS.filter((name) => name.includes('RGB')).flatMap((name) =>
    [0, 2, 8, 10].map((order) => ({ name, order })),
  );
  const code = codes.find(
    ({ name, order }) => rgbSurface(name, { ...place, order }).format.name === drmName.replace('X', 'A'),
  );
  if (code) return code;
  throw new InputError(`only the DEBE reads ${drmName}; no block that works from memory to memory takes it`);
}

function storagesOf(buffer: JobBuffer, { x, y }: Rectangle): Storage[] {
  return devicePlanes(buffer, x, y).map(({ storage }) => storage);
}

/** Addresses are in bits, and their top four share one register. */
function setAddresses(
  pass: PassWriter,
  [high, low, stride]: readonly Register[],
  storages: readonly (Storage | undefined)[],
): void {
  const tops = storages.map((storage, index) => Math.floor((storage?.addressBits ?? 0) / 2 ** 32) << (8 * index));
  pass.set(
    high,
    tops.reduce((word, top) => word | top),
  );
  storages.forEach((storage, index) => {
    if (!storage) return;
    pass.set(low, storage.addressBits % 2 ** 32, index);
    pass.set(stride, storage.strideBits, index);
  });
}

/** Adds nothing if the place lies outside the output. */
export function addMixerPass(job: JobBuilder, task: MixerTask): JobBuffer {
  const { from, to, crop = whole(from), place = whole(to), operand, blend } = task;
  const drawn = task.bars === undefined ? place : whole(to);
  const [x, y] = [Math.max(0, drawn.x), Math.max(0, drawn.y)];
  const [right, bottom] = [Math.min(to.width, drawn.x + drawn.width), Math.min(to.height, drawn.y + drawn.height)];
  const window = { x, y, width: right - x, height: bottom - y };
  if (window.width <= 0 || window.height <= 0) return to;

  const inputs: (Input | undefined)[] = [];
  inputs[SOURCE] = {
    buffer: from,
    part: crop,
    x: place.x - x,
    y: place.y - y,
    turn: task.turn,
    opacity: blend?.opacity,
  };
  inputs[OPERAND] = operand && { buffer: operand.buffer, part: window };
  inputs[BELOW] = blend && { buffer: to, part: window };

  const pass = job.pass('MP');
  pass.set(MIXER.CTL, { MP_EN: 1 });
  setInputs(pass, inputs);
  if (task.bars !== undefined) pass.set(MIXER.ROPOUTFILLCOLOR, task.bars);
  setScaler(pass, crop, place, task.sampling);
  pass.set(MIXER.ROPCTL, operand ? { ROP_ALPHABYPASSEN: 1, ROP_ALPHABYPASSSEL: OPERAND } : {});
  pass.set(MIXER.ROPIDX0CTL, { NOD4_CTL: OPERATIONS.indexOf(operand?.operation ?? 'and') });
  pass.set(MIXER.ALPHACKCTL, { ALPHACK_EN: Number(!!blend), ALPHACK_MOD: Number(blend?.key !== undefined) });
  if (blend?.key !== undefined) for (const bound of [MIXER.CKMIN, MIXER.CKMAX]) pass.set(bound, blend.key);
  setOutput(pass, task, window);
  pass.set(MIXER.STS, { FINISHIRQ_FLAG: 1 });
  pass.set(MIXER.CTL, { MP_EN: 1, START_CTL: 1 });
  return to;
}

interface Input {
  readonly buffer: JobBuffer;
  readonly part: Rectangle;
  readonly x?: number;
  readonly y?: number;
  readonly turn?: number;
  readonly opacity?: number;
}

function setInputs(pass: PassWriter, inputs: readonly (Input | undefined)[]): void {
  const storages = sequence(CHANNELS).map(
    (channel) => inputs[channel] && storagesOf(inputs[channel].buffer, inputs[channel].part)[0],
  );
  setAddresses(pass, [MIXER.IDMA_H4ADD, MIXER.IDMA_L32ADD, MIXER.IDMALINEWIDTH], storages);
  for (const channel of sequence(CHANNELS)) {
    const input = inputs[channel];
    if (input) setInput(pass, channel, input);
    else {
      pass.set(MIXER.IDMASET, { IDMA_EN: 0 }, channel);
      pass.set(MIXER.IDMAFILLCOLOR, ALL_ONES, channel);
    }
  }
}

function setInput(pass: PassWriter, channel: number, { buffer, part, x, y, turn, opacity = OPAQUE }: Input): void {
  const { name, order } = codeOf(buffer.format);
  const alphaMode = !hasAlpha(buffer) ? 'global' : opacity === OPAQUE ? 'pixel' : 'product';
  const format = { IDMA_FMT: INPUT_FORMATS.indexOf(name), IDMA_PS: order };
  const alpha = { IDMA_ALPHACTL: ['pixel', 'global', 'product'].indexOf(alphaMode), IDMA_GLBALPHA: opacity };
  pass.set(MIXER.IDMASIZE, { IDMA_WIDTH: part.width - 1, IDMA_HEIGHT: part.height - 1 }, channel);
  pass.set(MIXER.IDMACOOR, { IDMA_XCOOR: x, IDMA_YCOOR: y }, channel);
  pass.set(MIXER.IDMASET, { IDMA_EN: 1, IDMA_ROTMIRCTL: turn, ...format, ...alpha }, channel);
}

function setScaler(pass: PassWriter, from: Size, to: Size, options?: SamplingOptions): void {
  pass.set(MIXER.SCACTL, { SCA_EN: Number(!!options) });
  if (!options) return;
  const { horizontal, vertical, table } = planSampling(from, to, 'mixer', options);
  pass.set(MIXER.SCAOUTSIZE, { SCA_OUTWIDTH: to.width - 1, SCA_OUTHEIGHT: to.height - 1 });
  pass.set(MIXER.SCAHORFCT, horizontal.factor);
  pass.set(MIXER.SCAVERFCT, vertical.factor);
  pass.set(MIXER.SCAHORPHASE, { SCA_HORPHASE: horizontal.phase });
  pass.set(MIXER.SCAVERPHASE, { SCA_VERPHASE: vertical.phase });
  for (const [register, words] of tableWords(table, MIXER_TABLE)) pass.setAll(register, words);
}

function setOutput(pass: PassWriter, { to, matrix, bars }: MixerTask, window: Rectangle): void {
  const { name, order, swapsChroma } = codeOf(to.format);
  // The YUV formats come only out of the converter, even when it has nothing to convert.
  const conversion = matrix ?? (swapsChroma === undefined ? undefined : colourMatrix(false, false, {}));
  pass.set(MIXER.CSC2CTL, { CSC2_EN: Number(!!conversion) });
  if (conversion) {
    const weights = [MIXER.OCSCYGCOEF, MIXER.OCSCURCOEF, MIXER.OCSCVBCOEF].map(({ CSC2 }) => CSC2);
    const constants = [MIXER.OCSCYGCONS, MIXER.OCSCURCONS, MIXER.OCSCVBCONS].map(({ CSC2 }) => CSC2);
    pass.setMatrix(weights, constants, onLanes(conversion, [1, 0, 2], swapsChroma ? [0, 2, 1] : [0, 1, 2]));
  }
  // With RND_EN set, low bits are dropped, so a 16-bit pixel that is only copied keeps its value.
  pass.set(MIXER.OUTCTL, { OUT_FMT: OUTPUT_FORMATS.indexOf(name), OUT_PS: order, RND_EN: 1 });
  pass.set(MIXER.OUTSIZE, { OUT_WIDTH: window.width - 1, OUT_HEIGHT: window.height - 1 });
  setAddresses(pass, [MIXER.OUTH4ADD, MIXER.OUTL32ADD, MIXER.OUTLINEWIDTH], storagesOf(to, window));
  const outside = bars === undefined ? {} : { A3ALPHACTL: 1, NONIMG_ALPHA: bars >>> 24 };
  pass.set(MIXER.OUTALPHACTL, { ...outside, A2ALPHACTL: 2, A0ALPHACTL: Number(!hasAlpha(to)), IMG_ALPHA: OPAQUE });
}

/** Programs DEFE0 for one picture from memory to memory. */
import { DEFE_TABLES, tableWords } from '../coef/registers.ts';
import { CHANNELS, DEFE } from '../defe/registers.ts';
import { formatNamed, type PixelFormat } from '../pixel/formats.ts';
import type { Size } from '../pixel/graph.ts';
import { chromaSize, type SurfacePlane } from '../pixel/surface.ts';
import { changesNothing, onLanes, type RegisterMatrix } from './colour.ts';
import { isRgb, subsamplingOf } from './image.ts';
import { devicePlanes, type JobBuffer, type JobBuilder, type PassWriter } from './job.ts';
import { planSampling, type Grid, type SamplingOptions } from './sampling.ts';

export const FRONT_END = 'DEFE0';

export interface Deinterlacer {
  /** The code in DI_CTRL.MOD. */
  readonly mode: number;
  readonly field: number;
  readonly diagonals: boolean;
  readonly previous?: JobBuffer;
}

export interface FrontEndTask {
  readonly from: JobBuffer;
  readonly to: JobBuffer;
  /** In the order R, G, B or Y, U, V. It must change nothing if the output is subsampled. */
  readonly matrix: RegisterMatrix;
  readonly sampling: SamplingOptions;
  readonly deinterlacer?: Deinterlacer;
}

/** The line buffers hold this many pixels, of whichever side of the horizontal filter they are on (page 510). */
const LINE_BUFFER_PIXELS = 2048;

export function samplingName(format: PixelFormat): string {
  const [across, down] = subsamplingOf(format);
  return across === 1 ? '444' : across === 4 ? '411' : down === 1 ? '422' : '420';
}

/** The component of R, G, B or Y, U, V that each of the three lanes carries. Red and blue swap in the converter. */
function lanesOf(format: PixelFormat): number[] {
  if (!isRgb(format)) return [0, 1, 2];
  return format.red.shift === 16 || format.red.shift === 8 ? [1, 0, 2] : [1, 2, 0];
}

/** Whether a 32-bit pixel has its alpha or padding in the top byte. */
function padsTop(format: PixelFormat): boolean {
  return !isRgb(format) || format.green.shift === 8;
}

function addressOf({ storage }: SurfacePlane): number {
  return storage.addressBits / 8;
}

export function addFrontEndPass(job: JobBuilder, task: FrontEndTask): JobBuffer {
  const { to } = task;
  const pass = job.pass(FRONT_END);
  pass.set(DEFE.EN, { EN: 1 });
  pass.set(DEFE.FRM_CTRL, { OUT_CTRL: 1 });
  setScaler(pass, task);
  setOutput(pass, to, formatNamed(to.format));
  pass.set(DEFE.INT_STATUS, { WB_STATUS: 1 });
  pass.set(DEFE.FRM_CTRL, { OUT_CTRL: 1, COEF_RDY_EN: 1, REG_RDY_EN: 1, WB_EN: 1, FRM_START: 1 });
  return to;
}

/** All from the input to the colour matrix, which is the same whether the result goes to memory or to a screen. */
export function setScaler(pass: PassWriter, task: FrontEndTask): void {
  const { from, to } = task;
  const [input, output] = [formatNamed(from.format), formatNamed(to.format)];
  setInput(pass, from, input);
  setDeinterlacer(pass, task.deinterlacer);
  pass.set(DEFE.AGTH_SEL, { LINEBUF_AGTH: Number(to.width > LINE_BUFFER_PIXELS && from.width <= LINE_BUFFER_PIXELS) });
  setChannel(pass, 0, from, to, task.sampling);
  const [fromChroma, toChroma] = [subsamplingOf(input), subsamplingOf(output)];
  setChannel(
    pass,
    1,
    { ...from, subsampling: fromChroma },
    { ...to, subsampling: toChroma },
    task.sampling,
    !isRgb(input),
  );
  // AYUV leaves as an ARGB word does, with Y in red's place.
  const outputLanes = !isRgb(output) && output.planes.length === 1 ? [1, 0, 2] : lanesOf(output);
  setMatrix(pass, onLanes(task.matrix, lanesOf(input), outputLanes));
}

function setInput(pass: PassWriter, buffer: JobBuffer, format: PixelFormat): void {
  devicePlanes(buffer).forEach((plane, index) => {
    pass.set(DEFE.BUF_ADDR, addressOf(plane), index);
    pass.set(DEFE.LINESTRD, plane.storage.strideBits / 8, index);
  });
  if (isRgb(format)) return pass.set(DEFE.INPUT_FMT, { DATA_MOD: 1, DATA_FMT: 5, DATA_PS: Number(padsTop(format)) });
  const { planes } = format;
  const orders = [
    ['UYVY', 'YUYV', 'VYUY', 'YVYU'],
    ['XYUV', 'VUYX'],
    ['UV', 'VU'],
  ];
  pass.set(DEFE.INPUT_FMT, {
    DATA_MOD: planes.length % 3,
    DATA_FMT: ['444', '422', '420', '411'].indexOf(samplingName(format)),
    DATA_PS: Math.max(0, ...orders.map((order) => order.indexOf(planes[planes.length - 1]))),
  });
}

function setOutput(pass: PassWriter, buffer: JobBuffer, format: PixelFormat): void {
  const planes = devicePlanes(buffer);
  planes.forEach((plane, index) => pass.set(DEFE.WB_ADDR, addressOf(plane), index));
  pass.set(DEFE.WB_LINESTRD_EN, { EN: 0 });
  if (planes.length === 1) pass.set(DEFE.OUTPUT_FMT, { DATA_FMT: 1, BYTE_SEQ: Number(padsTop(format)) });
  else pass.set(DEFE.OUTPUT_FMT, { DATA_FMT: 4 + ['444', '420', '422', '411'].indexOf(samplingName(format)) });
}

function setDeinterlacer(pass: PassWriter, deinterlacer?: Deinterlacer): void {
  if (!deinterlacer) return pass.set(DEFE.DI_CTRL, { EN: 0 });
  const { mode, field, diagonals, previous } = deinterlacer;
  pass.set(DEFE.FIELD_CTRL, { FIELD_CNT: field });
  pass.set(DEFE.DI_CTRL, { EN: 1, MOD: mode, DIAGINTP_EN: Number(diagonals), TEMPDIFF_EN: Number(!!previous) });
  if (previous) pass.set(DEFE.DI_PRELUMA, addressOf(devicePlanes(previous)[0]));
}

function setChannel(
  pass: PassWriter,
  index: number,
  from: Grid,
  to: Grid,
  options: SamplingOptions,
  isChroma = false,
): void {
  const channel = CHANNELS[index];
  const samples = (grid: Grid): Size => chromaSize({ name: '', planes: [], subsampling: [1, 1], ...grid }, grid);
  const [input, output] = [samples(from), samples(to)];
  const { horizontal, vertical, table } = planSampling(from, to, 'defe', options);
  pass.set(channel.INSIZE, { IN_WIDTH: input.width - 1, IN_HEIGHT: input.height - 1 });
  pass.set(channel.OUTSIZE, { OUT_WIDTH: output.width - 1, OUT_HEIGHT: output.height - 1 });
  pass.set(channel.HORZFACT, horizontal.factor);
  pass.set(channel.VERTFACT, vertical.factor);
  pass.set(channel.HORZPHASE, { PHASE: horizontal.phase });
  for (const field of [0, 1]) pass.set(channel.VERTPHASE, { PHASE: vertical.phase }, field);
  for (const [register, words] of tableWords((isChroma && table.chroma) || table, DEFE_TABLES[index]))
    pass.setAll(register, words);
}

function setMatrix(pass: PassWriter, matrix: RegisterMatrix): void {
  const isBypassed = changesNothing(matrix);
  pass.set(DEFE.BYPASS, { CSC_BYPASS_EN: Number(isBypassed) });
  if (isBypassed) return;
  const weights = [DEFE.CSC_COEF0, DEFE.CSC_COEF1, DEFE.CSC_COEF2].map(({ COEF }) => COEF);
  const constants = [DEFE.CSC_COEF03, DEFE.CSC_COEF13, DEFE.CSC_COEF23].map(({ CONT }) => CONT);
  pass.setMatrix(weights, constants, matrix);
}

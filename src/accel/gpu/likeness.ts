/**
 * Compares what many coefficient tables made of one picture with the truth, all at once, in gpu.js. This is the one
 * part of the back end that works in floats, so its results agree with the CPU's to about six digits, not to the bit.
 */
import type * as GpuJs from 'gpu.js';
import { SSIM_CONSTANTS, type CompareMany, type Likeness, type Samples } from '../../coef/metrics.ts';
import { mean, sum } from '../../coef/table.ts';
import { sequence } from '../../core/integers.ts';
import type { Device } from './device.ts';
import { importPeer } from './peers.ts';
import { tally } from './tally.ts';

/** The parts of gpu.js's WebGPU back end that its type declarations leave out. */
type Library = typeof GpuJs & {
  WebGPUContext: { acquire(): Promise<unknown> };
  input(values: Float32Array, size: number[]): GpuJs.Input;
};
type Kernel = ((...args: unknown[]) => Promise<Float32Array[]>) & { setOutput(size: number[]): void };
type Thread = { readonly thread: { readonly x: number; readonly y: number } };
type Plane = readonly (readonly number[])[];

/** A 32-bit float counts this far exactly, and every device holds so many. */
const MOST_SAMPLES = 2 ** 24;
const LONGEST_ROW = 8192;

// The two kernels are compiled from their text, so they can use nothing outside themselves. `x` is a row of the plane
// or of its windows, and `y` the table.

function sumSquaredErrors(this: Thread, outputs: readonly Plane[], truth: Plane, width: number): number {
  let squares = 0;
  for (let x = 0; x < width; x++) {
    const error = outputs[this.thread.y][this.thread.x][x] - truth[this.thread.x][x];
    squares += error * error;
  }
  return squares;
}

/** How far `ssim`'s windows fall short of 1. Written in differences, which floats hold far better than its sums. */
function sumShortfalls(
  this: Thread,
  outputs: readonly Plane[],
  truth: Plane,
  windows: number,
  c1: number,
  c2: number,
): number {
  const top = 4 * this.thread.x;
  let total = 0;
  for (let place = 0; place < windows; place++) {
    const level = truth[top][4 * place];
    let seenSum = 0;
    let wantedSum = 0;
    let squares = 0;
    let errors = 0;
    for (let y = 0; y < 8; y++) {
      for (let x = 0; x < 8; x++) {
        const seen = outputs[this.thread.y][top + y][4 * place + x] - level;
        const wanted = truth[top + y][4 * place + x] - level;
        seenSum += seen;
        wantedSum += wanted;
        squares += seen * seen + wanted * wanted;
        errors += (seen - wanted) * (seen - wanted);
      }
    }
    const shift = (seenSum - wantedSum) / 64;
    const seenMean = level + seenSum / 64;
    const wantedMean = level + wantedSum / 64;
    const variances = (squares - (seenSum * seenSum + wantedSum * wantedSum) / 64) / 63;
    const inLevel = (shift * shift) / (seenMean * seenMean + wantedMean * wantedMean + c1);
    const inStructure = (errors - 64 * shift * shift) / 63 / (variances + c2);
    total += inLevel + inStructure - inLevel * inStructure;
  }
  return total;
}

let shared: Promise<CompareMany> | undefined;

export function openComparer(device: Device): Promise<CompareMany> {
  return (shared ??= connect(device));
}

async function connect(device: Device): Promise<CompareMany> {
  const library = (await importPeer('gpu.js', () => import('gpu.js'))).default as Library;
  const [squaresOf, shortfallsOf] = await withNavigator(device, async () => {
    const gpu = new library.GPU({ mode: 'webgpu' });
    await library.WebGPUContext.acquire();
    return [sumSquaredErrors, sumShortfalls].map((kernel) => compile(gpu, kernel));
  });

  async function compare(outputs: readonly Samples[], truth: Samples): Promise<Likeness[]> {
    const { width, height } = truth;
    const stacked = new Float32Array(width * height * outputs.length);
    outputs.forEach(({ data }, index) => stacked.set(data, index * width * height));
    const planes = [
      library.input(stacked, [width, height, outputs.length]),
      library.input(Float32Array.from(truth.data), [width, height]),
    ];
    const [across, down] = [width, height].map((side) => Math.floor(side / 4) - 1);
    const run = (kernel: Kernel, rows: number, ...args: number[]): Promise<Float32Array[]> => {
      kernel.setOutput([rows, outputs.length]);
      tally.floatDispatches++;
      return device.checked(() => kernel(...planes, ...args));
    };
    const squares = await run(squaresOf, height, width);
    const shortfalls = await run(shortfallsOf, down, across, ...SSIM_CONSTANTS);
    return sequence(outputs.length).map((table) => ({
      meanSquare: sum([...squares[table]]) / (width * height),
      ssim: 1 - mean([...shortfalls[table]]) / across,
    }));
  }

  return async (outputs, truth) => {
    const count = Math.max(1, Math.floor(MOST_SAMPLES / truth.data.length));
    const results: Likeness[] = [];
    for (let at = 0; at < outputs.length; at += count)
      results.push(...(await compare(outputs.slice(at, at + count), truth)));
    return results;
  };
}

function compile(gpu: GpuJs.GPU, kernel: (...args: never[]) => number): Kernel {
  const settings = { output: [1, 1], dynamicOutput: true, dynamicArguments: true, loopMaxIterations: LONGEST_ROW };
  const shortcut = gpu.createKernel(kernel.toString(), settings);
  // gpu.js falls back to the CPU without a word, where it can.
  const kind = shortcut.kernel.constructor.name;
  if (kind !== 'WebGPUKernel') throw new Error(`gpu.js made a ${kind} for the kernel ${kernel.name}`);
  return shortcut as unknown as Kernel;
}

/** gpu.js looks for its device where a browser has it. It is lent ours, and then the global is put back. */
async function withNavigator<Result>({ adapter, device }: Device, work: () => Promise<Result>): Promise<Result> {
  const before = Object.getOwnPropertyDescriptor(globalThis, 'navigator');
  const lender = { limits: adapter.adapter.limits, requestDevice: async () => device };
  const gpu = { requestAdapter: async () => lender };
  Object.defineProperty(globalThis, 'navigator', { value: { gpu }, configurable: true });
  try {
    return await work();
  } finally {
    if (before) Object.defineProperty(globalThis, 'navigator', before);
    else Reflect.deleteProperty(globalThis, 'navigator');
  }
}

/** The flags of `render` that save signals: a DAC's samples, a plot of them, and the panel pins. */
import { InvalidArgumentError, type Command } from 'commander';
import { extname, resolve } from 'node:path';
import { InputError } from '../core/errors.ts';
import { describeHz } from '../core/frequency.ts';
import { OutputFile } from '../media/output-file.ts';
import { isPicture } from '../media/picture-files.ts';
import { decodePicture, encodePicture } from '../media/pictures.ts';
import { probePins } from '../view/panel-signals.ts';
import type { LineRange, Probe } from '../view/signal-probe.ts';
import { probeDac, type DacFrame } from '../view/dac-signals.ts';
import { plotSamples } from '../tve/plot.ts';
import { integerFrom } from './arguments.ts';
import type { Terminal } from './terminal.ts';

export interface SignalOptions {
  readonly samples?: string;
  readonly waveform?: string;
  readonly vcd?: string;
  readonly lines?: LineRange;
  readonly dac?: number;
  readonly json?: boolean;
}

interface Written {
  readonly file: string;
  readonly what: string;
}

function parseLines(text: string): LineRange {
  const [, from, to = from] = /^(\d{1,6})(?:(?:-|\.\.)(\d{1,6}))?$/.exec(text) ?? [];
  const [first, last] = [Number(from), Number(to)];
  if (first >= 1 && last >= first) return { first, last };
  throw new InvalidArgumentError('Expected a line or a range of lines, counted from 1, such as 23 or 1-40.');
}

export function addSignalOptions(command: Command): Command {
  return command
    .option('--samples <file>', "save a TV DAC's 10-bit codes, as 16-bit little-endian words")
    .option('--waveform <file>', 'plot lines of a TV DAC, as SVG or as a picture')
    .option('--dac <0-3>', 'the DAC for those two (default: the first with a signal)', integerFrom(0, 3))
    .option('--vcd <file>', 'save lines of the panel pins, for GTKWave or PulseView')
    .option('--lines <first-last>', 'the lines for --waveform and --vcd, counted from 1', parseLines);
}

export function signalPaths({ samples, waveform, vcd }: SignalOptions): string[] {
  return [samples, waveform, vcd].filter((path) => path !== undefined);
}

/** Refuses flags that would do nothing, and outputs that would overwrite each other. */
export function checkSignalOptions(options: SignalOptions, picture: string | undefined): void {
  const { samples, waveform, vcd, lines, dac, json } = options;
  if (lines && (waveform ?? vcd) === undefined) throw new InputError('--lines needs --waveform or --vcd');
  if (dac !== undefined && (waveform ?? samples) === undefined)
    throw new InputError('--dac needs --waveform or --samples');
  const paths = [picture, json ? '-' : undefined, ...signalPaths(options)].filter((path) => path !== undefined);
  const twice = paths.find((path, index) => paths.findIndex((other) => resolve(other) === resolve(path)) < index);
  if (twice) throw new InputError(`two outputs would both go to ${twice === '-' ? 'standard output' : twice}`);
}

async function drawWaveform(path: string, frame: DacFrame, range: LineRange): Promise<Uint8Array | string> {
  const { samples, lineSamples, lines, rateHz, signal, dac } = frame;
  if (range.last > lines || lineSamples === 0)
    throw new InputError(`line ${range.last} is not in the frame, which has ${lines} lines of ${lineSamples} samples`);
  const title = `${signal} on DAC ${dac}, ${describeLines(range)}`;
  const svg = plotSamples(samples.subarray((range.first - 1) * lineSamples, range.last * lineSamples), rateHz, title);
  if (extname(path).toLowerCase() === '.svg' || !isPicture(path)) return svg;
  return encodePicture(await decodePicture(Buffer.from(svg), 'the plot'), path);
}

function describeLines({ first, last }: LineRange): string {
  return first === last ? `line ${first}` : `lines ${first} to ${last}`;
}

/** The files appear together, when `commit` is called. */
export class SignalFiles {
  readonly #outputs = new Map<string, Written & { readonly staged?: OutputFile }>();
  #frames = 0;

  constructor(
    private readonly options: SignalOptions,
    private readonly terminal: Terminal,
  ) {}

  /** Call this for each frame. The samples take them all, and the other files show the first. */
  async record(probe: Probe): Promise<void> {
    const { samples, dac, lines } = this.options;
    const { waveform, vcd }: SignalOptions = this.#frames++ === 0 ? this.options : {};
    if (vcd !== undefined) {
      const { pieces, what } = probePins(probe, lines);
      for (const piece of pieces) await this.#append(vcd, what, piece);
    }
    if ((samples ?? waveform) === undefined) return;
    const frame = probeDac(probe, dac);
    const source = `${frame.signal} on DAC ${frame.dac}`;
    if (waveform !== undefined) {
      const inPicture = Math.ceil(frame.lines / 4) || 1;
      const range = lines ?? { first: inPicture, last: inPicture };
      await this.#append(waveform, `${source}, ${describeLines(range)}`, await drawWaveform(waveform, frame, range));
    }
    if (samples !== undefined) {
      const what = `${source} at ${describeHz(frame.rateHz)}; a frame is ${frame.lines} lines of ${frame.lineSamples} samples`;
      await this.#append(samples, what, new Uint8Array(frame.samples.buffer));
    }
  }

  commit(): Written[] {
    const outputs = [...this.#outputs.values()];
    for (const { staged } of outputs) staged?.commit();
    this.#outputs.clear();
    return outputs.map(({ file, what }) => ({ file, what }));
  }

  /** Drops whatever was not committed. */
  discard(): void {
    for (const { staged } of this.#outputs.values()) staged?.discard();
  }

  async #append(file: string, what: string, data: Uint8Array | string): Promise<void> {
    const output = this.#outputs.get(file) ?? { file, what, staged: file === '-' ? undefined : new OutputFile(file) };
    this.#outputs.set(file, output);
    if (output.staged) output.staged.write(typeof data === 'string' ? Buffer.from(data) : data);
    else await this.terminal.write(data);
  }
}

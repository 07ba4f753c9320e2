import type { Command } from 'commander';
import { isBlack } from '../../check/black-stage.ts';
import { InputError } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import { describeSize, hex, plural } from '../../core/text.ts';
import { findPanel } from '../../devices/panel/panel.ts';
import { explainLosses } from '../../explain/explain.ts';
import { describeObstacle } from '../../explain/text.ts';
import { isPicture } from '../../media/picture-files.ts';
import { encodePicture } from '../../media/pictures.ts';
import { numberedPath, openFrameSink, type FrameSink } from '../../media/video-output.ts';
import type { VideoShape } from '../../media/y4m.ts';
import type { Size } from '../../pixel/graph.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import { sizeOf } from '../../pixel/nodes.ts';
import { startOf } from '../../soc/buffers.ts';
import { chooseOutput } from '../../view/screens.ts';
import { openProbe, openView, type View } from '../../view/view.ts';
import { integerFrom, withExamples } from '../arguments.ts';
import { openRenderer, type Renderer } from '../backend.ts';
import { FrameQueue } from '../frame-queue.ts';
import { addInputs, Session, type SessionOptions } from '../session.ts';
import { addSignalOptions, checkSignalOptions, SignalFiles, signalPaths, type SignalOptions } from '../signal-files.ts';
import type { Terminal } from '../terminal.ts';

interface RenderOptions extends SessionOptions, SignalOptions {
  readonly output: string;
  readonly screen?: number;
  readonly frames?: number;
  readonly tap?: string;
  readonly panel?: string;
  readonly testCards: boolean;
  readonly json?: boolean;
}

function parsePanel(name: string): string {
  findPanel(name);
  return name;
}

export function addRender(program: Command, terminal: Terminal): void {
  const command = program
    .command('render')
    .summary('write what the screen shows')
    .description('Play the inputs, let the hardware settle, and write what the screen shows.')
    .option(
      '-o, --output <file>',
      'a picture; with --frames, also Y4M or any video that ffmpeg writes; - is standard output',
      'screen.png',
    )
    .option('--screen <0|1>', 'the TCON to show, when both are active', integerFrom(0, 1))
    .option('--frames <count>', 'write this many successive frames', integerFrom(1, LIMITS.frames))
    .option(
      '--tap <stage>',
      'show a stage instead: defe0, layer0, pipe0, blender, debe, tcon, hdmi, ...; or a TV on cvbs, svideo or ypbpr',
    )
    .option(
      '--panel <format>',
      'show a panel that takes this format: rgb666, vesa-24, jeida-24, jeida-18, ...',
      parsePanel,
    )
    .option('--no-test-cards', 'read memory that was never loaded as zeros')
    .option('--json', 'print what was written, and on what it rests');
  withExamples(addInputs(addSignalOptions(command)), [
    'a20sim render trace.txt untraced.txt --mem fb.bin.gz@0x74100000 -o screen.png',
    'a20sim render dump.txt --mem photo.jpg@0x7e000000',
    'a20sim render trace.txt --at shown-1 --tap defe0 -o scaled.png',
    'a20sim render setup.a20 --frames 60 -o clip.mp4',
    'a20sim render trace.txt --tap cvbs -o tv.png --waveform line.svg --lines 100',
    'a20sim render dump.txt --panel jeida-24',
    'a20sim render dump.txt --vcd pins.vcd --lines 1-40',
  ]).action(async (inputs: string[], options: RenderOptions) => {
    if (options.json && options.output === '-') throw new InputError('--json and -o - both need standard output');
    const asksPicture =
      command.getOptionValueSource('output') !== 'default' || (options.tap ?? options.panel) !== undefined;
    const picture = asksPicture || signalPaths(options).length === 0 ? options.output : undefined;
    checkSignalOptions(options, picture);
    await Session.run(options, terminal, async (session) => {
      await session.play(inputs);
      session.sayFindings();
      const renderer = await openRenderer(session.chip, options, (message) => terminal.note(message));
      const signals = new SignalFiles(options, terminal);
      try {
        await new Render(session, renderer, signals, options, terminal).run(picture);
      } finally {
        signals.discard();
        await renderer.close();
      }
    });
  });
}

class Render {
  readonly #notes = new Set<string>();

  constructor(
    private readonly session: Session,
    private readonly renderer: Renderer,
    private readonly signals: SignalFiles,
    private readonly options: RenderOptions,
    private readonly terminal: Terminal,
  ) {}

  /** Without a name for the picture, only the signals are written. */
  async run(output: string | undefined): Promise<void> {
    const { session, options, terminal } = this;
    const { frames = 1 } = options;
    await this.#recordSignals();
    const picture = output === undefined ? undefined : await this.#writePicture(output);
    for (let frame = 1; !picture && frame < frames; frame++) await this.#advance(frame);
    const signals = this.signals.commit();

    for (const note of this.#notes) terminal.note(note);
    session.sayClosingNotes();
    for (const { file, what } of picture ? [picture, ...signals] : signals)
      if (file !== '-') terminal.say(`wrote ${file} (${what})`);
    if (!options.json) return;
    const { pixels, findings, assumptions } = session.chip;
    await terminal.printJson({
      output: output ?? null,
      width: picture?.width ?? null,
      height: picture?.height ?? null,
      frames,
      signals,
      backend: options.backend === 'auto' ? pixels.backend : options.backend,
      notes: [...this.#notes],
      findings: findings.all,
      assumptions: assumptions.used,
    });
  }

  async #writePicture(output: string): Promise<Size & { file: string; what: string }> {
    const { options, terminal } = this;
    const { frames = 1 } = options;
    const { computing, view } = this.#startFrame();
    const image = await computing;
    this.#noteBuffers(view);
    if (view.note) this.#notes.add(view.note);
    if (options.tap === undefined) this.#noteScreen(image);

    const isVideo = /\.\w+$/.test(output) && !isPicture(output);
    const isSequence = options.frames !== undefined || isVideo;
    if (isSequence) await this.#writeSequence(image, frames);
    else await terminal.save(output, await encodePicture(image, output));

    const isNumbered = isSequence && output !== '-' && isPicture(output) && !/\.gif$/i.test(output);
    return {
      ...sizeOf(image),
      file: isNumbered ? `${numberedPath(output, 0)} onwards` : output,
      what: `${describeSize(image)}${isSequence ? `, ${plural(frames, 'frame')}` : ''}`,
    };
  }

  #recordSignals(): Promise<void> {
    return this.signals.record(openProbe(this.session.chip, this.options, (view) => this.#noteBuffers(view)));
  }

  async #advance(frame: number): Promise<void> {
    this.terminal.progress('frame', frame, this.options.frames);
    await this.session.nextFrame(this.options.screen);
    await this.#recordSignals();
  }

  #startFrame(): { computing: Promise<RgbaImage>; view: View } {
    const view = openView(this.session.chip, this.options);
    try {
      return { computing: this.renderer.toImage(view.picture), view };
    } finally {
      view.release();
    }
  }

  async #writeSequence(first: RgbaImage, frames: number): Promise<void> {
    const { session, options, terminal } = this;
    const timing = session.chip.pacing.scan(options.screen)?.raster.timing;
    const frameNs = timing ? timing.lineNs * timing.linesPerField * (timing.interlaced ? 2 : 1) : 1e9 / 60;
    const { width, height } = first;
    const shape: VideoShape = {
      width,
      height,
      format: 'RGBA',
      framesPerSecond: 1e9 / frameNs,
      scan: timing?.interlaced ? 'top-first' : 'progressive',
    };
    const toStandardOutput: FrameSink = {
      write: async (data) => terminal.write(await encodePicture({ width, height, data })),
      finish: async () => undefined,
    };
    const sink = options.output === '-' ? toStandardOutput : openFrameSink(options.output, shape);

    await sink.write(first.data);
    const queue = new FrameQueue(this.renderer.framesInFlight, (data) => sink.write(data));
    for (let frame = 1; frame < frames; frame++) {
      await this.#advance(frame);
      await queue.add(this.#startFrame().computing.then(({ data }) => data));
    }
    await queue.finish();
    await sink.finish();
    for (const note of sink.notes ?? []) this.#notes.add(note);
  }

  #noteBuffers({ buffers }: View): void {
    const { dram } = this.session.chip;
    for (const { surface, loaded } of buffers) {
      const address = hex(dram.cpuAddress(startOf(surface, dram)));
      const reads = `${surface.owner} reads ${surface.formatName} ${describeSize(surface)} at ${address}`;
      const shown = this.options.testCards ? 'showing a test pattern' : 'it reads as zeros';
      if (loaded === 'none')
        this.#notes.add(`${reads}, which was never loaded; ${shown} (--mem FILE@${address} loads it)`);
      if (loaded === 'part') this.#notes.add(`${reads}, of which only a part was loaded; the rest reads as zeros`);
    }
  }

  #noteScreen(image: RgbaImage): void {
    const { chip } = this.session;
    const output = chooseOutput(chip, this.options.screen);
    const { black, problems } = explainLosses(chip, output, isBlack(image.data));
    if (black) this.#notes.add(`${output.noSignal ? 'no signal' : 'the screen is black'}: ${describeObstacle(black)}`);
    for (const problem of problems) if (problem.message !== black?.message) this.#notes.add(describeObstacle(problem));
    const unknown = !output.channel
      ? `TCON${output.screen}`
      : output.channel.timing.clock.hz === undefined
        ? 'the pixel clock'
        : undefined;
    if (unknown && !output.noSignal) this.#notes.add(`the input never sets up ${unknown}; it is taken as running`);
  }
}

import { Option, type Command } from 'commander';
import { ALIGNMENTS, SITINGS } from '../../coef/channels.ts';
import { SCALERS } from '../../coef/table.ts';
import { InputError } from '../../core/errors.ts';
import { describeSize, plural } from '../../core/text.ts';
import { stageFile } from '../../media/output-file.ts';
import { ownName, RANGES, STANDARDS } from '../../ops/colour.ts';
import { FITS } from '../../ops/framing.ts';
import { JOB_DRAM_BYTES, jobScript } from '../../ops/job.ts';
import { convert } from '../../ops/operations.ts';
import { DEINTERLACERS } from '../../ops/plans.ts';
import { formatNamed } from '../../pixel/formats.ts';
import { Chip } from '../../soc/chip.ts';
import { withExamples } from '../arguments.ts';
import { addBackendOptions, chipOptionsFor, openRenderer, type BackendOptions } from '../backend.ts';
import { FrameQueue } from '../frame-queue.ts';
import { sayAssumptions } from '../profile.ts';
import type { Terminal } from '../terminal.ts';
import { parseColour, parseCrop, parsePixelAspect, parseSides } from './scale/geometry.ts';
import { planFrames, type PlanFlags } from './scale/plan.ts';
import { openSink, takesFrames } from './scale/sink.ts';
import { openSource, type Source } from './scale/source.ts';

interface ScaleFlags extends BackendOptions, PlanFlags {
  readonly registers?: string;
}

export function addScale(program: Command, terminal: Terminal): void {
  const choice = (flags: string, about: string, names: readonly string[]): Option =>
    new Option(flags, `${about}; ${names[0]} by default`).choices(names);
  const tagged = (flags: string, about: string, names: readonly string[]): Option => {
    const option = new Option(flags, `${about}; by default the video's own, or else ${names[0]}`).choices(names);
    const { parseArg: checkChoice } = option;
    return option.argParser((name) => checkChoice?.(ownName(name), undefined));
  };
  const command = program
    .command('scale')
    .summary("scale and convert pictures and video with the hardware's arithmetic")
    .description("Scale and convert a picture or a video, a frame at a time, with the hardware's arithmetic.")
    .argument('<input>', 'a picture, Y4M, or any video that ffmpeg reads; - is a picture or Y4M on standard input')
    .requiredOption('-o, --output <file>', 'a picture, a video, or raw frames: .raw, .yuv, .bin, or - for stdout')
    .option('--size <WxH>', "the output's size, the input's by default; 640x or x360 keeps the aspect", parseSides)
    .addOption(choice('--fit <how>', 'how the picture meets the size; all but fill keep its aspect', FITS))
    .option('--background <RRGGBB>', 'the colour of the bars that --fit contain adds', parseColour)
    .option('--crop <WxH+X+Y>', 'scale only this part of the input', parseCrop)
    .option('--steps', 'reduce in several passes, so that the taps skip no line')
    .option('--premultiply', 'weigh colours by their alpha, so that transparent pixels leave no fringe')
    .option(
      '--pixel-aspect <W:H>',
      "the shape of the output's pixels; auto keeps the picture's shape",
      parsePixelAspect,
    )
    .option(
      '--format <name>',
      "a pixel format by DRM's or ffmpeg's name; the input's by default",
      (name) => formatNamed(name).name,
    )
    .option(
      '--filter <name>',
      'a filter to make a table from, linux, or a file with a table or a bank; lanczos by default',
    )
    .addOption(choice('--scaler <name>', 'the block that filters', SCALERS))
    .addOption(new Option('--deinterlace <mode>', "keep each frame's first field").choices(DEINTERLACERS))
    .addOption(choice('--align <where>', 'corner puts output 0 on input 0, as drivers do', ALIGNMENTS))
    .addOption(tagged('--standard <name>', "YUV's matrix", STANDARDS))
    .addOption(tagged('--range <name>', "YUV's range", RANGES))
    .addOption(tagged('--chroma-siting <where>', 'where subsampled chroma lies', SITINGS))
    .option('--registers <file>', 'also save the register writes, as a script');
  withExamples(addBackendOptions(command), [
    'a20sim scale photo.jpg --size 1280x720 -o small.png',
    'a20sim scale photo.jpg --size 320x --steps -o thumbnail.png',
    'a20sim scale clip.y4m --size 1920x1080 --format XRGB8888 -o - | player',
    'a20sim scale in.mp4 --size 640x360 --filter mitchell -o out.mp4',
    'a20sim scale logo.png --format NV12 -o logo.raw --registers job.a20',
  ]).action(async (input: string, flags: ScaleFlags) => {
    const source = await openSource(input, terminal.streams.stdin, takesFrames(flags.output));
    try {
      await scaleFrames(source, input, flags, terminal);
    } finally {
      await source.close();
    }
  });
}

/** Grey is luma with neutral chroma. */
const NEUTRAL_CHROMA = 128;

async function scaleFrames(source: Source, name: string, flags: ScaleFlags, terminal: Terminal): Promise<void> {
  const { output, registers } = flags;
  const plan = await planFrames(source, name, flags, terminal);
  const { job, output: to } = plan;

  const chip = new Chip({ ...chipOptionsFor(flags), dramBytes: JOB_DRAM_BYTES });
  const renderer = await openRenderer(chip, flags, (message) => terminal.note(message));
  const stream = renderer.openStream(job, plan.jobFormat);
  if (source.format === 'GREY') stream.input.data.fill(NEUTRAL_CHROMA);
  const script = registers === undefined ? undefined : stageFile(registers, jobScript(job));
  const { standard, range, chromaSiting } = to;
  const toRgba = (data: Uint8Array): Uint8Array =>
    convert({ ...to, data }, 'ABGR8888', { standard, range, chromaSiting, profile: flags.profile }).data;
  const sink = openSink(output, to, terminal, toRgba);
  const queue = new FrameQueue(renderer.framesInFlight, (data) => sink.write(plan.after(data)));

  let frames = 0;
  try {
    while (await source.read(stream.input.data)) {
      plan.before(stream.input.data);
      await queue.add(stream.next());
      terminal.progress('frame', ++frames);
    }
    await queue.finish();
  } finally {
    await renderer.close();
  }
  if (frames === 0) throw new InputError(`${name} has no frames`);
  await sink.finish();
  script?.commit();
  for (const warning of source.warnings ?? []) terminal.say(`warning: ${warning}`);
  if (flags.profile) sayAssumptions(chip, terminal);
  for (const note of sink.notes ?? []) terminal.note(note);
  if (output !== '-') terminal.say(`wrote ${output} (${plural(frames, 'frame')} of ${describeSize(to)} ${to.format})`);
}

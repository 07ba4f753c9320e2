import type { CaptureBlock } from '../../capture/capture-block.ts';
import type { CameraSource, TvStandard } from '../../capture/signal.ts';
import { InputError } from '../../core/errors.ts';
import { describeSize, plural } from '../../core/text.ts';
import { Bt656Stream } from '../../devices/camera/bt656-stream.ts';
import { Sensor } from '../../devices/camera/sensor.ts';
import { clipSubject, PATTERNS, patternSubject, stillSubject, type Subject } from '../../devices/camera/subjects.ts';
import { openCameraFile, type CameraFile, type Clip } from '../../media/camera-files.ts';
import type { Chip } from '../../soc/chip.ts';
import { repeatable } from '../arguments.ts';
import type { Attachment, Peripheral } from '../peripheral.ts';
import type { Terminal } from '../terminal.ts';
import { parseCameraOptions, type CameraOptions } from './camera-options.ts';

type Flag = 'csi0' | 'csi1' | 'tvd';
export type CameraFlags = Partial<Record<Flag, string[]> & Record<`${Flag}Sensor`, CameraOptions>>;

const MOST_SOURCES: Readonly<Record<Flag, number>> = { csi0: 4, csi1: 1, tvd: 4 };
const STANDARDS: Readonly<Partial<Record<number, TvStandard>>> = { 480: 'NTSC', 486: 'NTSC', 576: 'PAL' };
const PATTERN_PREFIX = 'pattern:';
/** Settling takes up to two frames of the slowest display, and a camera must have frames for all that time. */
const READ_AHEAD = { displayFrames: 3, leastSeconds: 0.1 };

interface Plug {
  readonly flag: Flag;
  readonly block: CaptureBlock;
  readonly port: number;
  readonly source: CameraSource;
}

/** The cameras that the flags plug in, and their open files. */
class Cameras implements Attachment {
  readonly #plugs: Plug[] = [];
  readonly #files: CameraFile[] = [];
  readonly #clips: { readonly clip: Clip; readonly fps: number }[] = [];

  constructor(
    private readonly chip: Chip,
    private readonly terminal: Terminal,
  ) {}

  async plugIn(flag: Flag, block: CaptureBlock, port: number, names: string[], given: CameraOptions): Promise<void> {
    const { loop = false, ...options } = given;
    const subjects: Subject[] = [];
    const clips: Clip[] = [];
    const plug = (source: CameraSource): void => {
      block.connect(source, port);
      this.#plugs.push({ flag, block, port, source });
    };
    for (const name of names) {
      const file = name.startsWith(PATTERN_PREFIX) ? undefined : await openCameraFile(name, loop);
      if (file) this.#files.push(file);
      if (!file) subjects.push(patternSubject(name.slice(PATTERN_PREFIX.length)));
      else if (file.kind === 'picture') subjects.push(stillSubject(file.picture));
      else if (file.kind === 'clip') {
        subjects.push(clipSubject(file.clip, file.isY4m));
        clips.push(file.clip);
      } else {
        expectBareStream(name, flag, names, options);
        return plug(new Bt656Stream(file.chunks));
      }
    }
    const video = clips.at(0)?.video;
    const standard = flag === 'tvd' && video ? STANDARDS[video.height] : undefined;
    const fps = options.fps ?? video?.framesPerSecond;
    plug(new Sensor(subjects, { standard, ...options, fps }));
    this.#clips.push(...clips.map((clip) => ({ clip, fps: fps ?? clip.video.framesPerSecond })));
  }

  readonly beforeFrame = async (): Promise<void> => {
    const timings = this.chip.paths.scans.flatMap(({ raster }) => raster.timing ?? []);
    const displays = timings.map((each) => (each.lineNs * each.linesPerField * (each.interlaced ? 2 : 1)) / 1e9);
    const settling = READ_AHEAD.displayFrames * Math.min(1, Math.max(0, ...displays));
    const seconds = Math.max(READ_AHEAD.leastSeconds, settling, ...this.#clips.map(({ fps }) => 1 / fps));
    for (const { clip, fps } of this.#clips) await clip.readAhead(Math.ceil(fps * seconds) + 1);
  };

  async finish(): Promise<void> {
    const { terminal } = this;
    for (const { flag, block, port, source } of this.#plugs) {
      const misfit = source instanceof Sensor ? source.misfit : undefined;
      if (misfit) {
        const sizes = `the source is ${describeSize(misfit.own)} and ${block.name} expects ${describeSize(misfit.expected)}`;
        const [done, option] = misfit.isResized
          ? ['resized', 'own keeps its size']
          : ['sent as it is', 'window resizes it'];
        terminal.note(`${sizes}; it was ${done} (--${flag}-sensor size=${option})`);
      }
      if (block.ports[port].frames > 0) continue;
      const why = block.ports[port].running ? 'too little time passed; add --frames N' : `${block.name} never captured`;
      terminal.note(`the camera on --${flag} sent no whole frame, because ${why}`);
    }
    for (const warning of this.#clips.flatMap(({ clip }) => clip.video.warnings ?? []))
      terminal.say(`warning: ${warning}`);
    const repeats = Math.max(0, ...this.#clips.map(({ clip }) => clip.repeats));
    if (repeats > 0)
      terminal.note(`one long wait outran a clip, which repeated ${plural(repeats, 'frame')}; wait in frames instead`);
  }

  async close(): Promise<void> {
    for (const file of this.#files) {
      if (file.kind === 'clip') await file.clip.close();
      if (file.kind === 'bt656') file.chunks.return();
    }
  }
}

function expectBareStream(name: string, flag: Flag, names: readonly string[], options: object): void {
  const problem =
    flag === 'tvd'
      ? 'the TV decoder cannot take; give it to --csi0 or --csi1'
      : names.length > 1
        ? 'takes the whole bus; give it alone'
        : Object.keys(options).length > 0 && `is sent as it is; of the --${flag}-sensor options, only loop applies`;
  if (problem) throw new InputError(`${name} is a BT.656 stream, which ${problem}`);
}

export const CAMERAS: Peripheral<CameraFlags> = {
  addOptions(command) {
    const sources = `a picture, a video, a BT.656 stream or ${PATTERN_PREFIX}${PATTERNS.join('|')}`;
    command
      .option('--csi0 <source>', `a camera: ${sources}; repeat for multiplexed channels`, repeatable(String))
      .option('--csi1 <source>', 'a camera on CSI1', repeatable(String))
      .option('--tvd <source>', "the TV decoder's next input, or none; repeatable", repeatable(String))
      .option(
        '--csi0-sensor <options>',
        'how the camera differs from the registers: format=UYVY,href=low,size=640x480,fps=25,loop,...',
        parseCameraOptions,
      )
      .option('--csi1-sensor <options>', 'the same for CSI1', parseCameraOptions)
      .option('--tvd-sensor <options>', 'the same for the TV decoder: standard=PAL,...', parseCameraOptions);
  },

  async attach(chip, flags, terminal) {
    for (const [flag, most] of Object.entries(MOST_SOURCES) as [Flag, number][]) {
      const count = flags[flag]?.length ?? 0;
      if (count > most) throw new InputError(`--${flag} takes at most ${plural(most, 'source')}, not ${count}`);
      if (count === 0 && flags[`${flag}Sensor`]) throw new InputError(`--${flag}-sensor needs a source from --${flag}`);
    }
    const { csi0, csi1, tvd, csi0Sensor = {}, csi1Sensor = {}, tvdSensor = {} } = flags;
    if (!csi0 && !csi1 && !tvd) return undefined;
    const cameras = new Cameras(chip, terminal);
    try {
      if (csi0) await cameras.plugIn('csi0', chip.cameras[0], 0, csi0, csi0Sensor);
      if (csi1) await cameras.plugIn('csi1', chip.cameras[1], 0, csi1, csi1Sensor);
      for (const [port, name] of (tvd ?? []).entries())
        if (name !== 'none') await cameras.plugIn('tvd', chip.tvDecoder, port, [name], tvdSensor);
    } catch (error) {
      await cameras.close();
      throw error;
    }
    return cameras;
  },
};

/** Compares what the model shows with what a commit asked for. */
import { describeSize, plural } from '../../core/text.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import { sameSize } from '../../pixel/nodes.ts';
import { describeObstacle } from '../../explain/text.ts';
import { explain, type OutputExplanation } from '../../explain/explain.ts';
import type { VideoBlocks } from '../machine/video-blocks.ts';
import type { Pictures } from '../suite/suite.ts';
import type { Commit, Content, Screen } from './commit.ts';
import { compose, type Asked } from './compose.ts';
import { sizeOfMode, type KmsMode } from './device.ts';
import type { PackedBuffer } from './pack.ts';

/** Two bits that an 18-bit panel lacks, or a TV's trip through YCbCr, on top of the layers' own tolerance. */
const LOSSY_OUTPUT = 8;
/** HDMI allows the pixel clock 0.5%; panels take far more. */
const CLOCK_TOLERANCE = { HDMI: 0.005, other: 0.05 };
const TIMINGS = [
  'hdisplay',
  'hsyncStart',
  'hsyncEnd',
  'htotal',
  'vdisplay',
  'vsyncStart',
  'vsyncEnd',
  'vtotal',
] as const;
const DIFFERENCE_GAIN = 4;

/** The difference is grey where it is tolerated, and red where it is not. */
export function comparePictures(
  { image, tolerance }: Asked,
  shown: RgbaImage,
  slack = 0,
): { difference: RgbaImage; problem?: string } {
  const { width, height, data: asked } = image;
  const [seen, data] = [shown.data, new Uint8ClampedArray(asked.length)];
  let [wrong, worst, worstAt] = [0, 0, 0];
  for (let pixel = 0, at = 0; pixel < tolerance.length; pixel++, at += 4) {
    const error = Math.max(
      Math.abs(asked[at] - seen[at]),
      Math.abs(asked[at + 1] - seen[at + 1]),
      Math.abs(asked[at + 2] - seen[at + 2]),
    );
    data[at + 3] = 255;
    if (error === 0) continue;
    const isWrong = error > tolerance[pixel] + slack;
    data[at] = isWrong ? 128 + error : DIFFERENCE_GAIN * error;
    data[at + 1] = data[at + 2] = isWrong ? 0 : DIFFERENCE_GAIN * error;
    if (isWrong) wrong++;
    if (isWrong && error > worst) [worst, worstAt] = [error, pixel];
  }
  const difference = { width, height, data: new Uint8Array(data.buffer) };
  if (wrong === 0) return { difference };
  const place = `${worstAt % width},${Math.floor(worstAt / width)}`;
  return {
    difference,
    problem: `${plural(wrong, 'pixel')} wrong, by up to ${worst} (at ${place}, where ${tolerance[worstAt] + slack} is tolerated)`,
  };
}

function modeProblems(asked: KmsMode, { mode, sink }: OutputExplanation): string[] {
  if (!mode) return [];
  // An interlaced TCON counts a field's lines, so a frame's odd ones are lost.
  const isOff = (name: (typeof TIMINGS)[number]): boolean =>
    Math.abs(mode[name] - asked[name]) > Number(mode.interlaced && name.startsWith('vsync'));
  const problems = TIMINGS.filter(isOff).map((name) => `${name} is ${mode[name]}, not ${asked[name]}`);
  const allowed = sink.startsWith('HDMI') ? CLOCK_TOLERANCE.HDMI : CLOCK_TOLERANCE.other;
  if (mode.clockKHz !== null && Math.abs(mode.clockKHz / asked.clockKHz - 1) > allowed)
    problems.push(`the pixel clock is ${mode.clockKHz} kHz, not ${asked.clockKHz}`);
  if (mode.interlaced !== Boolean(asked.interlaced))
    problems.push(`the scan is ${mode.interlaced ? '' : 'not '}interlaced`);
  return problems;
}

function judgeScreen(
  video: VideoBlocks,
  screen: Screen,
  asked: Asked,
  output: OutputExplanation,
): { pictures: Pictures; problems: string[] } {
  const shown = video.picture(output.screen);
  const pictures = { label: screen.connector.name, asked: asked.image, shown };
  const problems = modeProblems(screen.mode, output);
  if (!sameSize(shown, asked.image))
    return { pictures, problems: [`the screen is ${describeSize(shown)}`, ...problems] };
  const isLossy = output.features.includes('dithering (FRM)') || output.sink.startsWith('TVE');
  const { difference, problem } = comparePictures(asked, shown, isLossy ? LOSSY_OUTPUT : 0);
  const hints = problem ? [output.black ?? [], output.problems].flat().map(describeObstacle) : [];
  return {
    pictures: { ...pictures, difference },
    problems: [...problems, ...(problem ? [problem] : []), ...new Set(hints)],
  };
}

/** The driver numbers its CRTCs as the chip numbers its TCONs, unless the device tree leaves TCON0 out. */
export function judge(
  video: VideoBlocks,
  { screens }: Commit,
  crtcCount: number,
  bufferOf: (content: Content) => PackedBuffer,
): { pictures: Pictures[]; problems: string[] } {
  const { outputs, inactiveOutputs } = explain(video.chip);
  const isOn = ({ pipe }: Screen, { screen }: OutputExplanation): boolean => crtcCount === 1 || pipe === screen;
  const stray = outputs.filter((output) => !screens.some((screen) => isOn(screen, output)));
  const problems = stray.map(({ screen, sink }) => `TCON${screen} still sends a picture to ${sink}`);
  const pictures = screens.map((screen): Pictures => {
    const connector = screen.connector.name;
    const asked = compose(sizeOfMode(screen.mode), screen.layers, bufferOf);
    const output = outputs.find((each) => isOn(screen, each));
    if (!output) {
      const cause = inactiveOutputs.find((each) => isOn(screen, each))?.black;
      problems.push(`${connector}: no signal${cause ? `: ${describeObstacle(cause)}` : ''}`);
      return { label: connector, asked: asked.image };
    }
    const verdict = judgeScreen(video, screen, asked, output);
    problems.push(...verdict.problems.map((problem) => `${connector}: ${problem}`));
    return verdict.pictures;
  });
  return { pictures, problems };
}

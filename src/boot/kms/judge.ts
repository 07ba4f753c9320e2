/** Compares what the model shows with what a commit asked for. */
import { TIMINGS, type DisplayMode } from '../../core/mode.ts';
import { describeSize } from '../../core/text.ts';
import { explainLosses } from '../../explain/explain.ts';
import { describeObstacle } from '../../explain/text.ts';
import { HDMI } from '../../hdmi/registers.ts';
import { sameSize } from '../../pixel/nodes.ts';
import { TCON } from '../../tcon/registers.ts';
import { modeOf } from '../../tcon/timing.ts';
import { listOutputs, type Output } from '../../view/screens.ts';
import type { Pictures } from '../suite/suite.ts';
import type { Screen } from './commit.ts';
import { compose } from './compose.ts';
import { isHdmi, sizeOfMode } from './device.ts';
import { comparePictures, drawDifference } from './difference.ts';
import type { Problem } from './problem.ts';
import type { Scene } from './scene.ts';

/** Two bits that an 18-bit panel lacks, or a TV's trip through YCbCr, on top of the layers' own tolerance. */
const LOSSY_OUTPUT = 8;
/** HDMI allows the pixel clock 0.5%; panels take far more. */
const CLOCK_TOLERANCE = { HDMI: 0.005, other: 0.05 };

export function isClockNear(screen: Screen, clockKHz: number): boolean {
  const allowed = isHdmi(screen.connector) ? CLOCK_TOLERANCE.HDMI : CLOCK_TOLERANCE.other;
  return Math.abs(clockKHz / screen.mode.clockKHz - 1) <= allowed;
}

const said = ({ connector }: Screen, ...lines: string[]): string[] => lines.map((line) => `${connector.name}: ${line}`);

function modeProblems(screen: Screen, mode: DisplayMode<number | null>): Problem[] {
  const asked = screen.mode;
  // An interlaced TCON counts a field's lines, so a frame's odd ones are lost.
  const isOff = (name: (typeof TIMINGS)[number]): boolean =>
    Math.abs(mode[name] - asked[name]) > Number(Boolean(mode.interlaced) && name.startsWith('vsync'));
  const wrong = TIMINGS.filter(isOff).map((name) => `${name} is ${mode[name]}, not ${asked[name]}`);
  if (Boolean(mode.interlaced) !== Boolean(asked.interlaced))
    wrong.push(`the scan is ${mode.interlaced ? '' : 'not '}interlaced`);
  const problems = wrong.map((line): Problem => ({ kind: 'other', lines: said(screen, line) }));
  if (mode.clockKHz === null || isClockNear(screen, mode.clockKHz)) return problems;
  const lines = said(screen, `the pixel clock is ${mode.clockKHz} kHz, not ${asked.clockKHz}`);
  return [...problems, { kind: 'clock', screen, lines }];
}

function noSignal(screen: Screen, output?: Output): Problem {
  const cause = output?.noSignal;
  const lines = said(screen, `no signal${cause ? `: ${describeObstacle(cause)}` : ''}`);
  return cause?.field === HDMI.PLL_CTRL.PREDIV.name ? { kind: 'clock', screen, lines } : { kind: 'other', lines };
}

function slackOf({ video }: Scene, { screen, channel, sink }: Output): number {
  const dithers = channel?.index === 0 && video.chip.tcons[screen].registers.active.isSet(TCON.FRM_CTL.TCON0_FRM_EN);
  return dithers || sink.kind === 'television' ? LOSSY_OUTPUT : 0;
}

function judgeScreen(scene: Scene, screen: Screen, output?: Output): { pictures: Pictures; problems: Problem[] } {
  const { video } = scene;
  const asked = compose(sizeOfMode(screen.mode), screen.layers, (content) => scene.bufferOf(content));
  const bare = { label: screen.connector.name, asked: asked.image };
  const problems = output?.channel?.raster.running ? modeProblems(screen, modeOf(output.channel.timing)) : [];
  if (!output || output.noSignal) return { pictures: bare, problems: [noSignal(screen, output), ...problems] };

  const shown = video.picture(output.screen);
  if (isHdmi(screen.connector) !== (output.sink.kind === 'monitor'))
    problems.push({ kind: 'other', lines: said(screen, `the picture goes to ${output.sink.name}`) });
  if (!sameSize(shown, asked.image)) {
    const size: Problem = { kind: 'other', lines: said(screen, `the screen is ${describeSize(shown)}`) };
    return { pictures: { ...bare, shown }, problems: [size, ...problems] };
  }
  const slack = slackOf(scene, output);
  const wrong = comparePictures(asked, shown, slack);
  if (wrong) {
    const { black, problems: losses } = explainLosses(video.chip, output);
    const hints = new Set([black ?? [], losses].flat().map(describeObstacle));
    problems.push({ kind: 'picture', screen, shown, slack, lines: said(screen, wrong, ...hints) });
  }
  const pictures = {
    ...bare,
    shown,
    // Only the HTML report looks at it.
    get difference() {
      return drawDifference(asked, shown, slack);
    },
  };
  return { pictures, problems };
}

export function judge(scene: Scene): { pictures: Pictures[]; problems: Problem[] } {
  const outputs = listOutputs(scene.video.chip);
  const verdicts = scene.screens.map((screen) => {
    const own = outputs.filter((output) => output.screen === scene.tconOf(screen));
    // The other channel of the TCON may still hold an earlier mode.
    const meant = own.find(({ channel }) => channel?.raster.running) ?? own.at(isHdmi(screen.connector) ? -1 : 0);
    return judgeScreen(scene, screen, own.find((output) => !output.noSignal) ?? meant);
  });
  const stray = outputs
    .filter((output) => !output.noSignal && !scene.screens.some((screen) => scene.tconOf(screen) === output.screen))
    .map(({ screen, sink }): Problem => ({
      kind: 'other',
      lines: [`TCON${screen} still sends a picture to ${sink.name}`],
    }));
  return {
    pictures: verdicts.map(({ pictures }) => pictures),
    problems: [...stray, ...verdicts.flatMap(({ problems }) => problems)],
  };
}

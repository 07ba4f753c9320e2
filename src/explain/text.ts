import { describeLocation } from '../core/errors.ts';
import type { Obstacle } from '../core/faults.ts';
import { describeSize, hex } from '../core/text.ts';
import { bandwidthLines } from './bandwidth.ts';
import type {
  BackEndExplanation,
  BufferExplanation,
  Explanation,
  FrontEndExplanation,
  LayerExplanation,
  OutputExplanation,
} from './explain.ts';

const NO_SIZE = 'the input never gives a TCON or a DEBE a size, so there is no signal';

export function describeObstacle({ message, source }: Obstacle): string {
  return source ? `${message}, from ${describeLocation(source)}` : message;
}

/** An explanation in words, one line to an entry. */
export function explanationLines(explanation: Explanation): string[] {
  const { outputs, inactiveOutputs, frontEnds, blocks, bandwidth, otherChip } = explanation;
  const screens = [
    ...outputs.map((output) => outputLines(output, true)),
    ...inactiveOutputs.map((output) => outputLines(output, false)),
  ];
  const others = [
    ...frontEnds.map(frontEndLines),
    ...blocks.map(({ name, lines: [first, ...rest] }) => [`${name}: ${first}`, ...indent(rest)]),
    bandwidthLines(bandwidth),
  ].filter((section) => section.length > 0);
  const sections =
    screens.length > 0
      ? screens
      : [[`No screen: ${otherChip ? 'read as those of an A20, these registers set none up' : NO_SIZE}.`]];
  return [...sections, ...others].flatMap((section, index) => (index > 0 ? ['', ...section] : section));
}

const indent = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);
const listed = (...parts: (string | false | undefined)[]): string => parts.filter((part) => part).join(', ');

function outputLines(output: OutputExplanation, hasSignal: boolean): string[] {
  const { screen, channel, mode, refreshHz, backEnd, black } = output;
  const sources = backEnd?.layers.map(({ source }) => source).filter((source) => source.startsWith('DEFE')) ?? [];
  const path = [
    sources.join(' + '),
    backEnd?.name,
    channel === null ? `TCON${screen}` : `TCON${screen} channel ${channel}`,
    output.sink,
  ];
  const rate = refreshHz === null ? 'an unknown rate' : `${refreshHz.toFixed(2)} Hz`;
  const unknown = !mode ? `TCON${screen}` : mode.clockKHz === null && hasSignal ? 'the pixel clock' : undefined;
  return [
    `Screen ${screen}: ${describeSize(output)}${mode?.interlaced ? ' interlaced' : ''} at ${rate}`,
    ...indent([
      ...(black ? [`${hasSignal ? 'Black' : 'No signal'}: ${describeObstacle(black)}`] : []),
      ...output.problems
        .filter(({ message }) => message !== black?.message)
        .map((problem) => `Problem: ${describeObstacle(problem)}`),
      listed(path.filter((step) => step).join(' -> '), ...output.features),
      ...modeline(output),
      ...(unknown ? [`The input never sets up ${unknown}; it is taken as running.`] : []),
      ...(backEnd ? backEndLines(backEnd) : []),
    ]),
  ];
}

function modeline({ mode, sync }: OutputExplanation): string[] {
  if (!mode || !sync) return [];
  const { hdisplay, hsyncStart, hsyncEnd, htotal, vdisplay, vsyncStart, vsyncEnd, vtotal, clockKHz, interlaced } = mode;
  const parts = [
    `Modeline "${hdisplay}x${vdisplay}${interlaced ? 'i' : ''}" ${clockKHz === null ? '?' : (clockKHz / 1000).toFixed(3)}`,
    `${hdisplay} ${hsyncStart} ${hsyncEnd} ${htotal}`,
    `${vdisplay} ${vsyncStart} ${vsyncEnd} ${vtotal}`,
    `${sync.hsync}hsync ${sync.vsync}vsync${interlaced ? ' interlace' : ''}`,
  ];
  return [parts.join('  ')];
}

function backEndLines(backEnd: BackEndExplanation): string[] {
  const background = `background #${hex(backEnd.background, 6).slice(2)}`;
  const layers = backEnd.layers.length > 0 ? backEnd.layers.flatMap(layerLines) : ['no layer is enabled'];
  return [`${backEnd.name}: ${listed(describeSize(backEnd), background, ...backEnd.features)}`, ...indent(layers)];
}

function layerLines(layer: LayerExplanation): string[] {
  const { index, x, y, pipe, priority, alpha, source, buffer } = layer;
  const blending = alpha === 'opaque' ? alpha : alpha === 'pixel' ? 'pixel alpha' : `global alpha ${alpha}`;
  const origin =
    source === 'DRAM' ? undefined : `from ${source.startsWith('DEFE') || source === 'nothing' ? '' : 'the '}${source}`;
  const placed = listed(
    `${describeSize(layer)} at (${x}, ${y})`,
    origin,
    `pipe ${pipe}`,
    `priority ${priority}`,
    blending,
    ...layer.features,
  );
  return [`layer ${index}: ${placed}`, ...(buffer ? [`         ${describeBuffer(buffer)}`] : [])];
}

function describeBuffer({ format, planes, loaded }: BufferExplanation): string {
  const places = planes.map(({ address, stride }) => `${hex(address)} (stride ${stride})`).join(', ');
  return listed(places ? `${format} at ${places}` : format, !loaded && 'not loaded');
}

function frontEndLines(frontEnd: FrontEndExplanation): string[] {
  const { name, source, input, buffer, feeds, writeBack, features, stopped } = frontEnd;
  return [
    `${name}: ${listed(`${describeSize(input)} -> ${describeSize(frontEnd)}`, ...features)}`,
    ...indent([
      ...(stopped ? [`Stopped: ${describeObstacle(stopped)}`] : []),
      `reads ${buffer ? describeBuffer(buffer) : source}`,
      ...(feeds ? [`feeds ${feeds}`] : []),
      ...(writeBack ? [`writes back ${describeBuffer({ ...writeBack, loaded: true })}`] : []),
    ]),
  ];
}

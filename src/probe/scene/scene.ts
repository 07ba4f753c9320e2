/** The lines that make a board compute what a chip of the model is set up to compute, and write it back. */
import type { Block } from '../../core/block.ts';
import { DRAM_BASE } from '../../core/dram.ts';
import { InputError } from '../../core/errors.ts';
import { set, type Setting } from '../../core/experiment.ts';
import { modulo, roundUp, sequence } from '../../core/integers.ts';
import type { Range } from '../../core/ranges.ts';
import type { Debe } from '../../debe/debe.ts';
import { DEBE } from '../../debe/registers.ts';
import type { Defe } from '../../defe/defe.ts';
import { DEFE } from '../../defe/registers.ts';
import { planJob } from '../../mixer/plan.ts';
import { MIXER } from '../../mixer/registers.ts';
import { extentsOf, planesOf, type Surface } from '../../pixel/surface.ts';
import type { Chip } from '../../soc/chip.ts';
import { chooseOutput, listOutputs, type Output } from '../../view/screens.ts';
import { checksum, CLOSING, copy, dump, fingerprint, mark, OPENING, sleep, writeWords } from '../commands.ts';
import { captureSettings } from '../jobs.ts';
import { RegisterWriter } from '../register-writer.ts';
import { UNTOUCHED } from '../rig.ts';
import type { ProbeLineOptions } from '../script.ts';
import { closingLines, closingLinesOfScene, EVICT, openingLines, WITNESS, WORKSPACE } from '../workspace.ts';
import { SceneBuffers } from './buffers.ts';
import { engineState, outputLines } from './state.ts';

export const SCENE = 'scene';

export interface SceneOptions extends ProbeLineOptions {
  readonly screen?: number;
  /** A row to print in full, when the result is too large to print whole. */
  readonly row?: number;
}

export interface Scene {
  /** What is written back, in words. */
  readonly subject: string;
  readonly lines: readonly string[];
  /** The lines on which the result depends. */
  readonly measured: readonly string[];
  /** The CPU address after the last that the lines write to. */
  readonly end: number;
  readonly notes: readonly string[];
}

/** Rows of a result, by CPU address. */
interface ResultPlane {
  readonly address: number;
  readonly stride: number;
  readonly rowBytes: number;
  readonly rows: number;
}

interface Work {
  readonly subject: string;
  readonly buffers: SceneBuffers;
  readonly planes: readonly ResultPlane[];
  readonly pixelBytes: number;
  readonly preparation?: readonly string[];
  readonly job: readonly string[];
  /** Puts the scene on its screen. */
  readonly show?: readonly string[];
  readonly notes?: readonly string[];
}

/** Printing this much takes 12 s. */
const MOST_DUMPED_BYTES = 2 ** 15;
/** Far more than the largest picture takes. */
const JOB_SECONDS = 0.5;

const inBlock = ({ name }: Block, setting: Setting): Setting => ({ ...setting, inFirst: name.endsWith('0') });

/** The memory that blocks read while `compute` builds a picture. */
function rangesRead({ pixels }: Chip, compute: () => unknown): Range[] {
  const ranges: Range[] = [];
  const stops = [
    pixels.reading.on((surfaces) => ranges.push(...surfaces.flatMap(extentsOf))),
    pixels.readingBytes.on((more) => ranges.push(...more)),
  ];
  compute();
  for (const stop of stops) stop();
  return ranges;
}

function movedPlanes(surface: Surface, buffers: SceneBuffers): ResultPlane[] {
  return planesOf(surface).map(({ storage, rowBytes, rows }) => {
    const address = DRAM_BASE + buffers.moved(Math.floor(storage.addressBits / 8));
    return { address, stride: Math.floor(storage.strideBits / 8), rowBytes, rows };
  });
}

const pixelBytesOf = (surface: Surface): number => (surface.kind === 'packed' ? surface.format.bits / 8 : 0);

function startFrontEnd(
  writer: RegisterWriter,
  block: Defe,
  settings: Setting[],
  control: Record<string, number>,
): void {
  writer.apply(
    block.name,
    [...settings, set(DEFE.EN, 1)].map((setting) => inBlock(block, setting)),
  );
  writer.write(inBlock(block, set(DEFE.FRM_CTRL, { ...control, REG_RDY_EN: 1, COEF_RDY_EN: 1, FRM_START: 1 })));
}

function displayWork(chip: Chip, output: Output, backEnd: Debe): Work {
  const index = chip.backEnds.indexOf(backEnd);
  const layers = backEnd.plan().layers.map(({ source }) => source);
  const feeders = chip.frontEnds.filter(
    (block, at) =>
      layers.some((source) => source.kind === 'frontEnd' && source.index === at) && !block.obstacleFor(index),
  );
  const buffers = new SceneBuffers(
    chip.dram,
    rangesRead(chip, () => backEnd.pipeline(0)),
    [],
  );
  const { width, height } = backEnd.pipeline(0).output;
  const target = buffers.allocate(4 * width * height);

  const lines: string[] = [];
  const writer = new RegisterWriter(lines);
  const write = (setting: Setting): void => writer.write(inBlock(backEnd, setting));
  for (const block of feeders) startFrontEnd(writer, block, engineState(block, buffers), { OUT_PORT_SEL: index });
  const capturer = chip.frontEnds.findLast((block) => !feeders.includes(block));
  const OUT_SEL = capturer ? 6 + chip.frontEnds.indexOf(capturer) : output.screen;
  const route = capturer
    ? [set(DEBE.ERROR_CORRECTION, ~0)]
    : [set(DEBE.WBADD, target), set(DEBE.WBLINEWIDTH, 32 * width), set(DEBE.WBCTL, { WB_WOC: 1 })];
  const state = [...engineState(backEnd, buffers), set(DEBE.MODCTL, { DEBE_EN: 1, START_CTL: 0, OUT_SEL }), ...route];
  writer.apply(
    backEnd.name,
    state.map((setting) => inBlock(backEnd, setting)),
  );
  write(set(DEBE.REGBUFFCTL, { REGLOADCTL: 1 }));
  write(set(DEBE.MODCTL, { START_CTL: 1 }));
  if (!capturer) write(set(DEBE.WBCTL, { WB_EN: 1 }));
  else
    startFrontEnd(writer, capturer, captureSettings([width, height], target), {
      IN_CTRL: 6 + index,
      OUT_CTRL: 1,
      WB_EN: 1,
    });
  const job = [...lines.splice(0), sleep(JOB_SECONDS)];

  const canShow = output.channel?.timing.clock.hz !== undefined && !output.noSignal;
  if (capturer) writer.write(inBlock(capturer, set(DEFE.FRM_CTRL, 0)));
  write(capturer ? set(DEBE.ERROR_CORRECTION, 0) : set(DEBE.WBCTL, 0));
  write(set(DEBE.MODCTL, { OUT_SEL: output.screen }));
  return {
    subject: `the ${backEnd.plan().interlaced ? 'first field' : 'picture'} of ${backEnd.name} (${width}x${height})`,
    buffers,
    planes: [{ address: DRAM_BASE + target, stride: 4 * width, rowBytes: 4 * width, rows: height }],
    pixelBytes: 4,
    preparation: [writeWords(DRAM_BASE + target, UNTOUCHED, width * height)],
    job,
    show: canShow ? [...lines, ...outputLines(chip, [backEnd, ...feeders])] : undefined,
    notes: [
      ...(capturer ? [] : ["the scene uses both DEFEs, so it needs the DEBE's own write-back, which no driver uses"]),
      ...(canShow ? [] : ['the screen has no signal or no known clock, so the scene is written back but not shown']),
    ],
  };
}

function mixerWork(chip: Chip): Work {
  const { mixer, assumptions, dram } = chip;
  const { channels, output } = planJob(mixer.registers, (declared) => assumptions.peek(declared));
  const read = channels.flatMap(({ source }) => (source ? extentsOf(source.surface) : []));
  const buffers = new SceneBuffers(dram, read, extentsOf(output.surface));
  const job: string[] = [];
  const writer = new RegisterWriter(job);
  writer.apply(mixer.name, engineState(mixer, buffers));
  writer.write(set(MIXER.CTL, { MP_EN: 1, START_CTL: 1 }));
  job.push(sleep(JOB_SECONDS));
  const planes = movedPlanes(output.surface, buffers);
  return { subject: "the mixer's last job", buffers, planes, pixelBytes: pixelBytesOf(output.surface), job };
}

function frontEndWork(chip: Chip, block: Defe): Work {
  const { writeBack } = block.plan();
  const buffers = new SceneBuffers(
    chip.dram,
    rangesRead(chip, () => block.picture(0)),
    extentsOf(writeBack),
  );
  const job: string[] = [];
  startFrontEnd(new RegisterWriter(job), block, engineState(block, buffers), { OUT_CTRL: 1, WB_EN: 1 });
  job.push(sleep(JOB_SECONDS));
  const planes = movedPlanes(writeBack, buffers);
  return { subject: `the write-back of ${block.name}`, buffers, planes, pixelBytes: pixelBytesOf(writeBack), job };
}

function findWork(chip: Chip, screen?: number): Work {
  const output = screen !== undefined || listOutputs(chip).length > 0 ? chooseOutput(chip, screen) : undefined;
  const backEnd = output?.backEnd;
  if (output && backEnd && !backEnd.obstacleFor(output.screen)) return displayWork(chip, output, backEnd);
  if (screen === undefined) {
    if (chip.mixer.registers.active.word(MIXER.OUTSIZE) !== 0) return mixerWork(chip);
    const frontEnd = chip.frontEnds.find(
      (block) => block.registers.active.isSet(DEFE.FRM_CTRL.OUT_CTRL) && block.plan().input.kind === 'memory',
    );
    if (frontEnd) return frontEndWork(chip, frontEnd);
  }
  const why = output && backEnd?.obstacleFor(output.screen)?.message;
  throw new InputError(
    `there is nothing to write back: ${why ?? 'the inputs set up no DEBE, mixer job or DEFE write-back'}`,
  );
}

/** The line that prints some bytes, in whole words. */
export function dumpAround(address: number, length: number): string {
  const start = address - modulo(address, 4);
  return dump(start, roundUp(address + length - start, 4));
}

/** Each plane has a checksum of the whole, and then one of each row. */
function resultLines(planes: readonly ResultPlane[], row?: number): { sums: string[]; dumps: string[] } {
  const spanOf = ({ stride, rowBytes, rows }: ResultPlane): number => (rows - 1) * stride + rowBytes;
  const isSmall = planes.reduce((sum, plane) => sum + spanOf(plane), 0) <= MOST_DUMPED_BYTES;
  if (row !== undefined && planes.every(({ rows }) => row >= rows))
    throw new InputError(`the result has rows 0 to ${planes[0].rows - 1}, and no row ${row}`);
  return {
    sums: planes.flatMap((plane) => [
      checksum(plane.address, spanOf(plane)),
      ...sequence(plane.rows).map((y) => checksum(plane.address + y * plane.stride, plane.rowBytes)),
    ]),
    dumps: planes.flatMap((plane) => {
      if (isSmall) return [dumpAround(plane.address, spanOf(plane))];
      return row !== undefined && row < plane.rows
        ? [dumpAround(plane.address + row * plane.stride, plane.rowBytes)]
        : [];
    }),
  };
}

export function sceneFor(chip: Chip, { screen, row, gates }: SceneOptions = {}): Scene {
  const { subject, buffers, planes, pixelBytes, preparation = [], job, show, notes = [] } = findWork(chip, screen);
  const filling = buffers.fill();
  const { sums, dumps } = resultLines(planes, row);
  const measured = [...preparation, ...filling.lines, EVICT, ...job, EVICT, ...sums];
  const lines = [
    mark(OPENING),
    ...openingLines(gates),
    mark(SCENE, fingerprint(measured), `${measured.length}`, `${pixelBytes}`),
    ...measured,
    ...dumps,
    copy(WITNESS, WORKSPACE.results, 4),
    dump(WORKSPACE.results, 4),
    mark(CLOSING),
    ...(show ? [...show, ...closingLinesOfScene()] : closingLines()),
    mark('done'),
  ];
  return { subject, lines, measured, end: buffers.end, notes: [...filling.notes, ...notes] };
}

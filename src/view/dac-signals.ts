/** The signals on the four DACs, and what a TV that is plugged into them shows. */
import { InputError } from '../core/errors.ts';
import { sequence } from '../core/integers.ts';
import { receive, type Connector } from '../devices/television/receiver.ts';
import { frameRow, standardFor } from '../pixel/frame.ts';
import type { Picture } from '../pixel/graph.ts';
import { ycbcrToRgb } from '../pixel/matrix.ts';
import { compose, opaqueLayer, solid, transform } from '../pixel/nodes.ts';
import type { Chip } from '../soc/chip.ts';
import { misrouted, scansFeeding, TVE_SOURCES } from '../soc/encoder-inputs.ts';
import { planPanel } from '../tcon/panel/plan.ts';
import { PanelScan } from '../tcon/panel/scan.ts';
import { TVE_ASSUMPTIONS as ASSUME } from '../tve/assumptions.ts';
import { nameOfSignal } from '../tve/describe.ts';
import { encodeFrame, needsRgb, RGB_LANES, type Signal } from '../tve/encoder.ts';
import { YCBCR_BLACK } from '../tve/input.ts';
import { sampleRateHz, type TvePlan } from '../tve/plan.ts';
import { DACS, TVE } from '../tve/registers.ts';
import type { Tve } from '../tve/tve.ts';
import { frameLanes, listOutputs, type Output } from './screens.ts';
import type { Probe } from './signal-probe.ts';

/** One frame of a DAC's input, from the start of line 1. */
export interface DacFrame {
  readonly dac: number;
  /** `CVBS`, `luma`, `chroma`, `Y`, `Pb`, `Pr`, `red`, `green` or `blue`. */
  readonly signal: string;
  readonly rateHz: number;
  readonly lineSamples: number;
  readonly lines: number;
  /** Codes from 0 to 1023. */
  readonly samples: Uint16Array;
}

export const CONNECTORS: Readonly<Record<Connector, readonly Signal[]>> = {
  cvbs: ['CVBS'],
  svideo: ['luma', 'chroma'],
  ypbpr: ['Y', 'Pb', 'Pr'],
};

export function isConnector(name = ''): name is Connector {
  return Object.hasOwn(CONNECTORS, name);
}

/** An encoder that sends something, and the screen that it shows. */
interface Source {
  readonly encoder: Tve;
  readonly output?: Output;
}

function findSource({ chip, screen }: Probe, wanted: string, carries: (encoder: Tve) => boolean): Source {
  const outputs = listOutputs(chip).filter(({ channel }) => channel?.index !== 0);
  const reasons = [];
  for (const [index, encoder] of chip.tvEncoders.entries()) {
    if (!encoder.isSetUp) continue;
    const screens = [...chip.tcons.keys()].filter(
      (each) => (screen ?? each) === each && !misrouted(chip, TVE_SOURCES[index], each),
    );
    const [feed] = scansFeeding(chip, TVE_SOURCES[index]).filter((scan) => screens.includes(scan.screen));
    const fedBy = feed?.screen ?? screens.at(0);
    const obstacle =
      encoder.obstacle ??
      (fedBy === undefined ? misrouted(chip, TVE_SOURCES[index], screen ?? 0) : encoder.supply.clocks[fedBy].stopped);
    if (!obstacle && carries(encoder)) {
      return { encoder, output: outputs.find((output) => output.screen === fedBy && !output.channel?.obstacle) };
    }
    reasons.push(obstacle?.message ?? `${encoder.name} sends ${encoder.describe()[0]}`);
  }
  throw new InputError(`there is no ${wanted}: ${reasons.join('; ') || 'no TV encoder is set up'}`);
}

function dacsOf(encoder: Tve): number[] {
  return sequence(DACS.length).filter((dac) => encoder.signalOn(dac));
}

function useAssumptions({ assumptions }: Chip, { registers }: Tve, signals: readonly Signal[]): void {
  assumptions.use(ASSUME.signal);
  if (signals.some((signal) => ['CVBS', 'luma', 'Y'].includes(signal))) assumptions.use(ASSUME.lumaFilters);
  if (!signals.includes('CVBS') && !signals.includes('chroma')) return;
  assumptions.use(ASSUME.chroma);
  if (registers.active.isSet(TVE.CFG0.MODE) || !registers.active.isSet(TVE.PHASE_RESET.PERIOD))
    assumptions.use(ASSUME.reload);
}

function encode(
  probe: Probe,
  { encoder, output }: Source,
  plan: TvePlan,
  signals: readonly Signal[],
): { wires: Uint16Array[]; rateHz: number } {
  const { chip } = probe;
  useAssumptions(chip, encoder, signals);
  const black = encoder.takesRgb ? 0 : YCBCR_BLACK;
  const frame = probe.compute(() => {
    const layers = output ? [opaqueLayer(frameLanes(chip, output))] : [];
    const ycbcr = encoder.input(compose(plan, black, layers));
    return needsRgb(plan, signals[0]) ? transform(ycbcr, ycbcrToRgb(standardFor(plan))) : ycbcr;
  });
  const number = Math.max(0, (output?.raster.frames ?? 0) - 1);
  return {
    wires: signals.map((signal) => encodeFrame(plan, signal, frame, number)),
    rateHz: sampleRateHz(plan, output?.channel?.timing.clock.hz),
  };
}

/** VGA has the TCON's own timing, and its syncs are on the TCON's pins. */
function bypass(probe: Probe, { encoder, output }: Source, signal: Signal): Omit<DacFrame, 'dac' | 'signal'> {
  const { chip } = probe;
  if (!output?.channel)
    throw new InputError(`${encoder.name} sends VGA, but the input shows no TCON that scans for it`);
  chip.assumptions.use(ASSUME.vga);
  const [{ timing }, { registers }] = [output.channel, chip.tcons[output.screen]];
  const scan = new PanelScan(
    planPanel(registers, 1),
    timing,
    registers.active,
    probe.compute(() => frameLanes(chip, output)),
  );
  const { lines, activeClocks, frame } = scan;
  const [lineSamples, shift] = [timing.lineClocks, 8 * (RGB_LANES[signal] ?? 0)];
  const samples = new Uint16Array(lines * lineSamples);
  for (let line = 0; line < lines; line++) {
    const row = scan.rowOfLine(line);
    if (row === undefined || activeClocks === 0) continue;
    const codes = frameRow(frame, row)
      .subarray(0, activeClocks)
      .map((pixel) => ((pixel >> shift) & 255) << 2);
    samples.set(codes, line * lineSamples + timing.backPorchClocks);
  }
  return { rateHz: timing.clock.hz ?? 60 * scan.fieldClocks, lineSamples, lines, samples };
}

/** The frame that was last scanned, on one DAC or on the first that carries a signal. */
export function probeDac(probe: Probe, asked?: number): DacFrame {
  const find = (encoder: Tve): number | undefined => dacsOf(encoder).find((dac) => (asked ?? dac) === dac);
  const source = findSource(
    probe,
    `signal on ${asked === undefined ? 'any DAC' : `DAC ${asked}`}`,
    (encoder) => find(encoder) !== undefined,
  );
  const { encoder } = source;
  const dac = find(encoder) as number;
  const [signal, plan] = [encoder.signalOn(dac) as Signal, encoder.plan()];
  const label = { dac, signal: nameOfSignal(encoder, dac) as string };
  if (!plan) return { ...label, ...bypass(probe, source, signal) };
  const { wires, rateHz } = encode(probe, source, plan, [signal]);
  return { ...label, rateHz, lineSamples: plan.lineSamples, lines: plan.lines, samples: wires[0] };
}

/** What a TV shows, black if it cannot lock, and what it says of the signal. */
export function watchTelevision(probe: Probe, connector: Connector): { picture: Picture; note: string } {
  const signals = CONNECTORS[connector];
  const carries = (encoder: Tve): boolean =>
    !encoder.isVga && signals.every((signal) => dacsOf(encoder).some((dac) => encoder.signalOn(dac) === signal));
  const source = findSource(probe, `${signals.join(' and ')} on the DACs`, carries);
  const plan = source.encoder.plan() as TvePlan;
  const { wires, rateHz } = encode(probe, source, plan, signals);
  const { picture, verdict } = receive(connector, wires, rateHz);
  return {
    picture: picture ?? solid(source.output ?? { width: 720, height: plan.height }, 0),
    note: `the TV shows ${verdict}`,
  };
}

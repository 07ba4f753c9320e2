/** Follows known colours from each layer to the connector, and holds them to what the sink there expects. */
import { cite, type Fault, type FaultDetails, type Rule, type RuleTable } from '../../core/faults.ts';
import { Inspection, type Target } from '../../core/inspection.ts';
import type { RegisterFile } from '../../core/register-file.ts';
import type { Field } from '../../core/registers.ts';
import type { Debe } from '../../debe/debe.ts';
import type { LayerPlan } from '../../debe/plan.ts';
import { DEBE } from '../../debe/registers.ts';
import { DEFE } from '../../defe/registers.ts';
import { takesRgb } from '../../defe/rules.ts';
import { rangeOnMonitor } from '../../devices/monitor/picture.ts';
import { decodeAvi, defaultRange, PACKET_TYPE } from '../../hdmi/packets.ts';
import { HDMI } from '../../hdmi/registers.ts';
import { codingOf, CRYCB, KNOWN_COLOURS, KNOWN_YCBCR, RGB, ROUNDING_CODES, YCBCR } from '../../pixel/coding.ts';
import type { Coding, Colour } from '../../pixel/coding.ts';
import { nearestDecoding } from '../../pixel/conversions.ts';
import { standardFor } from '../../pixel/frame.ts';
import { routingMatrix, type ColourRange, type ColourStandard, type Matrix } from '../../pixel/matrix.ts';
import type { Chip } from '../../soc/chip.ts';
import {
  encoderStages,
  hdmiStages,
  matrixStage,
  scanStages,
  through,
  type ColourStage,
} from '../../soc/colour-path.ts';
import type { Scan } from '../../soc/display-paths.ts';
import { scansFeeding, TVE_SOURCES } from '../../soc/encoder-inputs.ts';
import { TCON } from '../../tcon/registers.ts';
import { frameSize } from '../../tcon/timing.ts';
import { TVE } from '../../tve/registers.ts';
import { COLOUR_RULES, decodingMatrix, OFF_STANDARD_CODES, onlyReorders } from './colour.ts';

export const CONNECTOR_RULES = {
  range: {
    name: 'colour-range-mismatch',
    severity: 'warning',
    about:
      'Pixels run from 0 to 255 where the sink expects 16 to 235, or the reverse. It is a note where the sink is ' +
      'told no range, and only some sinks take it the wrong way.',
    evidence: 'CTA-861, as Linux applies it in drm_default_rgb_quant_range; BT.601',
    fix: "Announce the pixels' range in the AVI infoframe, or convert them with the DEBE's output matrix.",
    counts: 'lasting',
  },
  standard: {
    name: 'ycbcr-standard-mismatch',
    severity: 'note',
    about: 'YCbCr is made by BT.709 for a sink that decodes it by BT.601, or the reverse.',
    effect: 'greys are right, and saturated colours are off',
    evidence: "BT.601 and BT.709; Allwinner's boot driver does this for PAL",
    counts: 'lasting',
  },
} as const satisfies RuleTable;

/** What is plugged into a connector, and what it expects. */
interface Connector {
  readonly sink: string;
  /** The rule for lanes that it cannot take. */
  readonly rule: Rule;
  /** The encoder's own stages. */
  readonly stages: readonly ColourStage[];
  readonly lanes: string;
  readonly standard?: ColourStandard;
  readonly range?: ExpectedRange;
}

interface ExpectedRange {
  readonly expected: ColourRange;
  /** Why, as the end of a sentence. */
  readonly reason: string;
  /** Whether the model's own sink shows the other range wrongly. */
  readonly isCertain: () => boolean;
  readonly announcedIn?: FaultDetails['blame'];
}

/** A layer's way to the blender. */
interface Source {
  /** The known colours as its buffer may hold them. YUV may be in either standard and range. */
  readonly readings: readonly (readonly Colour[])[];
  readonly stages: readonly ColourStage[];
}

const RGB_SOURCE: Source = { readings: [KNOWN_COLOURS], stages: [] };
/** No register shows whether a buffer has U or V first. */
const YUV_READINGS = KNOWN_YCBCR.flatMap(({ colours }) => [colours, colours.map(([y, u, v]) => [y, v, u])]);
const GREEN_FIRST_READINGS = [KNOWN_COLOURS.map(([red, green, blue]) => [green, red, blue])];
const CODES = { full: '0 to 255', limited: '16 to 235' };

/** A matrix that expands limited-range YUV can only be meant to give full-range RGB. */
function yuvSource(registers: RegisterFile, enable: Field, matrix: Matrix, index?: number): Source {
  const { range, distance } = nearestDecoding(matrix);
  if (range === 'limited' && distance <= ROUNDING_CODES) return RGB_SOURCE;
  return { readings: YUV_READINGS, stages: [matrixStage(registers, enable, matrix, index)] };
}

function sourceOf(chip: Chip, backEnd: Debe, { source, index }: LayerPlan): Source | undefined {
  if (source.kind === 'memory') return RGB_SOURCE;
  if (source.kind === 'yuv')
    return yuvSource(backEnd.registers, DEBE.ATTCTL0.LAY_YUVEN, decodingMatrix(backEnd.plan().yuvMatrix), index);
  if (source.kind !== 'frontEnd') return undefined;
  const frontEnd = chip.frontEnds[source.index];
  const [{ registers }, plan, enable] = [frontEnd, frontEnd.plan(), DEFE.BYPASS.CSC_BYPASS_EN];
  const look = new Inspection(registers);
  const isRgb = takesRgb(look, plan);
  if (frontEnd.obstacle || isRgb === undefined || !look.knows(DEFE.BYPASS)) return undefined;
  if (!isRgb) return yuvSource(registers, enable, plan.matrix ? decodingMatrix(plan.matrix) : routingMatrix(1, 0, 2));
  // Allwinner's driver reorders the channels with the matrix, to show a buffer that holds B, G, R.
  if (!plan.matrix || onlyReorders(plan.matrix)) return RGB_SOURCE;
  return { readings: GREEN_FIRST_READINGS, stages: [matrixStage(registers, enable, decodingMatrix(plan.matrix))] };
}

function monitorRange({ hdmi, assumptions }: Chip): ExpectedRange {
  const { avi, registers } = hdmi;
  if (!avi) return { expected: 'full', reason: 'the monitor gets no AVI infoframe', isCertain: () => false };
  const expected = avi.range ?? defaultRange(avi);
  const reason = avi.range
    ? `the AVI infoframe says ${avi.range} range`
    : `the AVI infoframe leaves the range at its default, which CTA-861 makes ${expected} for VIC ${avi.videoCode}`;
  const announcedIn = registers.culprit(HDMI.AVI_INFO_PKT, avi.colours === 'RGB' ? 1 : 2);
  return { expected, reason, announcedIn, isCertain: () => rangeOnMonitor(avi, assumptions) === expected };
}

function connectorsOf(chip: Chip, scan: Required<Scan>, faults: Fault[]): Connector[] {
  const { hdmi, tvEncoders } = chip;
  if (scan.channel.index === 0) return [{ sink: 'a panel', rule: COLOUR_RULES.space, stages: [], lanes: RGB }];
  const isOnlyInput = (select: Field): boolean => {
    const scans = scansFeeding(chip, select);
    return scans.length === 1 && scans[0].raster === scan.raster;
  };
  const [connectors, standard] = [[] as Connector[], standardFor(frameSize(scan.channel.timing))];

  if (hdmi.sendsVideo && !hdmi.showsBars && isOnlyInput(TCON.MUX.HDMI_SRC)) {
    const [{ avi }, rule] = [hdmi, COLOUR_RULES.hdmiColours];
    const announcement: Target = hdmi.isDvi ? HDMI.VID_CTRL.HDMI_MODE : [HDMI.AVI_INFO_PKT.BYTES, 1];
    const colours = avi?.colours ?? RGB;
    if (new Inspection(hdmi.registers, faults).needs(rule, announcement)) {
      const lanes = colours === 'YCbCr 4:4:4' ? CRYCB : colours;
      const expected = { lanes, standard: avi?.standard ?? standard, range: monitorRange(chip) };
      const dropsAvi = hdmi.packets.some(
        ({ bytes, checksumOk }) => bytes[0] === PACKET_TYPE.avi && !checksumOk && decodeAvi(bytes).colours !== RGB,
      );
      const sink = dropsAvi ? 'the monitor, which drops the AVI infoframe for its checksum,' : 'the monitor';
      connectors.push({ sink, rule, stages: hdmiStages(hdmi), ...expected });
    }
  }
  for (const [index, encoder] of tvEncoders.entries()) {
    const [{ name, isVga, registers }, rule] = [encoder, COLOUR_RULES.tveColours];
    const showsBars = !isVga && registers.active.isSet(TVE.CFG0.BARS_EN);
    if (!encoder.isEnabled || showsBars || !isOnlyInput(TVE_SOURCES[index])) continue;
    if (!new Inspection(registers, faults).needs(rule, TVE.CFG0.MODE)) continue;
    const range = { expected: 'limited', reason: `${name} takes limited range`, isCertain: () => true } as const;
    const expected = isVga ? { lanes: RGB } : { lanes: YCBCR, standard, range };
    connectors.push({ sink: name, rule, stages: encoderStages(encoder), ...expected });
  }
  return connectors;
}

/** One layer's colours on their way to one connector. */
class Journey {
  readonly #stages: readonly ColourStage[];
  /** For each reading of the buffer, the coding on arrival. */
  readonly #arrivals: readonly Coding[];

  constructor(
    private readonly look: Inspection,
    private readonly source: Source,
    shared: readonly ColourStage[],
    private readonly connector: Connector,
  ) {
    this.#stages = [...source.stages, ...shared, ...connector.stages];
    this.#arrivals = source.readings.map((colours) => codingOf(through(this.#stages, colours)));
  }

  /** Whether the colours arrive as standard YCbCr, and the sink takes that. */
  get deliversYcbcr(): boolean {
    return this.#arrivals.some(
      (coding) => coding.nearest && coding.nearest.distance <= OFF_STANDARD_CODES && this.#takes(coding),
    );
  }

  /** A stage that was never loaded leaves one colour, and has a rule of its own. */
  get isFlat(): boolean {
    const colours = through(this.#stages, this.source.readings[0]);
    return colours.every((colour) => colour.join() === colours[0].join()) && !this.#arrivals[0].nearest;
  }

  inspect(): void {
    const fitting = this.#arrivals.filter((coding) => this.#takes(coding));
    if (fitting.length === 0) return this.#flagLanes();
    // A YUV buffer may hold any range and standard, so only RGB sources show what the stages do to those.
    if (this.source.readings.length > 1) return;
    this.#inspectRange(fitting[0]);
    this.#inspectStandard(fitting[0]);
  }

  #takes({ lanes, nearest }: Coding): boolean {
    // A board may wire a panel's colours in any order.
    return this.connector.rule === COLOUR_RULES.space ? !nearest : lanes === this.connector.lanes;
  }

  /** The last stage that changed this aspect of the colours. */
  #lastToChange(aspect: (coding: Coding) => unknown): ColourStage | undefined {
    const [colours] = this.source.readings;
    const after = (count: number): unknown =>
      aspect(codingOf(count === 0 ? KNOWN_COLOURS : through(this.#stages.slice(0, count), colours)));
    return this.#stages.findLast((_, at) => after(at + 1) !== after(at));
  }

  /** With no stage to blame, it is the DEBE's output matrix that should have acted. */
  #flag(rule: Rule, stage: ColourStage | undefined, what: string, details?: FaultDetails): void {
    const { registers, enable, index } = stage ?? { registers: this.look.registers, enable: DEBE.OCCTL.OC_EN };
    if (!stage && !this.look.needs(rule, enable)) return;
    this.look.add(rule, registers.obstacle(enable, `${registers.blockName} ${what}`, index), details);
  }

  #flagLanes(): void {
    const { sink, rule, lanes: wanted } = this.connector;
    const { lanes = 'neither RGB nor YCbCr' } = this.#arrivals[0];
    const what =
      rule === COLOUR_RULES.space ? `makes YCbCr for ${sink}` : `sends ${lanes}, but ${sink} takes ${wanted}`;
    this.#flag(
      rule,
      this.#lastToChange((coding) => coding.lanes),
      what,
    );
  }

  #inspectRange({ range }: Coding): void {
    if (!range || !this.connector.range || range === this.connector.range.expected) return;
    const { reason, isCertain, announcedIn } = this.connector.range;
    const symptom = range === 'full' ? 'shadows and highlights are clipped' : 'black is grey and white is dim';
    const details = isCertain()
      ? { effect: symptom }
      : ({ severity: 'note', effect: `on some monitors ${symptom}` } as const);
    const stage = this.#lastToChange((coding) => coding.range);
    if (!stage && announcedIn) {
      const message = `${this.look.name} sends ${range}-range pixels (${CODES[range]}), but ${reason}`;
      return this.look.add(CONNECTOR_RULES.range, { message, ...announcedIn }, details);
    }
    const what = `sends ${range}-range pixels (${CODES[range]}), but ${reason}${announcedIn ? ` in ${cite(announcedIn)}` : ''}`;
    this.#flag(CONNECTOR_RULES.range, stage, what, { ...details, related: announcedIn && [announcedIn] });
  }

  #inspectStandard({ nearest }: Coding): void {
    if (!nearest) return;
    const [{ standard, distance }, { sink, standard: expected }] = [nearest, this.connector];
    const stage = this.#lastToChange((coding) => coding.nearest !== undefined);
    if (distance <= ROUNDING_CODES && standard !== expected) {
      this.#flag(CONNECTOR_RULES.standard, stage, `makes YCbCr by ${standard}, but ${sink} takes ${expected}`);
    }
    // The output matrix has its own check, which also finds the coefficient at fault.
    if (distance > OFF_STANDARD_CODES && stage?.enable !== DEBE.OCCTL.OC_EN) {
      const what = `makes YCbCr up to ${distance} codes from ${standard}, the nearest standard`;
      this.#flag(COLOUR_RULES.matrix, stage, what, {
        severity: 'warning',
        effect: 'unless that is a picture control, the colours are wrong',
      });
    }
  }
}

/** `look` is at the scan's back end, and already holds the faults that its layers and front ends have by themselves. */
export function inspectConnectorColour(look: Inspection, chip: Chip, backEnd: Debe, scan: Required<Scan>): void {
  const { faults } = look;
  const { layers } = backEnd.plan();
  const shared = scanStages(chip, scan);
  // The background is RGB like a layer in memory, but black or any one colour may be meant as YCbCr.
  const showsBackground = layers.length === 0 && shared.length > 0;
  const sources = new Set(
    showsBackground ? [RGB_SOURCE] : layers.flatMap((layer) => sourceOf(chip, backEnd, layer) ?? []),
  );

  for (const connector of connectorsOf(chip, scan, faults)) {
    for (const source of sources) {
      const journey = new Journey(look, source, shared, connector);
      const withdraw = (isMeant: (fault: Fault) => boolean): void => {
        if (faults.some(isMeant)) faults.splice(faults.findIndex(isMeant), 1);
      };
      // The rules on one stage take it to be the only one. If standard YCbCr reaches a sink that takes it, they were wrong.
      if (journey.deliversYcbcr) {
        withdraw((fault) => fault.rule === COLOUR_RULES.space && isFaultOf(source, fault));
        withdraw(
          ({ rule, register }) => rule === COLOUR_RULES.matrix && register === look.place(DEBE.OCRCOEF).register,
        );
      }
      if (!faults.some((fault) => isFaultOf(source, fault)) && !journey.isFlat) journey.inspect();
    }
  }
}

/** Whether a fault is an error in the layer's own conversion, which says more than its result at the connector would. */
function isFaultOf({ stages }: Source, { rule, register = '', severity }: Fault): boolean {
  const isColourError = severity === 'error' && (rule === COLOUR_RULES.space || rule === COLOUR_RULES.matrix);
  return isColourError && stages.some(({ registers }) => register.startsWith(`${registers.blockName}.`));
}

import type { BlockContext } from '../core/block.ts';
import { Emitter } from '../core/emitter.ts';
import type { Obstacle } from '../core/faults.ts';
import { Raster } from '../core/raster.ts';
import type { RegisterFile } from '../core/register-file.ts';
import type { Field } from '../core/registers.ts';
import { UNKNOWN_SUPPLY, type Supply } from '../core/supply.ts';
import type { Picture } from '../pixel/graph.ts';
import { solid } from '../pixel/nodes.ts';
import { TCON_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { channel0Field, channel1Field } from './pipeline.ts';
import { CHANNELS, TCON } from './registers.ts';
import { blankLines, planTiming, scanObstacle, type Timing } from './timing.ts';

/** The field rate of a scan whose clock the input never set. */
export const NOMINAL_FIELD_NS = 1e9 / 60;

/** Page 413. */
const LEAST_DIVIDER = 4;

export type ChannelSource =
  | { readonly kind: 'backEnd'; readonly isOwn: boolean }
  | { readonly kind: 'constant'; readonly colour: number; readonly obstacle: Obstacle };

/** One of a TCON's two timing generators. */
export class Channel {
  /** The display engine's load point in each field. */
  readonly fetching = new Emitter<[]>();
  readonly blanking = new Emitter<[]>();
  readonly raster: Raster;
  timing: Timing;
  /** Why the channel does not scan. */
  obstacle?: Obstacle;

  constructor(
    readonly index: number,
    private readonly registers: RegisterFile,
    private readonly context: BlockContext,
    private readonly raise: (flag: Field) => void,
  ) {
    this.raster = new Raster(context.timeline, () => {
      raise(this.fields.blankFlag);
      this.blanking.emit();
    });
    this.timing = planTiming(registers, UNKNOWN_SUPPLY, index);
  }

  get fields(): (typeof CHANNELS)[number] {
    return CHANNELS[this.index];
  }

  /** Whether the registers show that someone means to use the channel. */
  get isSetUp(): boolean {
    const { active } = this.registers;
    return active.isSet(this.fields.enable) || active.word(this.fields.width.register) !== 0;
  }

  get source(): ChannelSource {
    const { registers, index, fields } = this;
    const code = registers.active.get(fields.source);
    if (code < 2) return { kind: 'backEnd', isOwn: code === 0 };
    const isWhite = registers.active.isSet(TCON.TCON0_CTL.TCON0_TEST_VALUE);
    const [colour, what] =
      index === 1
        ? [0x0000ff, 'plain blue']
        : code === 2
          ? [0, 'DMA, which is not modelled']
          : isWhite
            ? [0xffffff, 'plain white']
            : [0, 'plain black'];
    return {
      kind: 'constant',
      colour,
      obstacle: registers.obstacle(fields.source, `${registers.blockName}'s source is ${what}`),
    };
  }

  /** The pixels of one field of the frame that was last scanned. Without a picture from a DEBE, that source is black. */
  field(parity: number, fromBackEnd: Picture | undefined): Picture {
    const { registers, timing, source } = this;
    const { assumptions } = this.context;
    if (source.kind === 'backEnd' && !source.isOwn) assumptions.use(ASSUME.otherBackEnd);
    const picture = source.kind === 'constant' ? solid(timing, source.colour) : (fromBackEnd ?? solid(timing, 0));
    const number = Math.max(0, this.raster.frames - 1) * (timing.interlaced ? 2 : 1) + parity;
    return (this.index === 0 ? channel0Field : channel1Field)(picture, { registers, assumptions, timing, number });
  }

  retime(supply: Supply): void {
    const { registers, index } = this;
    const timing = (this.timing = planTiming(registers, supply, index));
    this.obstacle = scanObstacle(registers, supply, index, timing);
    if (this.obstacle) return this.raster.stop();

    const { halfLines, interlaced, lineClocks, clock } = timing;
    const hasTotals = halfLines >= 2;
    const linesPerField = !hasTotals ? timing.height + 1 : interlaced ? halfLines / 2 : halfLines >> 1;
    const lineNs = clock.hz && hasTotals ? (1e9 * lineClocks) / clock.hz : NOMINAL_FIELD_NS / linesPerField;
    const fetchLine = Math.min(Math.max(timing.startDelay, 1), Math.ceil(linesPerField));
    const marks = [
      { afterLines: fetchLine - 1, reached: () => this.fetching.emit() },
      { afterLines: registers.active.get(this.fields.lineNumber) - 1, reached: () => this.#reachLine() },
    ];
    this.raster.run({ lineNs, linesPerField, interlaced, marks });
  }

  /** Puts the position of the scan where the CPU can read it. */
  publishPosition(): void {
    const { registers, raster, timing, fields } = this;
    if (raster.running) this.context.assumptions.use(ASSUME.counter);
    registers.set(fields.counter, raster.running ? raster.line + 1 : 0);
    registers.set(fields.firstField, Number(raster.running && raster.parity === 0));
    registers.set(fields.underflow, Number(raster.running && timing.startDelay > blankLines(timing)));
  }

  /** Records that the channel's clock, or its lack of one, rests on a divider below the least that the manual allows. */
  noteDivider(): void {
    const { registers } = this;
    const { TCON0_DCLK_DIV } = TCON.TCON0_DCLK;
    const isSmall = registers.isKnown(TCON0_DCLK_DIV) && registers.active.get(TCON0_DCLK_DIV) < LEAST_DIVIDER;
    if (this.index === 0 && isSmall && registers.active.isSet(this.fields.enable))
      this.context.assumptions.use(ASSUME.dividers);
  }

  #reachLine(): void {
    if (this.registers.active.isSet(this.fields.lineEnable)) this.context.assumptions.use(ASSUME.counter);
    this.raise(this.fields.lineFlag);
  }
}

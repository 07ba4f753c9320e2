import { Block, type BlockContext, type WordWrite } from '../core/block.ts';
import { Emitter } from '../core/emitter.ts';
import type { Obstacle } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import type { Field } from '../core/registers.ts';
import type { Clock, Supply } from '../core/supply.ts';
import { CCU_ASSUMPTIONS } from './assumptions.ts';
import { ClockTree } from './clock-tree.ts';
import { CCU } from './registers.ts';
import { inspectCcu } from './rules.ts';

const { AHB_GATING1: AHB, DRAM_CLK: DRAM } = CCU;

/** The clock control unit: for each video block it works out a `Supply`. */
export class Ccu extends Block {
  /** `live` is false when the change came from a dump. */
  readonly changed = new Emitter<[live: boolean]>();
  readonly #tree = new ClockTree(this.registers);

  constructor(context: BlockContext) {
    super(context, { map: CCU, bytes: 0x400, keepsUndeclared: true });
  }

  override write(write: WordWrite): void {
    super.write(write);
    if (this.registers.slotAt(write.offset)) this.changed.emit(true);
  }

  override restore(write: WordWrite): void {
    super.restore(write);
    if (this.registers.slotAt(write.offset)) this.changed.emit(false);
  }

  inspect(look: Inspection): void {
    inspectCcu(look);
  }

  protected update(): void {
    // The unit has no interrupt and no timer.
  }

  backEnd(index: number): Supply {
    const name = `DEBE${index}`;
    const supply = index
      ? this.#engine(name, CCU.BE1_CLK, AHB.BE1, DRAM.BE1)
      : this.#engine(name, CCU.BE0_CLK, AHB.BE0, DRAM.BE0);
    // The vendor driver starts the module clock just to reach the registers.
    const gate = (index ? CCU.BE1_CLK : CCU.BE0_CLK).SCLK_GATING;
    return { ...supply, unreachable: supply.unreachable ?? this.#ifOff(gate, `the clock of ${name} is gated off`) };
  }

  frontEnd(index: number): Supply {
    return index
      ? this.#engine('DEFE1', CCU.FE1_CLK, AHB.FE1, DRAM.FE1)
      : this.#engine('DEFE0', CCU.FE0_CLK, AHB.FE0, DRAM.FE0);
  }

  mixer(): Supply {
    return this.#engine('the mixer', CCU.MP_CLK, AHB.MP, DRAM.MP);
  }

  /** Clocks: channel 0's before the TCON's own divider, then channel 1's pixel clock. */
  tcon(index: number): Supply {
    const name = `TCON${index}`;
    const channel0 = index ? CCU.LCD1_CH0_CLK : CCU.LCD0_CH0_CLK;
    const { SCLK1_GATING, SCLK1_SRC_SEL } = index ? CCU.LCD1_CH1_CLK : CCU.LCD0_CH1_CLK;
    const tree = this.#tree;
    const clocks = [
      tree.gated(this.#channel0Source(channel0), channel0.SCLK_GATING, `${name} channel 0`),
      tree.gated(tree.divided(this.#sclk2(index), SCLK1_SRC_SEL), SCLK1_GATING, `${name} channel 1`),
    ];
    return this.#supply(name, clocks, index ? AHB.LCD1 : AHB.LCD0, channel0.RST);
  }

  /** Clocks: SCLK2 of TCON0 and of TCON1; an encoder runs on that of the TCON that feeds it. */
  tvEncoder(index: number): Supply {
    return this.#supply(`TVE${index}`, [this.#sclk2(0), this.#sclk2(1)], index ? AHB.TVE1 : AHB.TVE0);
  }

  /** Clocks: the module clock, then PLL3 and PLL7, from one of which the transmitter makes its TMDS clock. */
  hdmi(): Supply {
    const clocks = [this.#module('HDMI', CCU.HDMI_CLK), this.#tree.source('PLL3'), this.#tree.source('PLL7')];
    return this.#supply('HDMI', clocks, AHB.HDMI);
  }

  /** Clocks: the module clock, then the sensor's master clock. */
  camera(index: number): Supply {
    const name = `CSI${index}`;
    const sensor = index ? CCU.CSI1_CLK : CCU.CSI0_CLK;
    const clocks = [this.#module(name, CCU.CSI_SCLK), this.#module(`${name}'s sensor`, sensor)];
    return this.#supply(name, clocks, index ? AHB.CSI1 : AHB.CSI0, sensor.RST, index ? DRAM.CSI1 : DRAM.CSI0);
  }

  /** Clocks: SCLK2, then SCLK1. Linux chains the two dividers the other way; this follows pages 80 and 81. */
  tvDecoder(): Supply {
    const { CLK1_SRC_SEL, CLK_DIV_RATIO1_M, CLK_DIV_RATIO2_M, SCLK1_GATING, SCLK2_GATING } = CCU.TVD_CLK;
    const tree = this.#tree;
    const divided = tree.divided(tree.selected(CLK1_SRC_SEL), CLK_DIV_RATIO1_M);
    const clocks = [
      tree.gated(divided, SCLK2_GATING, 'TVD'),
      tree.gated(tree.divided(divided, CLK_DIV_RATIO2_M), SCLK1_GATING, 'TVD'),
    ];
    return this.#supply('TVD', clocks, AHB.TVD, undefined, DRAM.TVD);
  }

  get lvdsInReset(): Obstacle | undefined {
    return this.registers.ifOff(CCU.LVDS_CLK.LVDS_RST, 'the LVDS transmitter is held in reset');
  }

  /** Records that a result rests on what gates and resets are assumed to do. */
  noteGating(): void {
    this.context.assumptions.use(CCU_ASSUMPTIONS.gating);
  }

  #channel0Source({ CLK_SRC_SEL, SCLK_GATING }: typeof CCU.LCD0_CH0_CLK): Clock {
    const { active } = this.registers;
    const isContested =
      CLK_SRC_SEL.register === CCU.LCD0_CH0_CLK && active.get(CLK_SRC_SEL) === 3 && active.isSet(SCLK_GATING);
    return isContested && this.context.assumptions.use(CCU_ASSUMPTIONS.lcd0Source3) === 'pll7'
      ? this.#tree.source('PLL7_2X')
      : this.#tree.selected(CLK_SRC_SEL);
  }

  #sclk2(tcon: number): Clock {
    const { SCLK2_GATING, SCLK2_SRC_SEL, CLK_DIV_RATIO_M } = tcon ? CCU.LCD1_CH1_CLK : CCU.LCD0_CH1_CLK;
    return this.#module(`TCON${tcon} channel 1`, {
      SCLK_GATING: SCLK2_GATING,
      CLK_SRC_SEL: SCLK2_SRC_SEL,
      CLK_DIV_RATIO_M,
    });
  }

  #module(name: string, fields: Record<'SCLK_GATING' | 'CLK_SRC_SEL' | 'CLK_DIV_RATIO_M', Field>): Clock {
    const tree = this.#tree;
    return tree.gated(
      tree.divided(tree.selected(fields.CLK_SRC_SEL), fields.CLK_DIV_RATIO_M),
      fields.SCLK_GATING,
      name,
    );
  }

  #engine(name: string, register: typeof CCU.BE0_CLK, bus: Field, dram: Field): Supply {
    return this.#supply(name, [this.#module(name, register)], bus, register.RST, dram);
  }

  #supply(name: string, clocks: Clock[], bus: Field, reset?: Field, dram?: Field): Supply {
    return {
      clocks,
      unreachable: this.#ifOff(bus, `the bus gate of ${name} is closed`),
      inReset: this.#ifOff(reset, `${name} is held in reset`),
      dramGated: this.#ifOff(dram, `the DRAM gate of ${name} is closed`),
    };
  }

  #ifOff(field: Field | undefined, message: string): Obstacle | undefined {
    return field && this.registers.ifOff(field, message);
  }
}

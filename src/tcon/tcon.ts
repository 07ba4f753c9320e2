import { Block, type BlockContext, type WordWrite } from '../core/block.ts';
import { Inspection } from '../core/inspection.ts';
import type { Slot } from '../core/register-layout.ts';
import type { Field, Register } from '../core/registers.ts';
import type { Supply } from '../core/supply.ts';
import { plural } from '../core/text.ts';
import { TCON_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { Channel } from './channel.ts';
import { PANEL_ASSUMPTIONS } from './panel-assumptions.ts';
import { CommandPort, type I80Cycle } from './panel/i80.ts';
import { describePanel, planPanel } from './panel/plan.ts';
import { CHANNELS, TCON } from './registers.ts';
import { inspectPanel, PANEL_RULES } from './rules-panel.ts';
import { inspectChannel } from './rules.ts';
import { blankLines } from './timing.ts';

const { GCTL, GINT0, GINT1, DEBUG, GAMMA_TABLE } = TCON;

/** A timing controller: channel 0 drives a panel, and channel 1 feeds HDMI and the TV encoders. */
export class Tcon extends Block {
  readonly channels: readonly Channel[];
  readonly commands = new CommandPort(this.registers);

  constructor(context: BlockContext) {
    super(context, { map: TCON, bytes: 0x1000 });
    this.channels = [0, 1].map((index) => new Channel(index, this.registers, context, (flag) => this.#raise(flag)));
    this.#retime();
  }

  /** Whether any input says if the block runs. */
  get isDescribed(): boolean {
    const enables = [GCTL.TCON_EN, ...CHANNELS.map(({ enable }) => enable)];
    return enables.some((enable) => this.registers.isKnown(enable));
  }

  override setSupply(supply: Supply, live: boolean): void {
    super.setSupply(supply, live);
    this.#retime();
  }

  override read(offset: number, mask: number): number {
    if (offset === DEBUG.offset) for (const channel of this.channels) channel.publishPosition();
    const value = super.read(offset, mask);
    if (offset !== TCON.TCON0_CPU_RD0.offset) return value;
    this.#startCycle('read');
    const waits = this.commands.answer && this.context.assumptions.use(PANEL_ASSUMPTIONS.i80Reads) === 'own';
    return waits ? super.read(offset, mask) : value;
  }

  override write(write: WordWrite): void {
    const { active } = this.registers;
    const register = this.registers.slotAt(write.offset)?.register;
    if (register === GAMMA_TABLE && active.isSet(GCTL.TCON_GAMMA_EN)) {
      this.context.assumptions.use(ASSUME.colour);
      return;
    }
    let { mask } = write;
    if (register === GINT1) {
      for (const { lineEnable, lineNumber } of CHANNELS) if (active.isSet(lineEnable)) mask &= ~lineNumber.mask;
    }
    super.write({ ...write, mask });
    // Acknowledging an interrupt is by far the most common write, and changes no timing.
    if (register !== GINT0) this.#retime();
  }

  override restore(write: WordWrite): void {
    super.restore(write);
    this.#retime();
  }

  inspect(look: Inspection): void {
    for (const channel of this.channels) if (look.active.isSet(channel.fields.enable)) inspectChannel(look, channel);
    inspectPanel(look, this.channels[0]);
  }

  override describe(): string[] {
    const plan = planPanel(this.registers, 0);
    if (plan.kind === 'parallel') return [];
    const { cycles } = this.commands;
    const commands = cycles.filter(({ kind, a1 }) => kind === 'write' && a1 === 0).length;
    const sent = `software sent ${plural(commands, 'command')}, in ${plural(cycles.length, 'bus cycle')}`;
    return [`channel 0 drives its panel by ${describePanel(plan)}`, ...(cycles.length > 0 ? [sent] : [])];
  }

  protected override bringsUp(register: Register, { value, mask }: WordWrite): boolean {
    return register === GCTL && mask >>> 0 === 0xffffffff && value === 0;
  }

  protected override reset(): void {
    super.reset();
    this.commands.abandon();
  }

  protected override written({ register }: Slot): void {
    if (register === TCON.TCON0_CPU_WR) this.#startCycle('write', this.registers.active.word(register));
  }

  protected update(): void {
    const word = this.registers.active.word(GINT0);
    this.context.interrupt.set(((word >>> 16) & word) !== 0);
  }

  #retime(): void {
    for (const channel of this.channels) channel.retime(this.supply);
    this.commands.run(!this.channels[0].timing.clock.stopped);
  }

  #startCycle(kind: I80Cycle['kind'], pins?: number): void {
    const { registers, commands } = this;
    if (planPanel(registers, 0).kind !== 'i80') return;
    const { raster, timing } = this.channels[0];
    const { AUTO, FLUSH } = registers.active.fields(TCON.TCON0_CPU_IF);
    if (raster.running && (FLUSH || (AUTO && raster.line >= blankLines(timing)))) {
      const message = `${this.name} starts an i80 ${kind} while it writes pixels`;
      const culprit = registers.culprit(kind === 'write' ? TCON.TCON0_CPU_WR : TCON.TCON0_CPU_RD0);
      this.inspectEvent((look) => look.add(PANEL_RULES.commandInFrame, { message, ...culprit }));
    }
    commands.start(kind, pins);
    commands.run(!timing.clock.stopped);
  }

  #raise(flag: Field): void {
    this.registers.set(flag, 1);
    this.update();
  }
}

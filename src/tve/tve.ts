import { Block, type BlockContext, type WordWrite } from '../core/block.ts';
import type { Obstacle } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import type { Slot } from '../core/register-layout.ts';
import { extractField, type Field } from '../core/registers.ts';
import { hex } from '../core/text.ts';
import type { Timer } from '../core/timeline.ts';
import type { Picture } from '../pixel/graph.ts';
import { TVE_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { describeEncoder } from './describe.ts';
import type { Signal } from './encoder.ts';
import { encoderInput } from './input.ts';
import { modeOf, PAL_MODE, planEncoder, type TvePlan } from './plan.ts';
import { DACS, TVE } from './registers.ts';
import { inspectEncoder, TVE_RULES } from './rules.ts';

const { CFG0, DAC0, DETECT_EN, DETECT_FLAGS } = TVE;

/** By an output's code: the signal, and the bit that has it made. */
const SIGNALS: Partial<Record<number, readonly [Signal, Field]>> = {
  0: ['CVBS', CFG0.CVBS_EN],
  1: ['luma', CFG0.YC_EN],
  2: ['chroma', CFG0.YC_EN],
  4: ['Y', CFG0.COMPONENT_EN],
  5: ['Pb', CFG0.COMPONENT_EN],
  6: ['Pr', CFG0.COMPONENT_EN],
};

/** What a change of mode loads. */
const MODE_DEFAULTS: readonly (readonly [Field, ntsc: number, pal: number])[] = [
  [TVE.CHROMA_FREQ.INCREMENT, 0x21f07c1f, 0x2a098acb],
  [TVE.PHASE_RESET.PERIOD, 1, 0],
  [TVE.EQUALISING.PULSES, 0, 1],
  [TVE.NOTCH_FREQ.CENTRE, 2, 5],
];

export const LOAD_CODES = { open: 0, loaded: 1, shorted: 3 } as const;
/** What hangs on a DAC: nothing, a TV's 75 ohms, or a short to ground. */
export type DacLoad = keyof typeof LOAD_CODES;

const DEBOUNCE_STEP_NS = 1e6;

/** A TV encoder. */
export class Tve extends Block {
  /** Missing until something is plugged in or out; the status is then whatever a dump says. */
  readonly #loads: (DacLoad | undefined)[] = [];
  readonly #debouncing: readonly Timer[];
  /** Whether software wrote the subcarrier since the mode last changed. */
  #subcarrierIsOwn = false;

  constructor(context: BlockContext) {
    super(context, { map: TVE, bytes: 0x1000, keepsUndeclared: true });
    this.#debouncing = DACS.map((_, dac) =>
      context.timeline.timer(() => {
        this.#detect(dac);
        this.update();
      }),
    );
  }

  /** Tells the encoder's detector what hangs on a DAC. */
  plug(dac: number, load: DacLoad): void {
    if (this.#loads[dac] !== load) this.#debouncing[dac].cancel();
    this.#loads[dac] = load;
    this.update();
  }

  /** Whether the registers show that someone means to use it. */
  get isSetUp(): boolean {
    const { active } = this.registers;
    return active.isSet(TVE.EN.EN) || DACS.some((_, dac) => this.outputFor(dac) !== undefined);
  }

  /** Why it sends nothing. */
  get obstacle(): Obstacle | undefined {
    const { registers, name } = this;
    const hasMode = this.isVga || modeOf(registers.active) !== undefined;
    return (
      this.supply.unreachable ??
      registers.ifOff(TVE.EN.EN, `${name} is disabled`) ??
      (hasMode ? undefined : registers.obstacle(CFG0.MODE, `${name} has no such mode`)) ??
      this.dacObstacle
    );
  }

  /** Why no DAC carries a signal of this encoder, if the input says enough to tell. */
  get dacObstacle(): Obstacle | undefined {
    const { registers, name } = this;
    if (DACS.some((_, dac) => this.signalOn(dac)) || !registers.isKnown(TVE.EN.DAC0_SRC)) return undefined;
    const outputs = DACS.flatMap((_, dac) => this.outputFor(dac) ?? []);
    if (outputs.length === 0) return { message: `no DAC takes an output of ${name}`, ...registers.culprit(TVE.EN) };
    if (!registers.isKnown(DAC0.OUT_EN)) return undefined;
    if (!outputs.some((output) => this.#isOn(output))) {
      return registers.obstacle(DAC0.OUT_EN, `the outputs of ${name} that reach a DAC are off`);
    }
    const message = `${name} does not make the signal that its outputs select`;
    return registers.isKnown(CFG0.CVBS_EN) ? { message, ...registers.culprit(CFG0) } : undefined;
  }

  get isVga(): boolean {
    return this.registers.active.isSet(CFG0.BYPASS);
  }

  /** The kind of cable that it is set up for. */
  get signal(): 'VGA' | 'YPbPr' | 'S-video' | 'composite' {
    const carried = DACS.map((_, dac) => this.signalOn(dac));
    if (this.isVga) return 'VGA';
    if (carried.includes('CVBS')) return 'composite';
    return carried.includes('luma')
      ? 'S-video'
      : this.registers.active.isSet(CFG0.COMPONENT_EN)
        ? 'YPbPr'
        : 'composite';
  }

  /** What it sends to a DAC once it is enabled. */
  signalOn(dac: number): Signal | undefined {
    const { active } = this.registers;
    const output = this.outputFor(dac);
    if (output === undefined || !this.#isOn(output)) return undefined;
    const [signal, enable] = SIGNALS[active.get(DACS[output].signal)] ?? [];
    const isMade = this.isVga ? enable === CFG0.COMPONENT_EN : enable && active.isSet(enable);
    return isMade ? signal : undefined;
  }

  /** Missing for VGA, which bypasses the encoder, and for a reserved mode. */
  plan(): TvePlan | undefined {
    const { active } = this.registers;
    const mode = this.isVga ? undefined : modeOf(active);
    return mode && planEncoder(this.registers, mode, this.context.assumptions);
  }

  /** Whether it takes the TCON's lanes as RGB. */
  get takesRgb(): boolean {
    return this.isVga || this.registers.active.isSet(TVE.CSC_Y.CSC_EN);
  }

  /** The Y, Cb and Cr that it encodes when it gets these lanes. */
  input(lanes: Picture): Picture {
    return encoderInput(this.registers, lanes, this.context.assumptions);
  }

  get isEnabled(): boolean {
    return !this.supply.unreachable && this.registers.active.isSet(TVE.EN.EN);
  }

  inspect(look: Inspection): void {
    inspectEncoder(look, this);
  }

  override describe(): string[] {
    return this.isSetUp ? describeEncoder(this) : [];
  }

  override restore(write: WordWrite): void {
    super.restore(write);
    if (write.offset === CFG0.offset) this.#loadModeDefaults((field) => !this.registers.isKnown(field));
  }

  protected override written({ register }: Slot, previous: number): void {
    const { registers } = this;
    const { INCREMENT } = TVE.CHROMA_FREQ;
    if (register === TVE.CHROMA_FREQ) this.#subcarrierIsOwn = true;
    if (register !== CFG0 || extractField(CFG0.MODE, previous) === registers.active.get(CFG0.MODE)) return;
    const before = registers.active.get(INCREMENT);
    this.#loadModeDefaults(() => true);
    const after = registers.active.get(INCREMENT);
    if (this.#subcarrierIsOwn && after !== before && !MODE_DEFAULTS[0].slice(1).includes(before)) {
      const message = `${this.name}'s change of mode replaces the subcarrier ${hex(before)} with ${hex(after)}`;
      this.inspectEvent((look) => look.add(TVE_RULES.overwritten, { message, ...registers.culprit(INCREMENT) }));
    }
    this.#subcarrierIsOwn = false;
  }

  protected update(): void {
    const { active } = this.registers;
    for (const [dac, { status, debounce }] of DACS.entries()) {
      const [load, timer] = [this.#loads[dac], this.#debouncing[dac]];
      const isWatched = (active.get(DETECT_EN.DETECT_EN) >> dac) & 1;
      if (!load || !isWatched || active.get(status) === LOAD_CODES[load]) timer.cancel();
      else if (!active.isSet(debounce)) this.#detect(dac);
      else if (!timer.armed) timer.dueNs = this.context.timeline.nowNs + active.get(debounce) * DEBOUNCE_STEP_NS;
    }
    this.context.interrupt.set((active.get(DETECT_EN.INT_EN) & active.get(DETECT_FLAGS.CHANGED)) !== 0);
  }

  /** The output of this encoder that its map gives a DAC. */
  outputFor(dac: number): number | undefined {
    const output = this.registers.active.get(DACS[dac].source) - (this.name.endsWith('1') ? 5 : 1);
    return output >= 0 && output < DACS.length ? output : undefined;
  }

  #isOn(output: number): boolean {
    return ((this.registers.active.get(DAC0.OUT_EN) >> output) & 1) === 1;
  }

  #loadModeDefaults(replaces: (field: Field) => boolean): void {
    if (this.context.assumptions.peek(ASSUME.reload) === 'never') return;
    const isPal = this.registers.active.get(CFG0.MODE) === PAL_MODE;
    for (const [field, ntsc, pal] of MODE_DEFAULTS) if (replaces(field)) this.registers.set(field, isPal ? pal : ntsc);
  }

  #detect(dac: number): void {
    const { registers } = this;
    this.context.assumptions.use(ASSUME.detection);
    registers.set(DACS[dac].status, LOAD_CODES[this.#loads[dac] ?? 'open']);
    registers.set(DETECT_FLAGS.CHANGED, registers.active.get(DETECT_FLAGS.CHANGED) | (1 << dac));
  }
}

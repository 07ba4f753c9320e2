import { Block, type WordWrite } from '../core/block.ts';
import { BusyTime } from '../core/busy-time.ts';
import type { Obstacle } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import type { Slot } from '../core/register-layout.ts';
import type { Field, Register } from '../core/registers.ts';
import type { Timer } from '../core/timeline.ts';
import type { PixelBlockContext } from '../pixel/engine.ts';
import { packedFormat } from '../pixel/formats.ts';
import type { Size } from '../pixel/graph.ts';
import { unpack } from '../pixel/nodes.ts';
import { packedSurface, type PackedSurface } from '../pixel/surface.ts';
import { DEBE_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { buildPipeline, type DebePipeline, type VideoFeed } from './pipeline.ts';
import { displaySize, planDebe, surfacesOf, type DebePlan } from './plan.ts';
import { DEBE, LATCH, LAYER_ENABLES } from './registers.ts';
import { inspectDebe } from './rules.ts';

const { MODCTL, REGBUFFCTL, WBCTL, INT_EN, INT_FLAG } = DEBE;
const LAYER_BITS = LAYER_ENABLES.reduce((bits, { mask }) => bits | mask, 0);
/** Stands in for a module clock that the input never set. */
const NOMINAL_HZ = 300_000_000;

export interface DebeContext extends PixelBlockContext {
  /** What a front end delivers to this block in a field, if anything. */
  frontEnd(index: number, parity: number): VideoFeed | undefined;
  /** Runs a whole field of this block, and of the front ends that feed it, with no TCON to pace it. */
  runUnpaced(): void;
}

/** The display engine's back end: it blends layers, sprites and the cursor into the picture that a TCON scans out. */
export class Debe extends Block<DebeContext> {
  readonly #writeBackOnly: Timer = this.context.timeline.timer(() => this.#writeBackAlone());
  readonly #busy = new BusyTime(this.context.timeline, () => this.update());
  #isWritingBack = false;
  /** How the last layer went off: by a write that was `meant` to do that, or by one that `overwrote` the whole word. */
  #layersOff?: 'meant' | 'overwrote';
  #hasReadMode = false;
  #planned?: { readonly revision: number; readonly plan: DebePlan };

  constructor(context: DebeContext) {
    super(context, { map: DEBE, bytes: 0x10000 });
  }

  /** Whether OUT_SEL names a TCON, or might, being unknown. */
  sendsTo(tcon: number): boolean {
    const code = this.registers.active.get(MODCTL.OUT_SEL);
    return !this.registers.isKnown(MODCTL.OUT_SEL) || (code < 6 && (code & 1) === tcon);
  }

  /** The DEFE that OUT_SEL names, beside a TCON or alone. */
  get frontEndIndex(): number | undefined {
    const code = this.registers.active.get(MODCTL.OUT_SEL);
    return code < 2 ? undefined : code < 6 ? (code >> 1) - 1 : code & 1;
  }

  /** Why the block makes no picture. */
  get obstacle(): Obstacle | undefined {
    const { registers, name } = this;
    return (
      this.#frozen ??
      registers.ifOff(MODCTL.DEBE_EN, `${name} is disabled`) ??
      registers.ifOff(MODCTL.START_CTL, `${name} was never started`)
    );
  }

  /** Why a TCON that selects this block gets no picture. */
  obstacleFor(tcon: number): Obstacle | undefined {
    const { registers, name } = this;
    if (!registers.mentioned) return { message: `the input has no registers of ${name}, which feeds TCON${tcon}` };
    if (this.obstacle) return this.obstacle;
    if (!this.sendsTo(tcon)) {
      return registers.obstacle(MODCTL.OUT_SEL, `${name} does not send its picture to TCON${tcon}`);
    }
    return registers.active.isSet(WBCTL.WB_WOC)
      ? registers.obstacle(WBCTL.WB_WOC, `${name} only writes back`)
      : undefined;
  }

  /** Whether the driver has given it anything to show, loaded or not. Until then its screen is being brought up. */
  get hasContent(): boolean {
    const { active, pending } = this.registers;
    const shown = LAYER_BITS | MODCTL.HWC_EN.mask;
    const enables = (active.word(MODCTL) | pending.word(MODCTL)) & shown;
    return enables !== 0 || active.isSet(DEBE.SPREN.SPR_EN) || active.word(DEBE.BACKCOLOR) !== 0;
  }

  /** Whether the driver plainly turned the last layer off: by modifying MODCTL, or by committing its new value. */
  get isBlankedOnPurpose(): boolean {
    return this.#layersOff === 'meant';
  }

  /** Whether a write-back that waits for no TCON is due or under way. */
  get hasJob(): boolean {
    return this.#writeBackOnly.armed || this.#busy.running;
  }

  plan(): DebePlan {
    const { registers, context } = this;
    if (this.#planned?.revision !== registers.revision) {
      const plan = planDebe(registers, context.assumptions.peek(ASSUME.widening));
      this.#planned = { revision: registers.revision, plan };
    }
    const { plan } = this.#planned;
    const obstacle = this.supply.dramGated;
    if (!obstacle) return plan;
    const layers = plan.layers.map((layer) =>
      ['memory', 'yuv'].includes(layer.source.kind)
        ? { ...layer, source: { kind: 'nothing', obstacle } as const }
        : layer,
    );
    return { ...plan, layers, sprites: [] };
  }

  pipeline(parity: number): DebePipeline {
    const { assumptions, pixels } = this.context;
    const plan = this.plan();
    if (this.registers.unloaded(LATCH).length > 0) assumptions.use(ASSUME.latch);
    pixels.reading.emit(surfacesOf(plan));
    return buildPipeline(plan, { assumptions, parity, frontEnd: (index) => this.context.frontEnd(index, parity) });
  }

  /** The load point at the start of a field. */
  load(): void {
    if (this.#frozen) return;
    const { registers } = this;
    if (registers.active.isSet(REGBUFFCTL.REGAUTOLOAD_DIS) && !registers.active.isSet(REGBUFFCTL.REGLOADCTL)) return;
    registers.load(LATCH);
    registers.set(REGBUFFCTL.REGLOADCTL, 0);
    registers.set(INT_FLAG.LOAD_FINISHED, 1);
    this.update();
  }

  /** Starts a field once everything that feeds it has been loaded. */
  startField(parity: number): void {
    const { registers, context } = this;
    if (!registers.active.isSet(WBCTL.WB_EN) || this.obstacle) return;
    registers.set(WBCTL.WB_EN, 0);
    registers.set(WBCTL.WB_EFLAG, this.supply.dramGated ? 1 : 0);
    this.#isWritingBack = true;
    if (!this.supply.dramGated) {
      const { output } = this.pipeline(parity);
      context.assumptions.use(ASSUME.writeBack);
      const target = this.writeBackSurface(output);
      // Reversing the bytes is its own inverse, so reading pixels as the format also packs them as it.
      context.pixels.store(unpack(output, target.format), target.storage);
      context.pixels.wrote.emit(target);
    }
    this.update();
  }

  endField(): void {
    this.#isWritingBack = false;
    this.update();
  }

  writeBackSurface(size: Size): PackedSurface {
    const { active } = this.registers;
    const address = active.word(DEBE.WBADD);
    const inWords = this.context.assumptions.peek(ASSUME.writeBack) === 'words';
    const storage = {
      addressBits: 32 * (inWords ? address : address >>> 2),
      strideBits: active.word(DEBE.WBLINEWIDTH),
    };
    const format = packedFormat(active.isSet(WBCTL.WB_FMT) ? 'BGRA8888' : 'ARGB8888');
    return packedSurface(`${this.name} write-back`, format, size, storage);
  }

  inspect(look: Inspection): void {
    inspectDebe(look, this.plan());
  }

  override read(offset: number, mask: number): number {
    if (offset === MODCTL.offset) this.#hasReadMode = true;
    if (offset !== WBCTL.offset) return super.read(offset, mask);
    if (this.#writeBackOnly.armed) this.#writeBackAlone();
    this.#busy.finishIfUntimed();
    const value = super.read(offset, mask);
    this.#busy.polled();
    return value;
  }

  override observed({ offset, value, mask }: WordWrite): void {
    if (offset === WBCTL.offset && mask & ~value & WBCTL.WB_STATUS.mask) this.#busy.finish();
  }

  protected override bringsUp(register: Register, { value }: WordWrite): boolean {
    const enables = register === MODCTL && (value & MODCTL.DEBE_EN.mask) !== 0 && !(value & LAYER_BITS);
    return enables && !this.registers.active.isSet(MODCTL.DEBE_EN);
  }

  protected override written(slot: Slot, previous: number, { value, mask }: WordWrite): void {
    const { register } = slot;
    if (this.#busy.isTimed) this.#inspectEarlyWrite(slot, previous, mask & value);
    if (register === REGBUFFCTL && value & REGBUFFCTL.REGLOADCTL.mask && this.#layersOff) this.#layersOff = 'meant';
    if (register !== MODCTL) return;
    const modifies = this.#hasReadMode || mask >>> 0 !== 0xffffffff;
    if (this.registers.pending.word(MODCTL) & LAYER_BITS) this.#layersOff = undefined;
    else if (previous & LAYER_BITS) this.#layersOff = modifies ? 'meant' : 'overwrote';
    this.#hasReadMode = false;
  }

  protected override reset(): void {
    super.reset();
    this.#busy.cancel();
    this.#isWritingBack = false;
  }

  protected update(): void {
    const { registers, context } = this;
    const { active } = registers;
    if (this.#busy.running && this.obstacle) this.#busy.cancel();
    const isRequested = active.isSet(WBCTL.WB_EN);
    registers.set(WBCTL.WB_STATUS, Number(isRequested || this.#isWritingBack || this.#busy.running));
    const runsAlone = isRequested && active.isSet(WBCTL.WB_WOC) && !this.obstacle && !this.#busy.running;
    this.#writeBackOnly.dueNs = runsAlone ? context.timeline.nowNs : Infinity;
    context.interrupt.set((active.word(INT_FLAG) & active.word(INT_EN)) !== 0);
  }

  /** A write-back that no TCON paces takes a clock for each pixel. */
  #writeBackAlone(): void {
    this.context.runUnpaced();
    const { width, height } = displaySize(this.registers.active);
    this.#busy.start((1e9 * width * height) / (this.supply.clocks[0].hz ?? NOMINAL_HZ));
    this.update();
  }

  #inspectEarlyWrite({ register, index, offset }: Slot, previous: number, setBits: number): void {
    const { registers, name } = this;
    const flag = (deed: string, field?: Field): void =>
      this.inspectEvent((look) => this.#busy.flagWrite(look, `${name} is ${deed}`, field ?? register, index, !field));
    const cleared = [MODCTL.DEBE_EN, MODCTL.START_CTL].find((field) => registers.ifOff(field, ''));
    if (cleared) flag('stopped', cleared);
    else if (register === WBCTL && setBits & WBCTL.WB_EN.mask) flag('started again', WBCTL.WB_EN);
    else if (register.latch && previous !== registers.read(offset)) flag('reprogrammed');
  }

  get #frozen(): Obstacle | undefined {
    return this.supply.inReset ?? this.supply.clocks[0].stopped;
  }
}

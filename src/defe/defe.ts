import { Block, type WordWrite } from '../core/block.ts';
import { BusyTime } from '../core/busy-time.ts';
import type { Obstacle } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import type { Slot } from '../core/register-layout.ts';
import type { Field, Register } from '../core/registers.ts';
import type { Pacer } from '../core/timeline.ts';
import type { PixelBlockContext } from '../pixel/engine.ts';
import type { Picture, Plane } from '../pixel/graph.ts';
import { DEFE_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { convert, flagExtents, scaleMemory, scalePicture, writeBackPlanes } from './pipeline.ts';
import {
  FLIP_OFFSETS,
  outputSize,
  placeInSequence,
  planDefe,
  planSequence,
  surfacesOf,
  type DefePlan,
} from './plan.ts';
import { COEFFICIENT_LATCH, DEFE, REGISTER_LATCH } from './registers.ts';
import { inspectScaler } from './rules-scaler.ts';
import { inspectDefe } from './rules.ts';

const { EN, FRM_CTRL, LINT_CTRL, INT_EN, INT_STATUS, STATUS } = DEFE;

/** Stands in for a module clock that the input never set. */
const NOMINAL_HZ = 300_000_000;

export interface DefeContext extends PixelBlockContext {
  /** The picture that a back end sends to this block in a field, if it does. */
  backEnd(index: number, parity: number): Picture | undefined;
  /** Makes a back end that runs only for this block start a field. */
  pullBackEnd(index: number): void;
}

interface Frame {
  readonly startNs: number;
  readonly lineNs: number;
  readonly lines: number;
  readonly writesBack: boolean;
  /** No display paces it. */
  readonly isOwn: boolean;
}

/** The display engine's front end: it deinterlaces, scales, enhances and converts one picture, for a DEBE or for DRAM. */
export class Defe extends Block<DefeContext> implements Pacer {
  frames = 0;

  readonly #ownStart = this.context.timeline.timer(() => this.#startOwnFrame());
  readonly #triggerLine = this.context.timeline.timer(() => this.#raise(INT_STATUS.LINE_STATUS));
  readonly #busy = new BusyTime(this.context.timeline, () => this.#endFrame());
  #frame?: Frame;
  #step = -1;
  /** The step at which each field of the TCON was last made. */
  readonly #stepOfField = [0, 0];
  #planned?: { revision: number; settings: number; plan: DefePlan };

  constructor(context: DefeContext) {
    super(context, { map: DEFE, bytes: 0x20000 });
  }

  /** Whether a frame that no display paces is due or under way. */
  get running(): boolean {
    return this.#ownStart.armed || (this.#busy.running && this.#frame?.isOwn === true);
  }

  /** The DEBE that the output is connected to. */
  get backEndIndex(): number | undefined {
    const { active } = this.registers;
    const port = active.get(FRM_CTRL.OUT_PORT_SEL);
    return active.isSet(FRM_CTRL.OUT_CTRL) || port > 1 ? undefined : port;
  }

  get takesBackEnd(): boolean {
    return this.registers.active.get(FRM_CTRL.IN_CTRL) >= 4;
  }

  /** The DEBE whose picture on its way to a TCON is this block's input. */
  get listensTo(): number | undefined {
    const source = this.registers.active.get(FRM_CTRL.IN_CTRL);
    return source === 4 || source === 5 ? source & 1 : undefined;
  }

  /** Why no frames run. */
  get obstacle(): Obstacle | undefined {
    const { registers, supply, name } = this;
    if (!registers.mentioned) return { message: `the input has no registers of ${name}` };
    return (
      supply.inReset ??
      supply.clocks[0].stopped ??
      registers.ifOff(EN.EN, `${name} is disabled`) ??
      registers.ifOff(FRM_CTRL.FRM_START, `${name} was never started`)
    );
  }

  /** Why a layer of a back end gets nothing from this block. */
  obstacleFor(backEnd: number): Obstacle | undefined {
    const { registers, name } = this;
    if (this.obstacle) return this.obstacle;
    if (registers.active.isSet(FRM_CTRL.OUT_CTRL))
      return registers.obstacle(FRM_CTRL.OUT_CTRL, `${name}'s output is disconnected`);
    if (this.backEndIndex !== backEnd) {
      return registers.obstacle(FRM_CTRL.OUT_PORT_SEL, `${name} does not send its output to DEBE${backEnd}`);
    }
    const { input } = this.plan();
    return input.kind === 'nothing' ? input.obstacle : input.kind === 'memory' ? this.supply.dramGated : undefined;
  }

  plan(): DefePlan {
    const { registers, context } = this;
    if (this.#planned?.revision !== registers.revision) {
      const settings = registers.revisionApartFrom(FLIP_OFFSETS);
      const kept = this.#planned?.settings === settings ? this.#planned.plan : undefined;
      const plan = planDefe(registers, context.assumptions.peek(ASSUME.planarTiles), kept);
      this.#planned = { revision: registers.revision, settings, plan };
    }
    return this.#planned.plan;
  }

  /** The output in one field of the TCON, or nothing if the input delivers nothing. */
  picture(parity: number): Picture | undefined {
    const planes = this.#planes(parity);
    return planes && convert(planes, this.plan(), this.context.assumptions);
  }

  /** Starts a frame whose lines a display takes at this rate, or one at the block's own speed. */
  startFrame(parity: number, displayLineNs?: number): void {
    if (this.obstacle) return;
    const { registers, context } = this;
    this.#cutFrameShort();
    this.#load();
    this.#stepOfField[parity] = ++this.#step;
    registers.set(STATUS.LCD_FIELD, parity);

    const { width, height } = outputSize(registers.active);
    const input = this.takesBackEnd ? this.plan().input : undefined;
    if (input?.kind === 'backEnd' && !input.listens) context.pullBackEnd(input.index);
    const writesBack = registers.active.isSet(FRM_CTRL.WB_EN);
    if (writesBack) this.#writeBack(parity);

    const startNs = context.timeline.nowNs;
    const lineNs = displayLineNs ?? (width * 1e9) / (this.supply.clocks[0].hz ?? NOMINAL_HZ);
    this.#frame = { startNs, lineNs, lines: height, writesBack, isOwn: displayLineNs === undefined };
    this.#busy.start(height * lineNs);
    const trigger = registers.active.get(LINT_CTRL.TRIG_LINE);
    if (trigger < height && this.#interruptsInThisField()) this.#triggerLine.dueNs = startNs + trigger * lineNs;
    this.update();
  }

  inspect(look: Inspection): void {
    inspectDefe(look, this.plan());
    inspectScaler(look, this.plan());
  }

  override read(offset: number, mask: number): number {
    const isStatus = offset === INT_STATUS.offset || offset === STATUS.offset;
    if (isStatus) this.#finishUntimedFrame();
    if (offset === LINT_CTRL.offset) this.registers.set(LINT_CTRL.CURRENT_LINE, this.#currentLine);
    const value = super.read(offset, mask);
    if (this.running && (isStatus || offset === LINT_CTRL.offset)) this.#busy.polled();
    return value;
  }

  override observed({ offset, value, mask }: WordWrite): void {
    const isIdle = offset === STATUS.offset && (mask & ~value & STATUS.WB_STATUS.mask) !== 0;
    const isNewlyDone =
      offset === INT_STATUS.offset && (value & ~this.registers.read(offset) & INT_STATUS.WB_STATUS.mask) !== 0;
    if (this.#busy.isTimed && this.running && (isIdle || isNewlyDone)) this.#finishOwnFrame();
  }

  override write(write: WordWrite): void {
    const { offset, value, mask } = write;
    const clears = (field: Field): boolean => offset === field.register.offset && (mask & ~value & field.mask) !== 0;
    const setsUpNextFrame = this.registers.slotAt(offset)?.register.latch !== undefined;
    if (setsUpNextFrame || clears(FRM_CTRL.FRM_START) || clears(EN.EN)) this.#finishUntimedFrame();
    super.write(write);
  }

  protected override bringsUp(register: Register, { value }: WordWrite): boolean {
    return register === EN && (value & EN.EN.mask) !== 0 && !this.registers.active.isSet(EN.EN);
  }

  protected override written(slot: Slot, previous: number, write: WordWrite): void {
    const [{ registers }, { register }] = [this, slot];
    if (this.#busy.isTimed && this.#frame?.writesBack) this.#inspectEarlyWrite(slot, previous, write);
    if (register === EN && previous === 0 && registers.active.isSet(EN.EN)) {
      for (const field of [...FRM_CTRL.fields, ...INT_EN.fields])
        registers.restore(field.register.offset, 0, field.mask);
    }
    if (register === FRM_CTRL && !registers.active.isSet(FRM_CTRL.FRM_START)) registers.set(STATUS.WB_ERR_STATUS, 0);
  }

  protected update(): void {
    const { registers, context } = this;
    const { active } = registers;
    const isStarted = !this.obstacle;
    if (!isStarted) this.#stop();
    const isRequested = active.isSet(FRM_CTRL.WB_EN);
    const inFrame = this.#busy.running;
    const isWriting = inFrame && this.#frame?.writesBack === true;
    const runsAlone = active.isSet(FRM_CTRL.OUT_CTRL) && this.listensTo === undefined;
    this.#ownStart.dueNs = isStarted && isRequested && runsAlone && !isWriting ? context.timeline.nowNs : Infinity;

    registers.set(STATUS.FRM_BUSY, Number(isStarted));
    registers.set(STATUS.CFG_PENDING, active.get(FRM_CTRL.REG_RDY_EN));
    registers.set(STATUS.WB_STATUS, Number(isRequested || isWriting));
    registers.set(STATUS.DRAM_STATUS, Number(isWriting || (inFrame && !active.isSet(FRM_CTRL.IN_CTRL))));
    context.interrupt.set((active.word(INT_STATUS) & active.word(INT_EN)) !== 0);
  }

  get #currentLine(): number {
    if (!this.#frame) return 0;
    const { startNs, lineNs, lines } = this.#frame;
    return this.#busy.running
      ? Math.min(lines, Math.floor((this.context.timeline.nowNs - startNs) / lineNs + 1e-4))
      : lines;
  }

  #planes(parity: number): Plane[] | undefined {
    const { context } = this;
    const plan = this.plan();
    const state = { assumptions: context.assumptions, parity, step: this.#stepOfField[parity] };
    if (plan.input.kind === 'nothing') return undefined;
    if (plan.input.kind === 'backEnd') {
      const picture = context.backEnd(plan.input.index, parity);
      return picture && scalePicture(plan, picture, state);
    }
    context.pixels.reading.emit(surfacesOf(plan));
    context.pixels.readingBytes.emit(flagExtents(plan.input));
    return scaleMemory(plan, plan.input, state);
  }

  #load(): void {
    const { registers } = this;
    if (registers.active.isSet(FRM_CTRL.COEF_RDY_EN)) registers.load(COEFFICIENT_LATCH);
    if (registers.active.isSet(FRM_CTRL.REG_RDY_EN)) {
      registers.load(REGISTER_LATCH);
      registers.set(INT_STATUS.REG_LOAD_STATUS, 1);
      this.#step = -1;
    }
    registers.set(FRM_CTRL.COEF_RDY_EN, 0);
    registers.set(FRM_CTRL.REG_RDY_EN, 0);
  }

  #interruptsInThisField(): boolean {
    const { active } = this.registers;
    if (!active.isSet(LINT_CTRL.FIELD_SEL)) return true;
    const sequence = planSequence(active);
    return placeInSequence(sequence, this.#step) === sequence.fields.length - 1;
  }

  #writeBack(parity: number): void {
    const { assumptions, pixels } = this.context;
    assumptions.use(ASSUME.timing);
    this.registers.set(FRM_CTRL.WB_EN, 0);
    const planes = this.supply.dramGated ? undefined : this.#planes(parity);
    if (!planes) return this.#fail(STATUS.WB_ERR_LOSEDATA);
    for (const [node, storage] of writeBackPlanes(planes, this.plan(), assumptions)) pixels.store(node, storage);
    pixels.wrote.emit(this.plan().writeBack);
  }

  #fail(cause: Field): void {
    this.registers.set(cause, 1);
    this.registers.set(STATUS.WB_ERR_STATUS, 1);
  }

  #cutFrameShort(): void {
    this.registers.set(STATUS.LINE_ON_SYNC, this.#currentLine);
    this.#triggerLine.cancel();
    if (!this.#busy.running) return;
    if (this.#frame?.writesBack) this.#fail(STATUS.WB_ERR_SYNC);
    this.#endFrame();
  }

  #startOwnFrame(): void {
    this.startFrame(0);
  }

  #inspectEarlyWrite({ register, index, offset }: Slot, previous: number, { value, mask }: WordWrite): void {
    const { registers, name } = this;
    const flag = (deed: string, field?: Field): void =>
      this.inspectEvent((look) => this.#busy.flagWrite(look, `${name} is ${deed}`, field ?? register, index, !field));
    const cleared = [EN.EN, FRM_CTRL.FRM_START].find(
      (field) => field.register === register && mask & ~value & field.mask,
    );
    if (cleared) return flag('stopped', cleared);
    // Under a display's pace, drivers set the next frame up while one is written back.
    if (!this.running) return;
    if (register === FRM_CTRL && value & mask & FRM_CTRL.WB_EN.mask) flag('started again', FRM_CTRL.WB_EN);
    else if (register.latch && previous !== registers.read(offset)) flag('reprogrammed');
  }

  /** For a caller that keeps no clock, a frame is over as soon as it looks for the end or moves on. */
  #finishUntimedFrame(): void {
    if (this.#ownStart.armed && !this.#busy.running) this.#startOwnFrame();
    if (this.running && !(this.#busy.isTimed && this.#frame?.isOwn)) this.#finishOwnFrame();
  }

  #finishOwnFrame(): void {
    if (this.#triggerLine.armed) this.#raise(INT_STATUS.LINE_STATUS);
    this.#endFrame();
  }

  #endFrame(): void {
    this.#busy.cancel();
    this.#triggerLine.cancel();
    this.frames++;
    if (this.#frame?.writesBack) this.registers.set(INT_STATUS.WB_STATUS, 1);
    this.update();
  }

  #raise(flag: Field): void {
    this.registers.set(flag, 1);
    this.update();
  }

  #stop(): void {
    this.#busy.cancel();
    this.#triggerLine.cancel();
    this.#frame = undefined;
  }
}

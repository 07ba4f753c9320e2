import { Block, type WordWrite } from '../core/block.ts';
import { BusyTime } from '../core/busy-time.ts';
import { placeOf, type Obstacle } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import type { Slot } from '../core/register-layout.ts';
import type { Field } from '../core/registers.ts';
import type { PixelBlockContext } from '../pixel/engine.ts';
import { extentsOf, sharesBytes } from '../pixel/surface.ts';
import { MIXER_ASSUMPTIONS as ASSUME, type Choose } from './assumptions.ts';
import { CommandQueue } from './command-queue.ts';
import { describeJob } from './describe.ts';
import { runJob } from './pipeline.ts';
import { planJob, type Job } from './plan.ts';
import { MIXER } from './registers.ts';
import { inspectMemory } from './rules-memory.ts';
import { inspectSettings } from './rules-settings.ts';
import { MIXER_RULES } from './rules.ts';
import { asPicture } from './surfaces.ts';

const { CTL, STS, CMDQUECTL, CMDQUESTS, CMDQUEADD } = MIXER;

/** For a clock that no input sets: half of a 480 MHz DRAM clock, which is what the vendor driver selects. */
const NOMINAL_HZ = 240e6;

/** The mixer processor (G2D): it fills, copies, turns, scales and blends blocks of memory, one job at a time. */
export class Mixer extends Block<PixelBlockContext> {
  readonly #busy = new BusyTime(this.context.timeline, () => this.#finish());
  /** A job was started and has no clock yet. */
  #isWaiting = false;
  #lastJob?: Job;
  #jobs = 0;
  /** The list that is under way. */
  #queue?: CommandQueue;
  #isTakingCommands = false;

  constructor(context: PixelBlockContext) {
    super(context, { map: MIXER, bytes: 0x1000 });
  }

  /** Whether a job is under way that will end by itself. */
  get hasJob(): boolean {
    return this.#busy.running;
  }

  override read(offset: number, mask: number): number {
    this.#finishIfUntimed();
    const value = super.read(offset, mask);
    if (offset === STS.offset || offset === CMDQUESTS.offset) this.#busy.polled();
    return value;
  }

  override write(write: WordWrite): void {
    this.#finishIfUntimed();
    super.write(write);
  }

  override observed({ offset, value, mask }: WordWrite): void {
    if (offset === STS.offset && mask & ~value & STS.BUSY_FLAG.mask) this.#busy.finish();
    if (offset === CMDQUESTS.offset && mask & ~value & CMDQUESTS.BUSY_FLAG.mask) this.#finishQueue();
  }

  override describe(): string[] {
    const { assumptions, dram } = this.context;
    if (this.#lastJob && !this.#isWaiting) {
      return [
        this.#jobs === 1 ? 'ran one job' : `ran ${this.#jobs} jobs; the last:`,
        ...describeJob(this.#lastJob, dram),
      ];
    }
    if (!this.#isWaiting && this.registers.active.word(MIXER.OUTSIZE) === 0) return [];
    const job = planJob(this.registers, (declared) => assumptions.peek(declared));
    const state = this.#isWaiting
      ? `a job waits: ${this.#obstacle?.message}`
      : 'a job is set up, and was not seen to start';
    return [state, ...describeJob(job, dram)];
  }

  /** Its rules are about the job that was started last. */
  inspect(look: Inspection): void {
    if (!this.#lastJob) return;
    inspectSettings(look, this.#lastJob);
    inspectMemory(look, this.#lastJob, this.context.dram);
  }

  protected override reset(): void {
    super.reset();
    this.#busy.cancel();
    this.#isWaiting = false;
    this.#queue = undefined;
  }

  protected override written(slot: Slot, previous: number, { value, mask }: WordWrite): void {
    if (this.#busy.running) this.#disturbJob(slot, previous);
    if (slot.register === CMDQUECTL) this.#controlQueue();
    if (slot.register !== CTL) return;
    const { registers, name } = this;
    const disabled = registers.ifOff(CTL.MP_EN, `${name} is disabled, so it ignores START`);
    registers.set(CTL.START_CTL, 0);
    if (disabled) this.#isWaiting = false;
    if (!(value & mask & CTL.START_CTL.mask)) return;
    if (disabled) return this.inspectEvent((look) => look.add(MIXER_RULES.disabled, disabled));

    this.#isWaiting = true;
    const obstacle = this.#obstacle;
    if (!obstacle) return;
    const message = `a job was started that cannot run: ${obstacle.message}`;
    this.inspectEvent((look) =>
      look.add(
        MIXER_RULES.noClock,
        { ...look.place(CTL), field: CTL.START_CTL.name, message },
        { related: [placeOf(obstacle)] },
      ),
    );
  }

  protected update(): void {
    const { registers, context } = this;
    if (this.#isWaiting && !this.#obstacle) this.#run();
    this.#takeCommands();
    registers.set(STS.BUSY_FLAG, Number(this.#isWaiting || this.hasJob));
    registers.set(CMDQUESTS.BUSY_FLAG, Number(this.#queue !== undefined));
    const raises = (flag: Field, enable: Field): boolean =>
      registers.active.isSet(flag) && registers.active.isSet(enable);
    context.interrupt.set(
      raises(STS.FINISHIRQ_FLAG, CTL.FINISHIRQ_EN) || raises(CMDQUESTS.FINISHIRQ_FLAG, CMDQUECTL.FINISHIRQ_EN),
    );
  }

  /** A list counts as one job: time has passed for it if any has since it began. */
  #finishIfUntimed(): void {
    if (!this.#queue) this.#busy.finishIfUntimed();
    else if (this.#queue.startNs === this.context.timeline.nowNs) this.#finishQueue();
  }

  #finishQueue(): void {
    while (this.#queue && this.hasJob) this.#busy.finish();
  }

  #controlQueue(): void {
    const { registers, context } = this;
    const { EN, START_CTL } = registers.active.fields(CMDQUECTL);
    registers.set(CMDQUECTL.START_CTL, 0);
    if (!EN) this.#queue = undefined;
    if (!EN || !START_CTL) return;
    context.assumptions.use(ASSUME.queue);
    this.#queue = new CommandQueue(context.dram, registers.active.word(CMDQUEADD), context.timeline.nowNs);
    const message = 'the command queue is started, and the format of its list is only a guess';
    this.inspectEvent((look) => look.add(MIXER_RULES.queue, { message, ...look.place(CMDQUECTL) }));
  }

  /** Applies the list's writes until one starts a job, or the list ends. */
  #takeCommands(): void {
    if (!this.#queue || this.#isTakingCommands) return;
    const { source } = this.registers.culprit(CMDQUECTL);
    this.#isTakingCommands = true;
    while (this.#queue && !this.hasJob && !this.#obstacle) {
      const command = this.#queue.next();
      if (command.kind === 'write') super.write({ ...command, mask: 0xffffffff, source });
      else this.#endQueue(command.problem);
    }
    this.#isTakingCommands = false;
  }

  #endQueue(problem?: string): void {
    this.#queue = undefined;
    this.registers.set(CMDQUESTS.FINISHIRQ_FLAG, 1);
    if (problem)
      this.inspectEvent((look) =>
        look.add(
          MIXER_RULES.queue,
          { message: problem, ...look.place(CMDQUEADD) },
          { effect: 'the model ends the list there' },
        ),
      );
  }

  /** A write to a busy block. Starting or disabling it abandons the job, which then never raises its flag. */
  #disturbJob({ register, index }: Slot, previous: number): void {
    const { registers, name } = this;
    const flag = (deed: string, field?: Field): void =>
      this.inspectEvent((look) => this.#busy.flagWrite(look, `${name} is ${deed}`, field ?? register, index));
    if (register !== CTL) {
      const isStatus = register === STS || register === CMDQUESTS;
      if (!isStatus && previous !== registers.active.word(register, index)) flag('reprogrammed');
      return;
    }
    if (registers.ifOff(CTL.MP_EN, '')) flag('disabled', CTL.MP_EN);
    else if (registers.active.isSet(CTL.START_CTL)) flag('started again', CTL.START_CTL);
    else return;
    this.#busy.cancel();
  }

  get #obstacle(): Obstacle | undefined {
    return this.supply.inReset ?? this.supply.clocks[0].stopped ?? this.supply.dramGated;
  }

  #run(): void {
    const { registers, context } = this;
    const { assumptions, pixels } = context;
    const choose: Choose = (declared) => assumptions.use(declared);
    const job = planJob(registers, choose);
    const { channels, output } = job;
    this.#isWaiting = false;
    this.#lastJob = job;
    this.#jobs++;

    pixels.reading.emit(channels.flatMap(({ source, matrix }) => (source ? asPicture(source.surface, !!matrix) : [])));
    if (sharesBytes(output.surface))
      pixels.readingBytes.emit(extentsOf(output.surface).map(({ start, end }) => ({ start, end: end + 1 })));
    this.inspectEvent((look) => this.inspect(look));
    runJob(pixels, job, choose);
    pixels.wrote.emit(asPicture(output.surface, !!output.matrix));

    choose(ASSUME.timing);
    const blocks = [output.surface, ...channels.map(({ turned }) => turned)];
    const clocks = Math.max(...blocks.map(({ width, height }) => width * height));
    this.#busy.start((1e9 * clocks) / (this.supply.clocks[0].hz || NOMINAL_HZ));
  }

  #finish(): void {
    this.registers.set(STS.FINISHIRQ_FLAG, 1);
    this.update();
  }
}

import type { Assumption } from '../core/assumptions.ts';
import type { Field } from '../core/registers.ts';
import type { PixelBlockContext } from '../pixel/engine.ts';
import { CSI_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { FrameWriter } from '../capture/frame-writer.ts';
import { isMasked, planesOfPlan, type CapturePlan } from '../capture/layout.ts';
import type { CsiSettings } from './plan.ts';

/** One set of a CSI's buffers, status bits and flags, and the frame that is going into them. */
export class Channel {
  /** A still has been asked for and has not started. */
  wantsStill = false;
  #frame?: FrameWriter;
  /** Where DBS goes when it next turns. */
  #nextBuffer?: number;

  constructor(
    private readonly context: PixelBlockContext,
    private readonly settings: CsiSettings,
    private readonly index: number,
  ) {}

  get plan(): CapturePlan | undefined {
    return this.#frame?.plan;
  }

  get interrupts(): boolean {
    const { map, registers } = this.settings;
    return (registers.active.word(map.INT_STA, this.index) & registers.active.word(map.INT_EN, this.index)) !== 0;
  }

  startField(field: number): void {
    const { map, firstField } = this.settings;
    this.#set(map.INT_STA.VS_PD, 1);
    if (this.#frame) return this.#frame.startField(field);
    if (!(this.#wantsVideo || this.wantsStill) || field !== (firstField ?? field)) return;

    this.#turnBuffer();
    const buffer = this.#get(map.BUF_CTL.DBS);
    const plan = this.settings.plan(this.index, buffer);
    if (!plan) return;
    this.#frame = new FrameWriter(this.context, plan, field);
    this.#nextBuffer = buffer ^ 1;
    this.#set(map.BUF_STA.VCAP_STA, Number(this.#wantsVideo));
    this.#set(map.BUF_STA.SCAP_STA, Number(this.wantsStill));
    this.wantsStill = false;
    for (const assumption of this.#assumptionsOf(plan)) this.context.assumptions.use(assumption);
  }

  /** `carried` labels raw bytes for `--dump`. */
  endField(lines: readonly Uint8Array[], carried?: string): void {
    const { map, registers } = this.settings;
    const frame = this.#frame;
    if (!frame) return;
    const measures = registers.active.isSet(map.EN.LUMA_EN);
    frame.writeField(lines);
    if (measures) frame.measureField(lines);
    if (!frame.isComplete) return;

    this.#frame = undefined;
    frame.announce(carried);
    if (measures) this.#set(map.BUF_STA.LUM_STATIS, frame.luminance);
    if (this.context.assumptions.peek(ASSUME.buffers) === 'frame-done') this.#turnBuffer();
    this.#set(map.INT_STA.FD_PD, 1);
    if (this.#get(map.BUF_STA.SCAP_STA)) this.#set(map.INT_STA.CD_PD, 1);
    this.#set(map.BUF_STA.SCAP_STA, 0);
  }

  /** Memory did not keep up with a field. Returns the lines that reach it. */
  overflow(lines: readonly Uint8Array[]): readonly Uint8Array[] {
    if (!this.plan) return lines;
    const { FIFO0_OF_PD, FIFO1_OF_PD, FIFO2_OF_PD, HB_OF_PD } = this.settings.map.INT_STA;
    this.context.assumptions.use(ASSUME.overflow);
    planesOfPlan(this.plan).forEach((_, fifo) => this.#set([FIFO0_OF_PD, FIFO1_OF_PD, FIFO2_OF_PD][fifo], 1));
    this.#set(HB_OF_PD, 1);
    const { top, height } = this.plan.window;
    return lines.slice(0, top + (height >> 1));
  }

  /** DBN has changed. */
  chooseBuffer(buffer: number): void {
    this.#nextBuffer = buffer;
    if (!this.#frame) this.#turnBuffer();
  }

  /** Video capture ends as soon as it is off and no frame is under way. */
  update(): void {
    const { BUF_STA, BUF_CTL, INT_STA } = this.settings.map;
    if (!this.#get(BUF_CTL.DBE)) this.#set(BUF_CTL.DBS, 0);
    if (this.#frame || this.#wantsVideo || !this.#get(BUF_STA.VCAP_STA)) return;
    this.#set(BUF_STA.VCAP_STA, 0);
    this.#set(INT_STA.CD_PD, 1);
  }

  dropFrame(): void {
    if (this.#frame) this.#nextBuffer = undefined;
    this.#frame = undefined;
  }

  reset(): void {
    const { BUF_STA, BUF_CTL, INT_STA } = this.settings.map;
    this.#frame = this.#nextBuffer = undefined;
    this.wantsStill = false;
    for (const field of [...BUF_STA.fields, ...INT_STA.fields, BUF_CTL.DBS]) this.#set(field, 0);
  }

  get #wantsVideo(): boolean {
    return this.settings.registers.active.isSet(this.settings.map.CAP.VCAP_ON);
  }

  #turnBuffer(): void {
    const { DBE, DBS } = this.settings.map.BUF_CTL;
    if (this.#nextBuffer !== undefined && this.#get(DBE)) this.#set(DBS, this.#nextBuffer);
    this.#nextBuffer = undefined;
  }

  #assumptionsOf(plan: CapturePlan): Assumption[] {
    const { signal, output, masks, window, strideBytes } = plan;
    const relied: [boolean, Assumption][] = [
      [this.#get(this.settings.map.BUF_CTL.DBE) === 1, ASSUME.buffers],
      [window.left > 0 || strideBytes !== planesOfPlan(plan)[0].rowBytes, ASSUME.window],
      [isMasked(masks), ASSUME.masks],
      [output.tile !== undefined, ASSUME.tiles],
      [output.kind === 'bayer', ASSUME.bayer],
      [signal.scan !== 'progressive', ASSUME.fields],
      [signal.sync === 'embedded', ASSUME.codes],
      [signal.channels > 1, ASSUME.multiplex],
    ];
    return relied.filter(([applies]) => applies).map(([, assumption]) => assumption);
  }

  #get(field: Field): number {
    return this.settings.registers.active.get(field, this.index);
  }

  #set(field: Field, value: number): void {
    this.settings.registers.set(field, value, this.index);
  }
}

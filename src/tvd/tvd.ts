import { CaptureBlock } from '../capture/capture-block.ts';
import { describeBuffer } from '../capture/describe.ts';
import { FrameWriter } from '../capture/frame-writer.ts';
import { KEEP_ALL, type CapturePlan } from '../capture/layout.ts';
import { Port } from '../capture/port.ts';
import { CAPTURE_RULES as RULES, inspectField, inspectPlan, type PlanCulprits } from '../capture/rules.ts';
import type { PinEvent, SignalFormat, TvStandard } from '../capture/signal.ts';
import type { WordWrite } from '../core/block.ts';
import type { Obstacle } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import { sequence } from '../core/integers.ts';
import { describeClocks } from '../core/supply.ts';
import type { PixelBlockContext } from '../pixel/engine.ts';
import { TVD_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { adjustLine, isNeutral } from './picture-controls.ts';
import { TVD } from './registers.ts';
import { inspectStandard } from './rules.ts';

const { EN, MODE, CHROMA, Y_ADDR, UV_ADDR, WB_CTL, WB_SIZE, WB_STRIDE, INT_STA, INT_EN, STATUS } = TVD;
const CHANNELS = sequence(4);
const ENABLES = [EN.CH_EN0, EN.CH_EN1, EN.CH_EN2, EN.CH_EN3];
const FRAME_DONE = [INT_STA.FD_PD0, INT_STA.FD_PD1, INT_STA.FD_PD2, INT_STA.FD_PD3];
const FLAGS = FRAME_DONE.reduce((bits, { mask }) => bits | mask, 0);
const TILE = 32;
const NEUTRAL_BRIGHTNESS = { NTSC: 0x20, PAL: 0x24 };

/** Decoding is taken as ideal, so an input is its digitised samples. */
const DECODED: Omit<SignalFormat, 'scan'> = {
  format: 'UYVY',
  bits: 8,
  sync: 'separate',
  channels: 1,
  href: 'high',
  vref: 'high',
  edge: 'rising',
  field: 'high',
};

/** The TV decoder's write-back: four inputs, each into NV12 or NV16. */
export class Tvd extends CaptureBlock {
  readonly ports = CHANNELS.map(
    (channel) =>
      new Port(this.context.timeline, {
        expectation: () => ({ signal: this.#signal, windows: [this.#plan(channel).window], standard: this.#standard }),
        happen: (event) => this.#happen(channel, event),
      }),
  );
  readonly #writers: (FrameWriter | undefined)[] = [];

  #hasBrightness = false;

  constructor(context: PixelBlockContext) {
    super(context, { map: TVD, keepsUndeclared: true });
  }

  override write(write: WordWrite): void {
    const register = this.registers.slotAt(write.offset)?.register;
    if (register === WB_CTL && write.mask & ~write.value & WB_CTL.CAPTURE_ON.mask) this.inspectSetUp();
    this.#noteBrightness(write);
    super.write(write);
  }

  override restore(write: WordWrite): void {
    this.#noteBrightness(write);
    super.restore(write);
  }

  override describe(): string[] {
    const lines = CHANNELS.filter((channel) => this.#isCapturing(channel)).map((channel) => {
      const obstacle = this.#disabled(channel) ?? this.#unclocked;
      const buffer = describeBuffer(this.#plan(channel), this.context.dram);
      const line = `channel ${channel} captures ${this.#standard}, ${this.#signal.scan}, to ${buffer}`;
      return obstacle ? `${line}, but ${obstacle.message}` : line;
    });
    return lines.length > 0 ? [...lines, ...describeClocks(this.supply, 'SCLK2', 'SCLK1')] : [];
  }

  protected update(): void {
    const { registers } = this;
    for (const [channel, port] of this.ports.entries()) {
      if (this.#disabled(channel) ?? this.#unclocked) {
        port.stop();
        this.dropFrames(channel);
      } else if (this.#isCapturing(channel)) port.start();
    }
    this.context.interrupt.set((registers.active.word(INT_STA) & registers.active.word(INT_EN) & FLAGS) !== 0);
  }

  override read(offset: number, mask: number): number {
    if (this.registers.slotAt(offset)?.register === STATUS) this.#updateStatus();
    return super.read(offset, mask);
  }

  protected dropFrames(channel: number): void {
    this.#writers[channel] = undefined;
  }

  inspect(look: Inspection): void {
    for (const channel of CHANNELS.filter((each) => this.#isCapturing(each))) {
      const [disabled, unclocked] = [this.#disabled(channel), this.#unclocked];
      if (disabled) look.add(RULES.disabled, { ...disabled, message: `capture is on, but ${disabled.message}` });
      if (unclocked) look.add(RULES.clockOff, { ...unclocked, message: `TVD cannot capture: ${unclocked.message}` });
      inspectStandard(
        look,
        channel,
        { standard: this.#standard, fields: this.#fields },
        this.ports[channel].source?.standard,
      );
      inspectPlan(look, this.#plan(channel), this.#culprits(channel), this.context.dram);
    }
  }

  #updateStatus(): void {
    for (const [channel, { source }] of this.ports.entries()) {
      const isPal = source !== undefined && (source.standard ?? this.#standard) === 'PAL';
      this.registers.set(STATUS.NO_SIGNAL, Number(!source), channel);
      this.registers.set(STATUS.PAL, Number(isPal), channel);
    }
  }

  #happen(channel: number, event: PinEvent): void {
    const writer = this.#writers[channel];
    if (event.kind === 'field-start') {
      this.inspectSetUp();
      if (writer) writer.startField(event.field);
      else if (event.field === 0 && this.#isCapturing(channel))
        this.#writers[channel] = new FrameWriter(this.context, this.#plan(channel), event.field);
    } else if (event.kind === 'field-end' && writer) {
      this.context.assumptions.use(ASSUME.writeBack);
      this.inspectState(`field ${channel}`, (look) =>
        inspectField(look, writer.plan, event.lines, this.#culprits(channel)),
      );
      writer.writeField(this.#adjusted(event.lines));
      if (!writer.isComplete) return;
      this.dropFrames(channel);
      writer.announce();
      this.registers.set(FRAME_DONE[channel], 1);
      this.update();
    }
  }

  #adjusted(lines: readonly Uint8Array[]): readonly Uint8Array[] {
    const { active } = this.registers;
    const [{ BRIGHTNESS, CONTRAST }, { HUE, SATURATION }] = [
      active.fields(TVD.LUMA_GAIN),
      active.fields(TVD.CHROMA_GAIN),
    ];
    // The neutral level depends on the standard, so no one reset value can stand for it.
    const brightness = this.#hasBrightness ? BRIGHTNESS - NEUTRAL_BRIGHTNESS[this.#standard] : 0;
    const controls = { brightness, contrast: CONTRAST, hue: HUE, saturation: SATURATION };
    if (isNeutral(controls)) return lines;
    this.context.assumptions.use(ASSUME.controls);
    return lines.map((line) => adjustLine(line, controls));
  }

  #noteBrightness({ offset, mask }: WordWrite): void {
    if (offset === TVD.LUMA_GAIN.offset && mask & TVD.LUMA_GAIN.BRIGHTNESS.mask) this.#hasBrightness = true;
  }

  #plan(channel: number): CapturePlan {
    const { active } = this.registers;
    const { TILED, FORMAT } = active.fields(WB_CTL, channel);
    const { WIDTH, HEIGHT } = active.fields(WB_SIZE, channel);
    return {
      owner: `TVD channel ${channel}`,
      signal: active.isSet(CHROMA.UV_SWAP) ? { ...this.#signal, format: 'VYUY' } : this.#signal,
      window: { left: 0, top: 0, width: 2 * WIDTH, height: HEIGHT },
      masks: KEEP_ALL,
      output: { kind: 'combined', sampling: FORMAT ? 422 : 420, fields: this.#fields, tile: TILED ? TILE : undefined },
      strideBytes: active.word(WB_STRIDE, channel),
      addresses: [active.word(Y_ADDR, channel), active.word(UV_ADDR, channel)],
    };
  }

  #culprits(channel: number): PlanCulprits {
    const [width, height, stride, ...addresses] = [WB_SIZE.WIDTH, WB_SIZE.HEIGHT, WB_STRIDE, Y_ADDR, UV_ADDR].map(
      (target) => this.registers.culprit(target, channel),
    );
    return { width, height, stride, addresses };
  }

  #isCapturing(channel: number): boolean {
    return this.registers.active.isSet(WB_CTL.CAPTURE_ON, channel);
  }

  #disabled(channel: number): Obstacle | undefined {
    return this.registers.ifOff(ENABLES[channel], `TVD channel ${channel} is disabled`);
  }

  /** Nothing says which of its two clocks the write-back needs, so either will do. */
  get #unclocked(): Obstacle | undefined {
    const { dramGated, clocks } = this.supply;
    return dramGated ?? (clocks[0].stopped && clocks[1].stopped);
  }

  get #standard(): TvStandard {
    return this.registers.active.isSet(MODE.LINES_625) ? 'PAL' : 'NTSC';
  }

  get #fields(): 1 | 2 {
    return this.registers.active.isSet(MODE.PROGRESSIVE) ? 1 : 2;
  }

  get #signal(): SignalFormat {
    return { ...DECODED, scan: this.#fields === 1 ? 'progressive' : 'top-first' };
  }
}

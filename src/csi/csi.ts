import { CaptureBlock } from '../capture/capture-block.ts';
import { Port } from '../capture/port.ts';
import { CAPTURE_RULES, inspectField } from '../capture/rules.ts';
import { YUV_ORDERS, type Expectation, type PinEvent, type PinFrame } from '../capture/signal.ts';
import type { WordWrite } from '../core/block.ts';
import type { Obstacle } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import { sequence } from '../core/integers.ts';
import { Raster } from '../core/raster.ts';
import type { Slot } from '../core/register-layout.ts';
import { describeClocks } from '../core/supply.ts';
import { hex } from '../core/text.ts';
import type { Pacer } from '../core/timeline.ts';
import type { PixelBlockContext } from '../pixel/engine.ts';
import { CSI_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { Channel } from './channel.ts';
import { describeSettings } from './describe.ts';
import { CsiSettings } from './plan.ts';
import { CSI0, CSI1, type CsiMap } from './registers.ts';
import { CSI_RULES as RULES, culpritsOf, inspectSettings, inspectSignal } from './rules.ts';

/** A camera interface: it cuts a window from what is on its pins and writes it to memory. */
export class Csi extends CaptureBlock {
  readonly ports: readonly [Port];
  readonly #map: CsiMap;
  readonly #settings: CsiSettings;
  readonly #channels: readonly Channel[];
  /** Capture has been on since the block was last enabled, so that clearing CSI_EN is a way to stop it. */
  #wasEnabled = false;
  /** The packed YUV that the camera sends, if it does. */
  #carried?: string;
  /** The camera's syncs until capture first starts. They take no frame from it, so a clip still begins with its first. */
  readonly #idleSync = new Raster(this.context.timeline, () => undefined);

  constructor(context: PixelBlockContext, index: number) {
    const map = index ? CSI1 : CSI0;
    super(context, { map });
    this.#map = map;
    this.#settings = new CsiSettings(map, this.registers, context.assumptions);
    this.#channels = sequence(map.HSIZE.count).map((channel) => new Channel(context, this.#settings, channel));
    this.ports = [
      new Port(context.timeline, {
        expectation: () => this.#settings.expectation,
        frameArrives: (frame, expected, events) => this.#frameArrives(frame, expected, events),
        happen: (event) => this.#happen(event),
      }),
    ];
  }

  override get pacer(): Pacer | undefined {
    return super.pacer ?? (this.#idleSync.running ? this.#idleSync : undefined);
  }

  override write(write: WordWrite): void {
    const register = this.registers.slotAt(write.offset)?.register;
    const isSwitch = register === this.#map.CAP || register === this.#map.EN;
    if (isSwitch && write.mask & ~write.value & this.registers.active.word(register)) this.inspectSetUp();
    super.write(write);
  }

  override describe(): string[] {
    if (!this.registers.mentioned) return [];
    const isVideo = this.registers.active.isSet(this.#map.CAP.VCAP_ON);
    const state = !this.#isRequested ? 'capture is off' : isVideo ? 'captures video' : 'captures a still';
    const obstacle = this.#disabled ?? this.#unclocked ?? this.#settings.reservedFormat;
    const why = obstacle ? `${this.#isRequested ? ', but' : ', and'} ${obstacle.message}` : '';
    return [
      state + why,
      ...describeSettings(this.#settings, this.context.dram),
      ...describeClocks(this.supply, 'module clock', "sensor's master clock"),
    ];
  }

  protected override written({ register, index }: Slot, previous: number, { value, mask }: WordWrite): void {
    const { EN, CAP, BUF_CTL } = this.#map;
    const { active } = this.registers;
    if (register === EN && mask & ~value & EN.CSI_EN.mask) {
      if (this.pacer) this.context.assumptions.use(ASSUME.reset);
      for (const channel of this.#channels) channel.reset();
    }
    if (register === CAP && mask & CAP.SCAP_ON.mask) {
      const inUse = this.#channels.slice(0, this.#settings.channels);
      for (const channel of this.#channels) channel.wantsStill = active.isSet(CAP.SCAP_ON) && inUse.includes(channel);
    }
    if (register === BUF_CTL && (previous ^ active.word(BUF_CTL, index)) & BUF_CTL.DBN.mask)
      this.#channels[index].chooseBuffer(active.get(BUF_CTL.DBN, index));
  }

  protected override reset(): void {
    super.reset();
    for (const channel of this.#channels) channel.reset();
  }

  /** The camera's pictures start with the first capture, and run on while the block can listen. */
  protected update(): void {
    const [port] = this.ports;
    if (this.#disabled ?? this.#unclocked) {
      port.stop();
      this.dropFrames();
    } else if (this.#isRequested) port.start();
    this.#followIdleSync();
    this.#wasEnabled = this.#isRequested && (this.#wasEnabled || !this.#disabled);
    if (!this.#channels[0].wantsStill) this.registers.set(this.#map.CAP.SCAP_ON, 0);
    for (const channel of this.#channels) channel.update();
    this.context.interrupt.set(this.#channels.some(({ interrupts }) => interrupts));
  }

  protected dropFrames(): void {
    for (const channel of this.#channels) channel.dropFrame();
  }

  inspect(look: Inspection): void {
    const [disabled, unclocked, sensorClock] = [this.#disabled, this.#unclocked, this.supply.clocks[1].stopped];
    if (!this.#isRequested || (disabled && this.#wasEnabled)) return;
    if (disabled) look.add(CAPTURE_RULES.disabled, { ...disabled, message: `capture is on, but ${disabled.message}` });
    if (unclocked)
      look.add(CAPTURE_RULES.clockOff, { ...unclocked, message: `${this.name} cannot capture: ${unclocked.message}` });
    if (sensorClock) look.add(RULES.sensorClockOff, sensorClock);
    inspectSettings(look, this.#settings, this.context.dram);
  }

  get #isRequested(): boolean {
    return this.registers.active.word(this.#map.CAP) !== 0;
  }

  get #disabled(): Obstacle | undefined {
    return this.registers.ifOff(this.#map.EN.CSI_EN, `${this.name} is disabled`);
  }

  /** Linux gives the module clock to CSI0 alone, and CSI1 works without it. */
  get #unclocked(): Obstacle | undefined {
    const { inReset, dramGated, clocks } = this.supply;
    return inReset ?? dramGated ?? (this.#map === CSI0 ? clocks[0].stopped : undefined);
  }

  /** Page 367 sets VS_PD at every vsync, whether or not capture is on. */
  #followIdleSync(): void {
    const [{ running, source }] = this.ports;
    const listens = !running && this.registers.active.isSet(this.#map.EN.CSI_EN) && !this.#unclocked;
    const sync = listens ? source?.idleSync?.(this.#settings.expectation) : undefined;
    if (!sync) return this.#idleSync.stop();
    const { fps, interlaced } = sync;
    const reached = (): void => {
      for (const channel of sequence(this.#settings.channels)) this.registers.set(this.#map.INT_STA.VS_PD, 1, channel);
      this.update();
    };
    this.#idleSync.run({
      lineNs: 1e9 / fps / (interlaced ? 2 : 1),
      linesPerField: 1,
      interlaced,
      marks: [{ afterLines: 0, reached }],
    });
  }

  #frameArrives(frame: PinFrame, expected: Expectation, events: readonly PinEvent[]): void {
    this.#carried = YUV_ORDERS.find((order) => order === frame.signal?.format);
    if (!this.#isRequested) return;
    if (expected.signal.bits === 16) this.context.assumptions.use(ASSUME.wideBus);
    if (frame.edge && frame.edge !== expected.signal.edge) this.context.assumptions.use(ASSUME.edge);
    this.inspectState('signal', (look) => inspectSignal(look, this.#settings, frame, expected, events));
  }

  #happen(event: PinEvent): void {
    const channel = this.#channels[event.channel];
    if (event.kind === 'field-start') {
      this.inspectSetUp();
      channel.startField(event.field);
    } else if (event.kind === 'field-end') {
      const [{ plan }, culprits] = [channel, culpritsOf(this.#settings, event.channel)];
      if (plan) this.inspectState(`field ${event.channel}`, (look) => inspectField(look, plan, event.lines, culprits));
      channel.endField(this.ports[0].overflows ? channel.overflow(event.lines) : event.lines, this.#carried);
    } else {
      this.registers.set(this.#map.INT_STA.PRTC_ERR_PD, 1, event.channel);
      const message = `${this.name} received the timing code ${hex(event.code, 2)}, whose protection bits are wrong`;
      this.inspectEvent((look) => look.add(RULES.protection, { message, key: this.name }));
    }
    this.update();
  }
}

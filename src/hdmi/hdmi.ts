import { Block, type BlockContext, type WordWrite } from '../core/block.ts';
import type { Obstacle } from '../core/faults.ts';
import { describeHz } from '../core/frequency.ts';
import { Inspection } from '../core/inspection.ts';
import type { Slot } from '../core/register-layout.ts';
import type { Clock } from '../core/supply.ts';
import { HDMI_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { Ddc, type HdmiSink } from './ddc.ts';
import { describeHdmi } from './describe.ts';
import { decodeAvi, PACKET_TYPE, scheduledPackets, type AviInfo, type ScheduledPacket } from './packets.ts';
import { HDMI } from './registers.ts';
import { HDMI_RULES, inspectHdmi } from './rules.ts';
import { findMismatches, type Mismatch, type VideoInput } from './video.ts';

const { CTRL, INT_STATUS, HPD, HPD_CEC, VID_CTRL, PAD_CTRL0, PAD_CTRL1, PLL_CTRL, DDC_CLOCK } = HDMI;
const PAD_POWER = PAD_CTRL0.fields.filter(({ checkedBy }) => !checkedBy);
const FASTEST_DDC_HZ = 100e3;

/** The HDMI transmitter. */
export class Hdmi extends Block {
  readonly #ddc = new Ddc(this.registers);
  /** Until something is plugged in or out, the hot plug bits are whatever a dump says. */
  #cableIsKnown = false;
  #timingWasWritten = false;
  /** While video is on: whether the TMDS clock has been seen to run, and what has stopped it since. */
  #clockWatch?: { gap?: Obstacle };

  constructor(context: BlockContext) {
    super(context, { map: HDMI, bytes: 0x1000, keepsUndeclared: true });
  }

  /** Plugs a monitor in, or pulls the cable out. */
  connect(monitor: HdmiSink | undefined): void {
    this.#ddc.monitor = monitor;
    this.#cableIsKnown = true;
    this.update();
  }

  get monitor(): HdmiSink | undefined {
    return this.#ddc.monitor;
  }

  /** Whether the registers show that someone means to send video. */
  get isSetUp(): boolean {
    const { active } = this.registers;
    return active.isSet(VID_CTRL.VIDEO_EN) || active.word(HDMI.VID_TIMING_0) !== 0;
  }

  /** Whether the input is a history of the driver's writes, so that a register that it lacks was left alone. */
  get isTraced(): boolean {
    return this.#timingWasWritten;
  }

  /** Whether the input shows its video being enabled. */
  get sendsVideo(): boolean {
    return !this.disabled && this.registers.active.isSet(VID_CTRL.VIDEO_EN);
  }

  /** Why it is not trying to send video. */
  get disabled(): Obstacle | undefined {
    return this.#unclocked ?? this.registers.ifOff(VID_CTRL.VIDEO_EN, "HDMI's video is off");
  }

  /** Why nothing gets onto the cable. */
  get unpowered(): Obstacle | undefined {
    const pads = PAD_POWER.map((field) => this.registers.ifOff(field, "HDMI's pads are off"));
    return this.tmdsClock.stopped ?? pads.find((obstacle) => obstacle);
  }

  /** Why it sends no video. */
  get obstacle(): Obstacle | undefined {
    return this.disabled ?? this.unpowered;
  }

  /** Why a DDC command that was started does not move. */
  get ddcStall(): Obstacle | undefined {
    return this.registers.active.isSet(HDMI.DDC_CTRL.DDC_START) ? this.#ddcUnclocked : undefined;
  }

  get tmdsClock(): Clock {
    const { registers, supply } = this;
    const { active } = registers;
    const { CKIN_SEL } = HDMI.PLL_DBG0;
    const source = (registers.isKnown(CKIN_SEL) && supply.clocks.at(1 + active.get(CKIN_SEL))) || {};
    const stopped = registers.ifOff(PLL_CTRL.PLL_EN, "HDMI's PLL is off") ?? source.stopped;
    const isKnown = registers.isKnown(PLL_CTRL.PREDIV) && registers.isKnown(PAD_CTRL1.REG_CKSS);
    const divider = Math.max(1, active.get(PLL_CTRL.PREDIV)) << (active.get(PAD_CTRL1.REG_CKSS) & 1);
    return { hz: isKnown && source.hz !== undefined ? (2 * source.hz) / divider : undefined, stopped };
  }

  get ddcHz(): number | undefined {
    const [{ hz }, { M, N }] = [this.tmdsClock, this.registers.active.fields(DDC_CLOCK)];
    return hz !== undefined && this.registers.isKnown(DDC_CLOCK.M) ? hz / 20 / 2 ** N / (M + 1) : undefined;
  }

  get isDvi(): boolean {
    return !this.registers.active.isSet(VID_CTRL.HDMI_MODE);
  }

  get showsBars(): boolean {
    return this.registers.active.isSet(VID_CTRL.VID_SRC_SEL);
  }

  get packets(): ScheduledPacket[] {
    return this.isDvi ? [] : scheduledPackets(this.registers);
  }

  /** What the monitor is told of the picture. It drops an infoframe whose checksum is wrong. */
  get avi(): AviInfo | undefined {
    const packet = this.packets.find(({ bytes, checksumOk }) => bytes[0] === PACKET_TYPE.avi && checksumOk);
    return packet && decodeAvi(packet.bytes);
  }

  mismatches(input: VideoInput): Mismatch[] {
    return this.showsBars ? [] : findMismatches(this.registers, this.tmdsClock.hz, input);
  }

  /** The mismatch that upsets the video FIFO, if there is one. */
  fifoFault(input: VideoInput): Mismatch | undefined {
    return this.mismatches(input).find(({ kind }) => kind !== 'porch');
  }

  /** Takes the end of a field from the TCON that feeds it. */
  endField(input: VideoInput): void {
    const fault = this.isSetUp && !this.obstacle ? this.fifoFault(input) : undefined;
    if (!fault) return;
    this.registers.set(fault.starves ? INT_STATUS.VID_FIFO_UNDER_FLOW : INT_STATUS.VID_FIFO_OVER_FLOW, 1);
    this.update();
  }

  inspect(look: Inspection): void {
    inspectHdmi(look, this);
  }

  override describe(): string[] {
    return this.isSetUp ? describeHdmi(this) : [];
  }

  override read(offset: number, mask: number): number {
    if (offset === HDMI.PLL_DBG1.offset) this.#publishLock();
    if (offset !== HDMI.DDC_FIFO_ACCESS.offset) return super.read(offset, mask);
    const word = this.#ddc.pop(mask);
    this.update();
    return word;
  }

  protected override written({ register }: Slot, _previous: number, write: WordWrite): void {
    if (register === HDMI.VID_TIMING_0) this.#timingWasWritten = true;
    if (register === HDMI.DDC_CTRL && this.registers.active.isSet(HDMI.DDC_CTRL.DDC_START)) this.#noteDdcCommand();
    this.#ddc.written(register, write);
  }

  protected update(): void {
    const { registers } = this;
    this.#ddc.run(!this.#ddcUnclocked);
    this.#watchClock();
    if (!this.supply.clocks[0].stopped) registers.set(HDMI.AUD_CTRL.AUD_RST, 0);
    const { REG_CEC_EN, W_CEC } = registers.active.fields(HPD_CEC);
    registers.set(HPD_CEC.R_CEC, REG_CEC_EN ? W_CEC : 1);
    if (this.#cableIsKnown) {
      for (const sense of [HPD.HOTPLUG_DET, HPD.RX_ACTIVE_SENSE, HPD_CEC.R_HPD])
        registers.set(sense, this.monitor ? 0xff : 0);
    }
    const status = registers.active.word(INT_STATUS);
    this.context.interrupt.set(((status >>> 16) & status & 0x73) !== 0 || this.#ddc.interrupts);
  }

  get #unclocked(): Obstacle | undefined {
    return this.supply.clocks[0].stopped ?? this.registers.ifOff(CTRL.MODULE_EN, 'HDMI is disabled');
  }

  get #ddcUnclocked(): Obstacle | undefined {
    return this.#unclocked ?? this.tmdsClock.stopped;
  }

  #publishLock(): void {
    const { registers } = this;
    if (!registers.isKnown(PLL_CTRL.PLL_EN)) return;
    this.context.assumptions.use(ASSUME.lock);
    const isLocked =
      !this.tmdsClock.stopped && ![PLL_CTRL.LDO1_EN, PLL_CTRL.LDO2_EN].some((on) => registers.ifOff(on, ''));
    for (const flag of [HDMI.PLL_DBG1.LOCK_FLAG1, HDMI.PLL_DBG1.LOCK_FLAG2]) registers.set(flag, Number(isLocked));
  }

  #noteDdcCommand(): void {
    const { ddcHz = 0, context, registers } = this;
    if (this.monitor) context.assumptions.use(ASSUME.ddc);
    if (ddcHz <= FASTEST_DDC_HZ || this.#ddcUnclocked) return;
    const message = `DDC runs at ${describeHz(ddcHz)}`;
    this.inspectEvent((look) => look.add(HDMI_RULES.ddcRate, { message, ...registers.culprit(DDC_CLOCK) }));
  }

  #watchClock(): void {
    const { stopped } = this.tmdsClock;
    const gap = this.#clockWatch?.gap;
    if (!this.sendsVideo) this.#clockWatch = undefined;
    else if (stopped) this.#clockWatch &&= { gap: gap ?? stopped };
    else this.#clockWatch = {};
    if (!gap || stopped || !this.#clockWatch) return;
    const message = `the TMDS clock stopped for a while with video on: ${gap.message}`;
    this.inspectEvent((look) => look.add(HDMI_RULES.clockGap, { ...gap, message }));
  }
}

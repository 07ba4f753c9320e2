import type { AccessBytes } from '../../core/bus.ts';
import { SerialConsole } from '../console.ts';
import { KernelLog } from '../kernel-log.ts';
import { Gic, GIC_BASE, GIC_BYTES } from './gic.ts';
import { Uart, UART_BASE, UART_BYTES, UART_LINE } from './uart.ts';
import type { VideoBlocks } from './video-blocks.ts';

/** The pin controller, the timers and the PWM, whose drivers read back what they wrote. */
const [REGISTERS_START, REGISTERS_END] = [0x01c20400, 0x01c21000];
const CPU_TIMER_LINE = 27;
const TIMER0_COUNT = 0x01c20c18;
const TIMER0_TICKS_PER_NS = 0.024;
const [FIRST_POLL_NS, LONGEST_POLL_NS] = [1e3, 4e6];

/** The CCU as U-Boot's first stage leaves it: 912 MHz for the CPU, 384 for DRAM, 600 for peripherals. */
const LOADER_WRITES = [
  [0x01c20000, 0xa1005310],
  [0x01c20020, 0xb1059091],
  [0x01c20028, 0xa1009911],
  [0x01c20050, 0x00138013],
  [0x01c20054, 0x00020192],
] as const;

/** Something that only some boots have, such as the I2C bus of a camera. */
export interface BoardDevice {
  readonly place: { readonly base: number; readonly bytes: number; readonly line: number };
  readonly isInterrupting: boolean;
  read(offset: number): number;
  write(offset: number, value: number): void;
}

/** The SoC around the video blocks: the least that lets a guest boot. Most registers read 0, as those of an idle device do. */
export class Board {
  readonly console = new SerialConsole();
  readonly log = new KernelLog(this.console);
  readonly uart = new Uart((byte) => this.console.receive(byte));
  readonly #gic = new Gic();
  readonly #devices: BoardDevice[] = [];
  readonly #stored = new DataView(new ArrayBuffer(REGISTERS_END - REGISTERS_START));
  #pollNs = FIRST_POLL_NS;

  constructor(private readonly video: VideoBlocks) {
    video.chip.interrupts.changed.on((line, level) => this.#gic.set(line, level));
    for (const [address, value] of LOADER_WRITES) video.write(address, value, 4);
  }

  type(text: string): void {
    if (text.endsWith('\r')) this.console.expectEcho();
    this.uart.type(text);
  }

  attach(device: BoardDevice): void {
    this.#devices.push(device);
  }

  isInterrupting(alarmNs: number): boolean {
    for (const { place, isInterrupting } of this.#devices) this.#gic.set(place.line, isInterrupting);
    this.#gic.set(CPU_TIMER_LINE, this.video.nowNs >= alarmNs);
    this.#gic.set(UART_LINE, this.uart.isInterrupting);
    return this.#gic.isInterrupting;
  }

  read(address: number, bytes: AccessBytes): number {
    if (this.video.answersAt(address)) return this.video.read(address, bytes);
    if (within(address, GIC_BASE, GIC_BYTES)) return this.#gic.read(address - GIC_BASE);
    if (within(address, UART_BASE, UART_BYTES)) return this.uart.read(address - UART_BASE);
    if (address === TIMER0_COUNT) return this.#pollTimer();
    const device = this.#deviceAt(address);
    if (device) return device.read(address - device.place.base);
    if (!isRegister(address, bytes)) return 0;
    return this.#stored[`getUint${BITS[bytes]}`](address - REGISTERS_START, true);
  }

  write(address: number, value: number, bytes: AccessBytes): void {
    this.#pollNs = FIRST_POLL_NS;
    if (this.video.answersAt(address)) this.video.write(address, value, bytes);
    else if (within(address, GIC_BASE, GIC_BYTES)) this.#gic.write(address - GIC_BASE, value);
    else if (within(address, UART_BASE, UART_BYTES)) this.uart.write(address - UART_BASE, value);
    else if (isRegister(address, bytes)) this.#stored[`setUint${BITS[bytes]}`](address - REGISTERS_START, value, true);
    else {
      const device = this.#deviceAt(address);
      device?.write(address - device.place.base, value);
    }
  }

  #deviceAt(address: number): BoardDevice | undefined {
    return this.#devices.find(({ place }) => within(address, place.base, place.bytes));
  }

  /** U-Boot waits by reading timer 0. The longer it has done nothing else, the more time each read lets pass. */
  #pollTimer(): number {
    this.video.runTo(this.video.nowNs + this.#pollNs);
    this.#pollNs = Math.min(LONGEST_POLL_NS, this.#pollNs * 1.25);
    return ~(this.video.nowNs * TIMER0_TICKS_PER_NS) >>> 0;
  }
}

const BITS = { 1: 8, 2: 16, 4: 32 } as const;

function within(address: number, base: number, bytes: number): boolean {
  return address >= base && address < base + bytes;
}

function isRegister(address: number, bytes: AccessBytes): boolean {
  return address >= REGISTERS_START && address + bytes <= REGISTERS_END;
}

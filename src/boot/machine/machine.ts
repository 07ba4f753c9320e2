import { signExtend } from '../../core/integers.ts';
import { hex } from '../../core/text.ts';
import type { Chip } from '../../soc/chip.ts';
import type { Recording } from '../recording.ts';
import { Board } from './board.ts';
import { MODE, type Cpu } from './cpu.ts';
import { GuestFailure } from './failure.ts';
import { Hypervisor } from './hypervisor.ts';
import { VirtualMemory } from './mmu.ts';
import { fromArm, fromSyndrome, fromThumb, isWideThumb, type Transfer } from './transfers.ts';
import { UART_BASE } from './uart.ts';
import { VideoBlocks } from './video-blocks.ts';

export interface MachineOptions {
  readonly recording?: Recording;
  /** The guest's own seconds that one `run` may take. */
  readonly timeoutSeconds: number;
  /** Runs before time passes, at least once for each frame. */
  readonly beforeFrame?: () => Promise<void>;
}

/** Why `run` returned: what it waited for came true, the agent wants its next call, or the guest shut down. */
export type Stop = 'reached' | 'agent' | 'off';

/** The top bits of the syndrome. */
const CAUSE = { slice: 0x00, wait: 0x01, hypervisorCall: 0x12, monitorCall: 0x13, fetch: 0x20, access: 0x24 };
const WIDE_INSTRUCTION = 1 << 25;

/** The value in r12 by which guest/agent.S is known. */
const AGENT_CALLING = 0xa2051300;
const PSCI = { version: 0x84000000, off: 0x84000008, reset: 0x84000009, unsupported: -1 };

/** The longest that the CPU runs or sleeps unseen, and so the most by which a timer that it set meanwhile is late. */
const SLICE_NS = 4e6;

/** An A20 whose CPU is QEMU's and whose video blocks are the model's. Time is the guest's: idling takes none of ours. */
export class Machine {
  readonly hypervisor: Hypervisor;
  readonly cpu: Cpu;
  readonly memory: VirtualMemory;
  readonly video: VideoBlocks;
  readonly board: Board;
  /** Work that must be done before the guest goes on, such as a screenshot that it asked for. */
  readonly #errands: (() => Promise<void>)[] = [];
  #isIdle = false;
  #nextFrameNs = 0;

  constructor(
    chip: Chip,
    private readonly options: MachineOptions,
  ) {
    this.hypervisor = new Hypervisor(chip.dram.size);
    this.cpu = this.hypervisor.cpu;
    this.memory = new VirtualMemory(this.cpu, this.hypervisor.ram);
    this.video = new VideoBlocks(chip, this.hypervisor.ram, options.recording);
    this.board = new Board(this.video);
  }

  /** Holds the guest, at its next exit, for as long as `errand` takes. */
  interject(errand: () => Promise<void>): void {
    this.#errands.push(errand);
  }

  /** `awaited` completes "the guest hung while ...". */
  async run(awaited: string, isReached: () => boolean = () => false): Promise<Stop> {
    const { cpu, video, board, options } = this;
    const startNs = video.nowNs;
    while (!isReached()) {
      this.expectInTime(startNs, awaited);
      if (video.nowNs >= this.#nextFrameNs) {
        await options.beforeFrame?.();
        this.#nextFrameNs = video.nowNs + SLICE_NS;
      }
      const isInterrupted = board.isInterrupting(cpu.alarmNs);
      const alarmNs = cpu.alarmNs > video.nowNs ? cpu.alarmNs : Infinity;
      const untilNs = Math.min(video.nowNs + SLICE_NS, video.chip.timeline.nextEventNs, alarmNs);
      this.#isIdle &&= !isInterrupted;
      if (this.#isIdle) {
        video.runTo(Math.max(untilNs, video.nowNs + 1));
        continue;
      }
      cpu.schedule(video.nowNs, untilNs);
      cpu.gatherText(board.uart.isPlain);
      await this.hypervisor.run(isInterrupted);
      video.runTo(cpu.nowNs);
      for (const byte of cpu.text) board.write(UART_BASE, byte, 1);
      const stop = this.#handleExit();
      for (const errand of this.#errands.splice(0)) await errand();
      if (stop) return stop;
    }
    return 'reached';
  }

  /** Fails once a step that began at `startNs` has taken all the time that it may. */
  expectInTime(startNs: number, awaited: string): void {
    const { timeoutSeconds } = this.options;
    if (this.video.nowNs <= startNs + timeoutSeconds * 1e9) return;
    const limit = `${timeoutSeconds} s of its own time; --timeout gives it more`;
    throw new GuestFailure(`the guest hung while ${awaited} (${limit})`);
  }

  close(): Promise<void> {
    return this.hypervisor.close();
  }

  #handleExit(): Stop | undefined {
    const { cpu } = this;
    const cause = cpu.syndrome >>> 26;
    if (cause === CAUSE.access) return void this.#access();
    if (cause === CAUSE.slice) return undefined;
    if (cause === CAUSE.hypervisorCall) return this.#firmwareCall();
    if (cause === CAUSE.fetch) throw new GuestFailure(`the guest jumped to ${hex(cpu.pc)}, where there is no memory`);
    if (cause !== CAUSE.wait && cause !== CAUSE.monitorCall)
      throw new GuestFailure(`the instruction at ${hex(cpu.pc)} trapped for an unknown cause (${hex(cpu.syndrome)})`);
    cpu.skip(cpu.syndrome & WIDE_INSTRUCTION ? 4 : 2);
    if (cause === CAUSE.monitorCall) return this.#firmwareCall();
    if (cpu.mode === MODE.user && cpu.get(12) === AGENT_CALLING) return 'agent';
    this.#isIdle = true;
    return undefined;
  }

  /** PSCI 0.2, as far as a single CPU needs it. */
  #firmwareCall(): Stop | undefined {
    const call = this.cpu.get(0);
    if (call === PSCI.off || call === PSCI.reset) return 'off';
    this.cpu.set(0, call === PSCI.version ? 2 : PSCI.unsupported);
    return undefined;
  }

  #access(): void {
    const { cpu, board } = this;
    const { transfer, length } = this.#decode();
    const { isLoad, registers, bytes, isSigned, writeBack } = transfer;
    const [start, spare] = [cpu.faultAddress, 32 - 8 * bytes];
    const base = writeBack ? cpu.get(writeBack.register) + writeBack.step : 0;
    cpu.skip(length);
    registers.forEach((register, index) => {
      const address = start + index * bytes;
      if (!isLoad) return board.write(address, (cpu.get(register) << spare) >>> spare, bytes);
      const value = board.read(address, bytes);
      cpu.set(register, isSigned ? signExtend(value, 8 * bytes) : (value << spare) >>> spare);
    });
    if (writeBack) cpu.set(writeBack.register, base);
  }

  #decode(): { transfer: Transfer; length: number } {
    const { cpu, memory } = this;
    const described = fromSyndrome(cpu.syndrome);
    if (described) return { transfer: described, length: cpu.syndrome & WIDE_INSTRUCTION ? 4 : 2 };
    const half = (index: number): number => memory.read(cpu.pc + 2 * index, 2).readUInt16LE();
    const length = !cpu.isThumb || isWideThumb(half(0)) ? 4 : 2;
    const word = length === 2 ? half(0) : cpu.isThumb ? half(0) * 0x10000 + half(1) : half(1) * 0x10000 + half(0);
    const transfer = cpu.isThumb ? fromThumb(word) : fromArm(word, (register) => cpu.get(register));
    if (transfer) return { transfer, length };
    const what = `the instruction ${hex(word)} at ${hex(cpu.pc)}`;
    throw new GuestFailure(`${what} reaches for ${hex(cpu.faultAddress)}, and is no plain load or store`);
  }
}

import { getSystemErrorName } from 'node:util';
import { roundUp } from '../../core/integers.ts';
import { hex } from '../../core/text.ts';
import { GuestFailure } from '../machine/failure.ts';
import type { Machine } from '../machine/machine.ts';

/** The numbers of Linux's system calls on 32-bit ARM. */
const CALLS = {
  exit: 1,
  close: 6,
  execve: 11,
  mount: 21,
  mkdir: 39,
  ioctl: 54,
  open: 5,
  read: 3,
  write: 4,
  rmdir: 40,
  umount2: 52,
  munmap: 91,
  syslog: 103,
  wait4: 114,
  uname: 122,
  init_module: 128,
  poll: 168,
  vfork: 190,
  mmap2: 192,
  sched_setscheduler: 156,
  rt_sigprocmask: 175,
  fstat64: 197,
  rt_sigtimedwait_time64: 421,
} as const;

const READ_WRITE = 3;
const MAP = { shared: 0x1, private: 0x2, anonymous: 0x20, locked: 0x2000, populate: 0x8000 };
const PAGE_BYTES = 4096;
const SCRATCH_BYTES = 256 * 1024;
const LARGEST_ERRNO = 4095;

/** A system call that failed. */
export class CallError extends GuestFailure {
  constructor(
    call: string,
    readonly code: string,
  ) {
    super(`${call} failed in the guest with ${code}`);
  }
}

/** The guest shut down, as a user's command may ask it to. */
export class PoweredOff extends GuestFailure {}

/** Makes system calls in the guest, through its first process (guest/agent.S). */
export class Agent {
  /** What the guest is at, for the message if it hangs. */
  activity = 'starting its first process';
  #scratch = 0;
  #scratchUsed = 0;

  private constructor(private readonly machine: Machine) {}

  /** Runs the kernel until it has started the agent. */
  static async meet(machine: Machine): Promise<Agent> {
    if ((await machine.run('booting')) !== 'agent') throw new GuestFailure('the kernel shut down while booting');
    const agent = new Agent(machine);
    agent.#scratch = await agent.allocate(SCRATCH_BYTES);
    machine.cpu.set(8, agent.#scratch);
    machine.cpu.set(9, agent.#scratch + SCRATCH_BYTES);
    return agent;
  }

  async call(name: keyof typeof CALLS, ...args: number[]): Promise<number> {
    const { cpu } = this.machine;
    this.prepare(name, ...args);
    if ((await this.machine.run(this.activity)) !== 'agent')
      throw new PoweredOff(`the guest shut down while ${this.activity}`);
    const result = cpu.get(0) | 0;
    if (result < 0 && result >= -LARGEST_ERRNO) throw new CallError(name, errorName(result));
    return result >>> 0;
  }

  /** Gives the agent a call to make when the machine next runs. */
  prepare(name: keyof typeof CALLS, ...args: number[]): void {
    const { cpu } = this.machine;
    for (let register = 0; register < 6; register++) cpu.set(register, args.at(register) ?? 0);
    cpu.set(7, CALLS[name]);
    cpu.set(12, 0);
  }

  /** Memory that is always present, since the host cannot make it fault in. */
  allocate(bytes: number): Promise<number> {
    return this.call('mmap2', 0, bytes, READ_WRITE, MAP.private | MAP.anonymous | MAP.locked | MAP.populate, -1, 0);
  }

  mapFile(descriptor: number, offset: bigint, bytes: number): Promise<number> {
    const pages = Number(offset / BigInt(PAGE_BYTES));
    return this.call('mmap2', 0, bytes, READ_WRITE, MAP.shared | MAP.populate, descriptor, pages);
  }

  /** The address of some room in a ring in the guest, where it lasts for many calls. */
  reserve(bytes: number): number {
    if (bytes > SCRATCH_BYTES / 4) throw new GuestFailure(`an argument of ${bytes} bytes is too long for the agent`);
    if (this.#scratchUsed + bytes > SCRATCH_BYTES) this.#scratchUsed = 0;
    const address = this.#scratch + this.#scratchUsed;
    this.#scratchUsed += roundUp(bytes, 8);
    return address;
  }

  put(value: Uint8Array | string): number {
    const bytes = typeof value === 'string' ? Buffer.from(`${value}\0`) : value;
    const address = this.reserve(bytes.length);
    this.write(address, bytes);
    return address;
  }

  putWords(words: readonly number[]): number {
    return this.put(new Uint8Array(Uint32Array.from(words).buffer));
  }

  read(address: number, length: number): Buffer {
    return this.machine.memory.read(address, length);
  }

  write(address: number, bytes: Uint8Array): void {
    this.machine.memory.write(address, bytes);
  }

  physicalAddress(address: number): number {
    const physical = this.machine.memory.translate(address);
    if (physical === undefined) throw new GuestFailure(`the guest has nothing mapped at ${hex(address)}`);
    return physical;
  }

  /** As `uname -r` prints it. */
  async kernelRelease(): Promise<string> {
    const [fieldBytes, fields, release] = [65, 6, 2];
    const address = this.reserve(fields * fieldBytes);
    await this.call('uname', address);
    return this.read(address + release * fieldBytes, fieldBytes)
      .toString('latin1')
      .replace(/\0.*/s, '');
  }

  async sleep(milliseconds: number): Promise<void> {
    await this.call('poll', 0, 0, milliseconds);
  }
}

/** Node's names are the host's, which agree with Linux on ARM for the first 34 everywhere, and for all on Linux. */
function errorName(result: number): string {
  return result >= -34 || process.platform === 'linux' ? getSystemErrorName(result) : `error ${-result}`;
}

/** The result, or the failure of a call as a value. */
export async function attempt<Result>(work: Promise<Result>): Promise<Result | CallError> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof CallError) return error;
    throw error;
  }
}

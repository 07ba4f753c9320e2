import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import type { Writable } from 'node:stream';
import { InputError } from '../../core/errors.ts';
import { onAbort } from '../../media/cleanup.ts';
import { GuestFailure } from './failure.ts';
import type { Ram } from './ram.ts';

/** What guest/hyp.S sends through the board's UART. */
const [EXITED, ASLEEP] = Buffer.from('xz');

/** The stub takes the CPU back many times a second, so this much real time without it means that QEMU is stuck. */
const STUCK_SECONDS = 120;

/** The pipe holds a few hundred single bytes, and signals and timers must get their turn too. */
const MOST_UNHEARD = 128;

/** Becomes QEMU, and leaves a watcher that kills it if descriptor 3 closes unannounced, as when this process is killed. */
const LIFELINE = '{ read -r _ <&3 || kill -9 $$; } >&- 2>&- 4>&- & exec "$@" 3<&-';

const qemuCommand = (): string => process.env.QEMU_BIN || 'qemu-system-arm';

export function findQemu(): string | undefined {
  return spawnSync(qemuCommand(), ['--version'], { stdio: 'ignore' }).status === 0 ? qemuCommand() : undefined;
}

export function requireQemu(): string {
  const command = findQemu();
  if (command) return command;
  throw new InputError(
    `cannot run ${qemuCommand()}; install it (apt install qemu-system-arm, brew install qemu), or name it in QEMU_BIN`,
  );
}

/** No disk, network, monitor or semihosting: the guest's only way out is the stub. */
export function qemuArguments(ramBytes: number, entry: number): string[] {
  const size = `${ramBytes / 2 ** 20}M`;
  return [
    ['-nodefaults', '-no-user-config', '-display', 'none', '-nic', 'none'],
    ['-machine', 'virt,virtualization=on,highmem=off,gic-version=2,memory-backend=ram'],
    // To QEMU an instruction and a tick of the counter both last 16 ns. If a tick were longer, the part of one that
    // the stub's wait for the host had used up would reach the guest, and no two runs would be the same.
    ['-cpu', 'cortex-a7,cntfrq=62500000', '-accel', 'tcg', '-icount', 'shift=4'],
    ['-m', size, '-object', `memory-backend-file,id=ram,size=${size},share=on,mem-path=/dev/fd/4`],
    ['-chardev', 'stdio,id=bell,signal=off', '-serial', 'chardev:bell'],
    ['-device', `loader,addr=${entry},cpu-num=0`],
  ].flat();
}

/** The QEMU process, and the doorbell between it and this one. */
export class Qemu {
  readonly #child: ChildProcess;
  readonly #ended: Promise<void>;
  readonly #withdraw = onAbort(() => this.#kill());
  readonly #watchdog = setInterval(() => this.#watch(), 1000).unref();
  #waiter?: { resolve(): void; reject(error: Error): void };
  #failure?: Error;
  /** How many exits the stub has announced, and how many have been answered. */
  #exits = 0;
  #answers = 0;
  #isAsleep = false;
  #secondsWaited = 0;

  constructor(ram: Ram, entry: number) {
    const command = ['-c', LIFELINE, 'sh', requireQemu(), ...qemuArguments(ram.bytes, entry)];
    const child = (this.#child = spawn('/bin/sh', command, {
      stdio: ['pipe', 'pipe', 'pipe', 'pipe', ram.descriptor],
    }));
    let complaint = '';
    for (const stream of child.stdio) stream?.on('error', () => undefined);
    child.stderr?.on('data', (chunk: Buffer) => (complaint = (complaint + chunk.toString()).slice(-2000)));
    child.stdout?.on('data', (bytes: Buffer) => bytes.forEach((byte) => this.#hear(byte)));
    child.on('exit', () => this.#dismissWatcher());
    child.on('error', (error) => this.#fail(new InputError(`cannot start QEMU: ${error.message}`)));
    this.#ended = new Promise((resolve) =>
      child.on('close', (status, signal) => {
        this.#fail(new InputError(`QEMU ended (${signal ?? `status ${status}`})\n${complaint}`.trimEnd()));
        resolve();
      }),
    );
  }

  /** Settles when the guest has left its state in the mailbox. */
  exited(): Promise<void> {
    this.#secondsWaited = 0;
    return new Promise((resolve, reject) => {
      if (this.#failure) reject(this.#failure);
      else if (this.#exits > this.#answers) resolve();
      else this.#waiter = { resolve, reject };
    });
  }

  /** Whether it is time to wait for `exited`, although the mailbox shows each exit sooner. */
  get hasMuchToSay(): boolean {
    return this.#answers - this.#exits >= MOST_UNHEARD;
  }

  /** Call once the answer is in the mailbox. */
  answered(): void {
    this.#answers++;
    this.#wake();
  }

  async close(): Promise<void> {
    this.#kill();
    this.#withdraw();
    await this.#ended;
  }

  #hear(byte: number): void {
    if (byte === ASLEEP) this.#isAsleep = true;
    if (byte !== EXITED) return this.#wake();
    if (++this.#exits <= this.#answers) return;
    this.#waiter?.resolve();
    this.#waiter = undefined;
  }

  #wake(): void {
    if (!this.#isAsleep || this.#exits > this.#answers) return;
    this.#isAsleep = false;
    this.#child.stdin?.write('!');
  }

  /** Counts ticks rather than reading a clock, so that a suspended process or laptop does not look stuck. */
  #watch(): void {
    if (this.#waiter && ++this.#secondsWaited >= STUCK_SECONDS)
      this.#fail(new GuestFailure(`QEMU has not answered for ${STUCK_SECONDS} s`));
  }

  #fail(error: Error): void {
    this.#failure ??= error;
    this.#waiter?.reject(error);
  }

  #kill(): void {
    clearInterval(this.#watchdog);
    this.#child.kill('SIGKILL');
    this.#dismissWatcher();
  }

  #dismissWatcher(): void {
    const lifeline = this.#child.stdio[3] as Writable;
    if (lifeline.writable) lifeline.end('\n');
  }
}

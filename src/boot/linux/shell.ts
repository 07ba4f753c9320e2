/** Runs the user's command, and lets the host make system calls of its own while that runs. */
import { quote } from '../../core/text.ts';
import { GuestFailure } from '../machine/failure.ts';
import type { Machine } from '../machine/machine.ts';
import { attempt, CallError, type Agent } from './agent.ts';
import { Freezer } from './freezer.ts';

const ENVIRONMENT = ['PATH=/usr/sbin:/usr/bin:/sbin:/bin', 'HOME=/', 'TERM=dumb'];
/** The agent waits for the command in naps of this length, and can take a call between two of them. */
const NAP_NS = 50e6;
/** Covers the kernel's rounding of a nap's end. */
const SLACK_NS = 1e6;
const SIGNAL_SET = { bytes: 8, child: [1 << (17 - 1), 0] };
const [BLOCK, UNBLOCK] = [0, 1];
/** SCHED_FIFO, which children do not inherit. */
const FIRST_IN_LINE = 0x40000001;
const NO_HANG = 1;

export function programArguments(agent: Agent, words: readonly string[]): number[] {
  const list = (texts: readonly string[]): number => agent.putWords([...texts.map((text) => agent.put(text)), 0]);
  return [agent.put(words[0]), list(words), list(ENVIRONMENT)];
}

export class Shell {
  readonly #errands: (() => Promise<void>)[] = [];
  #freezer?: Freezer;
  /** Set while a command runs. */
  #napEndNs?: number;

  constructor(
    private readonly machine: Machine,
    private readonly agent: Agent,
  ) {}

  /** Runs a command on the console and returns its exit status, or 128 plus the signal that ended it. */
  async run(command: string): Promise<number> {
    const { agent } = this;
    agent.activity = `running ${quote(command)}`;
    this.#freezer ??= await Freezer.open(agent);
    await attempt(agent.call('sched_setscheduler', 0, FIRST_IN_LINE, agent.putWords([1])));
    const child = await this.#start(command);
    await this.#maskChildSignal(BLOCK);
    const status = await this.#waitFor(child).finally(() => (this.#napEndNs = undefined));
    await this.#maskChildSignal(UNBLOCK);
    return status & 0x7f ? 128 + (status & 0x7f) : status >>> 8;
  }

  /**
   * Has the agent do something before the command goes on. Call it while the CPU is held: time then runs on to the end
   * of the agent's nap, and the agent outranks every other process. Returns false if no command is running.
   */
  interrupt(errand: () => Promise<void>): boolean {
    if (this.#napEndNs === undefined) return false;
    this.#errands.push(errand);
    this.machine.video.runTo(this.#napEndNs);
    return true;
  }

  /** Holds still every process that a command has started, while the kernel goes on. */
  async whileFrozen<Result>(work: () => Promise<Result>): Promise<Result> {
    await this.#freezer?.set(true);
    const result = await work();
    await this.#freezer?.set(false);
    return result;
  }

  /** The child of vfork takes the calls until it has become the shell or ended; the next result is then the parent's. */
  async #start(command: string): Promise<number> {
    const { agent } = this;
    const args = programArguments(agent, ['/bin/sh', '-c', command]);
    await agent.call('vfork');
    await this.#freezer?.join();
    this.#napEndNs = 0;
    const child = await attempt(agent.call('execve', ...args));
    if (!(child instanceof CallError)) return child;
    await agent.call('exit');
    throw new GuestFailure(`the guest cannot start /bin/sh (${child.code}); does the initrd have one for 32-bit ARM?`);
  }

  /** SIGCHLD must be blocked for a nap to end with it. */
  async #maskChildSignal(how: number): Promise<void> {
    const { agent } = this;
    await agent.call('rt_sigprocmask', how, agent.putWords(SIGNAL_SET.child), 0, SIGNAL_SET.bytes);
  }

  async #waitFor(child: number): Promise<number> {
    const { agent, machine } = this;
    const [{ activity }, startNs] = [agent, machine.video.nowNs];
    for (let mayHaveEnded = true; ;) {
      const status = mayHaveEnded ? await this.#statusOf(child) : undefined;
      for (let errand; (errand = this.#errands.shift());) await errand();
      if (status !== undefined) return status;
      agent.activity = activity;
      machine.expectInTime(startNs, activity);
      this.#napEndNs = machine.video.nowNs + NAP_NS + SLACK_NS;
      const [signals, length] = [agent.putWords(SIGNAL_SET.child), agent.putWords([0, 0, NAP_NS, 0])];
      const woken = await attempt(agent.call('rt_sigtimedwait_time64', signals, 0, length, SIGNAL_SET.bytes));
      // Before Linux 5.1 there is no such call.
      if (woken instanceof CallError && woken.code === 'ENOSYS') await agent.sleep(NAP_NS / 1e6);
      mayHaveEnded = !(woken instanceof CallError && woken.code === 'EAGAIN');
    }
  }

  async #statusOf(child: number): Promise<number | undefined> {
    const result = this.agent.putWords([0]);
    const ended = await this.agent.call('wait4', child, result, NO_HANG);
    return ended === 0 ? undefined : this.agent.read(result, 4).readUInt32LE();
  }
}

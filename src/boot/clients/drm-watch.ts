/** Holds the registers to the kernel's own DRM state, so that any client tests the driver. */
import { inspectStatement } from '../../check/asked/inspect.ts';
import { readStatement } from '../../description/read.ts';
import { InputError } from '../../core/errors.ts';
import type { Fault } from '../../core/faults.ts';
import { sequence } from '../../core/integers.ts';
import type { Chip } from '../../soc/chip.ts';
import { attempt, CallError } from '../linux/agent.ts';
import { readGuestText } from '../linux/files.ts';
import type { Linux } from '../linux/linux.ts';
import type { VideoBlocks } from '../machine/video-blocks.ts';

const DEBUG_FOLDER = '/sys/kernel/debug/dri';
const CARDS = 4;
/** The kernel's state runs ahead of the registers while a commit is under way. Even a mode set ends within this. */
const COMMIT_MS = 200;

/** What came of one look, as `boot --json` lists it. */
export interface StateCheck {
  /** The screenshot's name, or `end`. */
  readonly at: string;
  /** In how many ways the registers depart from the state; null if they could not be compared. */
  readonly departures: number | null;
  readonly whyNot?: string;
}

/** Where the registers depart from the text of `dri/N/state`. None is an error: the command's status is not theirs to change. */
export function departuresFrom(chip: Chip, state: string, at: string): Fault[] {
  const statement = readStatement(state.split('\n'), `DRM state at ${at}`);
  return inspectStatement(chip, statement).map((fault) => ({
    ...fault,
    severity: fault.severity === 'note' ? 'note' : 'warning',
  }));
}

export class DrmWatch {
  readonly checks: StateCheck[] = [];

  constructor(
    private readonly linux: Linux,
    private readonly video: VideoBlocks,
  ) {}

  /** The agent must be free to take calls. */
  async check(at: string): Promise<StateCheck> {
    const { agent, shell } = this.linux;
    agent.activity = 'reading the DRM state';
    let found = await this.#look(at);
    if (Array.isArray(found) && found.some(({ severity }) => severity !== 'note'))
      found = await shell.whileFrozen(() => agent.sleep(COMMIT_MS).then(() => this.#look(at)));
    const faults = Array.isArray(found) ? found : [];
    for (const fault of faults) this.video.chip.faults.report(fault);
    const departures = faults.filter(({ severity }) => severity !== 'note').length;
    const check = typeof found === 'string' ? { at, departures: null, whyNot: found } : { at, departures };
    this.checks.push(check);
    return check;
  }

  /** The departures, or why there is no telling. */
  async #look(at: string): Promise<Fault[] | string> {
    const state = await this.#readState();
    if (state === undefined) return `${DEBUG_FOLDER} has no state of sun4i-drm`;
    this.video.settle();
    try {
      return departuresFrom(this.video.chip, state, at);
    } catch (error) {
      if (error instanceof InputError) return error.message;
      throw error;
    }
  }

  async #readState(): Promise<string | undefined> {
    for (const card of sequence(CARDS)) {
      const read = (file: string): Promise<string | CallError> =>
        attempt(readGuestText(this.linux.agent, `${DEBUG_FOLDER}/${card}/${file}`));
      const name = await read('name');
      const state = typeof name === 'string' && name.startsWith('sun4i') ? await read('state') : undefined;
      if (typeof state === 'string') return state;
    }
    return undefined;
  }
}

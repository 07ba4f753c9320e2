/** What the commands that play inputs have in common. */
import { InvalidArgumentError, type Command } from 'commander';
import { setImmediate } from 'node:timers/promises';
import { findOtherChip, holdsOnAnyChip } from '../check/other-chip.ts';
import { DEFAULT_DRAM_BYTES } from '../core/dram.ts';
import { InputError } from '../core/errors.ts';
import { hex } from '../core/text.ts';
import type { Choice } from '../description/choose.ts';
import { loadMemoryFile, openInputs } from '../media/inputs.ts';
import { withDescriptions } from '../setup/play.ts';
import { Chip } from '../soc/chip.ts';
import { Player } from '../trace/player.ts';
import { BadLine } from '../trace/reader.ts';
import { parseBytes, parsePlacement, repeatable } from './arguments.ts';
import { addBackendOptions, chipOptionsFor, type BackendOptions } from './backend.ts';
import type { Attachment, Peripheral } from './peripheral.ts';
import { CAMERAS } from './peripherals/camera.ts';
import { MONITORS } from './peripherals/monitor.ts';
import { sayAssumptions } from './profile.ts';
import type { Terminal } from './terminal.ts';

/** The things that can be plugged into the chip. */
const PERIPHERALS: readonly Peripheral[] = [CAMERAS, MONITORS];

export interface MemoryOption {
  readonly file: string;
  readonly address: number;
  readonly format?: string;
}

export interface SessionOptions extends BackendOptions {
  readonly mem?: readonly MemoryOption[];
  readonly dram?: number;
  readonly at?: string;
  readonly screen?: number;
  readonly skipBadLines?: boolean;
  readonly assume?: readonly (readonly [name: string, choice: string])[];
}

function parseMemory(text: string): MemoryOption {
  const shape = 'FILE@ADDRESS or PICTURE@ADDRESS:FORMAT';
  const { file, address, more } = parsePlacement(text, shape);
  if (more.length > 1) throw new InvalidArgumentError(`Expected ${shape}.`);
  return { file, address, format: more.at(0) };
}

function parseAssumption(text: string): [string, string] {
  const [name, choice, ...rest] = text.split('=');
  if (!name || !choice || rest.length > 0)
    throw new InvalidArgumentError('Expected NAME=CHOICE, such as csc-rounding=truncate.');
  return [name, choice];
}

/** The flags that describe the board. */
export function addChipOptions(command: Command): Command {
  command
    .option('--dram <size>', "the board's DRAM (default: 1G)", parseBytes)
    .option('--assume <name=choice>', 'take the rival rule of an assumption; repeatable', repeatable(parseAssumption));
  for (const peripheral of PERIPHERALS) peripheral.addOptions(command);
  return addBackendOptions(command);
}

export function addSessionOptions(command: Command): Command {
  command
    .option(
      '--mem <file@address>',
      'load raw bytes (gzip too) or a picture, which may add :FORMAT; repeatable',
      repeatable(parseMemory),
    )
    .option('--at <marker>', 'stop at a marker, dropping all that follows')
    .option('--skip-bad-lines', 'go on past a line that cannot be read, with a warning');
  return addChipOptions(command);
}

export function addInputs(command: Command): Command {
  return addSessionOptions(
    command.argument(
      '<input...>',
      'traces, dumps, scripts and board descriptions, played in order; - is standard input',
    ),
  );
}

/** A chip with its memory loaded and its peripherals attached. */
export class Session {
  readonly chip: Chip;
  readonly #attachments: Attachment[] = [];
  #findingsShown = 0;
  #owesAssumptions = true;

  private constructor(
    private readonly options: SessionOptions,
    private readonly terminal: Terminal,
  ) {
    this.chip = new Chip({
      ...chipOptionsFor(options),
      dramBytes: options.dram,
      assume: Object.fromEntries(options.assume ?? []),
    });
  }

  /** Sets a chip up, runs `work`, and detaches the peripherals whatever happens. */
  static async run<Result>(
    options: SessionOptions,
    terminal: Terminal,
    work: (session: Session) => Promise<Result>,
  ): Promise<Result> {
    const session = new Session(options, terminal);
    try {
      await session.#prepare();
      const result = await work(session);
      if (options.profile && session.#owesAssumptions) sayAssumptions(session.chip, terminal);
      for (const attachment of session.#attachments) await attachment.finish?.();
      return result;
    } finally {
      for (const attachment of session.#attachments) await attachment.close?.();
    }
  }

  /** `watch` sees the player before anything is played. `choice` picks among the outputs of a description. */
  async play(paths: readonly string[], watch?: (player: Player) => void, choice?: Choice): Promise<void> {
    const isFetching = this.#attachments.some(({ beforeFrame }) => beforeFrame);
    const player = new Player(this.chip, {
      at: this.options.at,
      skipBadLines: this.options.skipBadLines,
      beforeFrame: isFetching ? () => this.beforeFrame() : undefined,
    });
    watch?.(player);
    const inputs = openInputs(paths, this.terminal.streams.stdin, this.options.dram ?? DEFAULT_DRAM_BYTES);
    try {
      await player.playAll(withDescriptions(inputs, this.chip, { screen: this.options.screen, ...choice }));
    } catch (error) {
      if (!(error instanceof BadLine) || error.source?.file.endsWith('.a20')) throw error;
      throw new InputError(`${error.reason} (--skip-bad-lines goes on past such lines)`, error.source);
    }
  }

  /** Lets the peripherals get ready for time to pass. */
  async beforeFrame(): Promise<void> {
    // Frames alone never return to the event loop, where Ctrl-C is heard.
    await setImmediate();
    for (const attachment of this.#attachments) await attachment.beforeFrame?.();
  }

  /** Lets one frame pass. Returns false if nothing makes frames. */
  async nextFrame(screen?: number): Promise<boolean> {
    await this.beforeFrame();
    return this.chip.pacing.runFrames(1, screen);
  }

  /** Prints the findings that have not been printed yet. */
  sayFindings(): void {
    const isOtherChip = findOtherChip(this.chip) !== undefined;
    const { all } = this.chip.findings;
    for (const finding of all.slice(this.#findingsShown))
      if (!isOtherChip || holdsOnAnyChip(finding)) this.terminal.sayFinding(finding);
    this.#findingsShown = all.length;
  }

  /** Prints what the user should know once the result has been made. */
  sayClosingNotes(): void {
    const { chip, terminal } = this;
    this.sayFindings();
    for (const address of chip.buffers.undelivered) {
      const place = hex(chip.dram.cpuAddress(address));
      terminal.note(
        `nothing reads a buffer that starts at ${place}, so the picture for it was not used; @${place}:FORMAT packs it anyway`,
      );
    }
    sayAssumptions(chip, terminal);
    this.leaveAssumptionsUnsaid();
  }

  /** With a profile, a session ends by saying what that settled, unless this was called. */
  leaveAssumptionsUnsaid(): void {
    this.#owesAssumptions = false;
  }

  async #prepare(): Promise<void> {
    const { chip, options, terminal } = this;
    for (const { file, address, format } of options.mem ?? []) {
      await loadMemoryFile(chip, file, address, format);
    }
    for (const peripheral of PERIPHERALS) {
      const attachment = await peripheral.attach(chip, options, terminal);
      if (attachment) this.#attachments.push(attachment);
    }
  }
}

import { DRAM_BASE } from '../core/dram.ts';
import { Emitter } from '../core/emitter.ts';
import { InputError, locate, type SourceLocation } from '../core/errors.ts';
import { fault } from '../core/faults.ts';
import { LIMITS } from '../core/limits.ts';
import { quote, suggest } from '../core/text.ts';
import { formatNamed } from '../pixel/formats.ts';
import type { RgbaImage } from '../pixel/image.ts';
import type { Chip } from '../soc/chip.ts';
import type { Action, TraceEvent } from './events.ts';
import { readLines, splitLines } from './lines.ts';
import { EXPECTED_FORMS, TraceReader } from './reader.ts';
import type { Variables } from './script/script.ts';

/** Raw bytes, or a picture that has yet to be packed. */
export type MemoryContent = Uint8Array | RgbaImage;

/** A trace, dump or script, and the way to the files that it names. */
export interface Input {
  readonly name: string;
  chunks(): AsyncIterable<Uint8Array>;
  include?(file: string): Input;
  load?(file: string): Promise<MemoryContent>;
  /** Gives what to play in place of the text, if the input only stands for register accesses. */
  events?(): Promise<Iterable<TraceEvent> | undefined>;
}

export interface PlayerOptions {
  /** Stops at this marker, dropping all that follows, later inputs too. */
  readonly at?: string;
  /** Runs before time passes, for sources that must fetch their next frame first. */
  readonly beforeFrame?: () => Promise<void>;
}

export function loadMemory({ dram, buffers }: Chip, address: number, content: MemoryContent, format?: string): void {
  if (!(content instanceof Uint8Array))
    return buffers.loadPicture(address, content, format ? formatNamed(format) : undefined);
  if (format)
    throw new InputError(`the format ${quote(format)} is for packing a picture, but this file holds raw bytes`);
  dram.write(dram.deviceAddress(address, content.length), content);
}

const MARKERS_KEPT = 100;
/** The most time that passes between two calls of `beforeFrame`. */
const WAIT_STEPS = { frames: 1, fields: 1, lines: 1000, ns: 50e6 };

/** Plays inputs into a chip. */
export class Player {
  /** Fires after each event has acted. */
  readonly played = new Emitter<[event: TraceEvent]>();
  /** Whether the marker to stop at has been reached. */
  stopped = false;

  readonly #markers = new Set<string>();
  #actions = 0;
  #includes = 0;

  constructor(
    private readonly chip: Chip,
    private readonly options: PlayerOptions = {},
  ) {}

  /** Plays each input in turn, letting the hardware settle after it. */
  async playAll(inputs: readonly Input[]): Promise<void> {
    for (const input of inputs) {
      if (this.stopped) break;
      const before = this.#actions;
      const events = await input.events?.();
      for (const event of events ?? []) this.apply(event);
      if (!events) {
        await this.#play(input, new Map(), 0);
        this.#expectActionsSince(before, input.name);
      }
      await this.options.beforeFrame?.();
      this.chip.pacing.settle();
    }
    const { at } = this.options;
    if (at === undefined || this.stopped) return;
    const hint = this.#markers.size === 0 ? '; it has none' : suggest(at, [...this.#markers]);
    throw new InputError(`the input has no marker ${quote(at)}${hint}`);
  }

  /** Plays text that names no files. The hardware is left as it is, unsettled. */
  playText(text: string, name: string): void {
    const reader = new TraceReader(name);
    const before = this.#actions;
    for (const line of splitLines(text)) for (const event of reader.read(line)) if (!this.stopped) this.apply(event);
    reader.end();
    this.#expectActionsSince(before, name);
  }

  apply(event: TraceEvent): void {
    try {
      this.#act(event.action, event.source);
    } catch (error) {
      throw locate(error, event.source);
    }
    if (event.action.kind !== 'remark') this.#actions++;
    this.played.emit(event);
  }

  #expectActionsSince(before: number, name: string): void {
    if (this.#actions === before) throw new InputError(`${name}: no register access found; expected ${EXPECTED_FORMS}`);
  }

  async #play(input: Input, variables: Variables, depth: number): Promise<void> {
    const reader = new TraceReader(input.name, variables);
    for await (const lines of readLines(input.chunks(), input.name)) {
      for (const line of lines) {
        for (const event of reader.read(line)) {
          const { kind } = event.action;
          const mustAwait = kind === 'load' || kind === 'include' || (kind === 'wait' && this.options.beforeFrame);
          if (mustAwait) await this.#applyLater(event, input, variables, depth);
          else this.apply(event);
          if (this.stopped) return;
        }
      }
    }
    reader.end();
  }

  async #applyLater(event: TraceEvent, input: Input, variables: Variables, depth: number): Promise<void> {
    const { action, source } = event;
    try {
      if (action.kind === 'load' && input.load) {
        loadMemory(this.chip, action.address, await input.load(action.file), action.format);
        this.#actions++;
      } else if (action.kind === 'include' && input.include) {
        if (depth >= LIMITS.includeDepth || ++this.#includes > LIMITS.includes) {
          throw new InputError(`too many includes; does ${quote(action.file)} include itself?`);
        }
        await this.#play(input.include(action.file), variables, depth + 1);
      } else if (action.kind === 'wait') {
        for (let left = checkedWait(action); left > 0; left -= WAIT_STEPS[action.unit]) {
          await this.options.beforeFrame?.();
          this.apply({ action: { ...action, count: Math.min(left, WAIT_STEPS[action.unit]) }, source });
        }
      } else this.apply(event);
    } catch (error) {
      throw locate(error, source);
    }
  }

  #act(action: Action, source: SourceLocation): void {
    const { bus, faults } = this.chip;
    switch (action.kind) {
      case 'write':
        return this.#write(action, source);
      case 'writeBits': {
        const block = action.address % 4 === 0 ? bus.blockAt(action.address) : undefined;
        if (!block) return void bus.read(action.address, 4, source);
        return bus.writeWord(block, {
          offset: action.address - block.base,
          value: action.value,
          mask: action.mask,
          source,
        });
      }
      case 'read':
        if (action.value === undefined) return void bus.read(action.address, action.bytes, source);
        return bus.observe(action.address, action.value, action.bytes, source);
      case 'state':
        return bus.restore(action.address, action.value, action.bytes, source);
      case 'wait':
        return this.#wait(action);
      case 'coldStart':
        return this.chip.startCold();
      case 'marker':
        if (this.#markers.size < MARKERS_KEPT) this.#markers.add(action.name);
        this.stopped = action.name.toLowerCase() === this.options.at?.toLowerCase();
        return;
      case 'remark':
        return faults.report(fault(action.rule, { message: action.message, key: action.key, source }));
      case 'load':
      case 'include':
        throw new InputError(
          `cannot ${action.kind} ${quote(action.file)}: this input has no folder to read files from`,
        );
    }
  }

  #write({ address, bytes, value, count = 1 }: Action & { kind: 'write' }, source: SourceLocation): void {
    const { bus, dram } = this.chip;
    if (count > LIMITS.repeat)
      throw new InputError(`one command may write at most ${LIMITS.repeat} values, not ${count}`);
    if (address < DRAM_BASE || count === 1) {
      // A fill that runs off its block is cut at the first address outside the model, which gets its note.
      for (let at = address; at < address + count * bytes; at += bytes) {
        bus.write(at, value, bytes, source);
        if (!bus.blockAt(at)) break;
      }
      return;
    }
    const start = dram.deviceAddress(address, count * bytes);
    const values = bytes === 4 ? new Uint32Array(count) : bytes === 2 ? new Uint16Array(count) : new Uint8Array(count);
    dram.write(start, new Uint8Array(values.fill(value).buffer));
  }

  #wait(action: Action & { kind: 'wait' }): void {
    const { pacing } = this.chip;
    const count = checkedWait(action);
    if (action.unit === 'ns') pacing.runFor(count);
    else if (action.unit === 'lines') pacing.runLines(count, action.screen);
    else if (action.unit === 'fields') pacing.runFields(count, action.screen);
    else pacing.runFrames(count, action.screen);
  }
}

function checkedWait({ count, unit }: Action & { kind: 'wait' }): number {
  const most = unit === 'ns' ? Math.floor((LIMITS.frames * 1e9) / 60) : LIMITS.frames;
  if (count > most) throw new InputError(`one wait may last at most ${most} ${unit}`);
  return count;
}

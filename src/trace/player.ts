import { DRAM_BASE } from '../core/dram.ts';
import { Emitter } from '../core/emitter.ts';
import { describeLocation, InputError, locate, type SourceLocation } from '../core/errors.ts';
import { fault } from '../core/faults.ts';
import { LIMITS } from '../core/limits.ts';
import { plural, quote, suggest } from '../core/text.ts';
import { Monitor } from '../devices/monitor/monitor.ts';
import { formatNamed } from '../pixel/formats.ts';
import type { RgbaImage } from '../pixel/image.ts';
import type { Chip } from '../soc/chip.ts';
import { unpack } from './archives.ts';
import { INPUT_RULES, damaged, skipped, type Action, type TraceEvent } from './events.ts';
import { isRegmapDump, otherDeviceIn } from './forms/debugfs.ts';
import { cleanText, readCleanLines } from './lines.ts';
import { BadLine, EXPECTED_FORMS, TraceReader } from './reader.ts';
import type { Variables } from './script/script.ts';
import type { CleanLine } from './text/line.ts';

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
  /** Goes on past a line that cannot be read, with a warning. */
  readonly skipBadLines?: boolean;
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
  #badLines = 0;
  /** A description that cannot be played has said why in its findings. */
  #hasDescription = false;
  /** The gravest remark on the input that is playing. It may be why the input has no access. */
  #remark?: TraceEvent & { action: { kind: 'remark' } };

  constructor(
    private readonly chip: Chip,
    private readonly options: PlayerOptions = {},
  ) {}

  /** Plays each input in turn, letting the hardware settle after it. */
  async playAll(inputs: readonly Input[]): Promise<void> {
    const atStart = this.#actions;
    for (const input of inputs) if (!this.stopped) await this.#playFile(input);
    if (inputs.length > 0 && !this.#hasDescription) this.#expectActionsSince(atStart, inputs[0].name);
    if (this.#badLines > 0) {
      const message = `${plural(this.#badLines, 'line')} in all could not be read`;
      this.chip.faults.report(fault(INPUT_RULES.lineSkipped, { message }));
    }
    const { at } = this.options;
    if (at === undefined || this.stopped) return;
    const hint = this.#markers.size === 0 ? '; it has none' : suggest(at, [...this.#markers]);
    throw new InputError(`the input has no marker ${quote(at)}${hint}`);
  }

  /** Plays text that names no files. The hardware is left as it is, unsettled. */
  playText(text: string, name: string): void {
    const reader = new TraceReader(name, new Map(), this.options.skipBadLines);
    const before = this.#actions;
    const play = (events: readonly TraceEvent[]): void => {
      for (const event of events) if (!this.stopped) this.apply(event);
    };
    for (const line of cleanText(text)) play(reader.push(line));
    play(reader.end());
    this.#expectActionsSince(before, name);
  }

  apply(event: TraceEvent): void {
    try {
      this.#act(event.action, event.source);
    } catch (error) {
      throw locate(error, event.source);
    }
    const { action, source } = event;
    if (action.kind !== 'remark') this.#actions += Number(action.kind !== 'forget');
    else if (action.key === undefined && this.#remark?.action.rule.severity !== 'warning')
      this.#remark = { action, source };
    this.played.emit(event);
  }

  #expectActionsSince(before: number, name: string): void {
    if (this.#actions > before) return;
    const remark = this.#remark;
    const cause = remark ? ` (${describeLocation(remark.source)}: ${remark.action.message})` : '';
    throw new InputError(`${name}: no register access found${cause}; expected ${EXPECTED_FORMS}`);
  }

  async #playFile(file: Input): Promise<void> {
    // A regmap folder holds every device of the board, and the kernel may fail to give any one of them.
    const isDump = isRegmapDump(file.name);
    const events = isDump ? undefined : await file.events?.();
    this.#hasDescription ||= events !== undefined;
    for (const part of isDump || events ? [file] : await unpack(file)) {
      if (this.stopped) return;
      if (events) for (const event of events) this.apply(event);
      else if (isRegmapDump(part.name)) await this.#playDump(part);
      else {
        const before = this.#actions;
        this.#remark = undefined;
        await this.#play(part, new Map(), 0);
        this.#expectActionsSince(before, part.name);
      }
      await this.options.beforeFrame?.();
      this.chip.pacing.settle();
    }
  }

  async #playDump(dump: Input): Promise<void> {
    const before = this.#actions;
    let remark = otherDeviceIn(dump.name);
    try {
      if (!remark) await this.#play(dump, new Map(), 0);
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof BadLine) throw error;
      const message = `${dump.name} was passed over${this.#actions > before ? ' in part' : ''}: ${error.reason}`;
      remark = this.#actions > before ? damaged(message) : skipped(message);
    }
    if (this.#actions === before)
      remark ??= skipped(
        `${dump.name} holds no registers, and was passed over; tar reads debugfs as empty, but cp -r does not`,
      );
    if (remark) this.apply({ action: remark, source: { file: dump.name, line: 1 } });
  }

  async #play(input: Input, variables: Variables, depth: number): Promise<void> {
    const reader = new TraceReader(input.name, variables, this.options.skipBadLines);
    const mustAwait = ({ action: { kind } }: TraceEvent): boolean =>
      kind === 'load' || kind === 'include' || (kind === 'wait' && this.options.beforeFrame !== undefined);
    async function* batches(): AsyncIterable<readonly (CleanLine | undefined)[]> {
      yield* readCleanLines(input.chunks(), input.name);
      yield [undefined];
    }
    for await (const lines of batches()) {
      for (const line of lines) {
        for (const event of line ? reader.push(line) : reader.end()) {
          if (mustAwait(event)) await this.#applyLater(event, input, variables, depth);
          else this.apply(event);
          if (this.stopped) return;
        }
      }
    }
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
      case 'stateBits':
        return bus.restoreBits(action.address, action.value, action.mask, source);
      case 'forget':
        return this.#forget(action.address);
      case 'memory':
        return loadMemory(this.chip, action.address, action.bytes);
      case 'edid':
        // A monitor that the user has plugged in stays.
        if (!this.chip.hdmi.monitor) this.chip.hdmi.connect(new Monitor(action.bytes));
        return;
      case 'drmState':
        this.chip.collectedState = action.lines.map(({ text, line }) => ({
          text: text.replace(/\s+/g, ' '),
          source: { file: source.file, line },
        }));
        return;
      case 'wait':
        return this.#wait(action);
      case 'coldStart':
        return this.chip.startCold();
      case 'marker':
        if (this.#markers.size < MARKERS_KEPT) this.#markers.add(action.name);
        this.stopped = action.name.toLowerCase() === this.options.at?.toLowerCase();
        return;
      case 'remark':
        if (action.rule === INPUT_RULES.unreadable) this.#badLines++;
        return faults.report(fault(action.rule, { message: action.message, key: action.key, source }));
      case 'load':
      case 'include':
        throw new InputError(
          `cannot ${action.kind} ${quote(action.file)}: this input has no folder to read files from`,
        );
    }
  }

  #forget(address: number | undefined): void {
    const { bus, blocks, ccu, pins } = this.chip;
    const block = address === undefined ? undefined : bus.blockAt(address);
    if (address !== undefined) return block?.registers.forget(address - block.base);
    // Their drivers do not use regmap, so a trace cannot have lost their writes.
    for (const each of blocks) if (each !== ccu && each !== pins) each.registers.forget();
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

/** Plays a project into a new chip, as far as a stop: the end of a field or frame, a marker, or a write. */
import { Checker } from '../../../check/checker.ts';
import { DRAM_BASE, type Dram } from '../../../core/dram.ts';
import type { SourceLocation } from '../../../core/errors.ts';
import { hex } from '../../../core/text.ts';
import { explain } from '../../../explain/explain.ts';
import type { Surface } from '../../../pixel/surface.ts';
import { withDescriptions } from '../../../setup/play.ts';
import { Chip } from '../../../soc/chip.ts';
import type { TraceEvent } from '../../../trace/events.ts';
import { loadMemory, Player } from '../../../trace/player.ts';
import { registerAt } from '../register-index.ts';
import type { Files } from './files.ts';
import { plugIn } from './plugs.ts';

export interface Stop {
  /** Counted from 0 over the whole project. */
  readonly index: number;
  /** How many fields or frames have passed. */
  readonly frame: number;
  /** How many registers have been written. */
  readonly writes: number;
  readonly marker?: string;
  /** For a stop at a write: the register. */
  readonly register?: string;
  readonly source: SourceLocation;
}

export interface Timeline {
  readonly stops: number;
  readonly writes: number;
  /** An even sample, if there are very many. */
  readonly markers: readonly Stop[];
}

export interface Pace {
  /** Called often, with the share that has been played. It may pause. */
  breathe(share: number): Promise<void>;
  readonly abandoned: boolean;
}

/** As `--at` matches them. */
export function isMarker({ marker }: Stop, name?: string): boolean {
  return marker?.toLowerCase() === name?.toLowerCase();
}

export class Abandoned extends Error {}
class Arrived extends Error {}

const MARKERS_KEPT = 200;

export class Replay {
  readonly chip: Chip;
  readonly checker: Checker;
  /** Where it ended, unless that is the end of the inputs. */
  stop?: Stop;
  /** The last buffer that each block wrote, by its owner. */
  readonly written = new Map<string, Surface>();
  /** The address that each of the project's placements got. */
  addresses: (number | undefined)[] = [];

  readonly #markers: Stop[] = [];
  #stops = 0;
  #frames = 0;
  #writes = 0;

  constructor(
    private readonly files: Files,
    dram?: Dram,
  ) {
    const { assume, profile } = files.project;
    this.chip = new Chip({ assume, profile }, dram);
    this.checker = new Checker(this.chip);
    this.chip.pixels.wrote.on((surface) => this.written.set(surface.owner, surface));
  }

  get timeline(): Timeline {
    const stride = Math.ceil(this.#markers.length / MARKERS_KEPT);
    const wanted = this.#markers.find((stop) => isMarker(stop, this.files.project.at));
    return {
      stops: this.#stops,
      writes: this.#writes,
      markers: this.#markers.filter((stop, at) => at % stride === 0 || stop === wanted),
    };
  }

  /** Stops at the stop whose index is `until`, or after so many `writes`. */
  async play(until: number | undefined, pace: Pace, writes?: number): Promise<void> {
    const { chip, files } = this;
    const { inputs, memory, skipBadLines } = files.project;
    for (const { file, address, format } of memory) {
      if (address !== undefined) loadMemory(chip, address, await files.memory(file), format);
    }

    await plugIn(chip, files);

    let share = 0;
    // With `beforeFrame`, a wait of many frames is played one frame at a time, so each is a stop.
    const player = new Player(chip, { beforeFrame: () => pace.breathe(share), skipBadLines });
    player.played.on((event) => {
      if (pace.abandoned) throw new Abandoned();
      const stop = this.#count(event, writes);
      if (!stop || (stop.register === undefined && stop.index !== until)) return;
      this.stop = stop;
      throw new Arrived();
    });
    const opened = inputs.map((name, index) =>
      files.input(name, (part) => pace.breathe((share = Math.max(share, (index + part) / inputs.length)))),
    );
    try {
      await player.playAll(withDescriptions(opened, chip));
    } catch (error) {
      if (!(error instanceof Arrived)) throw error;
      chip.pacing.settle();
    }
    await this.#placeTheRest();
  }

  /** Gives the stop that an event is. Of the many writes, only the `wanted` one is a stop. */
  #count({ action, source }: TraceEvent, wanted?: number): Stop | undefined {
    if (action.kind === 'wait' && (action.unit === 'fields' || action.unit === 'frames')) {
      return { index: this.#stops++, frame: (this.#frames += action.count), writes: this.#writes, source };
    }
    if (action.kind === 'write' || action.kind === 'writeBits' || action.kind === 'state') {
      if (action.address >= DRAM_BASE || ++this.#writes !== wanted) return undefined;
      const register = registerAt(action.address)?.name ?? hex(action.address);
      return { index: this.#stops, frame: this.#frames, writes: this.#writes, register, source };
    }
    if (action.kind !== 'marker') return undefined;
    const stop = { index: this.#stops++, frame: this.#frames, writes: this.#writes, marker: action.name, source };
    this.#markers.push(stop);
    return stop;
  }

  /** Files with no address take the buffers that are being read, the empty ones first. The latest files win. */
  async #placeTheRest(): Promise<void> {
    const { chip, files } = this;
    const { memory } = files.project;
    const wanted = memory.filter(({ address }) => address === undefined).length;
    const free: (number | undefined)[] = wanted > 0 ? bufferAddresses(chip) : [];
    while (free.length < wanted) free.unshift(undefined);
    this.addresses = memory.map(({ address }) => address ?? free.shift());
    for (const [index, { file, address, format }] of memory.entries()) {
      const found = this.addresses[index];
      if (address === undefined && found !== undefined) loadMemory(chip, found, await files.memory(file), format);
    }
  }
}

function bufferAddresses(chip: Chip): number[] {
  const { outputs, inactiveOutputs, frontEnds } = explain(chip);
  const layers = [...outputs, ...inactiveOutputs].flatMap(({ backEnd }) => backEnd?.layers.toReversed() ?? []);
  const buffers = [...frontEnds.filter(({ stopped }) => !stopped), ...layers].flatMap(({ buffer }) => buffer ?? []);
  buffers.sort((a, b) => Number(a.loaded) - Number(b.loaded));
  return [...new Set(buffers.flatMap(({ planes }) => planes.at(0)?.address ?? []))];
}

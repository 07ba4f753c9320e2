/** Plays a project into a new chip, as far as a stop: the end of a field or frame, or a marker. */
import { Checker } from '../../../check/checker.ts';
import type { Dram } from '../../../core/dram.ts';
import type { SourceLocation } from '../../../core/errors.ts';
import type { Surface } from '../../../pixel/surface.ts';
import { Chip } from '../../../soc/chip.ts';
import { explain } from '../../../explain/explain.ts';
import type { TraceEvent } from '../../../trace/events.ts';
import { loadMemory, Player } from '../../../trace/player.ts';
import type { Files } from './files.ts';

export interface Stop {
  /** Counted from 0 over the whole project. */
  readonly index: number;
  /** How many fields or frames have passed. */
  readonly frame: number;
  readonly marker?: string;
  readonly source: SourceLocation;
}

export interface Timeline {
  readonly stops: number;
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

  constructor(
    private readonly files: Files,
    dram?: Dram,
  ) {
    this.chip = new Chip({ assume: files.project.assume }, dram);
    this.checker = new Checker(this.chip);
    this.chip.pixels.wrote.on((surface) => this.written.set(surface.owner, surface));
  }

  get timeline(): Timeline {
    const stride = Math.ceil(this.#markers.length / MARKERS_KEPT);
    const wanted = this.#markers.find((stop) => isMarker(stop, this.files.project.at));
    return { stops: this.#stops, markers: this.#markers.filter((stop, at) => at % stride === 0 || stop === wanted) };
  }

  async play(until: number | undefined, pace: Pace): Promise<void> {
    const { chip, files } = this;
    const { inputs, memory } = files.project;
    for (const { file, address, format } of memory) {
      if (address !== undefined) loadMemory(chip, address, await files.memory(file), format);
    }

    let share = 0;
    // With `beforeFrame`, a wait of many frames is played one frame at a time, so each is a stop.
    const player = new Player(chip, { beforeFrame: () => pace.breathe(share) });
    player.played.on((event) => {
      if (pace.abandoned) throw new Abandoned();
      const stop = this.#count(event);
      if (!stop || stop.index !== until) return;
      this.stop = stop;
      throw new Arrived();
    });
    const opened = inputs.map((name, index) =>
      files.input(name, (part) => pace.breathe((share = Math.max(share, (index + part) / inputs.length)))),
    );
    try {
      await player.playAll(opened);
    } catch (error) {
      if (!(error instanceof Arrived)) throw error;
      chip.pacing.settle();
    }
    await this.#placeTheRest();
  }

  #count({ action, source }: TraceEvent): Stop | undefined {
    if (action.kind === 'wait' && (action.unit === 'fields' || action.unit === 'frames')) {
      return { index: this.#stops++, frame: (this.#frames += action.count), source };
    }
    if (action.kind !== 'marker') return undefined;
    const stop = { index: this.#stops++, frame: this.#frames, marker: action.name, source };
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

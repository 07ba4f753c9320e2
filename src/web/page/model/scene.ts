/** A settled chip as the page shows it. */
import type { AssumptionInUse } from '../../../core/assumptions.ts';
import type { SourceLocation } from '../../../core/errors.ts';
import type { Obstacle } from '../../../core/faults.ts';
import type { Finding } from '../../../core/findings.ts';
import { describeSize, hex } from '../../../core/text.ts';
import { explain, type Explanation } from '../../../explain/explain.ts';
import { explanationLines } from '../../../explain/text.ts';
import type { PixelEngine } from '../../../pixel/engine.ts';
import type { Picture, Size } from '../../../pixel/graph.ts';
import { resizeImage, type RgbaImage } from '../../../pixel/image.ts';
import { BLACK, sizeOf, solid, windowOf } from '../../../pixel/nodes.ts';
import { startOf } from '../../../soc/buffers.ts';
import type { Chip } from '../../../soc/chip.ts';
import { viewOf, type View } from '../../../view/view.ts';
import type { BoardWrite } from './edits.ts';
import { Probe } from './probe.ts';
import type { Replay, Stop } from './replay.ts';
import { listStages, type Stage, type StageFacts } from './stages.ts';

export interface RegisterState {
  readonly value: number;
  /** What the hardware works with until the next load. */
  readonly active: number;
  readonly knownBits: number;
  readonly source?: SourceLocation;
}

export interface StageCard extends StageFacts {
  readonly size?: Size;
  readonly thumbnail?: RgbaImage;
}

/** Something to know about the picture: why it is black, or what stands in for memory. */
export interface Notice extends Obstacle {
  readonly isFault: boolean;
}

export interface Snapshot {
  readonly stop?: Stop;
  readonly stages: readonly StageCard[];
  /** By address. Those that no input mentions and that hold their reset value are left out. */
  readonly registers: ReadonlyMap<number, RegisterState>;
  readonly notices: readonly Notice[];
  readonly findings: readonly Finding[];
  readonly assumptions: readonly AssumptionInUse[];
  readonly explanation: readonly string[];
  /** For each edit. */
  readonly writes: readonly (readonly BoardWrite[])[];
  /** For each of the project's placements. */
  readonly addresses: readonly (number | undefined)[];
}

const THUMBNAIL: Size = { width: 128, height: 72 };

/** Test cards stay in the chip's memory until `release`, so that pictures and probes see the same bytes. */
export class Scene {
  readonly probe: Probe;
  readonly snapshot: Snapshot;
  readonly release: () => void;
  readonly #stages = new Map<string, Stage>();

  constructor(
    readonly replay: Replay,
    writes: Snapshot['writes'],
  ) {
    const { chip, checker, written, stop, addresses } = replay;
    const explanation = explain(chip);
    const findings = checker.finish();
    const view = viewOf(
      chip,
      () => {
        for (const stage of listStages(chip, explanation, written.values())) this.#stages.set(stage.id, stage);
        return solid(THUMBNAIL, BLACK);
      },
      true,
    );
    this.release = view.release;
    this.probe = new Probe(chip.pixels, this.#stages);
    this.snapshot = {
      stop,
      stages: [...this.#stages.values()].map((stage) => cardOf(chip.pixels, stage)),
      registers: registersOf(chip),
      notices: [...faultsOf(explanation), ...memoryNotices(chip, view)],
      findings,
      assumptions: chip.assumptions.used,
      explanation: explanationLines(explanation),
      writes,
      addresses,
    };
  }

  image(id: string): RgbaImage | undefined {
    const picture = this.#stages.get(id)?.picture;
    return picture && this.replay.chip.pixels.toImage(picture);
  }
}

function cardOf(pixels: PixelEngine, { picture, surface: _surface, ...facts }: Stage): StageCard {
  return picture ? { ...facts, size: sizeOf(picture), thumbnail: thumbnailOf(pixels, picture) } : facts;
}

/** Only the lines that it keeps are computed. */
function thumbnailOf(pixels: PixelEngine, picture: Picture): RgbaImage {
  const scale = Math.min(1, THUMBNAIL.width / picture.width, THUMBNAIL.height / picture.height);
  const [width, height] = [picture.width, picture.height].map((side) => Math.ceil(side * scale));
  return resizeImage(pixels.toImage(windowOf(picture, { height, lineStep: 1 / scale })), { width, height });
}

function registersOf({ blocks }: Chip): Map<number, RegisterState> {
  const states = new Map<number, RegisterState>();
  for (const { base, registers } of blocks) {
    for (const { register, index, offset } of registers.layout.slots.filter((slot) => slot !== undefined)) {
      const [value, knownBits] = [registers.pending.word(register, index), registers.knownBits(offset)];
      if (knownBits === 0 && value === registers.layout.resetValues[offset / 4]) continue;
      states.set(base + offset, {
        value,
        active: registers.active.word(register, index),
        knownBits,
        source: registers.culprit(register, index).source,
      });
    }
  }
  return states;
}

function faultsOf({ outputs, inactiveOutputs }: Explanation): Notice[] {
  const [shown, symptom] = outputs.length > 0 ? [outputs, 'is black'] : [inactiveOutputs, 'has no signal'];
  return shown
    .flatMap(({ screen, black, problems }) => [
      ...(black ? [{ ...black, message: `Screen ${screen} ${symptom}: ${black.message}` }] : []),
      ...problems.filter(({ message }) => message !== black?.message),
    ])
    .map((obstacle) => ({ ...obstacle, isFault: true }));
}

function memoryNotices({ dram, buffers }: Chip, view: View): Notice[] {
  const unloaded = view.buffers.flatMap(({ surface, loaded }) => {
    const address = hex(dram.cpuAddress(startOf(surface, dram)));
    const reads = `${surface.owner} reads ${surface.formatName} ${describeSize(surface)} at ${address}`;
    if (loaded === 'none') return [`${reads}, which was never loaded. Drop a picture to replace the test card.`];
    return loaded === 'part' ? [`${reads}, of which only a part was loaded.`] : [];
  });
  const unused = buffers.undelivered.map(
    (address) => `Nothing reads a buffer at ${hex(dram.cpuAddress(address))}, so the picture for it is not used.`,
  );
  return [...unloaded, ...unused].map((message) => ({ message, isFault: false }));
}

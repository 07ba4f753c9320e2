/** Searches for the single field whose change would mend most of a wrong picture. */
import { Block } from '../../core/block.ts';
import { identityOf, isSamePlace, type Culprit, type Fault } from '../../core/faults.ts';
import { sequence } from '../../core/integers.ts';
import type { Slot } from '../../core/register-layout.ts';
import { extractField, insertField, type Field } from '../../core/registers.ts';
import { registersInUse } from '../../debe/registers-in-use.ts';
import type { Picture } from '../../pixel/graph.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import { sameSize } from '../../pixel/nodes.ts';
import { buffered } from '../../pixel/stages/stage.ts';
import { Chip } from '../../soc/chip.ts';
import { listOutputs, screenPicture, type Output } from '../../view/screens.ts';
import { partiesTo, votesFor } from '../blame.ts';
import { comparePictures, softAreas, type Comparison } from '../compare.ts';
import { PathInspection } from '../path-inspection.ts';
import { oddCoefficientsOf } from '../rules/colour.ts';

export interface Remedy {
  readonly place: Culprit;
  readonly from: number;
  readonly to: number;
  /** Of the wrong pixels, those that it mends. */
  readonly share: number;
  /** Other fields whose change mends as much. */
  readonly rivals: readonly Culprit[];
  /** The identities of the faults that it also mends. */
  readonly cures: readonly string[];
}

export interface WrongPicture {
  readonly asked: RgbaImage;
  readonly shown: RgbaImage;
  readonly comparison: Comparison;
}

/** One field with another value, and how wrong the sampled rows are with it. */
interface Trial {
  readonly block: Block;
  readonly slot: Slot;
  readonly field: Field;
  readonly value: number;
  readonly error: number;
}

const [WRONG_ROWS, OTHER_ROWS] = [8, 3];
/** So many of the best trials are improved step by step, and then held to the whole picture. */
const FINALISTS = 4;
/** Longer arrays are tables, which have rules of their own. */
const LONGEST_ARRAY = 8;
/** A word in which none of these patterns changes the picture has no part in it. */
const PROBES = [0xffffffff, 0x55555555, 0xaaaaaaaa];
/** In codes: what filters and dithering make of a pixel that is right. */
const NOISE = 4;

export function findRemedy(
  chip: Chip,
  output: Output,
  wrong: WrongPicture,
  found: readonly Fault[],
): Remedy | undefined {
  const search = new RemedySearch(chip, output, wrong);
  const placeOfTrial = ({ block, slot, field }: Trial): Culprit =>
    chip.blocks[search.twin.blocks.indexOf(block)].registers.culprit(field, slot.index);
  const isSuspect = (register?: string): boolean =>
    found.some(
      (each) =>
        each.severity !== 'note' && [...partiesTo(each), each.blame].some((party) => party?.register === register),
    );
  const odd = oddCoefficientsOf(chip);
  const votes = (trial: Trial): number => {
    const place = placeOfTrial(trial);
    return votesFor(place, found) + odd.filter((each) => isSamePlace(each, place)).length;
  };

  const trials = search.tryEverything(isSuspect).sort((a, b) => a.error - b.error || votes(b) - votes(a));
  const finalists = trials.slice(0, FINALISTS).map((trial) => search.improve(trial));
  const least = Math.min(...finalists.map(({ error }) => error));
  const ranked = finalists
    .filter(({ error }) => error <= least + (search.error - least) / 8 || search.error === Infinity)
    .map((trial) => ({ trial, ...search.holdToWholePicture(trial) }))
    .sort((a, b) => a.pixels - b.pixels || a.faults.length - b.faults.length || votes(b.trial) - votes(a.trial));
  const best = ranked.at(0);
  if (!best || best.pixels > wrong.comparison.pixels / 2) return undefined;
  const { block, slot, field, value } = best.trial;
  return {
    place: placeOfTrial(best.trial),
    from: block.registers.active.get(field, slot.index),
    to: extractField(field, insertField(field, 0, value)),
    share: 1 - best.pixels / wrong.comparison.pixels,
    cures: best.pixels === 0 ? search.faults().filter((identity) => !best.faults.includes(identity)) : [],
    rivals: ranked.slice(1).flatMap(({ trial, pixels }) => (pixels === best.pixels ? [placeOfTrial(trial)] : [])),
  };
}

/** A chip in the same state on the same memory, whose registers can be changed without leaving a trace. */
function twinOf(chip: Chip): Chip {
  const twin = new Chip({ ...chip.options, coldStart: false }, chip.dram);
  for (const [index, { registers }] of chip.blocks.entries()) {
    const block = twin.blocks[index];
    block.registers.isSetUpHere = registers.isSetUpHere;
    for (const slot of registers.layout.slots) {
      const mask = slot ? registers.knownBits(slot.offset) : 0;
      if (slot && mask) block.restore({ offset: slot.offset, value: registers.active.at(slot.offset), mask });
    }
  }
  twin.paths.updateStandIns();
  return twin;
}

/** The values that a slip makes of a right one: a wrong bit, one too many, a wrong unit, or none at all. */
function slipsOf({ width }: Field, value: number): number[] {
  if (width <= 4) return sequence(2 ** width);
  const flips = sequence(width).map((bit) => value ^ (1 << bit));
  return [...flips, 0, value + 1, value - 1, value << 1, value >>> 1, value << 3, value >>> 3];
}

function evenSample(items: readonly number[], count: number): number[] {
  return items.length === 0 ? [] : sequence(count).map((at) => items[Math.floor(((at + 0.5) * items.length) / count)]);
}

class RemedySearch {
  readonly twin: Chip;
  /** Of the picture as it is. */
  readonly error: number;
  readonly #rows: readonly number[];

  constructor(
    chip: Chip,
    private readonly output: Output,
    private readonly wrong: WrongPicture,
  ) {
    this.twin = twinOf(chip);
    const { width, height } = wrong.asked;
    const hasWrongPixel = (y: number): boolean => sequence(width).some((x) => this.#isWrong(4 * (y * width + x)));
    const rows = [
      ...evenSample(sequence(height).filter(hasWrongPixel), WRONG_ROWS),
      ...evenSample(sequence(height), OTHER_ROWS),
    ];
    this.#rows = [...new Set(rows)].sort((a, b) => a - b);
    this.error = this.#measure();
  }

  /** The best slip of each field that makes the picture better. */
  tryEverything(isSuspect: (register?: string) => boolean): Trial[] {
    return this.#wordsOnPath(isSuspect).flatMap(([block, slot]) =>
      slot.register.fields.flatMap((field) => {
        if (field.stored || field.checkedBy || (field.access ?? 'rw') !== 'rw') return [];
        const value = block.registers.active.get(field, slot.index);
        const start = { block, slot, field, value, error: this.error };
        const best = this.#bestOf(start, slipsOf(field, value));
        return best === start ? [] : [best];
      }),
    );
  }

  /** Follows a trial downhill, for a value that is off by more than one slip. */
  improve(trial: Trial): Trial {
    const steps = sequence(Math.min(trial.field.width, 24)).flatMap((bit) => [2 ** bit, -(2 ** bit)]);
    let best = trial;
    for (let round = 0; round < trial.field.width; round++) {
      const next = this.#bestOf(
        best,
        steps.map((step) => best.value + step),
      );
      // A slight gain only fits the noise of a filter.
      if (next.error >= 0.8 * best.error) break;
      best = next;
    }
    return best;
  }

  /** How many pixels are still wrong after a trial, and which faults are left. */
  holdToWholePicture({ block, slot, field, value }: Trial): { pixels: number; faults: string[] } {
    return this.#with(block, slot, field.mask, insertField(field, 0, value), () => {
      const { twin } = this;
      const output = this.#output() as Output;
      const { matches, pixels } = comparePictures(
        twin.pixels.toImage(screenPicture(twin, output)),
        this.wrong.asked,
        softAreas(twin, output),
      );
      return { pixels: matches ? 0 : pixels, faults: this.faults() };
    });
  }

  /** The identities of the twin's warnings and errors. */
  faults(): string[] {
    const { faults } = new PathInspection(this.twin).everything();
    return faults.filter(({ severity }) => severity !== 'note').map(identityOf);
  }

  #wordsOnPath(isSuspect: (register?: string) => boolean): (readonly [Block, Slot])[] {
    const { twin } = this;
    const backEnd = this.#output()?.backEnd;
    const inUse = backEnd ? registersInUse(backEnd.registers.active, backEnd.plan()) : [];
    const onPath: Block[] = [...twin.frontEnds, twin.tcons[this.output.screen], twin.hdmi, ...twin.tvEncoders];
    return twin.blocks.flatMap((block) =>
      block.registers.layout.slots.flatMap((slot) => {
        if (!slot || slot.register.count > LONGEST_ARRAY || !block.registers.knownBits(slot.offset)) return [];
        const isUsed =
          block === backEnd && inUse.some(([register, index]) => register === slot.register && index === slot.index);
        const isCandidate =
          isUsed ||
          isSuspect(block.registers.culprit(slot.register, slot.index).register) ||
          (onPath.includes(block) && this.#affectsPicture(block, slot));
        return isCandidate ? [[block, slot] as const] : [];
      }),
    );
  }

  #affectsPicture(block: Block, slot: Slot): boolean {
    const word = block.registers.active.at(slot.offset);
    return PROBES.some(
      (bits) => this.#with(block, slot, slot.writable, word ^ bits, () => this.#measure()) !== this.error,
    );
  }

  #bestOf(start: Trial, values: readonly number[]): Trial {
    const { block, slot, field } = start;
    return values.reduce((best, value) => {
      const error = this.#with(block, slot, field.mask, insertField(field, 0, value), () => this.#measure(best.error));
      return error < best.error ? { ...start, value, error } : best;
    }, start);
  }

  #with<Result>(block: Block, { offset }: Slot, bits: number, value: number, look: () => Result): Result {
    const [saved, mask] = [block.registers.active.at(offset), bits & block.registers.knownBits(offset)];
    block.restore({ offset, value, mask });
    const result = look();
    block.restore({ offset, value: saved, mask });
    return result;
  }

  #output(): Output | undefined {
    return listOutputs(this.twin).find(({ screen }) => screen === this.output.screen);
  }

  /** With pictures of different sizes, every pixel is wrong. */
  #isWrong(at: number): boolean {
    return (this.wrong.comparison.diff?.data[at + 1] ?? 0) === 0;
  }

  /** Sums the error of the wrong pixels, and what the right ones have got worse by. It gives up above `limit`. */
  #measure(limit = Infinity): number {
    const output = this.#output();
    const { asked, shown } = this.wrong;
    if (!output || !sameSize(output, asked)) return Infinity;
    const { pixels } = this.twin;
    const picture: Picture = screenPicture(this.twin, output);
    return pixels.heap.scoped(() => {
      const [rowOf, { bytes }] = [buffered(pixels, picture), pixels.heap];
      let error = 0;
      for (const y of this.#rows) {
        const [row, first] = [rowOf(y), 4 * y * asked.width];
        for (let x = 0; x < 4 * asked.width; x += 4) {
          const isWrong = this.#isWrong(first + x);
          for (let lane = 0; lane < 3; lane++) {
            const wanted = asked.data[first + x + lane];
            const allowed = NOISE + (isWrong ? 0 : Math.abs(shown.data[first + x + lane] - wanted));
            error += Math.max(0, Math.abs(bytes[row + x + 2 - lane] - wanted) - allowed);
          }
        }
        if (error > limit) break;
      }
      return error;
    });
  }
}

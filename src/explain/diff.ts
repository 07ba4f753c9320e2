/** Finds the fields in which two states differ, and tries each difference by itself. */
import type { Block } from '../core/block.ts';
import type { SourceLocation } from '../core/errors.ts';
import type { Slot } from '../core/register-layout.ts';
import { nameOf, type Field } from '../core/registers.ts';
import type { Chip } from '../soc/chip.ts';
import { decodeField } from './decode.ts';
import { listOutputs, screenPicture } from '../view/screens.ts';
import { viewOf, withView } from '../view/view.ts';
import { modeOf } from '../tcon/timing.ts';

export interface FieldState {
  /** As the hardware has loaded it. Missing for a table. */
  readonly value?: number;
  readonly meaning?: string;
  /** What was written, if that still waits for a load. */
  readonly unloaded?: number;
  /** False if the input never mentions the field, which then has its reset value. */
  readonly known: boolean;
  readonly source?: SourceLocation;
}

/** What changes on a screen: its pixels, only its timing or sync, or nothing. */
export type Effect = 'picture' | 'mode' | 'none';

export interface Difference {
  readonly register: string;
  /** Missing for a table, which is compared whole. */
  readonly field?: string;
  /** How many entries of a table differ. */
  readonly entries?: number;
  readonly a: FieldState;
  readonly b: FieldState;
  /** Of making this one change to either state. */
  readonly effect: Effect;
}

export interface StateDiff {
  /** Of all the differences together, memory included. */
  readonly effect: Effect;
  /** Those that change the picture come first. */
  readonly differences: readonly Difference[];
  /** Blocks that only one of the inputs mentions, which are not compared. */
  readonly onlyInA: readonly string[];
  readonly onlyInB: readonly string[];
}

/** Arrays longer than this are tables, unless they describe sprites. */
const SHORT_ARRAY = 8;
const EFFECTS: readonly Effect[] = ['picture', 'mode', 'none'];

interface Sight {
  readonly modes: string;
  readonly pictures: readonly Uint8Array[];
}

/** Buffers that were not given show test cards, so that a change of address or format counts without them. */
function look(chip: Chip): Sight {
  const outputs = listOutputs(chip).filter(({ noSignal }) => !noSignal);
  const modes = outputs.map(({ channel, sink }) => [
    sink.name,
    channel && [modeOf(channel.timing), channel.timing.hsyncHigh, channel.timing.vsyncHigh],
  ]);
  const pictures = outputs.map((output) =>
    withView(
      viewOf(chip, () => screenPicture(chip, output), true),
      (picture) => chip.pixels.toImage(picture).data,
    ),
  );
  return { modes: JSON.stringify(modes), pictures };
}

function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

function effectOf(before: Sight, after: Sight): Effect {
  const isSame =
    before.pictures.length === after.pictures.length &&
    before.pictures.every((each, at) => sameBytes(each, after.pictures[at]));
  return !isSame ? 'picture' : before.modes === after.modes ? 'none' : 'mode';
}

/** A field of one register, or the entries of a table that differ. */
interface Change {
  readonly slots: Slot[];
  readonly field?: Field;
}

const activeWord = ({ registers }: Block, { register, index }: Slot): number => registers.active.word(register, index);
const pendingWord = ({ registers }: Block, { register, index }: Slot): number =>
  registers.pending.word(register, index);

function changesBetween(a: Block, b: Block): Change[] {
  const changes: Change[] = [];
  for (const slot of a.registers.layout.slots) {
    if (!slot) continue;
    const { register, index } = slot;
    const bits = (activeWord(a, slot) ^ activeWord(b, slot)) | (pendingWord(a, slot) ^ pendingWord(b, slot));
    const fields = register.fields.filter((field) => bits & field.mask && (field.access ?? 'rw') === 'rw');
    const table = changes.findLast(({ slots, field }) => !field && slots[0].register === register);
    if (register.count <= SHORT_ARRAY || /^SPR(?!ITE)/.test(register.name))
      changes.push(...fields.map((field) => ({ slots: [slot], field })));
    else if (fields.length > 0 && table && index > 0) table.slots.push(slot);
    else if (fields.length > 0) changes.push({ slots: [slot] });
  }
  return changes;
}

function stateOf(block: Block, { slots: [slot], field }: Change): FieldState {
  const { source } = block.registers.culprit(slot.register, slot.index);
  const known = (block.registers.knownBits(slot.offset) & (field?.mask ?? -1)) !== 0;
  if (!field) return { known, source };
  const { value, meaning } = decodeField(field, activeWord(block, slot));
  const written = decodeField(field, pendingWord(block, slot)).value;
  return { value, meaning, unloaded: written === value ? undefined : written, known, source };
}

/** Gives a block the other's values for a moment. */
function tryChange(chip: Chip, before: Sight, block: Block, other: Block, { slots, field }: Change): Effect {
  const mask = field?.mask ?? 0xffffffff;
  const saved = slots.map((slot) => activeWord(block, slot));
  const put = (values: readonly number[]): void =>
    slots.forEach(({ offset }, at) => block.restore({ offset, mask, value: values[at] }));
  put(slots.map((slot) => activeWord(other, slot)));
  const effect = effectOf(before, look(chip));
  put(saved);
  return effect;
}

/** It leaves both chips showing what they did, but with no pending writes or source lines in the fields tried. */
export function diffStates(chipA: Chip, chipB: Chip): StateDiff {
  const [sightA, sightB] = [look(chipA), look(chipB)];
  const pairs = chipA.blocks.map((a, index) => ({ a, b: chipB.blocks[index] }));
  const mentioned = (inA: boolean, inB: boolean): typeof pairs =>
    pairs.filter(({ a, b }) => a.registers.mentioned === inA && b.registers.mentioned === inB);
  const found = mentioned(true, true).flatMap(({ a, b }) =>
    changesBetween(a, b).map((change) => ({ a, b, change, states: { a: stateOf(a, change), b: stateOf(b, change) } })),
  );
  const differences = found.map(({ a, b, change, states }): Difference => {
    const { slots, field } = change;
    // Trying a field makes it known, and an enable that is known to be 0 acts otherwise than an unknown one.
    const forward = states.a.known ? tryChange(chipA, sightA, a, b, change) : 'none';
    const back = forward !== 'picture' && states.b.known ? tryChange(chipB, sightB, b, a, change) : 'none';
    const [{ register, index }] = slots;
    return {
      register: `${a.name}.${field ? nameOf(register, index) : register.name}`,
      field: field?.name,
      entries: field ? undefined : slots.length,
      ...states,
      effect: EFFECTS.find((effect) => effect === forward || effect === back) ?? 'none',
    };
  });
  return {
    effect: effectOf(sightA, sightB),
    differences: differences.sort((x, y) => EFFECTS.indexOf(x.effect) - EFFECTS.indexOf(y.effect)),
    onlyInA: mentioned(true, false).map(({ a }) => a.name),
    onlyInB: mentioned(false, true).map(({ a }) => a.name),
  };
}

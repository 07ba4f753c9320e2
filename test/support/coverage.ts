/** Holds each field that is declared as modelled to having an effect in at least one scene. */
import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { expect } from 'vitest';
import { A20 } from '../../src/api/a20.ts';
import { Checker } from '../../src/check/checker.ts';
import { Dram } from '../../src/core/dram.ts';
import { extractField, type Field, type RegisterMap } from '../../src/core/registers.ts';
import { openInputs } from '../../src/media/inputs.ts';
import { listOutputs, screenPicture } from '../../src/view/screens.ts';
import { modeOf } from '../../src/tcon/timing.ts';
import { Player, type Input } from '../../src/trace/player.ts';

export interface Scene {
  name: string;
  assume?: Record<string, string>;
  /** Call `look()` at moments whose status bits should count; they are also read at interrupts and at the end. */
  play(a20: A20, look: () => void): void | Promise<void>;
  /** Anything else that leaves the chip, such as samples or pin levels. */
  observe?(a20: A20): Uint8Array | string;
}

const DRAM_BYTES = 2 ** 30;
const dram = new Dram(DRAM_BYTES);
const loaded = new Map();

function cached(input: Input): Input {
  return {
    ...input,
    include: (file) => cached(input.include?.(file) as Input),
    load: async (file) => loaded.get(file) ?? loaded.set(file, await input.load?.(file)).get(file),
  };
}

/** A script as if it lay in `examples/`, so that it can include and load what is there. */
export function scriptScene(name: string, script: string): Scene {
  return {
    name,
    async play(a20, look) {
      const [example] = openInputs(['examples/README.md'], Readable.from([]), DRAM_BYTES);
      const player = new Player(a20.chip);
      player.played.on(({ action }) => action.kind === 'marker' && look());
      await player.playAll([
        { ...cached(example), name: `${name}.a20`, chunks: () => Readable.from([Buffer.from(script)]) },
      ]);
    },
  };
}

export const exampleScene = (name: string) => scriptScene(name, `include ${name}.a20`);

const isHardwareOwned = ({ access }: Field) => access === 'ro' || access === 'w1c' || access === 'w0c';

async function run(scene: Scene, map: RegisterMap, flip?: { field: Field; bits: number }) {
  const a20 = new A20({ assume: scene.assume }, dram.clear());
  const { chip } = a20;
  const hash = createHash('md5');
  const written = new Set();
  const usedRegisters = new Set();
  const seenSet = new Set();
  const blocks = chip.blocks.filter(({ registers }) => registers.layout.map === map);
  const statusFields = Object.values(map).flatMap(({ fields }) => fields.filter(isHardwareOwned));

  chip.bus.writing.on((block, write) => {
    const register = blocks.includes(block) && block.registers.slotAt(write.offset)?.register;
    if (!register) return;
    for (const field of register.fields) if (field.mask & write.mask) written.add(field);
    if (write.value !== 0) usedRegisters.add(register);
    if (register === flip?.field.register) Object.assign(write, { value: write.value ^ (flip.bits & write.mask) });
  });
  const look = () => {
    for (const block of blocks.filter(({ registers }) => registers.mentioned)) {
      for (const field of statusFields) {
        for (let index = 0; index < field.register.count; index++) {
          const value = extractField(
            field,
            a20.read32(block.base + field.register.offset + index * field.register.stride),
          );
          if (value !== 0) seenSet.add(field);
          hash.update(`${value},`);
        }
      }
    }
  };
  a20.onInterrupt((line, level) => {
    hash.update(`${line} ${level} ${a20.nowNs}`);
    look();
  });

  await scene.play(a20, look);
  look();
  hash.update(`${a20.nowNs}`).update(scene.observe?.(a20) ?? '');
  for (const output of listOutputs(chip).filter(({ width, height }) => width * height <= 2 ** 21)) {
    const timing = output.channel?.timing;
    hash.update(JSON.stringify(timing ? [modeOf(timing), timing.hsyncHigh, timing.vsyncHigh] : []));
    hash.update(chip.pixels.toBytes(screenPicture(chip, output)));
  }
  for (const { start, end } of chip.dram.written.ranges)
    hash.update(`${start}`).update(chip.dram.read(start, end - start));
  const isChecked = Object.values(map).some(({ fields }) => fields.some(({ checkedBy }) => checkedBy));
  const findings = isChecked && (!flip || flip.field.checkedBy) ? new Checker(chip).finish() : [];
  const digest = hash.digest('hex');
  /** What must change for a field to count. */
  const resultFor = ({ checkedBy }: Field) =>
    checkedBy ? findings.flatMap(({ rule, message }) => (rule === checkedBy ? message : [])).join() : digest;
  return { resultFor, written, usedRegisters, seenSet };
}

/**
 * A writable field counts if flipping one of its bits, in every write of some scene, changes pixels, the mode, memory,
 * status bits, interrupts or the time taken. A field that the hardware owns counts if some scene sees it set, and one
 * that is only checked counts if the flip changes what its rule says.
 */
export async function expectFieldsCovered(map: RegisterMap, scenes: Scene[], counts = (_field: Field) => true) {
  const baselines = [];
  for (const scene of scenes) baselines.push({ scene, ...(await run(scene, map)) });

  let lastUseful = baselines[0];
  async function hasEffect(field: Field) {
    if (isHardwareOwned(field)) return baselines.some(({ seenSet }) => seenSet.has(field));
    // Neighbouring fields tend to act in the same scene, and a scene that only zeroes a register seldom uses it.
    const uses = ({ usedRegisters }) => Number(usedRegisters.has(field.register));
    const likeliestFirst = [...new Set([lastUseful, ...baselines])].sort((a, b) => uses(b) - uses(a));
    for (const bit of new Set([
      Math.min(field.width - 1, 5),
      0,
      1 % field.width,
      field.width >> 1,
      Math.min(field.width - 1, 13),
      Math.min(field.width - 1, 25),
    ])) {
      for (const baseline of likeliestFirst) {
        if (!baseline.written.has(field)) continue;
        const flipped = await run(baseline.scene, map, { field, bits: 1 << (field.shift + bit) });
        if (flipped.resultFor(field) === baseline.resultFor(field)) continue;
        lastUseful = baseline;
        return true;
      }
    }
    return false;
  }

  const idle = [];
  for (const field of Object.values(map).flatMap(({ fields }) => fields)) {
    if (!field.stored && counts(field) && !(await hasEffect(field))) idle.push(`${field.register.name}.${field.name}`);
  }
  expect(idle, 'fields that are declared as modelled, but have no effect in any scene').toEqual([]);
}

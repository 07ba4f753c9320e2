/** Finds the fields that real drivers exercise, by replaying the fixtures. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { A20 } from '../src/api/a20.ts';
import { CCU } from '../src/ccu/registers.ts';
import { Dram } from '../src/core/dram.ts';
import { extractField, type Field, type Register } from '../src/core/registers.ts';

const [CAPTURES, VENDOR] = ['test/fixtures/captures', 'test/fixtures/vendor'];
/** The boot loader sets these up, so the rigs that recorded the fixtures preset them. */
const PRESET: readonly Register[] = [CCU.PLL4_CFG, CCU.PLL5_CFG, CCU.PLL6_CFG];

interface Recording {
  readonly driver: string;
  readonly files: readonly string[];
}

function recordings(): Recording[] {
  const captures = readdirSync(CAPTURES).map((name) => ({
    driver: name.startsWith('uboot') ? 'U-Boot' : 'Linux',
    files: [`${CAPTURES}/${name}`, `examples/${name}`]
      .flatMap((folder) => [`${folder}/trace.txt.gz`, `${folder}/untraced.txt`])
      .filter((file) => existsSync(file)),
  }));
  const vendor = readdirSync(VENDOR).filter((file) => file.endsWith('.gz'));
  return [...captures, ...vendor.map((file) => ({ driver: 'Allwinner', files: [`${VENDOR}/${file}`] }))];
}

/** The fields to which these bits of a word give another value than the one after reset. */
function changedFields(register: Register, value: number, mask: number): Field[] {
  const reset = typeof register.reset === 'number' ? register.reset : 0;
  return PRESET.includes(register)
    ? []
    : register.fields.filter((field) => field.access !== 'ro' && extractField(field, (value ^ reset) & mask) !== 0);
}

/** For each field that some fixture takes from its reset value, the drivers that do so. */
export function driverUsage(): Map<Field, Set<string>> {
  const [usage, dram] = [new Map<Field, Set<string>>(), new Dram(2 ** 30)];
  for (const { driver, files } of recordings()) {
    const a20 = new A20({}, dram.clear());
    const note = (register: Register | undefined, value: number, mask: number): void => {
      for (const field of register ? changedFields(register, value, mask) : [])
        usage.set(field, (usage.get(field) ?? new Set<string>()).add(driver));
    };
    a20.chip.bus.writing.on(({ registers }, { offset, value, mask }) =>
      note(registers.slotAt(offset)?.register, value, mask),
    );
    for (const file of files)
      a20.play((file.endsWith('.gz') ? gunzipSync(readFileSync(file)) : readFileSync(file)).toString(), file);
    if (driver !== 'Linux') continue;
    // Linux's writes to these two bypass its trace, and show only in the dump.
    for (const { registers } of [a20.chip.ccu, a20.chip.hdmi]) {
      for (const slot of registers.layout.slots) {
        if (slot) note(slot.register, registers.read(slot.offset), registers.knownBits(slot.offset) & slot.writable);
      }
    }
  }
  return usage;
}

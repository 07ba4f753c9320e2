/** Turns settings into lines. It powers each block up on first use, and remembers what it wrote. */
import { CCU } from '../ccu/registers.ts';
import { set, type Setting } from '../core/experiment.ts';
import { offsetOf, type Register } from '../core/registers.ts';
import { CATALOGUE, ccuAddress, type CatalogueEntry } from '../soc/catalogue.ts';
import { writeRuns, writeWords } from './commands.ts';
import { PLL7_RUNNING } from './workspace.ts';

interface Power {
  /** The CCU register with the block's reset, and the word that runs the block from PLL7. */
  readonly clock: readonly [Register, number];
  /** Offsets and counts of words to zero, as drivers do. */
  readonly cleared?: readonly (readonly [offset: number, words: number])[];
  /** Offsets that hold RAM, whose content is unknown until it is written. */
  readonly ram?: readonly [from: number, to: number];
}

const [RUNNING, RUNNING_HALF, ONLY_OUT_OF_RESET] = [0xc1000000, 0xc1000001, 0x40000000];
// prettier-ignore
const FRONT_END = { cleared: [[0x008, 0x27], [0x0d0, 0x13], [0x210, 3], [0xa00, 6]], ram: [0x400, 0x800] } as const;
const BACK_END = { cleared: [[0x800, 0x200]], ram: [0x1000, Infinity] } as const;

const POWER: Readonly<Partial<Record<string, Power>>> = {
  DEFE0: { clock: [CCU.FE0_CLK, RUNNING_HALF], ...FRONT_END },
  DEFE1: { clock: [CCU.FE1_CLK, RUNNING_HALF], ...FRONT_END },
  DEBE0: { clock: [CCU.BE0_CLK, RUNNING_HALF], ...BACK_END },
  DEBE1: { clock: [CCU.BE1_CLK, RUNNING_HALF], ...BACK_END },
  MP: { clock: [CCU.MP_CLK, RUNNING_HALF], cleared: [[0x008, 0x47]], ram: [0x1c0, Infinity] },
  TCON0: { clock: [CCU.LCD0_CH0_CLK, RUNNING] },
  TCON1: { clock: [CCU.LCD1_CH0_CLK, RUNNING] },
  // The encoder has no reset of its own, and runs on the clock of a TCON's channel 1.
  TVE1: { clock: [CCU.LCD1_CH1_CLK, 0x8100000a] },
  // The sensor's clock stays off.
  CSI1: { clock: [CCU.CSI1_CLK, ONLY_OUT_OF_RESET] },
};

const BLOCKS_OF = new Map<Register, CatalogueEntry[]>();
for (const block of CATALOGUE)
  for (const register of Object.values(block.map)) BLOCKS_OF.set(register, [...(BLOCKS_OF.get(register) ?? []), block]);

type Place = Pick<Setting, 'register' | 'index' | 'inFirst'>;

function blockOf({ register, inFirst }: Place): CatalogueEntry {
  return BLOCKS_OF.get(register)?.at(inFirst ? 0 : -1) as CatalogueEntry;
}

const resetOf = ({ reset }: Register): number => (typeof reset === 'number' ? reset : 0);
const merged = (word: number, { value, mask }: Setting): number => ((word & ~mask) | (value & mask)) >>> 0;

function isRam(place: Place): boolean {
  const [from, to] = POWER[blockOf(place).name]?.ram ?? [0, 0];
  return place.register.offset >= from && place.register.offset < to;
}

export class RegisterWriter {
  readonly #written = new Map<number, number>([[ccuAddress(CCU.PLL7_CFG), PLL7_RUNNING]]);
  readonly #powered = new Set<string>();
  /** For each kind of job, the places that the last one set. */
  readonly #jobs = new Map<string, Setting[]>();

  constructor(private readonly lines: string[]) {}

  /** The address of a register, in a block that is ready for it. */
  reach(place: Place): number {
    const block = blockOf(place);
    if (!this.#powered.has(block.name)) this.#powerUp(block);
    return block.base + offsetOf(place.register, place.index);
  }

  write(setting: Setting): void {
    const address = this.reach(setting);
    const word = merged(this.#written.get(address) ?? resetOf(setting.register), setting);
    this.lines.push(writeWords(address, word));
    // A request is made once, and not again with the next change to its register.
    const requests = setting.register.fields.filter(({ access }) => access === 'self-clearing' || access === 'w1c');
    this.#written.set(address, requests.reduce((rest, { mask }) => rest & ~mask, word) >>> 0);
  }

  /** Brings the registers from the last job of this kind to the next, with as few lines as that takes. */
  apply(kind: string, settings: readonly Setting[]): void {
    const wanted = new Map<number, { place: Place; word: number }>();
    for (const place of this.#jobs.get(kind) ?? [])
      if (!isRam(place)) wanted.set(this.reach(place), { place, word: resetOf(place.register) });
    for (const setting of settings) {
      const address = this.reach(setting);
      wanted.set(address, {
        place: setting,
        word: merged(wanted.get(address)?.word ?? resetOf(setting.register), setting),
      });
    }
    const changes = [...wanted]
      .filter(([at, { place, word }]) => word !== (this.#written.get(at) ?? (isRam(place) || resetOf(place.register))))
      .map(([address, { word }]) => [address, word] as const)
      .sort(([a], [b]) => a - b);
    for (const [address, word] of changes) this.#written.set(address, word);
    this.lines.push(...writeRuns(changes));
    this.#jobs.set(kind, [...settings]);
  }

  /** Leaves nothing behind that the next experiment's clearing would miss, even if a reset keeps registers. */
  finish(): void {
    for (const [kind, settings] of this.#jobs) {
      const kept = settings.filter(({ register }) => resetOf(register) === 0);
      if (kept.length < settings.length) this.apply(kind, kept);
    }
    for (const name of ['TCON0', 'TCON1']) {
      const power = POWER[name];
      if (power && this.#powered.has(name)) this.write(set(power.clock[0], 0));
    }
  }

  #powerUp({ name, base }: CatalogueEntry): void {
    this.#powered.add(name);
    const power = POWER[name];
    if (!power) return;
    const [register, running] = power.clock;
    for (const word of [0, running]) this.write(set(register, word));
    for (const [offset, words] of power.cleared ?? []) this.lines.push(writeWords(base + offset, 0, words));
  }
}

/** Writes one experiment down as lines for U-Boot's prompt. */
import { CCU } from '../ccu/registers.ts';
import { crc32 } from '../core/bytes.ts';
import { DRAM_BASE } from '../core/dram.ts';
import { inFirst, set, sizeWord, table } from '../core/experiment.ts';
import type { Area, FrontEndJob, Noise, Rig, Scan, Setting } from '../core/experiment.ts';
import { roundUp, sequence } from '../core/integers.ts';
import type { Field } from '../core/registers.ts';
import { DEBE } from '../debe/registers.ts';
import { DEFE } from '../defe/registers.ts';
import { MIXER } from '../mixer/registers.ts';
import { ccuAddress } from '../soc/catalogue.ts';
import { TCON } from '../tcon/registers.ts';
import { checksum, copy, dump, repeatBytes, sleep, wordsOf, writeMemory, writeWords } from './commands.ts';
import { captureSettings, copySettings, frontEndSettings, scanSettings } from './jobs.ts';
import { RegisterWriter } from './register-writer.ts';
import { EVICT, PLL7_RUNNING, switchGate, WITNESS, WORKSPACE } from './workspace.ts';

/** The ways by which a result reaches memory. */
export type Path = 'defe-write-back' | 'debe-capture' | 'debe-tap' | 'mixer-copy';

/** A run of bytes in an experiment's results. */
export interface Part {
  readonly name: string;
  readonly offset: number;
  readonly length: number;
  /** The bits of each word that count. */
  readonly mask: number;
}

export interface Procedure {
  readonly lines: readonly string[];
  readonly parts: readonly Part[];
  readonly resultBytes: number;
  /** Where the results have the word that tells a board from the model. */
  readonly witnessOffset: number;
  readonly inputBytes: number;
  readonly inputsCrc: number;
  readonly paths: readonly Path[];
}

/** What memory holds where no block wrote. */
export const UNTOUCHED = 0xa5a5a5a5;

const [ROW_BYTES, TILE_BYTES] = [16, 1024];
const CORNER_BYTES = [0, 255, 1, 128, 127, 254];
const [JOB_SECONDS, SCAN_SECONDS] = [0.003, 0.02];
const [TAP, DIRECT] = [5, 7];
const { FRM_CTRL } = DEFE;

export function noiseBytes(period: number, from?: readonly number[]): number[] {
  let state = 0x2545f491;
  const next = (): number => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> 8;
  if (from) return sequence(period).map(() => from[(next() >> 8) % from.length]);
  const rest = sequence(256).filter((byte) => !CORNER_BYTES.includes(byte));
  const shuffled = rest.map((byte) => [next(), byte]).sort(([a], [b]) => a - b);
  return [...CORNER_BYTES, ...shuffled.map(([, byte]) => byte)].slice(0, period);
}

export function writeDown(run: (rig: Rig) => void): Procedure {
  const rig = new PromptRig();
  run(rig);
  return rig.finish();
}

class PromptRig implements Rig {
  readonly spare = WORKSPACE.spare - DRAM_BASE;

  /** What the CPU puts in memory before the blocks run. */
  readonly #preparation: string[] = [];
  readonly #body: string[] = [];
  readonly #registers = new RegisterWriter(this.#body);
  readonly #parts: Part[] = [];
  readonly #watched: [address: number, length: number][] = [];
  readonly #readings: { name: string; mask: number }[] = [];
  readonly #paths = new Set<Path>();
  readonly #inputs: number[] = [];
  #outputBytes = 0;
  #isScanning = false;
  #feedsTcon = false;

  data(bytes: readonly number[]): number {
    return this.#input(bytes, bytes.length);
  }

  noise(length: number, { period = 61, from }: Noise = {}): number {
    return this.#input(noiseBytes(Math.min(period, length), from), length);
  }

  output(length: number, from?: number, mask = ~0): number {
    const [offset, padded] = [this.#outputBytes, roundUp(length, ROW_BYTES)];
    this.#outputBytes += padded;
    this.#parts.push({ name: `output ${this.#parts.length + 1}`, offset, length: padded, mask });
    if (from !== undefined) this.#preparation.push(copy(DRAM_BASE + from, WORKSPACE.results + offset, length));
    return WORKSPACE.results + offset - DRAM_BASE;
  }

  watch(address: number, length: number): void {
    const start = DRAM_BASE + address;
    this.#preparation.push(writeWords(start, UNTOUCHED, length / 4));
    this.#watched.push([start, length]);
  }

  write(...settings: Setting[]): void {
    for (const setting of settings) this.#registers.write(setting);
  }

  read(fields: readonly Field[], where: { readonly inFirst?: boolean } = {}): void {
    const [{ register }] = fields;
    const address = this.#registers.reach({ register, index: 0, ...where });
    this.#body.push(copy(address, WORKSPACE.readings + 4 * this.#readings.length, 4));
    const name = `reading ${this.#readings.length + 1} (${register.name})`;
    this.#readings.push({ name, mask: fields.reduce((bits, { mask }) => bits | mask, 0) });
  }

  wait(seconds = this.#isScanning ? SCAN_SECONDS : JOB_SECONDS): void {
    this.#body.push(sleep(seconds));
  }

  gate(gate: Field, isOpen: boolean): void {
    this.#body.push(...switchGate(gate, isOpen));
  }

  frontEnd(job: FrontEndJob, settings: readonly Setting[] = []): void {
    this.#paths.add('defe-write-back');
    const { size, output = size, written = output, records = [0], drive } = job;
    const bytes = written[0] * written[1];
    const targets = [0, 1, 2].map((plane) => (records.includes(plane) ? this.output(bytes) : this.spare));
    const planar = [set(DEFE.OUTPUT_FMT, { DATA_FMT: 4 }), ...table(DEFE.WB_ADDR, targets)];
    this.#registers.apply('DEFE', [...frontEndSettings(job), ...planar, ...settings]);

    const frame = (reload = true): void => {
      this.#requestFrame(0, reload);
      this.wait();
    };
    if (drive) drive((reload) => this.#keepFrame(() => frame(reload), targets[0], bytes));
    else frame();
    this.write(set(FRM_CTRL, { FRM_START: 0 }));
  }

  feed(job: FrontEndJob): void {
    const settings = [...frontEndSettings(job), set(DEFE.OUTPUT_FMT, { DATA_FMT: 2 })];
    this.#registers.apply('feed', settings.map(inFirst));
    this.write(inFirst(set(FRM_CTRL, { OUT_PORT_SEL: 1, REG_RDY_EN: 1, COEF_RDY_EN: 1, FRM_START: 1 })));
  }

  compose(size: Area, settings: readonly Setting[], to: 'DEFE' | 'TCON' = 'DEFE'): void {
    this.#feedsTcon = to === 'TCON';
    this.#registers.apply('DEBE', [
      set(DEBE.MODCTL, { DEBE_EN: 1, OUT_SEL: this.#feedsTcon ? TAP : DIRECT }),
      set(DEBE.DISSIZE, sizeWord(size)),
      set(DEBE.ERROR_CORRECTION, this.#feedsTcon ? 0 : ~0),
      ...settings,
    ]);
    this.write(set(DEBE.REGBUFFCTL, { REGLOADCTL: 1 }), set(DEBE.MODCTL, { START_CTL: 1 }));
  }

  capture(size: Area, scan?: Scan): void {
    this.#paths.add(this.#feedsTcon ? 'debe-tap' : 'debe-capture');
    const address = this.output(4 * size[0] * size[1], undefined, 0xffffff);
    this.#registers.apply('DEFE', captureSettings(size, address));
    this.#requestFrame(this.#feedsTcon ? TAP : DIRECT, true);
    if (scan) this.scan(scan);
    this.wait();
    this.write(set(FRM_CTRL, { FRM_START: 0 }));
    if (scan) this.write(set(TCON.GCTL, 0));
  }

  scan(scan: Scan): void {
    const placed = (setting: Setting): Setting => (scan.inFirst ? inFirst(setting) : setting);
    this.write(placed(set(TCON.GCTL, 0)));
    this.#registers.apply('TCON', scanSettings(scan).map(placed));
    this.write(placed(set(TCON.GCTL, { TCON_EN: 1 })));
    this.#isScanning = true;
  }

  mix(settings: readonly Setting[]): void {
    this.#paths.add('mixer-copy');
    this.#registers.apply('MP', [set(MIXER.IDMAGLBCTL, { BURST: 0x15ff }), ...settings]);
    this.write(set(MIXER.CTL, { MP_EN: 1, START_CTL: 1 }));
    this.wait();
    this.write(set(MIXER.CTL, 0));
  }

  /**
   * The CPU touches inputs and outputs only before the first eviction and after the second, and its readings have
   * cache lines of their own. So no stale or dirty line can hide what a block reads or writes.
   */
  finish(): Procedure {
    this.#registers.finish();
    const { results, inputs, readings } = WORKSPACE;
    const parts = [...this.#parts];
    const gathering: string[] = [];
    let end = this.#outputBytes;
    const gather = (from: number, length: number): void => {
      gathering.push(copy(from, results + end, length));
      end += length;
    };
    this.#watched.forEach(([address, length], index) => {
      parts.push({ name: `other place ${index + 1}`, offset: end, length, mask: ~0 });
      gather(address, length);
    });
    parts.push(...this.#readings.map((reading, index) => ({ ...reading, offset: end + 4 * index, length: 4 })));
    if (this.#readings.length > 0) gather(readings, 4 * this.#readings.length);
    const witnessOffset = end;
    gather(WITNESS, 4);

    const resultBytes = roundUp(end, ROW_BYTES);
    const inputBytes = this.#inputs.length;
    const evict = this.#outputBytes > 0 ? [EVICT] : [];
    const lines = [
      writeWords(ccuAddress(CCU.PLL7_CFG), PLL7_RUNNING),
      writeWords(results, UNTOUCHED, resultBytes / 4),
      ...(this.#readings.length > 0 ? [writeWords(readings, UNTOUCHED, this.#readings.length)] : []),
      ...(inputBytes > 0 ? [writeWords(inputs, 0, inputBytes / 4)] : []),
      ...this.#preparation,
      ...(inputBytes > 0 ? [checksum(inputs, inputBytes)] : []),
      ...evict,
      ...this.#body,
      ...evict,
      ...gathering,
      dump(results, resultBytes),
      checksum(results, resultBytes),
    ];
    const inputsCrc = crc32(Uint8Array.from(this.#inputs));
    return { lines, parts, resultBytes, witnessOffset, inputBytes, inputsCrc, paths: [...this.#paths] };
  }

  #input(first: readonly number[], length: number): number {
    // A buffer large enough to be tiled starts where a tile does.
    while (length >= 256 && this.#inputs.length % TILE_BYTES !== 0) this.#inputs.push(0);
    const address = WORKSPACE.inputs + this.#inputs.length;
    for (let at = 0; at < roundUp(length, 64); at++) this.#inputs.push(at < length ? first[at % first.length] : 0);
    const lines = writeMemory(address, wordsOf(Uint8Array.from(first))) ?? [];
    this.#preparation.push(...lines.filter((line) => !/^mw\.l \w+ 0( |$)/.test(line)));
    this.#preparation.push(...repeatBytes(address, first.length, length));
    return address - DRAM_BASE;
  }

  #requestFrame(IN_CTRL: number, reload: boolean): void {
    const ready = Number(reload);
    this.write(set(FRM_CTRL, { IN_CTRL, OUT_CTRL: 1, REG_RDY_EN: ready, COEF_RDY_EN: ready, WB_EN: 1, FRM_START: 1 }));
  }

  /** Frames that load no registers all go to one place. The mixer copies each away, as no cache can mislead it. */
  #keepFrame(run: () => void, address: number, bytes: number): void {
    run();
    this.mix(copySettings(address, this.output(bytes), bytes));
  }
}

/** U-Boot's six commands, run on the model. This is how the model says what a board should print. */
import type { AccessBytes } from '../core/bus.ts';
import { crc32 } from '../core/bytes.ts';
import { DRAM_BASE, Dram } from '../core/dram.ts';
import { sequence } from '../core/integers.ts';
import { ccuAddress } from '../soc/catalogue.ts';
import { Chip, type ChipOptions } from '../soc/chip.ts';
import { CCU } from '../ccu/registers.ts';
import { bytesOf, eightDigits, wordsOf } from './commands.ts';
import { EVICT } from './workspace.ts';

/** DRAM as the CPU sees it, by device address. */
export interface Memory {
  read(address: number, length: number): Uint8Array;
  write(address: number, bytes: Uint8Array): void;
}

/** As U-Boot's first stage sets them. PLL6 gives 600 MHz. */
const [PLL5_RUNNING, PLL6_RUNNING] = [0xb1059091, 0xa1009911];
const NS_A_LINE = 20e3;

/** A chip as U-Boot finds it when it has no display to set up. */
export function coldChip(options: ChipOptions, dram?: Dram): Chip {
  const chip = new Chip({ ...options, coldStart: true }, dram);
  chip.bus.write(ccuAddress(CCU.PLL5_CFG), PLL5_RUNNING, 4);
  chip.bus.write(ccuAddress(CCU.PLL6_CFG), PLL6_RUNNING, 4);
  return chip;
}

export class ModelPrompt {
  constructor(
    readonly chip: Chip,
    private readonly memory: Memory = chip.dram,
  ) {}

  /** Runs lines for their effect alone. */
  runAll(lines: readonly string[]): void {
    for (const line of lines) if (!/^(md|crc32|echo)\b/.test(line)) this.run(line);
  }

  /** What a console shows when lines are typed at it, or with `isTyped` false, when a script runs them. */
  transcript(lines: readonly string[], isTyped = true): string[] {
    return lines.flatMap((line) => [...(isTyped ? [`=> ${line}`] : []), ...this.run(line)]);
  }

  /** Runs one line, and gives what it prints. */
  run(line: string): string[] {
    this.chip.timeline.runFor(NS_A_LINE);
    const [command, ...words] = line.split(' ');
    const [first, second, third = 1] = words.map((word) => parseInt(word, 16));
    const unit = command.endsWith('.b') ? 1 : 4;
    switch (command.replace(/\..$/, '')) {
      case 'mw':
        this.#write(first, bytesOf(new Uint32Array(third).fill(second)).subarray(0, third * unit), unit);
        return [];
      case 'cp':
        this.#write(second, this.#read(first, third * unit), unit);
        return [];
      case 'md':
        return rowsOf(first, this.#read(first, 4 * second));
      case 'crc32': {
        // With no cache to empty, nothing depends on this sum.
        const sum = line === EVICT && this.memory instanceof Dram ? 0 : crc32(this.#read(first, second));
        return [`crc32 for ${eightDigits(first)} ... ${eightDigits(first + second - 1)} ==> ${eightDigits(sum)}`];
      }
      case 'sleep':
        this.chip.timeline.runFor(Number(words[0]) * 1e9);
        return [];
      case 'echo':
        return [words.join(' ')];
      default:
        return [`Unknown command '${command}' - try 'help'`];
    }
  }

  #read(address: number, length: number): Uint8Array {
    if (address >= DRAM_BASE) return this.memory.read(address - DRAM_BASE, length);
    return bytesOf(Uint32Array.from(sequence(length / 4), (word) => this.chip.bus.read(address + 4 * word, 4)));
  }

  #write(address: number, bytes: Uint8Array, unit: AccessBytes): void {
    if (address >= DRAM_BASE) return this.memory.write(address - DRAM_BASE, bytes);
    const values = unit === 4 ? wordsOf(bytes) : bytes;
    values.forEach((value, index) => this.chip.bus.write(address + unit * index, value, unit));
  }
}

function rowsOf(address: number, bytes: Uint8Array): string[] {
  return sequence(Math.ceil(bytes.length / 16)).map((row) => {
    const part = bytes.subarray(16 * row, 16 * row + 16);
    const text = String.fromCharCode(...part).replace(/[^ -~]/g, '.');
    return `${eightDigits(address + 16 * row)}: ${[...wordsOf(part)].map(eightDigits).join(' ')}  ${text}`;
  });
}

/** Parsers for the values of flags. */
import { InvalidArgumentError, type Command } from 'commander';
import { LIMITS } from '../core/limits.ts';
import type { Size } from '../pixel/graph.ts';

const INTEGER = /^(0x[0-9a-f]+|\d+)$/i;

/** For a flag that may be given again and again. */
export function repeatable<Value>(parse: (text: string) => Value): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

export function integerFrom(least: number, most: number): (text: string) => number {
  return (text) => {
    if (INTEGER.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${least} to ${most}.`);
  };
}

/** Hexadecimal with `0x`. Eight bare digits are hexadecimal too, as U-Boot and file names have them. */
export function parseAddress(text: string): number {
  const address = /^[0-9a-f]{8}$/i.test(text) ? parseInt(text, 16) : INTEGER.test(text) ? Number(text) : NaN;
  if (address < 2 ** 32) return address;
  throw new InvalidArgumentError(`Expected an address such as 0x74100000, found "${text}".`);
}

export function parseBytes(text: string): number {
  if (INTEGER.test(text)) return Number(text);
  const [, count, unit] = /^(\d+)([KMG])(?:i?B)?$/i.exec(text) ?? [];
  if (count) return Number(count) * 1024 ** ('KMG'.indexOf(unit.toUpperCase()) + 1);
  throw new InvalidArgumentError(`Expected a size such as 0x1000, 512M or 1G, found "${text}".`);
}

export function parseSizeUpTo(most: number, text: string): Size {
  const [width, height] = (/^(\d+)x(\d+)$/i.exec(text)?.slice(1) ?? ['0', '0']).map(Number);
  if (Math.min(width, height) > 0 && Math.max(width, height) <= most) return { width, height };
  throw new InvalidArgumentError(
    `Expected a size such as 1920x1080, with 1 to ${most} pixels a side; found "${text}".`,
  );
}

export const parseSize = (text: string): Size => parseSizeUpTo(LIMITS.pictureSide, text);

/** Splits `FILE@ADDRESS:MORE:...`; the file's name may itself hold `@` or `:`. */
export function parsePlacement(text: string, shape: string): { file: string; address: number; more: string[] } {
  const at = text.lastIndexOf('@');
  if (at < 1) throw new InvalidArgumentError(`Expected ${shape}.`);
  const [address, ...more] = text.slice(at + 1).split(':');
  return { file: text.slice(0, at), address: parseAddress(address), more };
}

export function withExamples(command: Command, examples: readonly string[]): Command {
  return command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`);
}

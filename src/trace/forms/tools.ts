/** The commands with which people read and write registers. */
import { InputError } from '../../core/errors.ts';
import { insertField } from '../../core/registers.ts';
import { quote } from '../../core/text.ts';
import { fieldValue, findTarget } from '../../soc/names.ts';
import type { Action } from '../events.ts';
import { cNumber, cValue, hexNumber, hexValue } from '../numbers.ts';
import { blockBase, physical } from './devices.ts';
import { accesses, type Exchange, type Width } from './exchange.ts';

export interface Tool {
  /** Matches the start of the command. It must not match a sentence that begins with the same word. */
  readonly shape: RegExp;
  /** It runs in a shell, where `#` may be root's prompt. */
  readonly inShell?: boolean;
  run(words: string[], exchange: Exchange): Action[];
}

function widthOf(text: string, widths: Readonly<Record<string, Width>>): Width {
  if (Object.hasOwn(widths, text.toLowerCase())) return widths[text.toLowerCase()];
  throw new InputError(`expected a width of ${Object.keys(widths).join(', ')}; found ${quote(text)}`);
}

function atMost(count: number, words: string[], usage: string): void {
  if (words.length > count) throw new InputError(`expected "${usage}", found ${quote(words.join(' '))}`);
}

function repeated(address: number, width: Width, value: bigint, count: number): Action[] {
  if (width !== 8) return [{ kind: 'write', address, bytes: width, value: Number(value), count }];
  if (count !== 1) throw new InputError('a 64-bit fill is not supported; use 32-bit writes');
  return accesses('write', address, width, value);
}

/** One access, as devmem and pcimem make it: a write if there is a value, else a read whose result follows. */
function peekOrPoke(exchange: Exchange, address: number, width: Width, value?: string, count = 1): Action[] {
  exchange.requests.push({ address, width, isWrite: value !== undefined, end: address + width * count });
  return value === undefined ? [] : accesses('write', address, width, cValue(value, width));
}

const C_WIDTHS = { b: 1, h: 2, w: 4 } as const;
const DEVMEM_WIDTHS = { 8: 1, 16: 2, 32: 4, 64: 8, ...C_WIDTHS, l: 4, byte: 1, halfword: 2, word: 4 } as const;
const MONITOR_WIDTHS = { b: 1, w: 2, l: 4, q: 8 } as const;

function devmem(words: string[], exchange: Exchange): Action[] {
  atMost(4, words, 'devmem ADDRESS [WIDTH [VALUE]]');
  return peekOrPoke(exchange, cNumber(words[1], 'address'), widthOf(words.at(2) ?? 'w', DEVMEM_WIDTHS), words.at(3));
}

function pcimem(words: string[], exchange: Exchange): Action[] {
  atMost(5, words, 'pcimem FILE OFFSET [TYPE*COUNT [VALUE]]');
  const [type, count = '1'] = (words.at(3) ?? 'w').split('*');
  const base = /^\/dev\/mem$/i.test(words[1]) ? 0 : blockBase(words[1]);
  if (base === undefined)
    throw new InputError(`cannot tell which block ${quote(words[1])} maps; use /dev/mem and full addresses`);
  exchange.offsetBase = base;
  const width = widthOf(type, { ...C_WIDTHS, d: 8 });
  return peekOrPoke(exchange, base + cNumber(words[2], 'offset'), width, words.at(4), cNumber(count, 'count'));
}

/** U-Boot reads every number as hexadecimal. */
function ubootWrite(words: string[]): Action[] {
  atMost(4, words, `${words[0]} ADDRESS VALUE [COUNT]`);
  const width = widthOf(words[0].split('.').at(1) ?? 'l', MONITOR_WIDTHS);
  const address = hexNumber(words.at(1), 'address');
  return repeated(address, width, hexValue(words.at(2), width), hexNumber(words.at(3) ?? '1', 'count'));
}

function openOcdWrite([command, ...rest]: string[]): Action[] {
  const words = rest.filter((word) => word.toLowerCase() !== 'phys');
  atMost(3, words, `${command} ADDRESS VALUE [COUNT]`);
  const width = widthOf(command[2], { ...C_WIDTHS, d: 8 });
  return repeated(
    cNumber(words.at(0), 'address'),
    width,
    cValue(words.at(1), width),
    cNumber(words.at(2) ?? '1', 'count'),
  );
}

function gdbWrite(words: string[]): Action[] {
  const text = words.join(' ');
  const [, type, address, value] = /^set (?:var )?[*(]*[({]([\w *]+)[)}] ?\(?(\w+)\)* ?= ?(\w+)$/i.exec(text) ?? [];
  if (!type) throw new InputError(`expected "set {int}ADDRESS = VALUE", found ${quote(text)}`);
  const width = /char|8/i.test(type) ? 1 : /short|16/i.test(type) ? 2 : 4;
  return accesses('write', cNumber(address, 'address'), width, cValue(value, width));
}

function memtool([, verb, ...rest]: string[]): Action[] {
  if (verb.toLowerCase() !== 'mw') return [];
  const width = widthOf(rest.findLast((word) => /^-[bwlq]$/i.test(word))?.[1] ?? 'l', MONITOR_WIDTHS);
  const [first, ...values] = rest.filter((word) => !/^-[bwlqd]$|^\/dev\/mem$/i.test(word));
  const address = cNumber(first, 'address');
  if (values.length === 0) throw new InputError('expected a value after the address');
  return values.flatMap((value, index) => accesses('write', address + index * width, width, cValue(value, width)));
}

/** One call of sunxi-fel may chain any number of commands. */
function fel(words: string[], exchange: Exchange): Action[] {
  return words.flatMap((word, at) => {
    const verb = word.toLowerCase();
    if (verb === 'readl') return peekOrPoke(exchange, cNumber(words.at(at + 1), 'address'), 4);
    return verb === 'writel'
      ? accesses('write', cNumber(words.at(at + 1), 'address'), 4, cValue(words.at(at + 2), 4))
      : [];
  });
}

/** The vendor kernel's sysfs files take hexadecimal, with or without 0x. */
function sunxiDump(words: string[], exchange: Exchange): Action[] {
  const [text, file] = words.slice(1).join(' ').replace(/["']/g, '').split('>');
  const items = text
    .trim()
    .split(/\s*,\s*/)
    .map((item) => item.split(' '));
  const addressOf = (item: string[]): number => physical(hexNumber(item[0], 'address'));
  if (/write$/i.test(file))
    return items.flatMap((item) => accesses('write', addressOf(item), 4, hexValue(item.at(1), 4)));
  return items.length === 1 ? peekOrPoke(exchange, addressOf(items[0]), 4) : [];
}

function rwmemWrite(target: string, text: string): Action[] {
  const [place, ...bits] = target.split(':');
  const value = cNumber(text, 'value');
  if (!/^\d/.test(place)) {
    const { address, field } = findTarget([place, ...bits].join('.'));
    if (field)
      return [{ kind: 'writeBits', address, value: insertField(field, 0, fieldValue(field, value)), mask: field.mask }];
    return accesses('write', address, 4, value);
  }
  const [start, length = '4'] = place.split('+');
  const address = cNumber(start, 'address');
  if (bits.length === 0) return repeated(address, 4, BigInt(value), Math.ceil(cNumber(length, 'length') / 4));
  const [high, low = high] = bits.map((bit) => cNumber(bit, 'bit'));
  if (high > 31 || low > high || value >= 2 ** (high - low + 1))
    throw new InputError(`${text} does not fit bits ${bits.join(':')}`);
  return [{ kind: 'writeBits', address, value: value * 2 ** low, mask: 2 ** (high + 1) - 2 ** low }];
}

function rwmem(words: string[], exchange: Exchange): Action[] {
  exchange.printsAssignments = true;
  const writes = words.filter((word) => word.includes('=') && !word.startsWith('-'));
  return writes.flatMap((word) => rwmemWrite(word.split('=')[0], word.split('=')[1]));
}

const DEBUGGER_WIDTHS: Readonly<Partial<Record<string, Width>>> = { ...C_WIDTHS, g: 8, d: 8 };

/** The rows carry their own addresses. The command says how wide their values are, and how many to expect. */
function dump(words: string[], exchange: Exchange): Action[] {
  const text = words.join(' ').toLowerCase();
  const uboot = /^md(?:\.([bwlq]))? \S+(?: (?:0x)?([0-9a-f]+))?$/.exec(text);
  const [, size, count] = /^md([bhwd]) (?:phys )?\S+ (\d+|0x[0-9a-f]+)$/.exec(text) ?? [];
  const [, shown, unit] = /^xp? ?\/(\d+)x?([bhwg])x? /.exec(text) ?? [];
  const width = uboot ? widthOf(uboot[1] ?? 'l', MONITOR_WIDTHS) : DEBUGGER_WIDTHS[size ?? unit];
  const bytes = (width ?? NaN) * (uboot ? parseInt(uboot[2], 16) : Number(count ?? shown));
  exchange.expectRows(width, Number.isNaN(bytes) ? undefined : bytes);
  return [];
}

export const TOOLS: readonly Tool[] = [
  { shape: /^mw(\.\w(\s|$)|\s+(0x)?[0-9a-f]{6})/i, run: ubootWrite },
  { shape: /^devmem2?\s+[\d$]/i, inShell: true, run: devmem },
  { shape: /^mw[bhwd]\s+(phys\s+)?\d/i, run: openOcdWrite },
  { shape: /^set\s+(var\s+)?[*{].*=/i, run: gdbWrite },
  { shape: /^memtool\s+m[wd]\s/i, inShell: true, run: memtool },
  { shape: /^pcimem\s+\S+\s+\d/i, inShell: true, run: pcimem },
  {
    shape: /^(sunxi-)?fel\s+.*\b(readl|writel|hex|hexdump)\s+\d|^(readl|writel|hex|hexdump)\s+\d/i,
    inShell: true,
    run: fel,
  },
  { shape: /^echo\s+["']?(0x)?[0-9a-f]{7}[^>]*>\s*(\S*sunxi_dump\/)?(dump|write)$/i, inShell: true, run: sunxiDump },
  { shape: /^rwmem\s+(-\S+\s+)*(\d|\w+\.\w)/i, inShell: true, run: rwmem },
  { shape: /^(md|mm|nm)(\.\w)?\s+(0x)?[0-9a-f]{6}|^md[bhwd]\s+(phys\s+)?\d|^xp?\s*\/\w+\s/i, run: dump },
];

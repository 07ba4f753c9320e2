import { InputError } from '../../core/errors.ts';
import { hex, quote } from '../../core/text.ts';
import { damaged, skipped, type Action, type Form } from '../events.ts';
import { hexValue } from '../numbers.ts';
import { blockBase, physical } from './devices.ts';
import { accesses } from './exchange.ts';

interface LoggedAccess {
  readonly isWrite: boolean;
  readonly address: number;
  readonly bytes: number;
  readonly value?: string;
}

function logged({ isWrite, address, bytes, value }: LoggedAccess): Action[] {
  if (bytes !== 1 && bytes !== 2 && bytes !== 4 && bytes !== 8)
    throw new InputError(`expected a size of 1, 2, 4 or 8 bytes, found ${bytes}`);
  if (address >= 2 ** 32)
    throw new InputError(`${hex(address)} is a virtual address; only physical ones can be placed`);
  // What an emulator's stand-in answered says nothing about the hardware, so only the read itself is kept.
  return isWrite
    ? accesses('write', address, bytes, hexValue(value, bytes))
    : [{ kind: 'read', address, bytes: bytes === 8 ? 4 : bytes }];
}

/** Each log: what marks one of its lines, how the line should look, and its reader. */
const LOGS: readonly (readonly [RegExp, string, (line: string) => Action[] | undefined])[] = [
  [
    /\bmemory_region_ops_(write|read)\s+cpu/i,
    'addr 0x... value 0x... size N',
    (line) => {
      const [, address, value, size] = /\baddr (0x[0-9a-f]+) value (\S+) size (\d+)/i.exec(line) ?? [];
      return address
        ? logged({ isWrite: /ops_write/i.test(line), address: Number(address), bytes: Number(size), value })
        : undefined;
    },
  ],
  [
    /: unimplemented device (write|read)/i,
    '(size N, offset 0x..., value 0x...)',
    (line) => {
      const [, name, verb, size, offset, value] =
        /^(.+): unimplemented device (\w+)\s+\(size (\d+), offset (0x[0-9a-f]+)(?:, value (\w+))?\)$/i.exec(line) ?? [];
      if (!name) return undefined;
      const base = blockBase(name);
      if (base === undefined)
        return [skipped(`QEMU's device ${quote(name)} is not named like a video block (de-be0, lcd0); skipped`)];
      return logged({
        isWrite: verb.toLowerCase() === 'write',
        address: base + Number(offset),
        bytes: Number(size),
        value,
      });
    },
  ],
  [
    /\brwmmio_(write|read|post_read):/i,
    'width=N val=0x... addr=0x...',
    (line) => {
      const [, bits, value, address] = /\bwidth=(\d+)(?: val=(\S+))? addr=(0x[0-9a-f]+)$/i.exec(line) ?? [];
      if (!bits) return undefined;
      const access = {
        isWrite: /rwmmio_write/i.test(line),
        address: physical(Number(address)),
        bytes: Number(bits) / 8,
        value,
      };
      if (access.address >= 0x40000000)
        throw new InputError(`${address} is a virtual address; only physical ones can be placed`);
      return /post_read/i.test(line) ? [] : logged(access);
    },
  ],
  [/^(MAP|UNMAP) \d+\.\d+ |^VERSION \d{8}$|^PCIDEV |\brwmmio_post_write:/i, '', () => []],
  [/^MARK \d+\.\d+ /i, '', (line) => [{ kind: 'marker', name: line.split(' ').slice(2).join(' ') }]],
  [
    /^[RW] \d \d+\.\d+ /i,
    'W BYTES SECONDS MAP 0xADDRESS 0xVALUE',
    (line) => {
      const [verb, size, , , address, value] = line.split(/\s+/);
      if (!/^0x[0-9a-f]+$/i.test(address ?? '')) return undefined;
      return logged({ isWrite: verb.toUpperCase() === 'W', address: Number(address), bytes: Number(size), value });
    },
  ],
];

/** Logs of every access: QEMU's trace and `-d unimp`, and the kernel's rwmmio events and mmiotrace. */
export function accessLogsForm(): Form {
  return {
    read(line, { isUnfinished }) {
      const [, shape, read] = LOGS.find(([mark]) => mark.test(line)) ?? [];
      const actions = read?.(line);
      if (read && !actions && isUnfinished) return [damaged(`${quote(line)} is cut short, and was skipped`)];
      if (read && !actions) throw new InputError(`expected "${shape}", found ${quote(line)}`);
      return actions;
    },
  };
}

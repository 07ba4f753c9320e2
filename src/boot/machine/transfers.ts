/** Works out what a load or store that trapped was to do (ARMv7-A Architecture Reference Manual, A5, A6 and B3.13.6). */
import type { AccessBytes } from '../../core/bus.ts';
import { sequence } from '../../core/integers.ts';

export interface Transfer {
  readonly isLoad: boolean;
  /** They go to or come from successive addresses, the first of which is the one that trapped. */
  readonly registers: readonly number[];
  readonly bytes: AccessBytes;
  readonly isSigned?: boolean;
  /** What is added to the base register afterwards. */
  readonly writeBack?: { readonly register: number; readonly step: number };
}

type ReadRegister = (register: number) => number;

const bits = (word: number, high: number, low: number): number => (word >>> low) & (2 ** (high - low + 1) - 1);
const bit = (word: number, index: number): boolean => bits(word, index, index) === 1;
const SIZES: readonly AccessBytes[] = [1, 2, 4, 4];

/** The CPU describes only transfers of one register with no write-back. */
export function fromSyndrome(syndrome: number): Transfer | undefined {
  if (!bit(syndrome, 24)) return undefined;
  const [registers, bytes] = [[bits(syndrome, 19, 16)], SIZES[bits(syndrome, 23, 22)]];
  return { isLoad: !bit(syndrome, 6), registers, bytes, isSigned: bit(syndrome, 21) };
}

function stepped(register: number, isUp: boolean, distance: number): Transfer['writeBack'] {
  return { register, step: isUp ? distance : -distance };
}

function listed(list: number): number[] {
  return sequence(16).filter((register) => bit(list, register));
}

/** LDM and STM, whose fields lie alike in ARM and in wide Thumb. */
function multiple(word: number): Transfer {
  const registers = listed(word);
  const writeBack = bit(word, 21) ? stepped(bits(word, 19, 16), bit(word, 23), 4 * registers.length) : undefined;
  return { isLoad: bit(word, 20), registers, bytes: 4, writeBack };
}

export function fromArm(word: number, read: ReadRegister): Transfer | undefined {
  const [isLoad, first] = [bit(word, 20), bits(word, 15, 12)];
  const moved = (distance: number): Transfer['writeBack'] =>
    !bit(word, 24) || bit(word, 21) ? stepped(bits(word, 19, 16), bit(word, 23), distance) : undefined;
  if (bits(word, 31, 28) === 15) return undefined;
  if (bits(word, 27, 25) === 0b100) return multiple(word);
  if (bits(word, 27, 26) === 0b01) {
    const isShiftedRight = bit(word, 25) && bits(word, 6, 4) !== 0;
    if (isShiftedRight) return undefined;
    const distance = bit(word, 25) ? read(bits(word, 3, 0)) << bits(word, 11, 7) : bits(word, 11, 0);
    return { isLoad, registers: [first], bytes: bit(word, 22) ? 1 : 4, writeBack: moved(distance) };
  }
  const kind = bits(word, 6, 5);
  if (bits(word, 27, 25) !== 0 || !bit(word, 7) || !bit(word, 4) || kind === 0) return undefined;
  const writeBack = moved(bit(word, 22) ? 16 * bits(word, 11, 8) + bits(word, 3, 0) : read(bits(word, 3, 0)));
  if (!isLoad && kind > 1) return { isLoad: kind === 2, registers: [first, first + 1], bytes: 4, writeBack };
  return { isLoad, registers: [first], bytes: kind === 2 ? 1 : 2, isSigned: kind > 1, writeBack };
}

export function isWideThumb(halfword: number): boolean {
  return halfword >>> 11 >= 0b11101;
}

/** A wide instruction has its first halfword in the high bits. */
export function fromThumb(word: number): Transfer | undefined {
  if (word >>> 12 === 0b1100) {
    const [isLoad, base, registers] = [bit(word, 11), bits(word, 10, 8), listed(word & 0xff)];
    const writeBack = isLoad && registers.includes(base) ? undefined : stepped(base, true, 4 * registers.length);
    return { isLoad, registers, bytes: 4, writeBack };
  }
  const [isLoad, base, first] = [bit(word, 20), bits(word, 19, 16), bits(word, 15, 12)];
  if (bits(word, 31, 25) === 0b1110100) {
    if (!bit(word, 22)) return multiple(word);
    const isExclusive = !bit(word, 24) && !bit(word, 21);
    const writeBack = bit(word, 21) ? stepped(base, bit(word, 23), 4 * bits(word, 7, 0)) : undefined;
    return isExclusive ? undefined : { isLoad, registers: [first, bits(word, 11, 8)], bytes: 4, writeBack };
  }
  if (bits(word, 31, 25) !== 0b1111100 || (!isLoad && bit(word, 24))) return undefined;
  const isIndexed = !bit(word, 23) && bit(word, 11) && bit(word, 8);
  const writeBack = isIndexed ? stepped(base, bit(word, 9), bits(word, 7, 0)) : undefined;
  return { isLoad, registers: [first], bytes: SIZES[bits(word, 22, 21)], isSigned: bit(word, 24), writeBack };
}

import type { A20 } from '../../src/api/a20.ts';
import { bitAddress, fill, MP, OR_ALL, output, TARGET } from './mixer.ts';

export const LIST = 0x40100000;

/** Puts a list of two 8x8 fills in memory. */
export function queued(a20: A20) {
  const first = Object.entries({ ...fill(0, 0xff111111, 8, 8), ...OR_ALL, ...output(TARGET, 8, 8) }).flat();
  const second = [0x60, 0xff222222, 0xf0, bitAddress(TARGET + 0x1000)];
  a20.writeMemory(LIST, Uint32Array.from([...first, 0, 3, ...second, 0, 3, 0xffffffff], Number));
  return a20;
}

/** The sequence of Allwinner's driver for later chips. */
export function startQueue(a20: A20) {
  for (const [offset, value] of [
    [0, 0],
    [0x148, LIST - 0x40000000],
    [0x144, 0x100],
    [0x140, 0],
    [0x140, 0x103],
  ])
    a20.write32(MP + offset, value);
  return a20;
}

import { describe, expect, it } from 'vitest';
import { Cpu, MAILBOX } from './cpu.ts';
import { fromArm, fromSyndrome, fromThumb, isWideThumb, type Transfer } from './transfers.ts';

function spelled(transfer?: Transfer) {
  if (!transfer) return 'none';
  const { isLoad, isSigned, bytes, registers, writeBack } = transfer;
  const moved = writeBack ? `, r${writeBack.register} += ${writeBack.step}` : '';
  return `${isLoad ? 'load' : 'store'} ${isSigned ? 's' : 'u'}${8 * bytes} ${registers.join(' ')}${moved}`;
}

// The encodings are those that GNU as gives.
describe('loads and stores that the CPU does not describe', () => {
  it.each([
    ['ldr r1, [r2], #4', 0xe4921004, 'load u32 1, r2 += 4'],
    ['strb r3, [r4, #-7]!', 0xe5643007, 'store u8 3, r4 += -7'],
    ['ldr r5, [r6], r7, lsl #2', 0xe6965107, 'load u32 5, r6 += 280'],
    ['ldrsh r1, [r2], #-18', 0xe05211f2, 'load s16 1, r2 += -18'],
    ['ldrsb r1, [r2, r7]!', 0xe1b210d7, 'load s8 1, r2 += 70'],
    ['strh r1, [r2, #2]!', 0xe1e210b2, 'store u16 1, r2 += 2'],
    ['ldrd r4, r5, [r0, #8]', 0xe1c040d8, 'load u32 4 5'],
    ['strd r2, r3, [r1], #16', 0xe0c121f0, 'store u32 2 3, r1 += 16'],
    ['ldm r0!, {r1, r4, lr}', 0xe8b04012, 'load u32 1 4 14, r0 += 12'],
    ['stmdb r9!, {r2, r3}', 0xe929000c, 'store u32 2 3, r9 += -8'],
    ['stm r9, {r2, r3}', 0xe889000c, 'store u32 2 3'],
    ['ldrex r0, [r1]', 0xe1910f9f, 'none'],
    ['ldr r5, [r6], r7, lsr #2', 0xe6965127, 'none'],
  ])('ARM %s', (_, word, expected) => {
    expect(spelled(fromArm(word, (register) => 10 * register))).toBe(expected);
  });

  it.each([
    ['stmia r0!, {r1, r2}', 0xc006, 'store u32 1 2, r0 += 8'],
    ['ldmia r1, {r1, r2}', 0xc906, 'load u32 1 2'],
    ['ldr.w r1, [r2], #4', 0xf8521b04, 'load u32 1, r2 += 4'],
    ['strb.w r8, [r3, #-1]!', 0xf8038d01, 'store u8 8, r3 += -1'],
    ['ldrsh.w r0, [r1], #2', 0xf9310b02, 'load s16 0, r1 += 2'],
    ['ldrd r1, r7, [r2, #-8]!', 0xe9721702, 'load u32 1 7, r2 += -8'],
    ['strd r3, r1, [r2]', 0xe9c23100, 'store u32 3 1'],
    ['stmdb r8!, {r0, r10}', 0xe9280401, 'store u32 0 10, r8 += -8'],
    ['ldrex r0, [r1]', 0xe8510f00, 'none'],
  ])('Thumb %s', (_, word, expected) => {
    expect(isWideThumb(word > 0xffff ? word >>> 16 : word)).toBe(word > 0xffff);
    expect(spelled(fromThumb(word))).toBe(expected);
  });
});

it('reads a syndrome only if it is valid', () => {
  expect(spelled(fromSyndrome(0x93830046))).toBe('store u32 3');
  expect(spelled(fromSyndrome(0x936e0006))).toBe('load s16 14');
  expect(spelled(fromSyndrome(0x92000046))).toBe('none');
});

it('steps through an IT block', () => {
  const cpu = new Cpu();
  const withState = (state: number) => 0x33 | ((state & 0xfc) << 8) | ((state & 3) << 25);
  // ITTE NE: NE twice, then EQ, then the block is over.
  cpu.words[MAILBOX.cpsr] = withState(0x1a);
  for (const state of [0x14, 0x08, 0x00]) {
    cpu.skip(2);
    expect(cpu.words[MAILBOX.cpsr]).toBe(withState(state));
  }
  expect(cpu.pc).toBe(6);
});

/** Moves whole examples to DEFE1, DEBE1, TCON1 and TVE1, which must show what the first instances show. */
import { expect, it } from 'vitest';
import { Board } from '../../test/support/board.ts';
import { exampleScene } from '../../test/support/coverage.ts';
import { expectSameBytes } from '../../test/support/pictures.ts';

const SECOND_BASES = { DEFE0: 0x01e20000, DEBE0: 0x01e40000, TCON0: 0x01c0d000, TVE0: 0x01c1b000 };
const SECOND_CLOCKS = { 0x104: 0x108, 0x10c: 0x110, 0x118: 0x11c, 0x12c: 0x130 };
/** Sends DEFE1 to DEBE1, that to TCON1, and that to TVE1. */
const ROUTES = 'DEBE1.MODCTL.OUT_SEL = 1\nTCON0.MUX.TVE1_SRC = 1\n';

it.each([
  ['debe-layers', ''],
  ['tcon-gamma', ''],
  [
    'defe-scaler',
    'DEFE1.FRM_CTRL.OUT_PORT_SEL = 1\nDEFE1.FRM_CTRL.REG_RDY_EN = 1\nDEFE1.FRM_CTRL.COEF_RDY_EN = 1\nDEBE1.ATTCTL0[*].LAY_VDOSEL = 1',
  ],
  ['tve-pal', 'TVE1.EN = 0x87651'],
])('%s', async (name, routes) => {
  const first = new Board();
  const writes = [];
  first.chip.bus.writing.on((block, write) => writes.push([block.name, write]));
  await exampleScene(name).play(first, () => undefined);
  const expected = first.frame();

  const second = new Board({}, first.chip.dram);
  const { bus, ccu } = second.chip;
  for (const [block, write] of writes) {
    if (block in SECOND_BASES) bus.writeWord(bus.blockAt(SECOND_BASES[block]), write);
    else if (write.offset < 0x40) bus.writeWord(ccu, write);
    else if (write.offset in SECOND_CLOCKS) bus.writeWord(ccu, { ...write, offset: SECOND_CLOCKS[write.offset] });
  }
  second.play(ROUTES + routes);
  expectSameBytes(second.frame({ screen: 1 }).data, expected.data);
  expect(new Set(expected.data).size).toBeGreaterThan(100);
  expect(second.explain().outputs.map(({ mode }) => mode)).toEqual(first.explain().outputs.map(({ mode }) => mode));
});

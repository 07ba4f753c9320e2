/** Copies the state of a block of the model into settings for a board. */
import { CCU } from '../../ccu/registers.ts';
import type { Block } from '../../core/block.ts';
import type { Setting } from '../../core/experiment.ts';
import { offsetOf, type Register } from '../../core/registers.ts';
import { DEBE } from '../../debe/registers.ts';
import { DEFE } from '../../defe/registers.ts';
import { HDMI } from '../../hdmi/registers.ts';
import { MIXER } from '../../mixer/registers.ts';
import { ccuAddress } from '../../soc/catalogue.ts';
import type { Chip } from '../../soc/chip.ts';
import { TCON } from '../../tcon/registers.ts';
import { driversResync } from '../../tve/input.ts';
import { TVE } from '../../tve/registers.ts';
import { sleep, writeRuns, writeWords } from '../commands.ts';
import type { SceneBuffers } from './buffers.ts';

/** Registers whose write is an act, or enables an interrupt that U-Boot would not take. */
const NOT_STATE: readonly Register[] = [
  ...[DEFE.FRM_CTRL, DEFE.INT_EN, DEBE.INT_EN, DEBE.REGBUFFCTL, DEBE.WBCTL, MIXER.CTL],
  ...[TCON.GINT0, TCON.TCON0_CPU_WR, HDMI.INT_STATUS, HDMI.HPD_CEC, HDMI.AUD_CTRL, HDMI.ADMA_CTRL, HDMI.AUD_TX_FIFO],
  ...Object.values(HDMI).filter(({ name }) => name.startsWith('DDC_')),
];

const BYTE_ADDRESSES: readonly Register[] = [
  ...[DEFE.BUF_ADDR, DEFE['3D_BUF_ADDR'], DEFE.DI_PRELUMA, DEFE.DI_TILEFLAG, DEFE.WB_ADDR],
  ...[DEBE.SPRADD, DEBE.IYUVADD],
];

/** Addresses that count bits, each with the register that has their top four. A moved one never needs those. */
const BIT_ADDRESSES = new Map<Register, Register>([
  [DEBE.LAYFB_L32ADD, DEBE.LAYFB_H4ADD],
  [MIXER.IDMA_L32ADD, MIXER.IDMA_H4ADD],
  [MIXER.OUTL32ADD, MIXER.OUTH4ADD],
]);
const INTERNAL_BUFFER = 2;

function stateWords({ registers }: Block): Setting[] {
  return registers.layout.slots.flatMap((slot) => {
    if (!slot?.writable || NOT_STATE.includes(slot.register)) return [];
    return [
      { register: slot.register, index: slot.index, value: registers.active.at(slot.offset), mask: slot.writable },
    ];
  });
}

/** A DEFE, a DEBE or the mixer as it works now, with its buffers moved. */
export function engineState(block: Block, buffers: SceneBuffers): Setting[] {
  const { active } = block.registers;
  const moved = ({ register, index, value }: Setting): number => {
    const top = BIT_ADDRESSES.get(register);
    if (register === DEBE.LAYFB_L32ADD && active.get(DEBE.ATTCTL0.LAY_WORKMOD, index) === INTERNAL_BUFFER) return value;
    if (!top) {
      if ([...BIT_ADDRESSES.values()].includes(register)) return 0;
      return BYTE_ADDRESSES.includes(register) ? buffers.moved(value) : value;
    }
    const bits = ((active.word(top) >>> (8 * index)) & 0xf) * 2 ** 32 + value;
    return 8 * buffers.moved(Math.floor(bits / 8)) + (bits % 8);
  };
  return stateWords(block).map((setting) => ({ ...setting, value: moved(setting), inFirst: block.name.endsWith('0') }));
}

/** The model centres a TV's picture when the inputs leave RESYNC out. A board needs the drivers' value for that. */
function assumedResync({ base, registers }: Block): string[] {
  const usual = driversResync(registers.active);
  const known = registers.knownBits(TVE.RESYNC.offset);
  if (!registers.mentioned || usual === undefined || ~known === 0) return [];
  const word = (registers.active.word(TVE.RESYNC) & known) | (usual & ~known);
  return [writeWords(base + TVE.RESYNC.offset, word >>> 0)];
}

/** The clocks, TCONs and encoders of a scene, as far as its inputs give them. */
export function outputLines(chip: Chip, engines: readonly Block[]): string[] {
  const clocks = chip.ccu.registers;
  const engineClocks = { DEBE0: CCU.BE0_CLK, DEBE1: CCU.BE1_CLK, DEFE0: CCU.FE0_CLK, DEFE1: CCU.FE1_CLK };
  const known = (registers: readonly Register[]): string[] =>
    registers
      .filter(({ offset }) => clocks.knownBits(offset))
      .map((register) => writeWords(ccuAddress(register), clocks.active.word(register)));
  const inUse = Object.entries(engineClocks).filter(([name]) => engines.some((block) => block.name === name));
  // An engine whose clock the inputs leave alone runs from PLL7, so that is never stopped.
  const plls = [CCU.PLL3_CFG, CCU.PLL7_CFG].filter(({ ENABLE }) => clocks.active.isSet(ENABLE));
  const resets = [CCU.LCD0_CH0_CLK, CCU.LCD1_CH0_CLK];

  const blockLines = (block: Block): string[] => {
    const isLast = ({ register }: Setting): number => Number(register === TCON.GCTL);
    const words = stateWords(block)
      .filter(({ register, index }) => block.registers.knownBits(offsetOf(register, index)))
      .sort((a, b) => isLast(a) - isLast(b));
    return writeRuns(words.map(({ register, index, value }) => [block.base + offsetOf(register, index), value]));
  };
  const reachable = [...chip.tcons, ...chip.tvEncoders, chip.hdmi].filter(
    ({ supply }) => !supply.unreachable && !supply.inReset,
  );
  return [
    ...resets.flatMap((register) => [0, register.RST.mask].map((word) => writeWords(ccuAddress(register), word))),
    ...known(plls),
    sleep(0.01),
    ...known([...inUse.map(([, register]) => register), ...resets, CCU.LCD0_CH1_CLK, CCU.LCD1_CH1_CLK]),
    ...known([CCU.LVDS_CLK, CCU.HDMI_CLK]),
    ...reachable.flatMap(blockLines),
    ...chip.tvEncoders.filter((block) => reachable.includes(block)).flatMap(assumedResync),
  ];
}

import { CCU_BLOCK } from '../ccu/definition.ts';
import { CCU } from '../ccu/registers.ts';
import type { BlockDefinition } from '../core/block.ts';
import type { Register, RegisterMap } from '../core/registers.ts';
import { CSI_BLOCK } from '../csi/definition.ts';
import { CSI0, CSI1 } from '../csi/registers.ts';
import { DEBE_BLOCK } from '../debe/definition.ts';
import { DEBE } from '../debe/registers.ts';
import { DEFE_BLOCK } from '../defe/definition.ts';
import { DEFE } from '../defe/registers.ts';
import { HDMI_BLOCK } from '../hdmi/definition.ts';
import { HDMI } from '../hdmi/registers.ts';
import { MIXER_BLOCK } from '../mixer/definition.ts';
import { MIXER } from '../mixer/registers.ts';
import { PIO_BLOCK } from '../pio/definition.ts';
import { PIO } from '../pio/registers.ts';
import { TCON_BLOCK } from '../tcon/definition.ts';
import { TCON } from '../tcon/registers.ts';
import { TVD_BLOCK } from '../tvd/definition.ts';
import { TVD } from '../tvd/registers.ts';
import { TVE_BLOCK } from '../tve/definition.ts';
import { TVE } from '../tve/registers.ts';

/** Each kind of block, in the order in which the docs list them. */
export const BLOCK_DEFINITIONS: readonly BlockDefinition[] = [
  DEFE_BLOCK,
  DEBE_BLOCK,
  TCON_BLOCK,
  HDMI_BLOCK,
  TVE_BLOCK,
  MIXER_BLOCK,
  CSI_BLOCK,
  TVD_BLOCK,
  CCU_BLOCK,
  PIO_BLOCK,
];

export interface CatalogueEntry {
  readonly name: string;
  readonly base: number;
  /** The GIC's number, which is the device tree's SPI number plus 32. */
  readonly interrupt?: number;
  readonly map: RegisterMap;
}

/** The A20's video blocks. DEBE1 really does lie below DEBE0. */
export const CATALOGUE: readonly CatalogueEntry[] = [
  { name: 'CCU', base: 0x01c20000, map: CCU },
  { name: 'DEFE0', base: 0x01e00000, interrupt: 79, map: DEFE },
  { name: 'DEFE1', base: 0x01e20000, interrupt: 80, map: DEFE },
  { name: 'DEBE0', base: 0x01e60000, interrupt: 79, map: DEBE },
  { name: 'DEBE1', base: 0x01e40000, interrupt: 80, map: DEBE },
  { name: 'TCON0', base: 0x01c0c000, interrupt: 76, map: TCON },
  { name: 'TCON1', base: 0x01c0d000, interrupt: 77, map: TCON },
  { name: 'HDMI', base: 0x01c16000, interrupt: 90, map: HDMI },
  { name: 'TVE0', base: 0x01c0a000, interrupt: 91, map: TVE },
  { name: 'TVE1', base: 0x01c1b000, interrupt: 91, map: TVE },
  { name: 'MP', base: 0x01e80000, interrupt: 78, map: MIXER },
  { name: 'CSI0', base: 0x01c09000, interrupt: 74, map: CSI0 },
  { name: 'CSI1', base: 0x01c1d000, interrupt: 75, map: CSI1 },
  { name: 'TVD', base: 0x01c08000, interrupt: 93, map: TVD },
  { name: 'PIO', base: 0x01c20800, map: PIO },
];

export function findEntry(name: string): CatalogueEntry | undefined {
  return CATALOGUE.find((entry) => entry.name === name.toUpperCase());
}

export function ccuAddress({ offset }: Register): number {
  return (findEntry('CCU') as CatalogueEntry).base + offset;
}

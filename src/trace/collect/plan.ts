/** Which registers may be read from a running board, and when. It follows from the declarations. */
import { CCU } from '../../ccu/registers.ts';
import { sequence } from '../../core/integers.ts';
import { offsetOf, type Field, type Register } from '../../core/registers.ts';
import { DEBE } from '../../debe/registers.ts';
import { HDMI } from '../../hdmi/registers.ts';
import { CATALOGUE, type CatalogueEntry } from '../../soc/catalogue.ts';
import { TCON } from '../../tcon/registers.ts';

/** Successive words. */
export interface Span {
  readonly offset: number;
  readonly words: number;
}

/** Tables that matter only while one of some bits is set. They are large, and `devmem` is started once for each word. */
export interface Tables {
  readonly usedIf: readonly { readonly offset: number; readonly mask: number }[];
  readonly spans: readonly Span[];
}

export interface BlockPlan {
  readonly name: string;
  readonly base: number;
  /** Bits of the CCU that must all be set. A read behind a closed gate may hang the bus. */
  readonly gates: readonly Field[];
  readonly spans: readonly Span[];
  readonly tables: readonly Tables[];
}

const { AHB_GATING1: AHB } = CCU;
const running = ({ SCLK_GATING, RST }: typeof CCU.BE0_CLK): Field[] => [SCLK_GATING, RST];

const GATES: Readonly<Partial<Record<string, readonly Field[]>>> = {
  CCU: [],
  PIO: [],
  DEFE0: [AHB.FE0, ...running(CCU.FE0_CLK)],
  DEFE1: [AHB.FE1, ...running(CCU.FE1_CLK)],
  DEBE0: [AHB.BE0, ...running(CCU.BE0_CLK)],
  DEBE1: [AHB.BE1, ...running(CCU.BE1_CLK)],
  TCON0: [AHB.LCD0, CCU.LCD0_CH0_CLK.RST],
  TCON1: [AHB.LCD1, CCU.LCD1_CH0_CLK.RST],
  HDMI: [AHB.HDMI],
  TVE0: [AHB.TVE0],
  TVE1: [AHB.TVE1],
  MP: [AHB.MP, ...running(CCU.MP_CLK)],
  CSI0: [AHB.CSI0, CCU.CSI0_CLK.RST],
  CSI1: [AHB.CSI1, CCU.CSI1_CLK.RST],
  TVD: [AHB.TVD],
};

/** Reading the first starts a cycle on the panel's bus, and reading the second takes bytes from the driver. */
const READING_ACTS: readonly Register[] = [TCON.TCON0_CPU_RD0, HDMI.DDC_FIFO_ACCESS];

const TABLES: readonly (readonly [Field, readonly Register[]])[] = [
  [DEBE.SPREN.SPR_EN, [DEBE.SPRCOORCTL, DEBE.SPRATTCTL, DEBE.SPRADD, DEBE.SPRLINEWIDTH, DEBE.SPRITE_PALETTE]],
  [DEBE.MODCTL.HWC_EN, [DEBE.HWC_PATTERN, DEBE.HWC_PALETTE]],
  [DEBE.ATTCTL0.LAY_WORKMOD, [DEBE.GAMMA, DEBE.PIPE0_PALETTE, DEBE.PIPE1_PALETTE]],
  [TCON.GCTL.TCON_GAMMA_EN, [TCON.GAMMA_TABLE]],
];

const offsetsOf = (register: Register): number[] => sequence(register.count).map((index) => offsetOf(register, index));

function spansOf(registers: readonly Register[]): Span[] {
  const spans: { offset: number; words: number }[] = [];
  for (const offset of registers.flatMap(offsetsOf).sort((a, b) => a - b)) {
    const last = spans.at(-1);
    if (last && offset === last.offset + 4 * last.words) last.words++;
    else spans.push({ offset, words: 1 });
  }
  return spans;
}

function isReadable(register: Register): boolean {
  return !READING_ACTS.includes(register) && register.fields.some(({ access }) => access !== 'wo');
}

function planOf({ name, base, map }: CatalogueEntry): BlockPlan {
  const gates = GATES[name];
  if (!gates) throw new RangeError(`the gates of ${name} are not listed, so it cannot be read safely`);
  const registers = Object.values(map).filter(isReadable);
  const tables = TABLES.filter(([use]) => registers.includes(use.register));
  return {
    name,
    base,
    gates,
    spans: spansOf(registers.filter((register) => !tables.some(([, members]) => members.includes(register)))),
    tables: tables.map(([{ register, mask }, members]) => ({
      usedIf: offsetsOf(register).map((offset) => ({ offset, mask })),
      spans: spansOf(members),
    })),
  };
}

export function collectionPlan(): BlockPlan[] {
  return CATALOGUE.map(planOf);
}

export const wordsIn = (spans: readonly Span[]): number => spans.reduce((total, { words }) => total + words, 0);

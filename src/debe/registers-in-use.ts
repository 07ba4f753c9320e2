/** Which of a back end's registers its picture depends on. */
import { sequence } from '../core/integers.ts';
import { RegisterView } from '../core/register-file.ts';
import type { Register } from '../core/registers.ts';
import { planesOf } from '../pixel/surface.ts';
import { spriteBlocks, type DebePlan, type LayerPlan } from './plan.ts';
import { DEBE } from './registers.ts';

const { ATTCTL0, ATTCTL1, MODCTL } = DEBE;

export type RegisterUse = readonly [register: Register, index: number];

const first = (...registers: Register[]): RegisterUse[] => registers.map((register) => [register, 0]);
const whole = (...registers: Register[]): RegisterUse[] =>
  registers.flatMap((register) => sequence(register.count).map((index): RegisterUse => [register, index]));
const YUV_MATRIX = whole(DEBE.YGCOEF, DEBE.YGCONS, DEBE.URCOEF, DEBE.URCONS, DEBE.VBCOEF, DEBE.VBCONS);
const OUTPUT_MATRIX = whole(DEBE.OCRCOEF, DEBE.OCRCONS, DEBE.OCGCOEF, DEBE.OCGCONS, DEBE.OCBCOEF, DEBE.OCBCONS);

function usedByLayer({ index, source, keyed, pipe }: LayerPlan): RegisterUse[] {
  const own = (...registers: Register[]): RegisterUse[] => registers.map((register) => [register, index]);
  const used = own(DEBE.LAYSIZE, DEBE.LAYCOOR, ATTCTL0);
  if (keyed) used.push(...first(DEBE.CKMAX, DEBE.CKMIN, DEBE.CKCFG));
  if (source.kind === 'yuv') {
    used.push(...first(DEBE.IYUVCTL), ...YUV_MATRIX);
    planesOf(source.surface).forEach((_, plane) => used.push([DEBE.IYUVADD, plane], [DEBE.IYUVLINEWIDTH, plane]));
  } else if ('surface' in source) {
    used.push(...own(ATTCTL1, DEBE.LAYLINEWIDTH, DEBE.LAYFB_L32ADD), ...first(DEBE.LAYFB_H4ADD));
    const hasPalette = source.surface.kind === 'indexed' && !('isMono' in source && source.isMono);
    if (hasPalette) used.push(...first(pipe ? DEBE.PIPE1_PALETTE : DEBE.PIPE0_PALETTE));
    if ('gamma' in source && source.gamma) used.push(...whole(DEBE.GAMMA));
  }
  return used;
}

/** The registers on which the picture depends. A palette counts by its first entry, as a buffer may use only a few. */
export function registersInUse(active: RegisterView, plan: DebePlan): RegisterUse[] {
  const used = first(MODCTL, DEBE.BACKCOLOR, DEBE.DISSIZE, DEBE.WBCTL, DEBE.SPREN, DEBE.KSCTL, DEBE.OCCTL);
  for (const layer of plan.layers) used.push(...usedByLayer(layer));
  if (plan.cursor) used.push(...first(DEBE.HWCCTL, DEBE.HWCFBCTL, DEBE.HWC_PATTERN, DEBE.HWC_PALETTE));
  if (plan.keystone) used.push(...whole(DEBE.KSBKCOLOR, DEBE.KSFSTLINEWIDTH, DEBE.KSVSCAFCT, DEBE.KSHSCACOEF));
  if (plan.deflickerMatrix) used.push(...YUV_MATRIX);
  if (plan.outputMatrix) used.push(...OUTPUT_MATRIX);
  if (plan.sprites.length === 0) return used;
  const perSprite = [DEBE.SPRCOORCTL, DEBE.SPRATTCTL, DEBE.SPRADD, DEBE.SPRLINEWIDTH];
  const sprites = spriteBlocks(active).flatMap((block) => perSprite.map((register): RegisterUse => [register, block]));
  return [...used, ...first(DEBE.SPRFMTCTL, DEBE.SPRALPHACTL), ...sprites];
}

/** The scores that tables are ranked by, as the terminal and the report both show them. */
import { hex } from '../../core/text.ts';
import { centredPhase, factorOf, PHASE_MASK } from '../channels.ts';
import type { Axis } from '../table.ts';
import type { Ranking, Scores } from './bench.ts';

export interface Column {
  readonly title: string;
  readonly about: string;
  readonly digits: number;
  of(scores: Scores): number;
  /** Lower is better. */
  cost(value: number): number;
}

const higher = (value: number): number => -value;
const lower = (value: number): number => value;

export const COLUMNS = {
  psnr: {
    title: 'PSNR dB',
    about: 'On the pictures, against Lanczos-3 in floating point.',
    digits: 2,
    of: (s) => s.psnr,
    cost: higher,
  },
  ssim: { title: 'SSIM', about: 'Likewise, over 8x8 windows.', digits: 4, of: (s) => s.ssim, cost: higher },
  'zone-plate': {
    title: 'Zone dB',
    about: "PSNR on a zone plate against its formula, which is flat grey beyond the output's band.",
    digits: 2,
    of: (s) => s.zonePlatePsnr,
    cost: higher,
  },
  waves: {
    title: 'Waves dB',
    about: "PSNR on waves with a photograph's spectrum, against their formula.",
    digits: 2,
    of: (s) => s.wavesPsnr,
    cost: higher,
  },
  aliasing: {
    title: 'Alias dB',
    about: 'The power of false patterns on the zone plate, relative to the plate.',
    digits: 1,
    of: (s) => s.aliasingDb,
    cost: lower,
  },
  overshoot: {
    title: 'Overshoot %',
    about: 'How far an edge rings, relative to its step.',
    digits: 1,
    of: (s) => s.overshootPercent,
    cost: lower,
  },
  passband: {
    title: 'Loss dB',
    about: 'What a tone at two thirds of the band loses. A negative loss is a boost.',
    digits: 2,
    of: (s) => s.passbandLossDb,
    cost: Math.abs,
  },
  ripple: {
    title: 'Ripple %',
    about: "How much that tone's gain varies from phase to phase.",
    digits: 1,
    of: (s) => s.ripplePercent,
    cost: lower,
  },
} as const satisfies Record<string, Column>;

export type Criterion = keyof typeof COLUMNS;
export const CRITERIA = Object.keys(COLUMNS) as Criterion[];

export function fixed(value: number, digits: number): string {
  return (Number(value.toFixed(digits)) + 0).toFixed(digits);
}

export function describeRatio({ horizontal, vertical }: Ranking['ratio']): string {
  const [across, down] = [horizontal, vertical].map((ratio) => `${Number(ratio.toFixed(3))}x`);
  return across === down ? across : `${across} across, ${down} down`;
}

/** The shift is the same for every symmetric table, so the best one's stands for all. */
export function describeOffset({ ratio, tables: [{ name, psnr, driverOffset }] }: Ranking): string {
  const [right, down] = [driverOffset.horizontal, driverOffset.vertical].map((pixels) => fixed(pixels, 2));
  const centred = (axis: Axis): string => hex(centredPhase(factorOf(ratio[axis])) & PHASE_MASK, 5);
  return (
    `An initial phase of 0, which drivers use, moves the picture by (${right}, ${down}) output pixels. ` +
    `The scores leave that out; with it, the PSNR of ${name} is ${fixed(driverOffset.psnr, 2)} dB, not ${fixed(psnr, 2)}. ` +
    `A luma phase of ${centred('horizontal')} across and ${centred('vertical')} down centres it; --source and coef bank write the phases.`
  );
}

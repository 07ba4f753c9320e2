import { sequence } from '../../core/integers.ts';
import type { AskedMode } from '../statement.ts';

/** The pins that a panel's output usually takes, each with its function. Those of the description come first. */
export function pinsFor({ pins, output, screen = 0, panel }: AskedMode): Map<string, string> {
  if (pins?.functions.size) return new Map([...pins.functions].map(([pin, { name }]) => [pin, name]));
  if (output !== 'lvds') return new Map(sequence(28).map((at) => [`P${screen ? 'H' : 'D'}${at}`, `lcd${screen}`]));
  return new Map(sequence(panel?.dualLink ? 20 : 10).map((at) => [`PD${at}`, `lvds${Math.floor(at / 10)}`]));
}

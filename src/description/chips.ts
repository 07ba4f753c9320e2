/** Tells the A20's relatives from it, by the names that their files and logs give them. */
import type { SourceLocation } from '../core/errors.ts';
import { fault, type Fault } from '../core/faults.ts';
import { DESCRIPTION_RULES } from './rules.ts';

/** Its display blocks, clocks and pins are the A20's. */
export const TWIN = 'A10';

const FAMILIES: Readonly<Partial<Record<string, string>>> = {
  sun4i: 'A10',
  sun5i: 'A13 or A10s',
  sun6i: 'A31',
  sun7i: 'A20',
  sun8i: 'A23, A33 or later chip',
  sun9i: 'A80',
  sun50i: 'A64 or later chip',
  suniv: 'F1C100s',
};
const MODELS =
  /^(a10s?|a13|a20|a23|a31s?|a33|a64|a80|a83t|a133|f1c[12]00s|gr8|h[2356]|h616|r8|r16|r40|s3|t3|v3s?|v40)$/;
/** These have the second display engine, which shares no register with the A20's. */
const SECOND_ENGINE = /^(A64|A83T|A133|H\d|R40|S3|T3|V\d)/;

/** The chip in a name such as `allwinner,sun8i-a33`, `sun5i-a13.dtsi` or `MACH_SUN8I_A23`. */
export function chipNamedIn(text: string): string | undefined {
  const [, family, model = ''] = /(?<![a-z\d])(sun(?:\d{1,2}i|iv))(?:[-_]([a-z\d]+))?/.exec(text.toLowerCase()) ?? [];
  if (!MODELS.test(model)) return family && (FAMILIES[family] ?? `${family} chip`);
  return model.toUpperCase().replace(/(?<=\d)S$/, 's');
}

const BANNER =
  /\bCPU: +Allwinner (\w+)|\bsoc=[\da-f]{8}\((\w+)\)|\bAllwinner (sun\d+i(?: \(\w+\))?|suniv) Family\b|\b(sun\w+(?:-\w+)?)-pinctrl [\da-f]+\./i;

/** The chip that a line of U-Boot, Linux or sunxi-fel says it runs on. */
export function chipInBanner(line: string): string | undefined {
  const name = BANNER.exec(line)?.slice(1).find(Boolean);
  return name && chipNamedIn(/^sun/i.test(name) ? name : `sun8i-${name}`);
}

/** `evidence` says what gave the chip away. */
export function otherChipFault(chip: string, evidence: string, source?: SourceLocation, isDescription = false): Fault {
  const shared = SECOND_ENGINE.test(chip)
    ? "its display engine is another design, and only its TCON's timings are like the A20's"
    : chip.includes('later')
      ? "its TCON's timings work like the A20's, and its layers may, but its clocks, pins and memory map differ"
      : "its TCON's timings and its layers work like the A20's, but its clocks, pins and memory map differ";
  const outcome = isDescription
    ? 'Its panel timing is still read, and is set up as on an A20; clocks, pins and wiring are not checked'
    : "The A20's rules were not applied, so nothing else was checked";
  const message =
    chip === TWIN
      ? `this is for the A10 (${evidence}), which has the same display blocks as the A20, so every rule still applies`
      : `this ${isDescription ? 'is' : 'seems to be'} for the ${chip}, not the A20 (${evidence}); ${shared}. ${outcome}`;
  const severity = chip === TWIN ? 'note' : undefined;
  return fault(DESCRIPTION_RULES.otherChip, { message, source, severity, key: chip === TWIN ? chip : 'other' });
}

import { damaged, skipped, type Form } from '../events.ts';
import { hexNumber } from '../numbers.ts';
import { blockBase, physical } from './devices.ts';
import { accesses } from './exchange.ts';

const HEADER = /^(?:\[DISP\]\s*)?((?:scaler|image|lcdc|tvec)[01]|ccmu|pioc|pwm):$/i;
const ROW = /^(?:\[DISP\]\s*)?(0x[0-9a-f]{8}):([0-9a-f]{8},.*|[0-9a-f,:]+)$/i;
const BACK_END_REGISTERS = 0x800;

/** What the vendor's display driver prints for `print_reg`: a heading, then four words a row at virtual addresses. */
export function vendorLogForm(): Form {
  let heading: string | undefined;
  /** From the printed addresses to physical ones; the first row under a heading fixes it. */
  let shift: number | undefined;

  return {
    read(line) {
      const header = HEADER.exec(line);
      if (header) [heading, shift] = [header[1].toLowerCase(), undefined];
      if (header) return [];
      const [, label, rest] = ROW.exec(line) ?? [];
      if (!label) return undefined;
      const words = rest.split(/[,:]/);
      if (words.length !== 4 || words.some((word) => word.length !== 8))
        return [damaged(`the row of ${label} does not have four whole words, so its registers are unknown`)];

      const printed = hexNumber(label, 'address');
      const isMappedAnywhere = heading !== undefined && physical(printed) >= 0x02000000;
      const base = blockBase(heading ?? '');
      if (isMappedAnywhere && base === undefined) return [skipped(`${heading} is outside the model; skipped`)];
      shift ??= (base ?? 0) + (heading?.startsWith('image') ? BACK_END_REGISTERS : 0) - printed;
      const address = isMappedAnywhere ? printed + shift : physical(printed);
      return words.flatMap((word, index) => accesses('state', address + 4 * index, 4, hexNumber(word, 'value')));
    },
  };
}

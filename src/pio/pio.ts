import { Block, type BlockContext } from '../core/block.ts';
import type { Field } from '../core/registers.ts';
import { PIO } from './registers.ts';

const SELECTS = new Map(
  Object.values(PIO).flatMap(({ fields }) => fields.map((field) => [field.name.replace('_SELECT', ''), field])),
);

/** The field that chooses the function of a pin such as `PD24`. */
export function selectOf(pin: string): Field {
  return SELECTS.get(pin) as Field;
}

/** The pin controller. It decides which block each pin of the package belongs to. */
export class Pio extends Block {
  constructor(context: BlockContext) {
    super(context, { map: PIO, bytes: 0x400, keepsUndeclared: true });
  }

  /** The name of a pin's function, or nothing if no input mentions the pin. */
  functionOf(pin: string): string | undefined {
    const select = selectOf(pin);
    if (!this.registers.isKnown(select)) return undefined;
    const code = this.registers.active.get(select);
    return select.values?.[code] ?? `the reserved function ${code}`;
  }

  inspect(): void {
    // No function is wrong by itself. The rules in check/rules/pins.ts compare them with the blocks in use.
  }

  protected update(): void {
    // The model has no pin interrupts.
  }
}

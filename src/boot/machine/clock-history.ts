import type { Chip } from '../../soc/chip.ts';

export interface RateChange {
  readonly fromHz: number;
  readonly toHz: number;
  /** The name of the CCU's register whose write made the change. */
  readonly register: string;
}

/** Remembers what last changed each TCON's clock for channel 1, which the registers no longer tell afterwards. */
export class ClockHistory {
  readonly #rates: (number | undefined)[] = [];
  readonly #changes: (RateChange | undefined)[] = [];

  constructor({ bus, ccu, tcons }: Chip) {
    let register = '';
    bus.writing.on((block, { offset }) => {
      if (block === ccu) register = ccu.registers.slotAt(offset)?.register.name ?? '';
    });
    ccu.changed.on(() => {
      for (const tcon of tcons.keys()) {
        const [fromHz, toHz] = [this.#rates[tcon], ccu.tcon(tcon).clocks[1].hz];
        if (fromHz && toHz && fromHz !== toHz) this.#changes[tcon] = { fromHz, toHz, register };
        this.#rates[tcon] = toHz;
      }
    });
  }

  lastChange(tcon: number): RateChange | undefined {
    return this.#changes[tcon];
  }
}

/** What each video pin can be connected to (manual, pages 234 to 238 and 259 to 285). */

export const PINS_IN_PORT = { D: 28, E: 12, G: 12, H: 28 } as const;
export const PINS_PER_REGISTER = 8;
export type Port = keyof typeof PINS_IN_PORT;

/** Each function of a port: its code, its name, and the first and the last pin that has it. */
// prettier-ignore
const FUNCTIONS: Readonly<Record<Port, readonly (readonly [code: number, name: string, first: number, last: number])[]>> = {
  D: [[2, 'lcd0', 0, 27], [3, 'lvds0', 0, 9], [3, 'lvds1', 10, 19], [3, 'csi1', 20, 20], [3, 'sim', 21, 27]],
  E: [[2, 'ts0', 0, 11], [3, 'csi0', 0, 11], [4, 'sim', 5, 5]],
  G: [
    [2, 'ts1', 0, 11], [3, 'csi1', 0, 11], [4, 'mmc1', 0, 5], [4, 'uart3', 6, 9], [4, 'uart4', 10, 11],
    [5, 'csi0', 4, 11],
  ],
  H: [
    [2, 'lcd1', 0, 27], [3, 'emac', 8, 11], [3, 'emac', 14, 27], [4, 'uart3', 0, 3], [4, 'uart4', 4, 5],
    [4, 'uart5', 6, 7], [4, 'keypad', 8, 11], [4, 'ps2', 12, 13], [4, 'keypad', 14, 19], [4, 'can', 20, 21],
    [4, 'keypad', 22, 27], [5, 'ms', 6, 11], [5, 'sim', 13, 19], [5, 'mmc1', 22, 27], [6, 'irq', 0, 21],
    [7, 'csi1', 0, 27],
  ],
};

/** The functions of a pin such as `PD24`, by their codes, with the names that device trees give them. */
export function functionsOf(pin: string): Record<number, string> {
  const number = Number(pin.slice(2));
  const own = (FUNCTIONS[pin[1] as Port] ?? []).filter(([, , first, last]) => number >= first && number <= last);
  return { 0: 'gpio_in', 1: 'gpio_out', ...Object.fromEntries(own.map(([code, name]) => [code, name])) };
}

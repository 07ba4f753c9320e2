/** The registers that choose the function of each video pin. The rest of the window reads back as written. */
import { sequence } from '../core/integers.ts';
import { field, register, registerMap, type RegisterSpec } from '../core/registers.ts';
import { functionsOf, PINS_IN_PORT, PINS_PER_REGISTER, type Port } from './functions.ts';

const PORT_BYTES = 0x24;

function selects(port: Port, index: number, page: number): RegisterSpec<string> {
  const first = PINS_PER_REGISTER * index;
  const count = Math.min(PINS_PER_REGISTER, PINS_IN_PORT[port] - first);
  const fields = sequence(count).map((at) => {
    const pin = `P${port}${first + at}`;
    return [`${pin}_SELECT`, field([4 * at + 2, 4 * at], `Function of ${pin}`, { values: functionsOf(pin) })] as const;
  });
  return register(
    PORT_BYTES * 'ABCDEFGHI'.indexOf(port) + 4 * index,
    { page, about: `Functions of P${port}${first} to P${port}${first + count - 1}` },
    Object.fromEntries(fields.toReversed()),
  );
}

export const PIO = registerMap({
  PD_CFG0: selects('D', 0, 259),
  PD_CFG1: selects('D', 1, 261),
  PD_CFG2: selects('D', 2, 262),
  PD_CFG3: selects('D', 3, 264),
  PE_CFG0: selects('E', 0, 266),
  PE_CFG1: selects('E', 1, 268),
  PG_CFG0: selects('G', 0, 275),
  PG_CFG1: selects('G', 1, 276),
  PH_CFG0: selects('H', 0, 279),
  PH_CFG1: selects('H', 1, 281),
  PH_CFG2: selects('H', 2, 283),
  PH_CFG3: selects('H', 3, 284),
});

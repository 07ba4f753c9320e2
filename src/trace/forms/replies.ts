import { InputError } from '../../core/errors.ts';
import { quote } from '../../core/text.ts';
import { damaged, type Action, type Form } from '../events.ts';
import { hexNumber, hexValue } from '../numbers.ts';
import { accesses, type Exchange } from './exchange.ts';

const BARE_VALUE = /^0x[0-9a-f]+$/i;
const START_OF_VALUE = /^0x?$/i;
const REPORTED_VALUE = /^(?:Value|Read) at (?:address|offset)\s+(\S+)\s+\(\S+\):\s*(\S+)$/i;
const REPORTED_WRITE = /^Written (\S+); readback|^Write at address\s+(\S+)\s+\(\S+\):\s*([^\s,]+)/i;
const RWMEM_LINE = /^(0x[0-9a-f]+)(?: \(\+\w+\))?\s*=\s*(0x[0-9a-f]+)(\s*:=.*)?$/i;
const CHATTER =
  /^(\S+ opened\.|(PCI )?Memory mapped (at|to) address|Target offset is|mmap\(|\[sudo\] password|Sorry, try again)/i;

/** What a tool prints on its way to an access. */
export const isChatter = (line: string): boolean => CHATTER.test(line);

/** What tools print for one access: devmem, devmem2, pcimem, rwmem, sunxi-fel's readl and sunxi_dump. */
export function repliesForm(exchange: Exchange): Form {
  let reportedAddress: number | undefined;

  function valueAt(address: number, text: string): Action[] {
    reportedAddress = address;
    exchange.answer(address);
    // On a write, the tools first print the value that they are about to replace.
    if (exchange.isWriting(address)) return [];
    const width = exchange.requests.find((request) => request.address === address)?.width ?? 4;
    return accesses('state', address, width, hexValue(text, width));
  }

  function bareValue(text: string): Action[] {
    const request = exchange.requests.find(({ isWrite }) => !isWrite);
    if (!request)
      throw new InputError('expected the command that printed this value on a line above, since it gives the address');
    exchange.requests = exchange.requests.slice(exchange.requests.indexOf(request) + 1);
    exchange.answer(request.address);
    // These tools pad a value to its width.
    if (text.length < 2 + 2 * request.width)
      return [damaged(`the value ${quote(text)} is cut short, so its register is unknown`)];
    return accesses('state', request.address, request.width, hexValue(text, request.width));
  }

  function written(address: number | undefined, text: string): Action[] {
    if (address === undefined) address = exchange.requests.find(({ isWrite }) => isWrite)?.address;
    if (address === undefined)
      throw new InputError('expected "Value at address" or the command on a line above this write');
    const wasCommanded = exchange.isWriting(address);
    exchange.requests = exchange.requests.filter((request) => request.address !== address);
    reportedAddress = undefined;
    return wasCommanded ? [] : accesses('write', address, 4, hexValue(text, 4));
  }

  return {
    read(line) {
      const isCutValue = START_OF_VALUE.test(line) && exchange.requests.some(({ isWrite }) => !isWrite);
      if (BARE_VALUE.test(line) || isCutValue) return bareValue(line);
      const reported = REPORTED_VALUE.exec(line);
      if (reported) return valueAt(exchange.offsetBase + hexNumber(reported[1], 'address'), reported[2]);
      const write = REPORTED_WRITE.exec(line);
      if (write)
        return write[1] ? written(reportedAddress, write[1]) : written(hexNumber(write[2], 'address'), write[3]);
      const printed = exchange.printsAssignments ? RWMEM_LINE.exec(line) : null;
      if (printed) return printed[3] ? [] : valueAt(hexNumber(printed[1], 'address'), printed[2]);
      return isChatter(line) ? [] : undefined;
    },
  };
}

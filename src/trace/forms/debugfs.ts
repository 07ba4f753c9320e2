import { InputError } from '../../core/errors.ts';
import { quote } from '../../core/text.ts';
import { CATALOGUE } from '../../soc/catalogue.ts';
import { damaged, skipped, type Action, type Form, type LineContext } from '../events.ts';
import { hexNumber } from '../numbers.ts';
import { blockBase, deviceBase } from './devices.ts';
import type { Exchange } from './exchange.ts';

const DEVICE = /\b[0-9a-f]{7,8}\.[a-z][a-z-]+/gi;
const FILES = 'registers|name|range|access|cache_\\w+|rbtree';
/** The path that `grep` puts before a line, perhaps with the line's number. */
const LISTED = new RegExp(`^(\\S+)/(${FILES}):(?:\\d+:(?=[0-9a-f]+: ))?(?! [a-z']{2,} [a-z/]{2})(.*)$`, 'i');
const ROW = /^(\d[0-9a-f]{0,3}|[a-f][0-9a-f]{0,2}):\s+([0-9a-fx]\w*)$/i;
const CUT_ROW = /^[0-9a-f]{1,4}:$|^:? *[0-9a-f]{1,8}$/i;
const COMPLAINT = /^(?:cat|grep|head|tail|cp|tar): .*(?:\/registers\b|regmap\/)|^Binary file .*regmap\//i;
/** The folders that a command or a heading above the rows names. */
const FOLDER = /(?:\bregmap\/([^\s/'"]+)|(?<![^\s/'"])([^\s/'"]+)(?=\/registers\b))/gi;
const LONGEST_HEADING = 1000;
const HEADING = /^(?:.*\bcd\s+(?:\.\.\/)?|\W*)([0-9a-f]{7,8}\.[a-z-]+|\d+-00[0-9a-f]{2})\W*$/i;

interface Device {
  readonly name: string;
  /** Only a video block has one. */
  readonly base?: number;
}

function deviceNamed(name: string): Device {
  const address = name.match(DEVICE)?.at(-1);
  const base = address === undefined ? blockBase(name) : deviceBase(address);
  return { name, base: CATALOGUE.find((entry) => entry.base === base)?.base };
}

/** Whether a file is named as the kernel names a regmap dump. */
export function isRegmapDump(path: string): boolean {
  return /(?:^|[\\/])registers(?:\.gz)?$/.test(path);
}

/** The remark for a regmap dump that lies in the folder of some other device, such as the power chip. */
export function otherDeviceIn(path: string): Action | undefined {
  const [folder, parent] = path.split(/[\\/]/).slice(0, -1).reverse();
  const isDevice =
    parent === 'regmap' || /^(?:\d+-[0-9a-f]{4}|spi\d|dummy|sunxi-rsb|[0-9a-f]{7,8}\.)/.test(folder ?? '');
  const device = isRegmapDump(path) && isDevice ? deviceNamed(folder) : undefined;
  return device && device.base === undefined ? passedOver(device) : undefined;
}

function passedOver({ name }: Device): Action {
  return skipped(`the device ${quote(name)} is not a video block, and was passed over`);
}

function deviceOfFile(path: string): Device[] {
  const [file, folder = ''] = path.split(/[\\/]/).reverse();
  const names = [path.match(DEVICE)?.at(-1) ?? '', file.split('.')[0], isRegmapDump(path) ? folder : ''];
  return names
    .map(deviceNamed)
    .filter(({ name, base }, at) => base !== undefined || (at === 0 && name !== ''))
    .slice(0, 1);
}

/** regmap's debugfs `registers` files. Rows hold offsets only, so the device comes from a path. */
export function debugfsForm(fileName: string, exchange: Exchange): Form {
  /** The device of the rows, and after it the others that the same command prints. */
  let devices = deviceOfFile(fileName);
  /** The last line that `grep` printed. */
  let listed = '';
  let last: { offset: number; digits: number; device: Device } | undefined;

  function readHeading(line: string): Action[] | undefined {
    if (line.length > LONGEST_HEADING) return undefined;
    const names = [...line.matchAll(FOLDER)].map(([, inRegmap, above]) => inRegmap ?? above);
    const heading = HEADING.exec(line)?.[1];
    if (heading) names.push(heading);
    if (names.length === 0) return undefined;
    // A pattern or a variable hides which devices follow, unless the rest of its name gives an address.
    const isHidden = names.some((name) => /[*?$]/.test(name) && deviceNamed(name).base === undefined);
    [devices, last] = [isHidden ? [] : names.map(deviceNamed), undefined];
    return [];
  }

  function readRow(label: string, value: string): Action[] {
    const offset = parseInt(label, 16);
    if (last && offset <= last.offset && devices.length > 1) devices.shift();
    const device = devices.at(0);
    // Every video block has hundreds of bytes of 32-bit registers.
    if (label.length <= 2 && value.length <= 4 && !(device && device.base === undefined))
      return [skipped("rows of narrow registers, such as the power chip's, were passed over")];
    if (!device) {
      throw new InputError(
        'this looks like a regmap dump, but nothing names its device; keep it in a folder named like ' +
          '1e60000.display-backend, name it like debe0.txt, or put its "cat" command on a line above',
      );
    }
    const before = last?.device.name === device.name ? last : undefined;
    last = { offset, digits: before?.digits ?? label.length, device };
    if (device.base === undefined) return [passedOver(device)];
    exchange.printed(4, false);
    if (/^X+$/i.test(value)) return [skipped('a register that the kernel could not read was left unknown')];
    const word = hexNumber(value, 'value');
    if (value.length !== 8) return [damaged(`the value ${quote(value)} is cut short, so its register is unknown`)];
    if (before && label.length < before.digits && offset <= before.offset) {
      last = before;
      return [damaged(`the offset ${quote(label)} has lost a digit, so its row was skipped`)];
    }
    return [{ kind: 'state', address: device.base + offset, bytes: 4, value: word }];
  }

  function readListed(text: string, { isUnfinished }: LineContext): Action[] | undefined {
    const [, label, value] = ROW.exec(text) ?? [];
    if (label && (label.length > 1 || last || /^[0-9a-f]{2}$/i.test(value))) return readRow(label, value);
    const isCut = last?.device.base !== undefined && CUT_ROW.test(text) && (isUnfinished || /\d/.test(text));
    return isCut ? [damaged(`the row ${quote(text)} is cut short, so its register is unknown`)] : undefined;
  }

  return {
    read(line, context) {
      if (COMPLAINT.test(line)) return [skipped(`a file could not be read, and was passed over: ${quote(line)}`)];
      const [, folder, file, text] = (line.length <= LONGEST_HEADING && line.includes('/') && LISTED.exec(line)) || [];
      if (!folder && context.isUnfinished && listed.startsWith(line)) return [damaged('the listing is cut short')];
      if (!folder) return readListed(line, context) ?? readHeading(line);
      listed = line;
      if (context.isUnfinished && text === '') return [damaged('the listing is cut short')];
      devices = [deviceNamed(folder.slice(folder.lastIndexOf('/') + 1))];
      if (file.toLowerCase() !== 'registers' || text.trim() === '') return [];
      const actions = readListed(text.trim(), context);
      return actions ?? (devices[0].base === undefined ? [passedOver(devices[0])] : undefined);
    },
  };
}

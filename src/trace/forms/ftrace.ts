import { InputError } from '../../core/errors.ts';
import { plural, quote } from '../../core/text.ts';
import { damaged, lost, skipped, type Action, type Form, type LineContext } from '../events.ts';
import { hexNumber } from '../numbers.ts';
import { deviceBase } from './devices.ts';

const EVENT = /\b(regmap_reg_write|regmap_reg_read|drm_vblank_event|tracing_mark_write):\s*(.*)$/i;
const STAMP = /\[\d{3}\].{0,24}\s\d+\.\d+:/;
const OTHER_EVENT = new RegExp(`${STAMP.source} +(?!rwmmio)\\w+:`, 'i');
const CUT_EVENT = new RegExp(`${STAMP.source} *\\w*$|^\\S.{0,15}-\\d+ +\\[\\d{3}\\][\\w. ]*$`);
const CUT_ACCESS = /^(\S*)(?:\s+(?:re?|reg=?[\da-f]{0,5}|reg=([\da-f]+)\s+(?:va?|val=?)))?$/i;
const PREAMBLE = /^(cpus=\d+|version = \d+|CPU \d+ is empty)$/i;
const COUNTS = /entries-in-buffer\/entries-written: *(\d+)\/(\d+)/i;
const LOST = /\[(?:LOST (\d+ )?EVENTS|(\d+ )?EVENTS DROPPED)\]|^#* ?CPU \d+ buffer started/i;

function lostEvents(count: number, where: string): Action[] {
  const events = Number.isNaN(count) ? 'events were' : `${plural(count, 'event')} ${count === 1 ? 'was' : 'were'}`;
  return [lost(`${events} lost ${where}, so a register that is not written again is unknown`), { kind: 'forget' }];
}

/** The kernel's trace buffer: regmap accesses, vblank events and markers. */
export function ftraceForm(): Form {
  /** The events that the heading announces and that have not come yet. */
  let eventsDue = 0;
  /** The last value of each register, as it was printed. */
  const printed = new Map<number, string>();

  /** Values are not padded, so only what came before can show that the input's last one is not whole. */
  function isCutShort(address: number, value: string): boolean {
    return value.length < 8 && (eventsDue > 0 || value.length < (printed.get(address)?.length ?? 0)) && value !== '0';
  }

  function readAccess(event: string, rest: string, { isUnfinished }: LineContext): Action[] {
    const kind = event === 'regmap_reg_write' ? 'write' : 'read';
    const whole = /^(\S+)\s+reg=(\S+)\s+val=(\S+)$/i.exec(rest);
    const [, device, offset, value] = whole ?? CUT_ACCESS.exec(rest) ?? [];
    if (device === undefined)
      throw new InputError(`expected "DEVICE reg=HEX val=HEX" after ${event}, found ${quote(rest)}`);
    const base = deviceBase(device);
    if (whole && base === undefined) return [skipped(`the device ${quote(device)} is outside the model; skipped`)];
    const address = base === undefined || !offset ? undefined : base + hexNumber(offset, 'register offset');
    if (address === undefined || !whole || (isUnfinished && isCutShort(address, value))) {
      const remark = damaged(`the event ${quote(rest)} is cut short, so its value was not used`);
      return address !== undefined && kind === 'write' ? [remark, { kind: 'forget', address }] : [remark];
    }
    if (printed.size < 0x10000) printed.set(address, value);
    return [{ kind, address, bytes: 4, value: hexNumber(value, 'value') }];
  }

  function readEvent(event: string, rest: string, context: LineContext): Action[] {
    eventsDue--;
    if (event === 'tracing_mark_write') return [{ kind: 'marker', name: rest }];
    if (event !== 'drm_vblank_event') return readAccess(event, rest, context);
    const crtc = /^crtc=(\d+)/i.exec(rest)?.[1];
    if (crtc !== undefined) return [{ kind: 'wait', count: 1, unit: 'fields', screen: Number(crtc) }];
    if ('crtc='.startsWith(rest)) return [damaged(`a ${event} is cut short, and was skipped`)];
    throw new InputError(`expected "crtc=N" after ${event}, found ${quote(rest)}`);
  }

  function readOther(line: string, { isUnfinished }: LineContext): Action[] | undefined {
    const [, kept, written] = COUNTS.exec(line) ?? [];
    if (kept) {
      eventsDue = Number(kept);
      const count = Number(written) - eventsDue;
      return count > 0 ? lostEvents(count, 'at the start, as the trace buffer overran') : [];
    }
    const gap = LOST.exec(line);
    if (gap) return lostEvents(Number(gap[1] ?? gap[2]), 'here');
    if (OTHER_EVENT.test(line)) {
      eventsDue--;
      return [];
    }
    if (CUT_EVENT.test(line) || (isUnfinished && eventsDue > 0 && /^\S*(?:-\d+ +\[\d*)?$/.test(line)))
      return [damaged(`the event ${quote(line)} is cut short, and was skipped`)];
    return PREAMBLE.test(line) ? [] : undefined;
  }

  return {
    read(line, context) {
      const match = EVENT.exec(line);
      return match ? readEvent(match[1].toLowerCase(), match[2], context) : readOther(line, context);
    },

    // People trim and filter traces on purpose, so this alone is no damage.
    end: () =>
      eventsDue > 0
        ? [
            skipped(
              `the trace's heading counts ${plural(eventsDue, 'event')} more than it holds; was it trimmed or cut?`,
            ),
          ]
        : [],
  };
}

/** The sections of a collected file that hold something other than rows of registers. */
import { gunzipSync } from 'fflate';
import { crc32 } from '../../core/bytes.ts';
import { byteSum } from '../../core/integers.ts';
import { LIMITS } from '../../core/limits.ts';
import { EDID_BLOCK_BYTES } from '../../devices/monitor/edid.ts';
import { damaged, type Action, type LineContext } from '../events.ts';
import { clockState, pinState } from './linux-names.ts';

export interface Section {
  read(line: string, context: LineContext): readonly Action[];
  /** `isWhole` says that another section follows, so this one was not cut off. */
  close?(isWhole: boolean): readonly Action[];
}

export const IGNORED: Section = { read: () => [] };

export function clocksSection(count: number): Section {
  return {
    read(line) {
      const [, name, hz, parent, parentHz, on] = /^clock=(\S+) +(\d+) +(\S+) +(\d+) +([YN-])$/.exec(line) ?? [];
      if (!name) return [];
      count--;
      const isOn = on === '-' ? undefined : on === 'Y';
      return clockState({ name, hz: Number(hz), parent, parentHz: Number(parentHz), isOn });
    },
    close: () => (count > 0 ? [damaged('some lines of the list of clocks are lost, so those clocks are unknown')] : []),
  };
}

export const PINS: Section = {
  read(line) {
    const [, pin, pinFunction] = /^pin=(\w+) +(\S+)$/.exec(line) ?? [];
    return pin ? pinState(pin, pinFunction) : [];
  },
};

const MOST_STATE_LINES = 10_000;

export function drmSection(): Section {
  const lines: { text: string; line: number }[] = [];
  return {
    read(text, { number }) {
      if (lines.length < MOST_STATE_LINES) lines.push({ text, line: number });
      return [];
    },
    close: (isWhole) => (isWhole && lines.length > 0 ? [{ kind: 'drmState', lines }] : []),
  };
}

const EXTENSION_COUNT = 126;

export function edidSection(): Section {
  const bytes: number[] = [];
  return {
    read(line) {
      if (bytes.length < 256 * EDID_BLOCK_BYTES && /^(?:[0-9a-f]{2}(?: +|$)){1,16}$/i.test(line))
        bytes.push(...line.split(/ +/).map((pair) => parseInt(pair, 16)));
      return [];
    },
    close() {
      // With no monitor, the file is empty.
      if (bytes.length === 0) return [];
      const edid = Uint8Array.from(bytes);
      const isWhole = edid.length === EDID_BLOCK_BYTES * (1 + edid[EXTENSION_COUNT]);
      // Linux drops a base block whose sum is wrong, so such a one was damaged later.
      if (isWhole && byteSum(edid.subarray(0, EDID_BLOCK_BYTES)) === 0) return [{ kind: 'edid', bytes: edid }];
      return [damaged('the EDID is damaged or cut short, and was not used')];
    },
  };
}

/** Gives nothing if the text is damaged. fflate checks neither the length nor the sum at the end of gzip data. */
function unpacked(base64: string): Uint8Array | undefined {
  try {
    const binary = atob(base64);
    const packed = new Uint8Array(binary.length).map((_, at) => binary.charCodeAt(at));
    const trailer = new DataView(packed.buffer, packed.length - 8);
    const [crc, length] = [trailer.getUint32(0, true), trailer.getUint32(4, true)];
    const bytes = length <= LIMITS.archiveBytes ? gunzipSync(packed, { out: new Uint8Array(length) }) : undefined;
    return bytes && crc32(bytes) === crc ? bytes : undefined;
  } catch {
    return undefined;
  }
}

export function memorySection(address: number): Section {
  let base64 = '';
  return {
    read(line) {
      // A narrow terminal puts the end of each line on a line of its own.
      const data = /^(?:d64=)?([+/\w]*=*)$/.exec(line)?.[1] ?? '';
      if (base64.length < LIMITS.archiveBytes) base64 += data;
      return [];
    },
    close() {
      const bytes = unpacked(base64);
      if (bytes) return [{ kind: 'memory', address, bytes }];
      return [damaged('a frame buffer is damaged or cut short, and was not loaded')];
    },
  };
}

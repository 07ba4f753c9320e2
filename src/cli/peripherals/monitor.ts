import { existsSync } from 'node:fs';
import { InputError } from '../../core/errors.ts';
import { byteSum } from '../../core/integers.ts';
import { isModeName } from '../../core/standard-modes.ts';
import { quote } from '../../core/text.ts';
import { MOST_EDID_BYTES, parseEdid } from '../../devices/monitor/edid-file.ts';
import { EDID_BLOCK_BYTES, makeEdid } from '../../devices/monitor/edid.ts';
import { Monitor } from '../../devices/monitor/monitor.ts';
import { readWholeFile } from '../../media/read-file.ts';
import { plugDac } from '../../soc/encoder-inputs.ts';
import { integerFrom, repeatable } from '../arguments.ts';
import type { Peripheral } from '../peripheral.ts';

export interface MonitorOptions {
  readonly edid?: string;
  readonly tv?: readonly number[];
}

const EXTENSION_COUNT = 126;
/** Room for the largest EDID as commented hex. */
const MOST_FILE_BYTES = 32 * MOST_EDID_BYTES;

/** A file, or else the name of a mode, which may end in `:dvi`. */
export function loadEdid(source: string): Uint8Array {
  if (!existsSync(source)) {
    const mode = source.replace(/:dvi$/i, '');
    if (isModeName(mode)) return makeEdid(mode, { dvi: mode !== source });
    throw new InputError(`--edid ${quote(source)} is neither a file nor a mode such as 1280x720@60 or 1080i50`);
  }
  return parseEdid(readWholeFile(source, MOST_FILE_BYTES), source);
}

export const MONITORS: Peripheral<MonitorOptions> = {
  addOptions(command) {
    command
      .option(
        '--edid <file|mode>',
        'plug in an HDMI monitor: its EDID, binary or hex, or a mode such as 720p50 or 1024x768:dvi',
      )
      .option(
        '--tv <dac>',
        'plug a TV into a DAC, 0 to 3, for plug detection; repeatable',
        repeatable(integerFrom(0, 3)),
      );
  },

  async attach(chip, { edid: source, tv = [] }, terminal) {
    for (const dac of tv) plugDac(chip, dac, 'loaded');
    if (source === undefined) return undefined;
    const edid = loadEdid(source);
    for (let start = 0; start < edid.length; start += EDID_BLOCK_BYTES) {
      if (byteSum(edid.subarray(start, start + EDID_BLOCK_BYTES)) === 0) continue;
      terminal.note(
        `block ${start / EDID_BLOCK_BYTES} of ${source} has a wrong checksum; the monitor sends it as it is`,
      );
    }
    const [blocks, announced] = [edid.length / EDID_BLOCK_BYTES, 1 + edid[EXTENSION_COUNT]];
    if (blocks < announced) terminal.note(`${source} announces ${announced} blocks, and holds only ${blocks}`);
    chip.hdmi.connect(new Monitor(edid));
    return undefined;
  },
};

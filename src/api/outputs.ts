/** The far side of the chip's connectors. `a20.frame({ tap: 'cvbs' })` and `a20.frame({ panel })` give the pictures. */
import { InputError } from '../core/errors.ts';
import type { DisplayMode } from '../core/mode.ts';
import { quote } from '../core/text.ts';
import { makeEdid } from '../devices/monitor/edid.ts';
import { Monitor } from '../devices/monitor/monitor.ts';
import { signalOf, type HdmiSignal } from '../hdmi/describe.ts';
import { plugDac } from '../soc/encoder-inputs.ts';
import type { I80Answer, I80Cycle } from '../tcon/panel/i80.ts';
import { LOAD_CODES, type DacLoad } from '../tve/tve.ts';
import { probeDac, type DacFrame } from '../view/dac-signals.ts';
import { probeCcir656, probePins } from '../view/panel-signals.ts';
import type { LineRange } from '../view/signal-probe.ts';
import { openProbe, type ViewOptions } from '../view/view.ts';
import type { A20 } from './a20.ts';

export { makeEdid, type EdidOptions } from '../devices/monitor/edid.ts';
export type { HdmiAudio } from '../hdmi/audio.ts';
export type { HdmiPacket } from '../hdmi/packets.ts';
export type { DacFrame, DacLoad, HdmiSignal, I80Answer, I80Cycle, LineRange, DisplayMode, DisplayMode as MonitorMode };
export type ProbeOptions = Pick<ViewOptions, 'screen' | 'testCards'>;

function checkIndex(what: string, index: number, count: number): void {
  if (!(Number.isInteger(index) && index >= 0 && index < count))
    throw new InputError(`there is no ${what} ${index}; expected 0 to ${count - 1}`);
}

/** Plugs a monitor into HDMI. It answers DDC with these bytes, valid or not, or with an EDID made for a mode. */
export function connectMonitor(a20: A20, edid: Uint8Array | DisplayMode | string): void {
  a20.chip.hdmi.connect(new Monitor(edid instanceof Uint8Array ? edid : makeEdid(edid)));
  a20.chip.interrupts.deliver();
}

export function disconnectMonitor(a20: A20): void {
  a20.chip.hdmi.connect(undefined);
  a20.chip.interrupts.deliver();
}

/** The mode, the clock and the decoded packets on the HDMI cable; null while nothing is sent. */
export function hdmiSignal(a20: A20): HdmiSignal | null {
  const { hdmi } = a20.chip;
  return hdmi.isSetUp && !hdmi.obstacle ? signalOf(hdmi) : null;
}

/** Changes what hangs on one of the four TV DACs, for the encoders' plug detection to find. */
export function setDacLoad(a20: A20, dac: number, load: DacLoad): void {
  checkIndex('DAC', dac, 4);
  if (!Object.hasOwn(LOAD_CODES, load))
    throw new InputError(`unknown load ${quote(load)}; expected open, loaded or shorted`);
  plugDac(a20.chip, dac, load);
}

/** The last frame's samples on a TV DAC: by default the first that carries a signal. Without one, it is an `InputError`. */
export function dacSamples(a20: A20, options: ProbeOptions & { readonly dac?: number } = {}): DacFrame {
  checkIndex('DAC', options.dac ?? 0, 4);
  return probeDac(openProbe(a20.chip, options), options.dac);
}

/** Lines of the panel pins, as the text of a VCD file. Line 1 starts the vertical sync. */
export function pinsAsVcd(a20: A20, options: ProbeOptions & { readonly lines?: LineRange } = {}): string {
  const { first, last } = options.lines ?? { first: 1, last: 1 };
  if (!(Number.isInteger(first) && Number.isInteger(last) && first >= 1 && last >= first)) {
    throw new InputError(`lines cannot run from ${first} to ${last}; they count from 1`);
  }
  return [...probePins(openProbe(a20.chip, options), options.lines).pieces].join('');
}

/** A frame of the BT.656 bytes that a TCON in CCIR656 mode sends, from the EAV code of line 1. */
export function ccir656Frame(a20: A20, options: ProbeOptions = {}): Uint8Array {
  return probeCcir656(openProbe(a20.chip, options));
}

/** The commands and data that software has sent to an i80 panel, oldest first. */
export function i80Cycles(a20: A20, screen = 0): I80Cycle[] {
  checkIndex('screen', screen, 2);
  return [...a20.chip.tcons[screen].commands.cycles];
}

/** Has an i80 panel answer software's reads. Without an answer, it no longer does. */
export function answerI80Reads(a20: A20, answer: I80Answer | undefined, screen = 0): void {
  checkIndex('screen', screen, 2);
  a20.chip.tcons[screen].commands.answer = answer;
}

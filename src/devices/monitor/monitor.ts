import type { HdmiSink } from '../../hdmi/ddc.ts';
import { acceptsHdmi } from './edid.ts';

const EDID_ADDRESS = 0x50;
const SEGMENT_ADDRESS = 0x30;
const SEGMENT_BYTES = 256;

/** The far end of the cable, as the DDC bus sees it: an EDID memory, with a segment pointer if it needs one. */
export class Monitor implements HdmiSink {
  readonly edid: Uint8Array;
  readonly takesHdmi: boolean;
  #segment = 0;
  #offset = 0;
  /** The device that the next byte written will point somewhere. */
  #pointing?: number;

  /** It answers with these bytes, valid or not. */
  constructor(edid: Uint8Array) {
    this.edid = Uint8Array.from(edid);
    this.takesHdmi = acceptsHdmi(this.edid);
  }

  start(address: number): boolean {
    const answers = address === EDID_ADDRESS || (address === SEGMENT_ADDRESS && this.edid.length > SEGMENT_BYTES);
    this.#pointing = answers ? address : undefined;
    return answers;
  }

  /** The memory is write-protected, so only the first byte counts. */
  write(byte: number): void {
    if (this.#pointing === SEGMENT_ADDRESS) this.#segment = byte;
    if (this.#pointing === EDID_ADDRESS) this.#offset = byte;
    this.#pointing = undefined;
  }

  read(): number {
    const byte = this.edid.at(SEGMENT_BYTES * this.#segment + this.#offset) ?? 0xff;
    this.#offset = (this.#offset + 1) % SEGMENT_BYTES;
    return byte;
  }

  /** E-DDC has a STOP clear the segment pointer. */
  stop(): void {
    this.#segment = 0;
  }
}

/** Decodes a CSI's registers. */
import type { CapturePlan, Output } from '../capture/layout.ts';
import { MOSAICS, YUV_ORDERS, type Expectation, type SignalFormat, type Window } from '../capture/signal.ts';
import type { Assumptions } from '../core/assumptions.ts';
import type { Obstacle } from '../core/faults.ts';
import { sequence } from '../core/integers.ts';
import type { RegisterFile } from '../core/register-file.ts';
import type { Register } from '../core/registers.ts';
import { CSI_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { CSI1, type CsiMap } from './registers.ts';

const EITHER_FIELD = 2;

function bt656Output(code: number, tile: number): Output | undefined {
  if (code === 15) return { kind: 'interleaved', sampling: 422, fields: 2 };
  if (code > 11) return undefined;
  const sampling = [422, 420, 420, 422] as const;
  return {
    kind: code < 4 ? 'planar' : 'combined',
    sampling: sampling[code & 3],
    fields: code & 2 ? 2 : 1,
    tile: code & 8 ? tile : undefined,
  };
}

function outputFor(input: string, code: number, tile: number): Output | undefined {
  if (input === 'raw' || input === 'Bayer')
    return code === 0 ? { kind: input === 'raw' ? 'raw' : 'bayer', sampling: 444, fields: 1 } : undefined;
  if (input === 'YUV444') {
    const fields = code & 2 ? 2 : 1;
    if (code < 12) return undefined;
    return code & 1 ? { kind: 'combined', sampling: 422, fields } : { kind: 'planar', sampling: 444, fields };
  }
  const output = bt656Output(code, tile);
  return input.startsWith('CCIR656') || output?.fields === 1 ? output : undefined;
}

/** What a CSI's registers say at this moment. */
export class CsiSettings {
  constructor(
    readonly map: CsiMap,
    readonly registers: RegisterFile,
    private readonly assumptions: Assumptions,
  ) {}

  /** The name of INPUT_FMT's code; empty if it is reserved. */
  get input(): string {
    const { INPUT_FMT } = this.map.CFG;
    return INPUT_FMT.values?.[this.registers.active.get(INPUT_FMT)] ?? '';
  }

  get isBt656(): boolean {
    return this.input.startsWith('CCIR656');
  }

  /** Nothing if a code is reserved. */
  get output(): Output | undefined {
    const tile = this.assumptions.peek(ASSUME.tiles) === '16x16' ? 16 : 32;
    return this.input ? outputFor(this.input, this.registers.active.get(this.map.CFG.OUTPUT_FMT), tile) : undefined;
  }

  /** Why the formats give no frames. */
  get reservedFormat(): Obstacle | undefined {
    const { registers, map, input } = this;
    const name = registers.blockName;
    if (!input) return registers.obstacle(map.CFG.INPUT_FMT, `${name}'s input format is reserved`);
    if (this.output) return undefined;
    return registers.obstacle(map.CFG.OUTPUT_FMT, `${name} has no such output format for ${input} input`);
  }

  /** The field with which a buffer starts, if it cannot start with either. */
  get firstField(): number | undefined {
    if (!this.isBt656) return this.output?.fields === 2 ? 0 : undefined;
    const select = this.registers.active.get(this.map.CFG.FIELD_SEL);
    return select < EITHER_FIELD ? select : undefined;
  }

  get channels(): SignalFormat['channels'] {
    return this.input === 'CCIR656-4ch' ? 4 : this.input === 'CCIR656-2ch' ? 2 : 1;
  }

  get signal(): SignalFormat {
    const { map, input, isBt656 } = this;
    const { active } = this.registers;
    const { INPUT_SEQ, VREF_POL, HERF_POL, CLK_POL } = active.fields(map.CFG);
    const isWide = input === 'YUV422-16bit';
    const isEmbedded = isBt656 || (isWide && this.assumptions.peek(ASSUME.wideBus) === 'embedded');
    const isReversed = isEmbedded ? active.isSet(map.EN.FIELD_REV) : map === CSI1 && active.isSet(CSI1.CFG.FIELD_POL);
    const isInterlaced = isBt656 || this.output?.fields === 2;
    return {
      format: input === 'YUV444' ? input : (input === 'Bayer' ? MOSAICS : YUV_ORDERS)[INPUT_SEQ],
      bits: isWide ? 16 : 8,
      sync: isEmbedded ? 'embedded' : 'separate',
      channels: this.channels,
      href: HERF_POL ? 'high' : 'low',
      vref: VREF_POL ? 'high' : 'low',
      edge: CLK_POL ? 'rising' : 'falling',
      field: isReversed ? 'low' : 'high',
      scan: !isInterlaced ? 'progressive' : this.firstField === 1 ? 'bottom-first' : 'top-first',
    };
  }

  get expectation(): Expectation {
    const windows = sequence(this.channels).map((channel) => this.#window(channel));
    return { signal: this.signal, windows, isRaw: this.input === 'raw' };
  }

  /** By FIFO, for buffer A (0) or B (1). */
  addressRegisters(buffer: number): Register[] {
    const { map } = this;
    return buffer ? [map.F0_BUFB, map.F1_BUFB, map.F2_BUFB] : [map.F0_BUFA, map.F1_BUFA, map.F2_BUFA];
  }

  /** The buffers that a channel fills in turn. */
  buffersOf(channel: number): number[] {
    return this.registers.active.isSet(this.map.BUF_CTL.DBE, channel) ? [0, 1] : [0];
  }

  plan(channel: number, buffer: number): CapturePlan | undefined {
    const { map, output, signal } = this;
    const { active, blockName } = this.registers;
    const { HOR_MASK, VER_MASK } = active.fields(map.SCALE);
    return (
      output && {
        owner: signal.channels > 1 ? `${blockName} channel ${channel}` : blockName,
        signal,
        window: this.#window(channel),
        masks: { bytes: HOR_MASK, lines: VER_MASK },
        output,
        strideBytes: active.get(map.BUF_LEN.BUF_LEN, channel),
        addresses: this.addressRegisters(buffer).map((register) => active.word(register, channel)),
      }
    );
  }

  #window(channel: number): Window {
    const { HOR_START, HOR_LEN } = this.registers.active.fields(this.map.HSIZE, channel);
    const { VER_START, VER_LEN } = this.registers.active.fields(this.map.VSIZE, channel);
    return { left: HOR_START, top: VER_START, width: HOR_LEN, height: VER_LEN };
  }
}

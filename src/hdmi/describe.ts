/** What an analyser on the cable would report. */
import { describeHz } from '../core/frequency.ts';
import type { DisplayMode } from '../core/mode.ts';
import { describeClocks } from '../core/supply.ts';
import { hex } from '../core/text.ts';
import { audioOf, type HdmiAudio } from './audio.ts';
import type { Hdmi } from './hdmi.ts';
import type { HdmiPacket } from './packets.ts';
import { HDMI } from './registers.ts';
import { bitsPerPixel, knowsTiming, modeOnCable, repeatsOf } from './video.ts';

export const NORMAL_CLOCK_PATTERN = 0x3e0;

/** Whatever the input never set up is null. */
export interface HdmiSignal {
  readonly protocol: 'HDMI' | 'DVI';
  /** Repeated pixels are included. `clockKHz` is 0 when the TMDS clock is unknown. */
  readonly mode: Required<DisplayMode> | null;
  readonly tmdsHz: number | null;
  /** The ten bits that the clock pair repeats. */
  readonly clockPattern: number | null;
  readonly bitsPerPixel: number;
  /** How often each pixel is sent. */
  readonly repeats: number;
  readonly packets: readonly HdmiPacket[];
  /** The rate of SCL on the DDC bus. */
  readonly ddcHz: number | null;
  /** Null while audio is off, and in DVI mode. */
  readonly audio: HdmiAudio | null;
}

export function signalOf({ registers, tmdsClock: { hz }, isDvi, packets, ddcHz }: Hdmi): HdmiSignal {
  const { TX_CLOCK } = HDMI.VID_TIMING_4;
  return {
    protocol: isDvi ? 'DVI' : 'HDMI',
    mode: knowsTiming(registers) ? modeOnCable(registers, hz) : null,
    tmdsHz: hz ?? null,
    clockPattern: registers.isKnown(TX_CLOCK) ? registers.active.get(TX_CLOCK) : null,
    bitsPerPixel: bitsPerPixel(registers),
    repeats: repeatsOf(registers),
    packets: packets.map(({ name, everyFrames, bytes, checksumOk, meaning }) => ({
      name,
      everyFrames,
      bytes,
      checksumOk,
      meaning,
    })),
    ddcHz: ddcHz ?? null,
    audio: (!isDvi && audioOf(registers, hz)) || null,
  };
}

function describeMode(mode: Required<DisplayMode>): string {
  const across = [mode.hdisplay, mode.hsyncStart, mode.hsyncEnd, mode.htotal].join(' ');
  const down = [mode.vdisplay, mode.vsyncStart, mode.vsyncEnd, mode.vtotal].join(' ');
  const syncs = `${mode.hsyncHigh ? '+' : '-'}hsync ${mode.vsyncHigh ? '+' : '-'}vsync`;
  return `timing ${across}  ${down}  ${syncs}${mode.interlaced ? ' interlaced' : ''}`;
}

function describePacket({ name, meaning, checksumOk, everyFrames, bytes }: HdmiPacket): string {
  const checksum = checksumOk === null ? '' : `; checksum ${hex(bytes[3], 2)} is ${checksumOk ? 'right' : 'wrong'}`;
  return `${name}${everyFrames > 1 ? `, every ${everyFrames} frames` : ''}${meaning && `: ${meaning}`}${checksum}`;
}

function describeAudio({ n, cts, sampleHz, regeneratedHz }: HdmiAudio): string {
  const result = regeneratedHz === null ? '' : `, which give ${describeHz(regeneratedHz)}`;
  return `audio${sampleHz ? ` at ${describeHz(sampleHz)}` : ''}: N ${n} and CTS ${cts}${result}`;
}

export function describeHdmi(hdmi: Hdmi): string[] {
  const { protocol, mode, tmdsHz, repeats, bitsPerPixel: bits, packets, audio } = signalOf(hdmi);
  const { monitor, obstacle, showsBars } = hdmi;
  const link = [
    protocol,
    `${bits} bits a pixel`,
    repeats > 1 && `each pixel ${repeats} times`,
    showsBars && 'colour bars',
    tmdsHz !== null && `TMDS clock ${describeHz(tmdsHz)}`,
  ];
  return [
    link.filter(Boolean).join(', '),
    mode && describeMode(mode),
    ...packets.map(describePacket),
    audio && describeAudio(audio),
    ...describeClocks(hdmi.supply, 'module clock'),
    monitor &&
      `${monitor.takesHdmi ? 'an HDMI' : 'a DVI'} monitor with ${monitor.edid.length} bytes of EDID is plugged in`,
    obstacle && `stopped: ${obstacle.message}`,
  ].filter((line) => typeof line === 'string');
}

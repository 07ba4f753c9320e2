/** The packets that go out between pictures, and what a monitor makes of them (CEA-861, HDMI 1.3). */
import type { RegisterFile } from '../core/register-file.ts';
import type { Register } from '../core/registers.ts';
import { hex, plural } from '../core/text.ts';
import { byteSum } from '../core/integers.ts';
import { nameOfMode } from '../core/mode.ts';
import { modeOfVideoCode } from '../core/standard-modes.ts';
import { HDMI } from './registers.ts';

/** A packet as the monitor gets it. */
export interface HdmiPacket {
  readonly name: string;
  readonly everyFrames: number;
  /** Three bytes of header; an infoframe then has its checksum and its payload. */
  readonly bytes: readonly number[];
  /** Null for a packet that is not an infoframe, and so has no checksum. */
  readonly checksumOk: boolean | null;
  readonly meaning: string;
}

export interface ScheduledPacket extends HdmiPacket {
  readonly buffer: Register;
}

export interface AviInfo {
  readonly colours: (typeof COLOUR_SPACES)[number];
  readonly standard?: 'BT.601' | 'BT.709';
  /** Missing when it is left at the default for the mode. */
  readonly range?: 'limited' | 'full';
  readonly videoCode: number;
  readonly repeats: number;
}

export const PACKET_TYPE = { control: 0x03, vendor: 0x81, avi: 0x82, product: 0x83, audio: 0x84 } as const;
const COLOUR_SPACES = ['RGB', 'YCbCr 4:2:2', 'YCbCr 4:4:4', 'YCbCr 4:2:0'] as const;
const [SET_AVMUTE, CLEAR_AVMUTE] = [0x01, 0x10];
const END_OF_TABLE = 15;

/** By code in the table: the buffer and its bytes. */
const BUFFERS: Partial<Record<number, readonly [Register, number]>> = {
  1: [HDMI.GP_PKT, 10],
  2: [HDMI.AVI_INFO_PKT, 17],
  3: [HDMI.AUD_INFO_PKT, 14],
  5: [HDMI.SPD_PKT, 31],
};

export function decodeAvi([
  ,
  ,
  ,
  ,
  format = 0,
  picture = 0,
  colour = 0,
  code = 0,
  repeat = 0,
]: readonly number[]): AviInfo {
  const colours = COLOUR_SPACES[(format >> 5) & 3];
  const ranges = [undefined, 'limited', 'full'] as const;
  return {
    colours,
    standard: ([undefined, 'BT.601', 'BT.709'] as const)[picture >> 6],
    range: colours === 'RGB' ? ranges[(colour >> 2) & 3] : repeat >> 6 === 1 ? 'full' : 'limited',
    videoCode: code & 0x7f,
    repeats: (repeat & 15) + 1,
  };
}

/** CTA-861 makes RGB limited in all of its own modes but 640x480, which is VIC 1, and full in any other mode. */
export function defaultRange({ videoCode }: AviInfo): 'limited' | 'full' {
  return videoCode > 1 ? 'limited' : 'full';
}

export function mutes([type, , , flags]: readonly number[]): boolean {
  return type === PACKET_TYPE.control && (flags & (SET_AVMUTE | CLEAR_AVMUTE)) === SET_AVMUTE;
}

function describeAvi(bytes: readonly number[]): string {
  const { colours, standard, range, videoCode, repeats } = decodeAvi(bytes);
  const mode = modeOfVideoCode(videoCode);
  return [
    colours,
    standard,
    range && (colours === 'RGB' || range === 'full') && `${range} range`,
    [undefined, '4:3', '16:9'][(bytes[5] >> 4) & 3],
    [undefined, 'overscanned', 'underscanned'][bytes[4] & 3],
    `VIC ${videoCode}${mode ? ` (${nameOfMode(mode)})` : ''}`,
    repeats > 1 && `each pixel ${repeats} times`,
  ]
    .filter(Boolean)
    .join(', ');
}

function describeVendor([, , , , low, middle, high, format = 0, structure = 0]: readonly number[]): string {
  const oui = low | (middle << 8) | (high << 16);
  if (oui !== 0x000c03) return `OUI ${hex(oui, 6)}`;
  const layout =
    { 0: 'frame packing', 6: 'top and bottom', 8: 'side by side' }[structure >> 4] ?? `layout ${structure >> 4}`;
  return format >> 5 === 2 ? `HDMI, 3D by ${layout}` : 'HDMI, 2D';
}

function describeProduct(bytes: readonly number[]): string {
  const text = (from: number, to: number): string =>
    String.fromCharCode(...bytes.slice(from, to).filter((byte) => byte >= 0x20 && byte < 0x7f));
  return `"${text(4, 12)}" "${text(12, 28)}"`;
}

const KINDS: Partial<Record<number, readonly [name: string, describe: (bytes: readonly number[]) => string]>> = {
  [PACKET_TYPE.control]: ['general control packet', (bytes) => (mutes(bytes) ? 'mute' : 'no mute')],
  [PACKET_TYPE.vendor]: ['vendor infoframe', describeVendor],
  [PACKET_TYPE.avi]: ['AVI infoframe', describeAvi],
  [PACKET_TYPE.product]: ['SPD infoframe', describeProduct],
  [PACKET_TYPE.audio]: [
    'audio infoframe',
    (bytes) => (bytes[4] & 7 ? plural((bytes[4] & 7) + 1, 'channel') : 'as the stream says'),
  ],
};

function readPacket(
  { active }: RegisterFile,
  [buffer, length]: readonly [Register, number],
): Omit<ScheduledPacket, 'everyFrames'> {
  const stored = [...new Uint8Array(active.table(buffer).buffer, 0, length)];
  const { SET_AVMUTE: set, CLR_AVMUTE: clear } = active.fields(HDMI.CTRL);
  if (buffer === HDMI.GP_PKT) stored[3] |= set * SET_AVMUTE + clear * CLEAR_AVMUTE;
  const isInfoframe = stored[0] >= 0x80;
  const bytes = isInfoframe ? stored.slice(0, 4 + (stored[2] & 31)) : stored;
  const [name, describe] = KINDS[bytes[0]] ?? [bytes[0] ? `packet of type ${hex(bytes[0], 2)}` : 'null packet'];
  return {
    name,
    bytes,
    checksumOk: isInfoframe ? byteSum(bytes) === 0 : null,
    meaning: describe?.(bytes) ?? '',
    buffer,
  };
}

/** The packets in the table. If no input mentions the table, an AVI infoframe that was written is taken as sent. */
export function scheduledPackets(registers: RegisterFile): ScheduledPacket[] {
  const { active } = registers;
  const slots = [...active.table(HDMI.PKT_CTRL)].flatMap((word) =>
    [0, 4, 8, 12].map((shift) => ({ code: (word >>> shift) & 15, everyFrames: 2 ** ((word >>> (16 + shift)) & 7) })),
  );
  if (!registers.isKnown(HDMI.PKT_CTRL.PKT_1) && active.word(HDMI.AVI_INFO_PKT) !== 0) slots[0].code = 2;
  const end = slots.findIndex(({ code }) => code === END_OF_TABLE);
  return slots.slice(0, end < 0 ? undefined : end).flatMap(({ code, everyFrames }) => {
    const buffer = BUFFERS[code];
    return buffer ? [{ ...readPacket(registers, buffer), everyFrames }] : [];
  });
}

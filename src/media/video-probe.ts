/** Asks ffmpeg for what the Y4M that it decodes to cannot carry. Each question costs a run of ffmpeg. */
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { ffmpegFile, startFfmpeg } from './ffmpeg.ts';
import type { VideoShape } from './y4m.ts';

export function inputArguments(path: string): string[] {
  return ['-protocol_whitelist', 'file', '-i', ffmpegFile(path), '-an'];
}

/** The lines that match, of what ffmpeg prints for the first frame. A failure is left for the decoder to report. */
async function firstFrameLines(path: string, args: readonly string[], wanted: RegExp): Promise<string> {
  const { child, failure } = startFfmpeg([...inputArguments(path), '-frames:v', '1', ...args, '-'], `read ${path}`);
  const lines: string[] = [];
  for (const stream of [child.stdout, child.stderr] as Readable[])
    createInterface(stream).on('line', (line) => wanted.test(line) && lines.push(line));
  await failure;
  return lines.join('\n');
}

const STANDARDS: Partial<Record<string, VideoShape['standard']>> = {
  bt709: 'BT.709',
  bt470bg: 'BT.601',
  smpte170m: 'BT.601',
  // ffmpeg hands RGB over as BT.601.
  gbr: 'BT.601',
};

export type Description = Pick<VideoShape, 'standard' | 'otherMatrix' | 'primaries' | 'transfer'> & {
  /** As a fraction, such as `25/2`. */
  readonly rate?: string;
};

export async function describeVideo(path: string): Promise<Description> {
  const said = await firstFrameLines(
    path,
    ['-loglevel', 'info', '-vf', 'showinfo', '-f', 'null'],
    /^\[Parsed_showinfo|^color_range:/,
  );
  const tag = (name: string): string | undefined =>
    new RegExp(` color_${name}:(?!unknown|reserved)([\\w-]+)`).exec(said)?.[1];
  const matrix = tag('space');
  const standard = STANDARDS[matrix ?? ''];
  return {
    standard,
    otherMatrix: standard ? undefined : matrix,
    primaries: tag('primaries'),
    transfer: tag('trc'),
    rate: /config in .*frame_rate: ([1-9]\d*\/[1-9]\d*)/.exec(said)?.[1],
  };
}

const SYNC_BYTE = 0x47;
/** With and without the time stamp that Blu-ray and camcorders put before each packet. */
const PACKET_BYTES = [188, 192];
const PACKETS_TO_SEE = 5;
export const STREAM_HEAD_BYTES = (PACKETS_TO_SEE + 1) * Math.max(...PACKET_BYTES);

/** A transport stream, or another that has no index: a recording of it may begin and end anywhere. */
export function isBroadcastStream(path: string, head: Uint8Array): boolean {
  const syncsFrom = (first: number, pitch: number): boolean =>
    Array.from({ length: PACKETS_TO_SEE }).every((_, packet) => head[first + packet * pitch] === SYNC_BYTE);
  return (
    /\.(m2?ts|ts|mpe?g|vob|m2v|h?26[45]|hevc)$/i.test(path) ||
    PACKET_BYTES.some((pitch) => head.subarray(0, pitch).some((_, first) => syncsFrom(first, pitch)))
  );
}

/** ffmpeg's list of packets shows flags only for a packet that is not a plain key frame. */
export async function startsBetweenKeyFrames(path: string): Promise<boolean> {
  const packet = await firstFrameLines(path, ['-c', 'copy', '-copyinkf', '-sn', '-dn', '-f', 'framecrc'], /^0,/);
  return /F=0x\w*[02468ace]\b/i.test(packet);
}

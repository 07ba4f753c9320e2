/** What `scale` and `render` write, as ffmpeg decodes it; and what they read of files that ffmpeg made. */
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { findFfmpeg } from '../src/media/ffmpeg.ts';
import { a20sim, scratch } from './support/cli.ts';
import { lacks } from './support/needs.ts';

const ffmpeg = findFfmpeg();
const GREEN = [32, 192, 64];

function run(words, ...paths) {
  const args = words.split(' ').map((word) => (word === '@' ? paths.shift() : word));
  const { status, stdout, stderr } = spawnSync(ffmpeg, ['-hide_banner', '-y', ...args], { maxBuffer: 2 ** 28 });
  expect(status, stderr.toString()).toBe(0);
  return { bytes: stdout, said: stderr.toString() };
}

/** The first frame as RGB, and ffmpeg's description of it. */
const play = (path) => run('-i @ -vf showinfo -frames:v 1 -pix_fmt rgb24 -f rawvideo -', path);

function expectGreen(bytes, at = 0) {
  // The wrong matrix or range moves a channel by 10 or more.
  GREEN.forEach((value, channel) => expect(Math.abs(bytes[at + channel] - value)).toBeLessThanOrEqual(4));
}

async function succeed(...args) {
  const result = await a20sim(args.flat());
  expect(result.status, result.stderr).toBe(0);
  return result;
}

async function render(width, height, path) {
  const script = `DEBE0.DISSIZE = ${((height - 1) << 16) | (width - 1)}\nDEBE0.BACKCOLOR = 0x20c040\nDEBE0.MODCTL = 3\n`;
  return succeed('render', scratch({ 's.a20': script })('s.a20'), '--frames', '2', '-o', path);
}

describe.skipIf(lacks('ffmpeg', ffmpeg))('video', () => {
  it.each([
    [1280, 720, 'mp4', 'bt709'],
    [320, 240, 'mp4', 'smpte170m'],
    [64, 600, 'mkv', 'bt709'],
    [64, 600, 'webm', 'bt709'],
    [64, 600, 'ts', 'bt709'],
    [64, 600, 'y4m', 'unknown'],
  ])('from render at %dx%d as %s is tagged %s', async (width, height, extension, matrix) => {
    const path = scratch()(`out.${extension}`);
    await render(width, height, path);
    const { bytes, said } = play(path);
    expect(said).toContain(`color_range:tv color_space:${matrix}`);
    expectGreen(bytes);
  });

  it('is tagged when its input was not, and passes on a matrix that the hardware lacks', async () => {
    const file = scratch();
    run('-f lavfi -i color=0x20c040:64x64:d=0.08 @', file('plain.y4m'));
    await succeed('scale', file('plain.y4m'), '-o', file('a.mp4'));
    expect(play(file('a.mp4')).said).toContain('color_range:tv color_space:smpte170m');

    run('-i @ -colorspace bt2020nc -color_primaries bt2020 -color_trc gamma28 @', file('plain.y4m'), file('wide.mkv'));
    await succeed('scale', file('wide.mkv'), '-o', file('b.mp4'));
    expect(play(file('b.mp4')).said).toContain('color_space:bt2020nc color_primaries:bt2020 color_trc:bt470bg');
    expect((await succeed('scale', file('wide.mkv'), '--format', 'rgb24', '-o', '-')).stderr).toMatch(
      /bt2020nc.*BT.601/,
    );
  });

  it('keeps BT.709 through Y4M', async () => {
    const file = scratch();
    await render(64, 600, file('in.mp4'));
    expect((await succeed('scale', file('in.mp4'), '-o', file('a.y4m'))).stderr).toMatch(/Y4M cannot tell/);
    expectGreen(run('-colorspace bt709 -i @ -pix_fmt rgb24 -f rawvideo -', file('a.y4m')).bytes);
    expectGreen((await succeed('scale', file('a.y4m'), '--format', 'rgb24', '-o', '-')).bytes);
  });

  it.each([
    ['y4m', 'mp4', 'tff', 'T'],
    ['mp4', 'y4m', 'bff', 'B'],
    ['mkv', 'mkv', 'bff', 'B'],
    ['ts', 'mov', 'tff', 'T'],
    ['y4m', 'ts', 'bff', 'B'],
  ])('keeps its shape and field order from %s to %s', async (from, to, order, letter) => {
    const [input, output] = [scratch()(`in.${from}`), scratch()(`out.${to}`)];
    const graph = `setsar=64/45,setfield=${order},format=yuv420p`;
    run(`-f lavfi -i testsrc=180x144:d=0.12 -vf ${graph} -flags +ildct+ilme @`, input);
    await succeed('scale', input, '--size', '90x144', '-o', output);
    expect(play(output).said).toContain(`sar:128/45 s:90x144 i:${letter}`);
    await succeed('scale', input, '--size', '128x', '--deinterlace', 'bob', '-o', output);
    expect(play(output).said).toContain('sar:1/1 s:128x72 i:P');
  });

  it.each(['mp4', 'mkv'])('keeps an odd size in %s', async (extension) => {
    const file = scratch();
    const output = file(`out.${extension}`);
    run('-f lavfi -i color=0x20c040:64x64:d=0.08 @', file('in.y4m'));
    for (const write of [
      () => succeed('scale', file('in.y4m'), '--size', '33x21', '-o', output),
      () => render(33, 21, output),
    ]) {
      expect((await write()).stderr).toMatch(/note: .*33x21.*4:4:4/);
      const { bytes, said } = play(output);
      expect(said).toMatch(/fmt:yuv444p .*s:33x21/);
      expectGreen(bytes, bytes.length - 3);
    }
  });

  it.each(['libx264', 'mpeg2video'])('is read from a %s transport stream that starts in mid-GOP', async (codec) => {
    const file = scratch();
    run(`-f lavfi -i testsrc2=128x96:d=1.6 -c:v ${codec} -g 10 -bf 0 -sc_threshold 0 @`, file('whole.ts'));
    const stream = readFileSync(file('whole.ts'));
    const starts = [...run('-i @ -vf showinfo -f null -', file('whole.ts')).said.matchAll(/ pos: *(\d+)/g)];
    writeFileSync(file('cut.ts'), stream.subarray(Number(starts[13][1]) - 50));

    const whole = await succeed('scale', file('whole.ts'), '-o', '-');
    const cut = await succeed('scale', file('cut.ts'), '-o', '-');
    expect(whole.stderr).toBe('');
    expect(cut.stderr).toMatch(/^warning: .* starts between key frames[^\n]*\n$/);
    expect(cut.bytes.equals(whole.bytes.subarray(20 * 128 * 96 * 1.5))).toBe(true);

    writeFileSync(file('hurt.ts'), Buffer.concat([stream.subarray(0, 188 * 8), stream.subarray(188 * 10)]));
    expect((await succeed('scale', file('hurt.ts'), '-o', '-')).stderr).toMatch(/warning: .* is damaged/);
  });

  it.each(['gif', 'apng'])('is made of every frame of an animated %s', async (kind) => {
    const file = scratch();
    const input = file(kind === 'gif' ? 'in.gif' : 'in.png');
    run(`-f lavfi -i testsrc=64x48:r=10:d=0.5 -f ${kind} @`, input);
    const { bytes } = await succeed('scale', input, '--format', 'rgb24', '-o', '-');
    expect(bytes.equals(run('-i @ -pix_fmt rgb24 -f rawvideo -', input).bytes)).toBe(true);
    for (const name of ['out.mp4', 'out.gif']) {
      await succeed('scale', input, '--size', '32x', '-o', file(name));
      expect(run('-i @ -pix_fmt gray -f rawvideo -', file(name)).bytes.length).toBe(5 * 32 * 24);
    }
    const note = /note: .* is an animated (GIF|PNG), and only its first frame was taken/;
    expect((await succeed('scale', input, '-o', file('one.png'))).stderr).toMatch(note);
    expect((await a20sim(['scale', '-', '-o', '-'], readFileSync(input))).stderr).toMatch(note);
    const shown = await succeed(
      'render',
      'examples/defe-scaler.a20',
      '--mem',
      `${input}@0x48000000:XRGB8888`,
      '-o',
      '-',
    );
    expect(shown.stderr).toMatch(note);
  });

  it('takes any JPEG on standard input', async () => {
    const bare = await sharp({ create: { width: 16, height: 16, channels: 3, background: '#20c040' } })
      .jpeg()
      .toBuffer();
    const commented = run('-f lavfi -i color=0x20c040:16x16,setsar=0 -frames:v 1 -f mjpeg -').bytes;
    for (const jpeg of [bare, commented]) {
      expect(jpeg.toString('latin1', 0, 12)).not.toMatch(/JFIF|Exif/);
      expectGreen((await a20sim(['scale', '-', '--format', 'rgb24', '-o', '-'], jpeg)).bytes);
    }
  });
});

import { describe, expect, it } from 'vitest';
import { generateCases } from './cases.ts';
import { Verdict } from './judge.ts';
import { readFrame } from './layouts.ts';
import { Stream } from './stream.ts';

/** Red above blue. BT.601 gives them as 81, 90, 240 and 41, 240, 110. */
const RED_OVER_BLUE = {
  letters: 'RGB' as const,
  data: Buffer.concat(
    [Buffer.of(255, 0, 0, 0), Buffer.of(0, 0, 255, 0)].map((pixel) => Buffer.alloc(4 * 640 * 240, pixel)),
  ),
};
const LUMA = [81, 81, 81, 81, 41, 41, 41, 41];

function problemWith(fourcc, pitches, buffers) {
  const format = { fourcc, width: 2, height: 4, planes: pitches.map((pitch) => ({ pitch, bytes: 0 })) };
  return new Verdict(
    readFrame(
      format,
      buffers.map((bytes) => Uint8Array.from(bytes)),
    ),
    RED_OVER_BLUE,
  ).problem;
}

describe('a frame', () => {
  // prettier-ignore
  it.each([
    ['YM12', [2, 1, 1], [LUMA, [90, 240], [240, 110]]],
    ['YV12', [2], [[...LUMA, 240, 110, 90, 240]]],
    ['NM21', [2, 3], [LUMA, [240, 90, 0, 110, 240, 0]]],
    ['NV16', [2], [[...LUMA, 90, 240, 90, 240, 240, 110, 240, 110]]],
    ['UYVY', [4], [[90, 81, 240, 81, 90, 81, 240, 81, 240, 41, 110, 41, 240, 41, 110, 41]]],
  ])('in %s is read as V4L2 lays it out', (fourcc, pitches, buffers) => {
    expect(problemWith(fourcc, pitches, buffers)).toBeUndefined();
  });

  // prettier-ignore
  it.each([
    [[LUMA, [240, 110], [90, 240]], '4 samples differ from the source; U at 0,0 is 240, and should be 90'],
    [[LUMA.with(5, 43), [90, 240], [240, 110]], 'Y at 1,2 is 43, and should be 41'],
    [[LUMA, [90, 240], [240]], 'V at 0,2 is beyond the buffer'],
  ])('is wrong as %j', (buffers, problem) => {
    expect(problemWith('YM12', [2, 1, 1], buffers)).toContain(problem);
  });
});

/** A camera of 2x2 grey pixels that gets brighter with each frame, and its driver with one fault or none. */
function fakeStream(fault?: string) {
  const [scenes, queue, memory] = [[], [], [0, 1, 2].map(() => Buffer.alloc(8))];
  const film = (buffer?: Buffer, age = 0) => {
    const level = 16 + 3 * scenes.length;
    scenes.push({ letters: 'YUV', data: Buffer.alloc(4 * 640 * 480, Buffer.of(level, 128, 128, 0)) });
    buffer?.fill(Buffer.of(level - 3 * age, 128));
  };
  const device = {
    setFormat: async (fourcc, size) => ({ fourcc, ...size, planes: [{ pitch: 4, bytes: 8 }] }),
    allocate: async (count) => memory.slice(0, count).map((_, address) => [{ address, bytes: 8 }]),
    queue: async (index) => void queue.push(index),
    stream: async () => void 0,
    async dequeue() {
      if (fault === 'silent') return undefined;
      const index = queue.shift();
      film(fault === 'unwritten' ? undefined : memory[index], Number(fault === 'stale' && scenes.length > 0));
      return { index, sequence: fault === 'uncounted' ? 0 : scenes.length, isError: false, bytesUsed: [8] };
    },
  };
  const agent = {
    read: (address) => Buffer.from(memory[address]),
    write: (address, bytes) => memory[address].set(bytes),
    sleep: async () => film(fault === 'overwriting' ? memory[0] : undefined),
  };
  const stream = new Stream(device, agent, scenes);
  const configure = stream.configure.bind(stream);
  stream.configure = (fourcc, _size, buffers) => configure(fourcc, { width: 2, height: 2 }, buffers);
  return stream;
}

describe('the case of late buffers', () => {
  const { run } = generateCases(['YUYV']).find(({ name }) => name === 'queue/late');

  it('passes a sound driver', () => expect(run(fakeStream())).resolves.toBeUndefined());

  it.each([
    ['silent', 'frame 1 did not come'],
    ['unwritten', 'frame 1 (buffer 0): nothing was written'],
    ['stale', 'frame 2 (buffer 1): 4 samples differ'],
    ['uncounted', 'its sequence number is 0, after 0'],
    ['overwriting', 'buffer 0 was written to after the driver had delivered it'],
  ])('fails a driver that is %s', (fault, message) => expect(run(fakeStream(fault))).rejects.toThrow(message));
});

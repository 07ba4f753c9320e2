/** What the V4L2 suite asks of the driver. */
import type { Finding } from '../../core/findings.ts';
import { describeSize, plural } from '../../core/text.ts';
import type { Size } from '../../pixel/graph.ts';
import { WrongCapture, type Stream } from './stream.ts';

export interface Case {
  readonly name: string;
  readonly asked: string;
  /** A case that no capture driver may refuse. */
  readonly isEssential?: boolean;
  /** Leaves the stream on or off, as it likes. What it returns are remarks that do not fail it. */
  run(stream: Stream): Promise<Finding | undefined>;
}

/** All that Linux's driver of the sensor offers. */
const SIZES: readonly Size[] = [
  { width: 640, height: 480 },
  { width: 352, height: 288 },
  { width: 320, height: 240 },
  { width: 176, height: 144 },
];
const [VGA, CIF, QVGA] = SIZES;
const BUFFERS = 3;
/** Enough for every buffer to be used, and both of the CSI's sets of addresses to be replaced. */
const FRAMES = 5;
/** Three frames of the sensor, and half of one. */
export const [PAUSE_MS, HALF_FRAME_MS] = [100, 16];

async function capture(stream: Stream, fourcc: string, size: Size): Promise<undefined> {
  await stream.configure(fourcc, size, BUFFERS);
  await stream.start();
  await stream.run(FRAMES);
}

/** The driver runs out of buffers, and must keep the frames that follow out of those that it has given back. */
async function queueLate(stream: Stream, fourcc: string, isOneByOne: boolean): Promise<undefined> {
  await stream.configure(fourcc, QVGA, BUFFERS);
  await stream.start();
  const taken = [];
  while (stream.queued > 0) taken.push(await stream.take());
  const starve = async (): Promise<void> => {
    const spoiled = await stream.idle(PAUSE_MS);
    if (spoiled.length > 0)
      throw new WrongCapture(`buffer ${spoiled[0]} was written to after the driver had delivered it`);
  };
  await starve();
  for (const index of taken) {
    await stream.queue(index);
    if (isOneByOne) await stream.take().then(starve);
  }
  if (!isOneByOne) await stream.run(FRAMES);
}

async function restart(stream: Stream, fourcc: string, size?: Size): Promise<undefined> {
  await capture(stream, fourcc, QVGA);
  await stream.stop();
  await stream.idle(PAUSE_MS);
  if (size) return capture(stream, fourcc, size);
  await stream.start();
  await stream.run(FRAMES);
}

/** The frames that are delivered stay right, so this is a warning. */
async function stopWithinFrame(stream: Stream, fourcc: string): Promise<Finding | undefined> {
  await capture(stream, fourcc, QVGA);
  await stream.idle(HALF_FRAME_MS);
  await stream.stop();
  const spoiled = await stream.idle(PAUSE_MS);
  await stream.start();
  await stream.run(FRAMES);
  if (spoiled.length === 0) return undefined;
  return {
    rule: 'v4l2-write-after-stop',
    severity: 'warning',
    message: `the CSI wrote to ${plural(spoiled.length, 'buffer')} after VIDIOC_STREAMOFF had returned, when the memory may have been freed`,
    evidence: 'manual, page 363: capture goes on to the end of the frame',
    fix: 'Wait for the capture-done interrupt before the buffers are given back.',
    count: 1,
  };
}

/** `fourccs` are the formats that the driver lists and the suite can read. */
export function generateCases(fourccs: readonly string[]): Case[] {
  const formats = fourccs.flatMap((fourcc, index) =>
    SIZES.map((size): Case => ({
      name: `format/${fourcc}/${describeSize(size)}`,
      asked: `${FRAMES} frames of ${fourcc} at ${describeSize(size)}, through ${BUFFERS} buffers`,
      isEssential: index === 0 && size === VGA,
      run: (stream) => capture(stream, fourcc, size),
    })),
  );
  const uses = fourccs.slice(0, 1).flatMap((fourcc): Case[] => {
    const use = (name: string, asked: string, run: Case['run']): Case => ({
      name,
      asked: `${fourcc} at ${describeSize(QVGA)}: ${asked}`,
      isEssential: true,
      run,
    });
    return [
      use('queue/late', 'no buffer for three frames, then all at once', (stream) => queueLate(stream, fourcc, false)),
      use('queue/one-by-one', 'one buffer at a time, with pauses between', (stream) => queueLate(stream, fourcc, true)),
      use('restart/same-buffers', 'a stop, and a start with the same buffers', (stream) => restart(stream, fourcc)),
      use('restart/other-size', `a stop, and a start at ${describeSize(CIF)}`, (stream) =>
        restart(stream, fourcc, CIF),
      ),
      use('restart/within-frame', 'a stop in the middle of a frame, and a start', (stream) =>
        stopWithinFrame(stream, fourcc),
      ),
    ];
  });
  return [...formats, ...uses];
}

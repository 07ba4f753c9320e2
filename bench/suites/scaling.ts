/** The scaler against native ones. Each of ours runs from the registers that the library programs. */
import sharp from 'sharp';
import { useThreads } from '../../src/accel/index.ts';
import type { Shape } from '../../src/ops/image.ts';
import { planScale } from '../../src/ops/plans.ts';
import { A20 } from '../../src/index.ts';
import { scaleMemory } from '../../src/defe/pipeline.ts';
import type { MemoryInput } from '../../src/defe/plan.ts';
import { against, type Rival } from '../native.ts';
import { loadFrames, noiseFrames, playerChip, playing } from '../scenes.ts';
import { race, type Contender, type Missing, type Result } from '../suite.ts';

const ffmpeg = (name: string, input: string, filters: string, atMost?: number): Rival => ({
  name,
  atMost,
  run: { program: 'ffmpeg', args: [...input.split(' '), filters] },
});

/** DEFE0 set up for a job, with a Lanczos-3 table. `lumaOnly` computes that plane and no more. */
function scaler(from: Shape, to: Shape, frames: readonly Uint8Array[], lumaOnly = false, a20 = new A20()): Contender {
  const { chip } = a20;
  const addressOf = loadFrames(a20, frames);
  for (const { address, value } of planScale(from, to, { filter: 'lanczos3' }).passes[0].writes.slice(0, -1))
    a20.write32(address, value);
  const [frontEnd] = chip.frontEnds;
  return (round) => {
    a20.set('DEFE0.BUF_ADDR[0]', addressOf(round));
    a20.set('DEFE0.BUF_ADDR[1]', addressOf(round) + from.width * from.height);
    a20.write32(0x01e00004, 0x10803);
    frontEnd.startFrame(0);
    const plan = frontEnd.plan();
    const [luma] = scaleMemory(plan, plan.input as MemoryInput, { assumptions: chip.assumptions, parity: 0, step: 0 });
    return chip.pixels.borrow({ node: lumaOnly ? luma : (frontEnd.picture(0) ?? luma), asRgba: false });
  };
}

const FULL_HD = { width: 1920, height: 1080 };
const NV12_720P = { width: 1280, height: 720, format: 'NV12' };
const ZSCALE = 'zscale=w=1920:h=1080:filter=lanczos';
const LIBYUV: Rival = { name: 'libyuv bilinear, on one thread', run: { program: 'libyuv', args: [] } };

export async function* run(): AsyncIterable<Result | Missing> {
  const video = noiseFrames(1280 * 720 * 1.5);
  const lanczos = scaler(NV12_720P, { ...FULL_HD, format: 'XRGB8888' }, video);
  yield* against(
    '720p NV12 to XRGB, Lanczos-3',
    lanczos,
    [
      // zscale takes and gives planes only. It gets the same bytes as planar 4:2:0, and is not made to pack its output.
      ffmpeg('zscale Lanczos, planar in and out', '1280 720 yuv420p', `${ZSCALE}:matrixin=170m,format=gbrp`, 0.85),
      ffmpeg(
        'zscale Lanczos, NV12 in and XRGB out',
        '1280 720 nv12',
        `${ZSCALE}:matrixin=170m,format=gbrp,format=bgr0`,
        1,
      ),
      LIBYUV,
    ],
    video,
  );

  const threaded = new A20({ sharedMemory: true });
  const stop = await useThreads(threaded, 2);
  const shared = scaler(NV12_720P, { ...FULL_HD, format: 'XRGB8888' }, video, false, threaded);
  yield* against('720p NV12 to XRGB, Lanczos-3, on two threads', shared, [{ ...LIBYUV, atMost: 1 }], video);
  await stop();

  const swscale = ffmpeg('swscale bicubic', '1280 720 nv12', 'scale=1920:1080:flags=bicubic,format=bgr0', 0.85);
  yield* against("720p NV12 to XRGB, Linux's table", playing(playerChip(), video, { tap: 'defe0' }), [swscale], video);

  const large = noiseFrames(3840 * 2160);
  const halving = scaler({ width: 3840, height: 2160, format: 'NV12' }, { ...FULL_HD, format: 'YUV420' }, large, true);
  sharp.concurrency(1);
  sharp.cache(false);
  const raw = { width: 3840, height: 2160, channels: 1 } as const;
  const viaSharp: Contender = (round) =>
    sharp(large[round % large.length], { raw })
      .resize(1920, 1080)
      .toColourspace('b-w')
      .raw()
      .toBuffer();
  const rivals = [ffmpeg('zscale Lanczos', '3840 2160 gray', ZSCALE, 1), { name: 'sharp Lanczos', run: viaSharp }];
  yield* against('2160p to 1080p, one plane, 8x4 taps', halving, rivals, large, 30);

  const side = 8192;
  const huge = scaler(
    { width: 5462, height: 5462, format: 'NV12' },
    { width: side, height: side, format: 'XRGB8888' },
    noiseFrames(5462 * 5462 * 1.5).slice(0, 2),
  );
  const [hugeMs, smallMs] = await race([huge, lanczos], 8);
  const against1080p = { name: "1080p's", value: (1e6 * smallMs) / (1920 * 1080) };
  yield {
    work: '8192x8192 from NV12, a pixel',
    value: (1e6 * hugeMs) / side ** 2,
    unit: 'ns',
    against: against1080p,
    target: { atMost: 1.5 },
  };
}

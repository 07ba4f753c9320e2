import { sequence } from '../core/integers.ts';
import { sameSize } from '../pixel/nodes.ts';
import type { StageContext } from '../pixel/stages/stage.ts';
import { MIXER_ASSUMPTIONS as ASSUME, type Choose } from './assumptions.ts';
import { openWindow } from './combine.ts';
import { openChannel } from './input.ts';
import { writeWindow } from './output.ts';
import { overlaps, unsafeShift } from './overlap.ts';
import type { Channel, Job } from './plan.ts';
import { CHANNELS } from './registers.ts';
import { isBitwise } from './rop.ts';

/** Does a job's pixel work, from memory to memory. */
export function runJob(context: StageContext, job: Job, choose: Choose): void {
  const { heap, dram } = context;
  noteAssumptions(job, dram.size, choose);
  heap.scoped(() => {
    const inputs = sequence(CHANNELS).map((index) => {
      const channel = job.channels.find((each) => each.index === index);
      if (!channel) return undefined;
      const shift = unsafeShift(channel, job.output, dram.size);
      const period = shift && choose(ASSUME.overlap) === 'repeat' ? shift : undefined;
      return openChannel(context, channel, job.fills[index], period);
    });
    writeWindow(context, openWindow(context, job, inputs, choose), job.output);
  });
}

/** Records the assumptions that have no rival, and so no place in the code where a choice is made. */
export function noteAssumptions({ channels, networks, blender, output }: Job, dramBytes: number, choose: Choose): void {
  const { surface } = output;
  const any = (test: (channel: Channel) => unknown): boolean => channels.some(test);
  const isPlaced = (channel: Channel): boolean => channel.x !== 0 || channel.y !== 0 || !sameSize(channel, surface);

  if (channels.length === 0 || any(isPlaced)) choose(ASSUME.placement);
  if (any(({ transposes }) => transposes)) choose(ASSUME.rotation);
  if (any(({ alphaMode }) => alphaMode === 'product')) choose(ASSUME.blending);
  if (any(({ scaler }) => scaler)) choose(ASSUME.scaler);
  if (output.matrix || any(({ matrix, source }) => matrix ?? source?.surface.kind === 'components')) choose(ASSUME.yuv);
  if (any((channel) => overlaps(channel, output, dramBytes) && channel.index !== CHANNELS - 1)) choose(ASSUME.overlap);
  if (networks.some(({ order }) => order.join('') !== '012')) choose(ASSUME.ropOrder);
  if (!networks.every(isBitwise)) choose(ASSUME.ropArithmetic);
  if (networks.length > 1) choose(ASSUME.ropMask);
  if (blender?.key) choose(ASSUME.colourKey);
  if (surface.kind === 'indexed' && surface.bits < 8) choose(ASSUME.partialBytes);
  if (surface.kind === 'components' && output.bottomUp) choose(ASSUME.bottomUp);
}

/** What a job's passes would compute, read from their registers without running them. */
import { scaleMemory, writeBackPlanes } from '../defe/pipeline.ts';
import type { MemoryInput } from '../defe/plan.ts';
import type { Choose } from '../mixer/assumptions.ts';
import { noteAssumptions } from '../mixer/pipeline.ts';
import { planJob, type Job as MixerJob } from '../mixer/plan.ts';
import type { PixelNode } from '../pixel/graph.ts';
import type { Storage } from '../pixel/storage.ts';
import type { Chip } from '../soc/chip.ts';
import type { Pass } from './job.ts';

/** The last write would start the block, so it is left out. */
function setUp({ bus }: Chip, { writes }: Pass): void {
  for (const { address, value } of writes.slice(0, -1)) bus.restore(address, value, 4);
}

/** What a DEFE pass writes back, and where. */
export function writeBacksOf(chip: Chip, pass: Pass): [PixelNode, Storage][] {
  setUp(chip, pass);
  const { assumptions } = chip;
  const plan = chip.frontEnds[0].plan();
  const planes = scaleMemory(plan, plan.input as MemoryInput, { assumptions, parity: 0, step: 0 });
  return writeBackPlanes(planes, plan, assumptions);
}

export function mixerJobOf(chip: Chip, pass: Pass): MixerJob {
  setUp(chip, pass);
  const choose: Choose = (declared) => chip.assumptions.use(declared);
  const job = planJob(chip.mixer.registers, choose);
  noteAssumptions(job, chip.dram.size, choose);
  return job;
}

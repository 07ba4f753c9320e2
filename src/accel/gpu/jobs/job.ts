/** Runs a library job on the device, once or on frame after frame. */
import type { Profile } from '../../../core/profile.ts';
import { blankImage, rearrange, type Image } from '../../../ops/image.ts';
import { JOB_DRAM_BYTES, type Job } from '../../../ops/job.ts';
import { resultBytes, runJob, type ImageResult, type Steps } from '../../../ops/run.ts';
import { Chip } from '../../../soc/chip.ts';
import type { Device } from '../device.ts';
import { inWholeWords } from '../program.ts';
import { tally } from '../tally.ts';
import { JobProgram } from './job-program.ts';

export class GpuJob {
  readonly program: JobProgram;

  /** `chip` decodes the registers under its assumptions. Its memory is not used. */
  constructor(
    private readonly device: Device,
    chip: Chip,
    private readonly job: Job,
  ) {
    this.program = tally.timed(() => new JobProgram(chip, job));
  }

  /** The inputs are read during the call. The result has the job's size and the given format. */
  async run(inputs: readonly Image[], format: string, into?: Uint8Array): Promise<Uint8Array> {
    const { job, program, device } = this;
    const uploads = job.inputs.map((buffer, index) => ({
      word: program.regionOf(buffer).word,
      bytes: inWholeWords(inLayout(inputs[index], buffer.format)),
    }));
    const isFinal = format === job.output.format;
    const data = await device.run(program, program.regionOf(job.output), uploads, isFinal ? into : undefined);
    return inLayout({ ...job.output, data }, format, into);
  }
}

/** No block takes 24-bit RGB or NV24, so their bytes are rearranged on the way in and out. */
function inLayout(image: Image, format: string, into?: Uint8Array): Uint8Array {
  if (image.format === format) return image.data;
  const target = into ? { ...image, format, data: into } : blankImage({ ...image, format });
  rearrange(image, target);
  return target.data;
}

let decoder: Chip | undefined;

function decoderWith(profile?: Profile): Chip {
  if (!decoder || decoder.options.profile !== profile) decoder = new Chip({ profile, dramBytes: JOB_DRAM_BYTES });
  return decoder;
}

/** Runs an operation of the library. A job that is too large for the device runs on the CPU. */
export async function runStepsOn(device: Device, steps: Steps): Promise<ImageResult> {
  let next = steps.next();
  while (!next.done) {
    const [job, inputs, format, { into, profile }] = next.value;
    const onDevice = new GpuJob(device, decoderWith(profile), job);
    if (device.fits(onDevice.program)) {
      const shape = { width: job.output.width, height: job.output.height, format };
      const data = resultBytes(shape, into);
      await onDevice.run(inputs, format, data);
      next = steps.next({ ...shape, data, job });
    } else {
      tally.fallbacks++;
      next = steps.next(runJob(...next.value));
    }
  }
  return next.value;
}

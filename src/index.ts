/** The whole public interface of `a20sim`. `test/interface.test.ts` pins it. */
export { A20, type A20Options, type FrameOptions } from './api/a20.ts';
export type { Assumption, AssumptionInUse } from './core/assumptions.ts';
export { InputError, type SourceLocation } from './core/errors.ts';
export type { Culprit, Obstacle, Severity } from './core/faults.ts';
export type { Finding } from './core/findings.ts';
export type { RgbaImage } from './pixel/image.ts';
export { ASSUMPTIONS } from './soc/assumptions.ts';
export type { DecodedField, DecodedRegister } from './explain/decode.ts';
export type {
  BackEndExplanation,
  BufferExplanation,
  Explanation,
  FrontEndExplanation,
  LayerExplanation,
  OutputExplanation,
  Problem,
} from './explain/explain.ts';
export type { Mode } from './tcon/timing.ts';
export * from './api/capture.ts';
export * from './api/check.ts';
export * from './api/outputs.ts';
export * from './api/probe.ts';
export * from './api/coef.ts';

export type { Image, ImageInput } from './ops/image.ts';
export { jobScript, type Job, type JobBuffer, type RegisterWrite } from './ops/job.ts';
export { blend, blit, convert, deinterlace, rotate, scale } from './ops/operations.ts';
export type { BlendOptions, BlitOptions, ConvertOptions, DeinterlaceOptions } from './ops/operations.ts';
export type { RotateOptions, ScaleOptions } from './ops/operations.ts';
export type { ImageResult } from './ops/run.ts';
export { toImageData } from './ops/canvas.ts';
export { fromSharp, toSharp } from './ops/sharp.ts';

export { rop3, supportsRop3, type Rop3Setting } from './mixer/rop3.ts';

import { setFlagsFromString } from 'node:v8';

/** From this version on, V8 has relaxed SIMD without a flag. */
const FIRST_NODE_WITH_IT = 21;

/**
 * Lets chips that have computed nothing yet use the relaxed-SIMD kernels on Node 20. It sets a flag of V8 for the whole
 * process, so the command does it, and the library leaves it to the program.
 */
export function allowRelaxedSimd(): void {
  if (parseInt(process.versions.node) < FIRST_NODE_WITH_IT) setFlagsFromString('--experimental-wasm-relaxed-simd');
}

/** Loads the compiled kernels. */
import { PLAIN_WASM, RELAXED_WASM } from './wasm.generated.ts';

export type Exports = Readonly<Record<string, (...args: number[]) => unknown>>;

const modules = new Map<string, WebAssembly.Module>();
let weighsPairsExactly: boolean | undefined;

function load(memory: WebAssembly.Memory, base64: string): Exports {
  const module =
    modules.get(base64) ?? new WebAssembly.Module(Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0)));
  modules.set(base64, module);
  return new WebAssembly.Instance(module, { env: { memory } }).exports as Exports;
}

export function instantiate(memory: WebAssembly.Memory, isShared: boolean): Exports {
  return load(memory, isShared ? PLAIN_WASM.shared : PLAIN_WASM.private);
}

/** Nothing if the runtime lacks relaxed SIMD, or if on this processor it would give other bytes. */
export function instantiateRelaxed(memory: WebAssembly.Memory, isShared: boolean): Exports | undefined {
  try {
    const kernels = load(memory, isShared ? RELAXED_WASM.shared : RELAXED_WASM.private);
    weighsPairsExactly ??= Boolean(kernels.weighsPairsExactly());
    return weighsPairsExactly ? kernels : undefined;
  } catch (error) {
    if (error instanceof WebAssembly.CompileError) return undefined;
    throw error;
  }
}

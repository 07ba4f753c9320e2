/** Finds a WebGPU adapter through Dawn, the implementation in the `webgpu` package. */
import { InputError } from '../../core/errors.ts';
import { withoutNativeMessages } from './quiet.ts';

export interface FoundAdapter {
  readonly adapter: GPUAdapter;
  /** The process crashes if this is collected while its adapter is in use. */
  readonly instance: GPU;
  readonly name: string;
  /** The driver runs shaders on the CPU. */
  readonly software: boolean;
}

/** Vulkan, Metal or Direct3D first. OpenGL ES reaches older GPUs, and Mesa's llvmpipe where there is no GPU. */
const ROUTES = [
  { flags: [], options: { powerPreference: 'high-performance' } },
  { flags: ['backend=opengles'], options: { featureLevel: 'compatibility' } },
] as const;

/** Dawn does not mark llvmpipe as a fallback adapter, so the name has to tell. */
const SOFTWARE_NAMES = /llvmpipe|lavapipe|softpipe|swiftshader|basic.render/i;

const NO_DRIVER =
  'the GPU back end found no GPU and no software driver; install the driver for your GPU, or on Debian and Ubuntu: ' +
  'sudo apt install libegl1 libegl-mesa0 libgl1-mesa-dri libgles2';

/** A real GPU if there is one, and otherwise a software driver. */
export async function findAdapter(create: (flags: string[]) => GPU): Promise<FoundAdapter> {
  // Without it, Mesa's EGL looks for a display.
  if (process.platform === 'linux') process.env.EGL_PLATFORM ??= 'surfaceless';
  let fallback: FoundAdapter | undefined;
  for (const { flags, options } of ROUTES) {
    const instance = withoutNativeMessages(() => create([...flags]));
    const adapter = await withoutNativeMessages(() => instance.requestAdapter(options));
    if (!adapter) continue;
    const { device, description, isFallbackAdapter } = adapter.info;
    const name = device.replace(/-+$/, '') || description;
    const software = isFallbackAdapter || SOFTWARE_NAMES.test(`${device} ${description}`);
    if (!software) return { adapter, instance, name, software };
    fallback ??= { adapter, instance, name, software };
  }
  if (!fallback) throw new InputError(NO_DRIVER);
  return fallback;
}

import { InputError } from '../../core/errors.ts';

/** Loads one of the two optional packages, or says how to install them. */
export async function importPeer<Module>(name: string, load: () => Promise<Module>): Promise<Module> {
  try {
    return await load();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === 'ERR_MODULE_NOT_FOUND' ? 'is not installed' : `does not load (${message.split('\n')[0]})`;
    throw new InputError(
      `the GPU back end needs the package ${name}, which ${cause}; ` +
        'install its packages beside a20sim: npm install --ignore-scripts gpu.js@2 webgpu@0.6',
    );
  }
}

/** The flags of `boot` that may have it build modules: a patch, and the camera. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../core/errors.ts';
import { repeatable } from '../arguments.ts';
import type { CameraFlags } from '../peripherals/camera.ts';
import type { BootOptions } from './boot.ts';

const CAMERAS = ['ov7670'] as const;

export interface PatchOptions extends Pick<CameraFlags, 'csi0Sensor'> {
  readonly patch?: readonly string[];
  readonly camera?: (typeof CAMERAS)[number];
  /** No flag: the modules that were built for the patch. */
  readonly rebuilt?: readonly string[];
}

function somePath(text: string): string {
  if (text === '') throw new InvalidArgumentError('Expected a file.');
  return text;
}

export function addPatchOptions(command: Command): void {
  command
    .optionsGroup('Patches and cameras:')
    .addOption(
      new Option('--patch <file>', "apply this to Debian's kernel; with --suite, list what it changes; repeatable")
        .argParser(repeatable(somePath))
        .conflicts('uboot'),
    )
    .addOption(
      new Option('--camera <sensor>', 'attach a sensor to TWI1 and CSI0; --csi0 is what it sees')
        .choices(CAMERAS)
        .conflicts('uboot'),
    );
}

export function checkPatchFlags({ patch, debian, kernel, linux, camera, suite, csi0Sensor = {} }: BootOptions): void {
  if (patch && (!debian || kernel || linux))
    throw new InputError(
      "--patch is for Debian's kernel (--debian); patch and build any other yourself, and give it to --linux",
    );
  if (suite === 'v4l2' && !camera) throw new InputError('--suite v4l2 needs --camera ov7670');
  const overruled = camera && Object.keys(csi0Sensor).find((name) => name !== 'loop');
  if (overruled)
    throw new InputError(
      `the ${camera} follows its own registers, so --csi0-sensor can give it only loop, not ${overruled}`,
    );
}

import type { CameraSource } from '../capture/signal.ts';
import { InputError } from '../core/errors.ts';
import { quote, suggest } from '../core/text.ts';
import { Bt656Stream } from '../devices/camera/bt656-stream.ts';
import type { CameraFrame } from '../devices/camera/samples.ts';
import { Sensor, type SensorOptions } from '../devices/camera/sensor.ts';
import {
  clipSubject,
  patternSubject,
  stillSubject,
  type PatternName,
  type Subject,
} from '../devices/camera/subjects.ts';
import type { A20 } from './a20.ts';

export type { CameraFrame, SensorOptions };

const INPUTS = ['CSI0', 'CSI1', 'TVD0', 'TVD1', 'TVD2', 'TVD3'] as const;

/** A camera interface, or one of the TV decoder's inputs. */
export type CameraInput = (typeof INPUTS)[number];

/** A built-in pattern, a picture that never changes, or the frames of a clip, which are taken one at a time. */
export type CameraScene = PatternName | CameraFrame | Iterable<CameraFrame>;

function connect({ chip }: A20, input: CameraInput, source: CameraSource | undefined): void {
  const index = INPUTS.indexOf(input);
  if (index < 0) throw new InputError(`unknown camera input ${quote(input)}${suggest(input, INPUTS)}`);
  if (index < chip.cameras.length) chip.cameras[index].connect(source);
  else chip.tvDecoder.connect(source, index - chip.cameras.length);
}

function feedOf(scene: CameraScene): Subject {
  if (typeof scene === 'string') return patternSubject(scene);
  return Symbol.iterator in scene ? clipSubject(scene, true) : stillSubject(scene);
}

/**
 * Plugs in a camera. It starts when capture is switched on, and sends what the registers expect unless `options` say
 * otherwise. A clip keeps its size; a picture or a pattern is fitted to the window. `{ channels }` gives each
 * multiplexed channel of CSI0 its own scene.
 *
 * ```ts
 * connectCamera(a20, 'CSI0', 'counter', { href: 'low', fps: 25 });
 * a20.set('CSI0.CAP.VCAP_ON', 1);
 * a20.runFrames(3);
 * ```
 */
export function connectCamera(
  a20: A20,
  input: CameraInput,
  scene: CameraScene | { readonly channels: readonly CameraScene[] },
  options?: SensorOptions,
): void {
  const scenes = typeof scene === 'object' && 'channels' in scene ? scene.channels : [scene];
  connect(a20, input, new Sensor(scenes.map(feedOf), options));
}

/**
 * Puts a BT.656 byte stream, whole or in pieces, on a CSI's data pins as it is. Its clock is by default 27 MHz for each
 * multiplexed channel. One of its frames lasts from one field 1 to the next.
 */
export function connectBt656(
  a20: A20,
  input: 'CSI0' | 'CSI1',
  stream: Uint8Array | Iterable<Uint8Array>,
  { clockHz }: { readonly clockHz?: number } = {},
): void {
  if (clockHz !== undefined && !(clockHz > 0 && Number.isFinite(clockHz)))
    throw new InputError(`a clock cannot run at ${clockHz} Hz`);
  connect(a20, input, new Bt656Stream(stream instanceof Uint8Array ? [stream] : stream, clockHz));
}

/** Unplugs whatever is on an input. A frame that was arriving is lost. */
export function disconnectCamera(a20: A20, input: CameraInput): void {
  connect(a20, input, undefined);
}

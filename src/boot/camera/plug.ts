import { Sensor } from '../../devices/camera/sensor.ts';
import { patternSubject, type PatternName } from '../../devices/camera/subjects.ts';
import { InputError } from '../../core/errors.ts';
import type { Machine } from '../machine/machine.ts';
import { Ov7670 } from './ov7670.ts';
import { Twi, TWI1 } from './twi.ts';

/** Puts the sensor on TWI1 and CSI0. It looks at what the camera that it replaces looked at, or else at a pattern. */
export function plugCamera({ video, board }: Machine, pattern: PatternName): void {
  const [csi] = video.chip.cameras;
  const { source } = csi.ports[0];
  if (source && !(source instanceof Sensor && source.subjects.length === 1))
    throw new InputError(
      '--camera looks at one picture, video or pattern; a BT.656 stream or a second --csi0 is neither',
    );
  const camera = new Ov7670(source?.subjects[0] ?? patternSubject(pattern));
  csi.connect(camera, 0);
  board.attach(new Twi(TWI1, camera.registers));
}

/** Reads the value of `--csi0-sensor` and its kin: `format=UYVY,href=low,loop`. */
import { InvalidArgumentError } from 'commander';
import { quote, suggest } from '../../core/text.ts';
import { FPS_RANGE, SENSOR_CHOICES, type SensorOptions } from '../../devices/camera/sensor.ts';
import { parseSize } from '../arguments.ts';

export interface CameraOptions extends SensorOptions {
  /** Starts a clip again at its end. */
  readonly loop?: boolean;
}

const NAMES = [...Object.keys(SENSOR_CHOICES), 'size', 'fps', 'overflow', 'loop'];

function parseRate(text: string): number {
  const [, frames, seconds = '1'] = /^(\d+(?:\.\d+)?)(?:\/(\d+))?$/.exec(text) ?? [];
  const rate = Number(frames) / Number(seconds);
  if (rate >= FPS_RANGE.least && rate <= FPS_RANGE.most) return rate;
  throw new InvalidArgumentError(
    `Expected fps from ${FPS_RANGE.least} to ${FPS_RANGE.most}, such as 25 or 30000/1001; found ${quote(text)}.`,
  );
}

function parsePeriod(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError(`Expected overflow=N, for every Nth frame; found ${quote(text)}.`);
}

function parseValue(name: string, text: string): unknown {
  if (!NAMES.includes(name)) throw new InvalidArgumentError(`Unknown option ${quote(name)}${suggest(name, NAMES)}`);
  if (name === 'size') return text === 'own' || text === 'window' ? text : parseSize(text);
  if (name === 'fps') return parseRate(text);
  if (name === 'overflow') return parsePeriod(text);
  if (name === 'loop' && text) throw new InvalidArgumentError('Expected loop with no value.');
  if (name === 'loop') return true;
  const choices = SENSOR_CHOICES[name];
  const choice = choices.find((each) => `${each}`.toLowerCase() === text);
  if (choice === undefined) throw new InvalidArgumentError(`Expected ${name}=${choices.join('|')}.`);
  return choice;
}

export function parseCameraOptions(text: string, earlier: CameraOptions = {}): CameraOptions {
  const entries = text
    .toLowerCase()
    .split(',')
    .filter((entry) => entry.trim())
    .map((entry) => {
      const [name, ...value] = entry.split('=').map((part) => part.trim());
      return [name, parseValue(name, value.join('='))] as const;
    });
  return { ...earlier, ...Object.fromEntries(entries) };
}

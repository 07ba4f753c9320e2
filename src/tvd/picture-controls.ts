/** Brightness, contrast, hue and saturation. Their arithmetic is the assumption tvd-picture-controls. */
import { clampByte } from '../core/integers.ts';

export interface PictureControls {
  /** Codes added to Y. */
  readonly brightness: number;
  /** In 128ths. */
  readonly contrast: number;
  readonly saturation: number;
  /** In 256ths of a turn. */
  readonly hue: number;
}

const [GAIN_BITS, TURN_BITS] = [7, 10];
const UNIT_GAIN = 2 ** GAIN_BITS;

export function isNeutral({ brightness, contrast, saturation, hue }: PictureControls): boolean {
  return brightness === 0 && hue === 0 && contrast === UNIT_GAIN && saturation === UNIT_GAIN;
}

/** A copy of a line of UYVY. */
export function adjustLine(line: Uint8Array, { brightness, contrast, saturation, hue }: PictureControls): Uint8Array {
  const [cos, sin] = [Math.cos, Math.sin].map(
    (wave) => saturation * Math.round(2 ** TURN_BITS * wave((Math.PI * hue) / 128)),
  );
  const luma = (y: number): number => clampByte(16 + brightness + (((y - 16) * contrast + UNIT_GAIN / 2) >> GAIN_BITS));
  const chroma = (sum: number): number =>
    clampByte(128 + ((sum + 2 ** (GAIN_BITS + TURN_BITS - 1)) >> (GAIN_BITS + TURN_BITS)));
  const adjusted = new Uint8Array(line.length);
  for (let at = 0; at < line.length; at += 4) {
    const [u, v] = [line[at] - 128, (line[at + 2] ?? 128) - 128];
    adjusted[at] = chroma(u * cos - v * sin);
    adjusted[at + 1] = luma(line[at + 1]);
    adjusted[at + 2] = chroma(u * sin + v * cos);
    adjusted[at + 3] = luma(line[at + 3]);
  }
  return adjusted;
}

import { InputError } from '../../core/errors.ts';
import { fault, nameOfPlace, type Fault, type FaultDetails } from '../../core/faults.ts';
import { describeSize, hex, plural } from '../../core/text.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import { startOf } from '../../soc/buffers.ts';
import { Chip } from '../../soc/chip.ts';
import { chooseOutput, listOutputs, type Output } from '../../view/screens.ts';
import { openView, withView } from '../../view/view.ts';
import { comparePictures, softAreas, type Area } from '../compare.ts';
import { findRemedy, type Remedy } from './remedy.ts';
import { ASKED_RULES } from './rules.ts';

/** The smallest layer that holds all of an area. */
function layerOver({ backEnd }: Output, area: Area): string {
  const holds = ({ x, y, width, height }: Area): boolean =>
    x <= area.x && y <= area.y && x + width >= area.x + area.width && y + height >= area.y + area.height;
  const layer = backEnd?.plan().layers.findLast(holds);
  return layer ? `, within layer ${layer.index} of ${backEnd?.name}` : '';
}

export interface AskedPicture {
  readonly image: RgbaImage;
  /** How messages call it. */
  readonly name: string;
  readonly screen?: number;
}

/** Compares a screen with the picture that was asked for. `found` are the other faults, which guide the search for a cause. */
export function inspectPicture(
  chip: Chip,
  { image, name, screen }: AskedPicture,
  found: readonly Fault[],
): { faults: Fault[]; diff?: RgbaImage } {
  if (!listOutputs(chip).some((output) => (screen ?? output.screen) === output.screen)) {
    return {
      faults: [fault(ASKED_RULES.picture, { message: `${name} was asked for, but the input sets up no screen` })],
    };
  }
  const output = chooseOutput(chip, screen);
  const view = openView(chip, { screen });
  const shown = withView(view, (picture) => chip.pixels.toImage(picture));
  const [buffer] = view.buffers;
  if (buffer && chip.dram.written.ranges.length === 0 && chip.buffers.undelivered.length === 0) {
    const address = hex(chip.dram.cpuAddress(startOf(buffer.surface, chip.dram)));
    throw new InputError(
      `comparing with ${name} needs the frame buffers; give that of ${buffer.surface.owner} with --mem FILE@${address}`,
    );
  }
  const comparison = comparePictures(shown, image, softAreas(chip, output));
  const { matches, pixels, area, diff } = comparison;
  if (matches) return { faults: [], diff };
  const share = ((100 * pixels) / (shown.width * shown.height)).toFixed(1);
  const message = area
    ? `the screen differs visibly from ${name} in ${plural(pixels, 'pixel')} (${share}%), inside ${describeSize(area)} at (${area.x}, ${area.y})${layerOver(output, area)}`
    : `the screen is ${describeSize(shown)}, but ${name} is ${describeSize(image)}`;
  const remedy = findRemedy(chip, output, { asked: image, shown, comparison }, found);
  return { faults: [fault(ASKED_RULES.picture, { message }, remedy && describeRemedy(remedy))], diff };
}

function describeRemedy({ place, from, to, share, rivals, cures }: Remedy): FaultDetails {
  const number = (value: number): string => (value > 0xffff ? hex(value) : `${value}`);
  const how = share === 1 ? 'all' : `${Math.floor(100 * share)}%`;
  const fix = `Changing ${nameOfPlace(place)} from ${number(from)} to ${number(to)} mends ${how} of it.`;
  return { blame: place, related: rivals, causes: cures, fix };
}

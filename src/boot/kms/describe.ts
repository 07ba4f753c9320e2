import { nameOfMode } from '../../core/mode.ts';
import { describeSize } from '../../core/text.ts';
import { OPAQUE, type Commit, type Layer, type Rectangle } from './commit.ts';
import { nameOf } from './fourcc.ts';

function describeLayer({ plane, content, source, target, alpha = OPAQUE, blend, encoding, range }: Layer): string {
  const place = (area: Rectangle): string => `${describeSize(area)} at ${area.x},${area.y}`;
  const options = [alpha === OPAQUE ? '' : `alpha ${alpha}`, blend, encoding, range].filter(Boolean);
  return [
    `plane ${plane.id}: ${nameOf(content)} ${describeSize(content)}`,
    `${place(source)} to ${place(target)}`,
    ...options,
  ].join(', ');
}

/** A line for each screen, and below it one for each layer, from the bottom up. */
export function describeCommit({ screens }: Commit): string[] {
  if (screens.length === 0) return ['every CRTC off'];
  return screens.flatMap(({ connector, pipe, mode, layers }) => [
    `${connector.name} on CRTC ${pipe}, ${nameOfMode(mode)}`,
    ...layers.map((layer) => `  ${describeLayer(layer)}`),
  ]);
}

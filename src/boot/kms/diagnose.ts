/** Decides whether known faults account for all that is wrong with a commit. */
import type { KnownFault } from '../suite/suite.ts';
import { compose, type Asked } from './compose.ts';
import { sizeOfMode } from './device.ts';
import { comparePictures } from './difference.ts';
import { KNOWN_FAULTS, type Effect } from './known-faults.ts';
import type { Problem } from './problem.ts';
import type { Scene } from './scene.ts';

const [BLACK_LEVEL, RANGE_GAIN] = [16, 255 / 219];

/** What a monitor makes of a picture that it takes for limited range. */
function stretched({ image, tolerance }: Asked): Asked {
  const table = Uint8ClampedArray.from({ length: 256 }, (_, code) => (code - BLACK_LEVEL) * RANGE_GAIN);
  return {
    image: { ...image, data: image.data.map((code) => table[code]) },
    tolerance: tolerance.map((codes) => Math.min(255, Math.ceil(codes * RANGE_GAIN) + 1)),
  };
}

/** The picture must be the one that the faults predict, wherever they predict one. */
function isAsPredicted(scene: Scene, problem: Problem & { kind: 'picture' }, effects: readonly Effect[]): boolean {
  const { screen, shown, slack } = problem;
  const changes = effects.filter((effect) => effect.screen === screen);
  if (changes.length === 0) return false;
  const layers = screen.layers.map((layer) =>
    changes.reduce((seen, change) => (change.layer === layer ? { ...seen, ...change.showsAs } : seen), layer),
  );
  const predicted = compose(sizeOfMode(screen.mode), layers, (content) => scene.bufferOf(content));
  const isStretched = changes.some(({ stretchesRange }) => stretchesRange);
  return comparePictures(isStretched ? stretched(predicted) : predicted, shown, slack) === undefined;
}

/**
 * The first known fault that is needed to account for the problems, if together they account for every one. A commit
 * that runs into a known fault and has something else wrong too is not excused.
 */
export function diagnose(scene: Scene, problems: readonly Problem[]): KnownFault | undefined {
  const found = KNOWN_FAULTS.map((fault) => ({ fault, effects: fault.recognise(scene) })).filter(
    ({ effects }) => effects.length > 0,
  );
  const accountFor = (faults: typeof found): boolean => {
    const effects = faults.flatMap((each) => each.effects);
    return problems.every((problem) =>
      problem.kind === 'picture'
        ? isAsPredicted(scene, problem, effects)
        : effects.some((effect) => effect.explains?.(problem)),
    );
  };
  if (problems.length === 0 || !accountFor(found)) return undefined;
  return (found.find((one) => !accountFor(found.filter((other) => other !== one))) ?? found[0]).fault;
}

/** All that can be seen of one commit, from which its known faults are recognised. */
import type { Block, WordWrite } from '../../core/block.ts';
import { sequence } from '../../core/integers.ts';
import type { Debe } from '../../debe/debe.ts';
import type { LayerPlan } from '../../debe/plan.ts';
import { DEBE, LAYERS } from '../../debe/registers.ts';
import type { Defe } from '../../defe/defe.ts';
import type { VideoBlocks } from '../machine/video-blocks.ts';
import type { Content, Layer, Screen } from './commit.ts';
import type { PackedBuffer } from './pack.ts';

export interface Scene {
  readonly video: VideoBlocks;
  /** As `uname -r` prints it. */
  readonly release: string;
  /** What was asked for and taken. The boot and a refused commit have none. */
  readonly screens: readonly Screen[];
  /** What the driver wrote during the commit. */
  readonly writes: readonly (WordWrite & { readonly block: Block })[];
  /** The global alpha, if any, that had been written for each layer of each back end before it. */
  readonly alphasBefore: ReadonlyMap<Debe, readonly (number | undefined)[]>;
  tconOf(screen: Screen): number;
  bufferOf(content: Content): PackedBuffer;
  /** As the video blocks address it. */
  addressOf(content: Content): number;
}

/** A layer that was asked for, and the hardware that the driver gave it. */
export interface PlacedLayer {
  readonly screen: Screen;
  readonly layer: Layer;
  readonly backEnd: Debe;
  readonly plan: LayerPlan;
  readonly frontEnd?: Defe;
}

export function writtenAlphas({ registers }: Debe): (number | undefined)[] {
  return sequence(LAYERS)
    .map((layer) => registers.pending.fields(DEBE.ATTCTL0, layer))
    .map(({ LAY_GLBALPHAEN, LAY_GLBALPHA }) => (LAY_GLBALPHAEN ? LAY_GLBALPHA : undefined));
}

/** Layers are paired from the bottom up, and only on a screen whose back end has as many as were asked for. */
export function placedLayers(scene: Scene): PlacedLayer[] {
  const { paths, frontEnds } = scene.video.chip;
  return scene.screens.flatMap((screen) => {
    const scan = paths.scans.find((each) => each.screen === scene.tconOf(screen) && each.raster.running);
    const backEnd = scan && paths.backEndOf(scan);
    const plans = backEnd?.plan().layers;
    if (!backEnd || plans?.length !== screen.layers.length) return [];
    return plans.map((plan, index) => {
      const frontEnd = plan.source.kind === 'frontEnd' ? frontEnds[plan.source.index] : undefined;
      return { screen, layer: screen.layers[index], backEnd, plan, frontEnd };
    });
  });
}

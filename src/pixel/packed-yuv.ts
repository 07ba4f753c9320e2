/** Packed 4:2:2 holds two pixels in a word, and an address can point inside that word. */
import type { Assumptions } from '../core/assumptions.ts';
import { PIXEL_ASSUMPTIONS } from './assumptions.ts';
import type { Plane } from './graph.ts';
import { readComponent, type ComponentSurface, type Surface } from './surface.ts';

const PAIR_BITS = 32;

/** How far into a pair of pixels a packed 4:2:2 buffer starts. For any other buffer it is 0. */
export function bitsIntoPair(surface: Surface): number {
  if (surface.kind !== 'components') return 0;
  const [luma, chroma] = surface.components;
  return luma.storage === chroma.storage && luma.step === 2 ? luma.storage.addressBits % PAIR_BITS : 0;
}

/** The three planes that a block fetches from a buffer. */
export function readComponents(surface: ComponentSurface, assumptions: Assumptions): Plane[] {
  const excess = bitsIntoPair(surface);
  if (excess === 0 || assumptions.use(PIXEL_ASSUMPTIONS.packedYuvAddress) === 'exact')
    return surface.components.map(readComponent);
  const [{ storage: given }] = surface.components;
  const storage = { ...given, addressBits: given.addressBits - excess };
  return surface.components.map((component) => readComponent({ ...component, storage }));
}

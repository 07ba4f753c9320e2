import type { Dram } from '../core/dram.ts';
import { describeSize, hex } from '../core/text.ts';
import { planesOfPlan, surfacesOf, type CapturePlan } from './layout.ts';

/** Such as `NV12 640x480, stride 640, at 0x42000000 and 0x4204b000`. */
export function describeBuffer(plan: CapturePlan, dram: Dram): string {
  const surface = surfacesOf(plan).at(0);
  if (!surface) return 'nothing';
  const places = planesOfPlan(plan).map(({ storage }) => hex(dram.cpuAddress(storage.addressBits / 8)));
  return `${surface.formatName} ${describeSize(surface)}, stride ${plan.strideBytes}, at ${places.join(', ')}`;
}

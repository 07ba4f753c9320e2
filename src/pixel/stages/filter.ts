import type { Pointer } from '../../core/heap.ts';
import { clamp } from '../../core/integers.ts';
import type { NodeOf } from '../graph.ts';
import { BLACK } from '../nodes.ts';
import { locateOutput, NO_SAMPLE, PHASES, ROUND_TO_NEAREST, sampleAt, UNIT_STEP, UNIT_WEIGHT } from '../polyphase.ts';
import { carryStage } from './carry.ts';
import { lineBuffer, mapRows, padded, rowBytes, type Rows, type StageContext } from './stage.ts';

export function scaleAcrossStage(node: NodeOf<'scaleAcross'>, context: StageContext): Rows {
  const { source, axis, carry } = node;
  if (carry) return carryStage(node, carry, context);
  return mapRows(context, source, context.kernels.horizontalFilter(axis, source.width));
}

export function scaleDownStage(node: NodeOf<'scaleDown'>, context: StageContext): Rows {
  const { source, axis, width, carry } = node;
  if (carry) return carryStage(node, carry, context);
  const { offsets, coefficients, bias, phase, factor } = axis;
  // The axes have many shapes, and reading one in each row would cost as much as the rest of this.
  const steps = { phase, factor };
  const lines = lineBuffer(context, source, Math.max(...offsets) - Math.min(...offsets) + 1);
  const lineAt = axis.edge ? beyondEdges(lines, node, context) : lines;
  const { filterLines } = context.kernels;
  const weightsOf = new Int32Array(PHASES).map((_, row) =>
    offsets.reduce((word, _offset, tap) => word | ((coefficients[row * offsets.length + tap] & 0xff) << (8 * tap)), 0),
  );

  return (y, into) => {
    const { sample, row } = locateOutput(steps, y);
    const weights = weightsOf[row];
    // A line that weighs nothing is not computed: any row will do in its place.
    const first = weights & 0xff ? lineAt(sample + offsets[0]) : into;
    const second = weights & 0xff00 ? lineAt(sample + offsets[1]) : into;
    const third = weights & 0xff0000 ? lineAt(sample + offsets[2]) : into;
    const fourth = weights & 0xff000000 ? lineAt(sample + offsets[3]) : into;
    filterLines(into, first, second, third, fourth, width, weights, bias);
    return into;
  };
}

/** Gives the lines above and below the source by the axis's rule. */
function beyondEdges(
  lineAt: (y: number) => Pointer,
  { source, axis }: NodeOf<'scaleDown'>,
  { heap }: StageContext,
): (y: number) => Pointer {
  const zeros = heap.store(new Uint8Array(source.width));
  return (y) => {
    const line = sampleAt(axis, y, source.height);
    return line === NO_SAMPLE ? zeros : lineAt(line);
  };
}

const ONE_TWO_ONE = 0x010201 * (UNIT_WEIGHT / 4);

export function deflickerStage({ source, truncates }: NodeOf<'deflicker'>, context: StageContext): Rows {
  const lineAt = lineBuffer(context, source, 3);
  const bias = truncates ? 0 : ROUND_TO_NEAREST;
  return (y, into) => {
    const [above, here, below] = [lineAt(y - 1), lineAt(y), lineAt(y + 1)];
    context.kernels.filterLines(into, above, here, below, below, rowBytes(source), ONE_TWO_ONE, bias);
    return into;
  };
}

export function keystoneStage(node: NodeOf<'keystone'>, context: StageContext): Rows {
  const { source, width, firstWidth, slope, background } = node;
  const { heap, kernels } = context;
  const coefficients = heap.store(node.coefficients);
  const rowOf = padded(context, source);
  return (y, into) => {
    const count = clamp(firstWidth + Math.trunc((y * slope) / 4096), 1, width);
    const factor = Math.floor((width * UNIT_STEP) / count);
    kernels.fillPixels(into, width, background | BLACK);
    kernels.squeezePixels(into + 4 * ((width - count) >> 1), rowOf(y), count, factor, coefficients);
    return into;
  };
}

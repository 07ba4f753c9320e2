/** Both passes of a scaler that keeps more than a byte between them. Only rival rules need it, so it has no SIMD form. */
import { clamp, clampByte, sequence } from '../../core/integers.ts';
import type { NodeOf } from '../graph.ts';
import { weighTaps, type Carry } from '../polyphase.ts';
import { lineBuffer, type Rows, type StageContext } from './stage.ts';

type Pass = NodeOf<'scaleAcross' | 'scaleDown'>;

export function carryStage(second: Pass, { fractionBits, clamped }: Carry, context: StageContext): Rows {
  const first = second.source as Pass;
  const { source } = first;
  const { bytes } = context.heap;
  const { offsets } = (first.op === 'scaleDown' ? first : second).axis;
  const span = Math.max(...offsets) - Math.min(...offsets) + 1;
  const lineAt = lineBuffer(context, source, span);

  function between(x: number, y: number): number {
    const sum =
      first.op === 'scaleAcross'
        ? weighTaps(first.axis, x, source.width, (column) => bytes[lineAt(y) + column])
        : weighTaps(first.axis, y, source.height, (line) => bytes[lineAt(line) + x]);
    const value = (sum + (first.axis.bias >> fractionBits)) >> (6 - fractionBits);
    return clamped ? clamp(value, 0, 255 << fractionBits) : value;
  }

  // The rows between the passes, each in the slot of its number.
  const held = sequence(span).map(() => ({ y: -1, values: new Int32Array(first.width) }));
  function rowBetween(y: number): Int32Array {
    const row = held[y % span];
    if (row.y !== y) for (let x = 0; x < first.width; x++) row.values[x] = between(x, y);
    row.y = y;
    return row.values;
  }

  return (y, into) => {
    for (let x = 0; x < second.width; x++) {
      const sum =
        second.op === 'scaleAcross'
          ? weighTaps(second.axis, x, first.width, (column) => rowBetween(y)[column])
          : weighTaps(second.axis, y, first.height, (line) => rowBetween(line)[x]);
      bytes[into + x] = clampByte((sum + (second.axis.bias << fractionBits)) >> (6 + fractionBits));
    }
    return into;
  };
}

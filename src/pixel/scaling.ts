/** Turns the assumptions about the scalers into the parameters of their graph nodes. */
import type { Assumption } from '../core/assumptions.ts';
import { PIXEL_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import type { Plane } from './graph.ts';
import { scaleAcross, scaleDown } from './nodes.ts';
import { PHASES, ROUND_TO_NEAREST, UNIT_STEP, type Carry, type ScaleAxis } from './polyphase.ts';

/** Both passes of a scaler. */
export interface Scaler {
  readonly across: ScaleAxis;
  readonly down: ScaleAxis;
  readonly carry?: Carry;
}

type Programmed = Omit<ScaleAxis, 'bias' | 'edge'>;

const WHOLE_SUM: Carry = { fractionBits: 6, clamped: false };
const ROUNDINGS: Record<keyof typeof ASSUME.scalerRounding.choices, { bias: number; carry?: Carry }> = {
  nearest: { bias: ROUND_TO_NEAREST },
  truncate: { bias: 0 },
  'nearest-10-bit': { bias: ROUND_TO_NEAREST, carry: { fractionBits: 2, clamped: true } },
  'nearest-once': { bias: ROUND_TO_NEAREST, carry: WHOLE_SUM },
  'truncate-once': { bias: 0, carry: WHOLE_SUM },
};
const HALF_PHASE = UNIT_STEP / PHASES / 2;

/** Completes what the registers say of each axis with the arithmetic that is assumed. */
export function assumedScaler(
  across: Programmed,
  down: Programmed,
  choose: <Choice extends string>(declared: Assumption<Choice>) => Choice,
): Scaler {
  const { bias, carry } = ROUNDINGS[choose(ASSUME.scalerRounding)];
  const edge = choose(ASSUME.scalerEdges);
  const lead = choose(ASSUME.scalerPosition) === 'nearest' ? HALF_PHASE : 0;
  const complete = (axis: Programmed): ScaleAxis => ({
    ...axis,
    phase: axis.phase + lead,
    bias,
    ...(edge !== 'repeat' && { edge }),
  });
  return { across: complete(across), down: complete(down), carry };
}

export function scalePlane(source: Plane, { across, down, carry }: Scaler, verticalFirst = false): Plane {
  const first = verticalFirst ? scaleDown(source, down) : scaleAcross(source, across);
  if (!carry || first === source) return verticalFirst ? scaleAcross(first, across) : scaleDown(first, down);
  const size = { depth: 1, width: across.outputs, height: down.outputs } as const;
  return verticalFirst
    ? { op: 'scaleAcross', ...size, source: first, axis: across, carry }
    : { op: 'scaleDown', ...size, source: first, axis: down, carry };
}

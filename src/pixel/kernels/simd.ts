import type { Heap } from '../../core/heap.ts';
import type { ScaleAxis } from '../polyphase.ts';
import type { Steering } from './enhance.ts';
import { planGathers, planSpread, type GatherPlan, type SpreadPlan } from './gather-plan.ts';
import type { Kernels } from './table.ts';
import { instantiate, instantiateRelaxed } from './wasm.ts';

const PLANS_KEPT = 8;
const filterPlans: { axis: ScaleAxis; inputs: number; isRelaxed: boolean; plan?: GatherPlan | SpreadPlan }[] = [];

function sameNumbers(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return at === a.length && at === b.length;
}

function sameFilter(a: ScaleAxis, b: ScaleAxis): boolean {
  const samePlaces = a.outputs === b.outputs && a.phase === b.phase && a.factor === b.factor;
  return samePlaces && sameNumbers(a.offsets, b.offsets) && sameNumbers(a.coefficients, b.coefficients);
}

/** Laying a filter out costs more than running it on a frame, and video uses the same few for every frame. */
function planFilter(axis: ScaleAxis, inputs: number, isRelaxed: boolean): GatherPlan | SpreadPlan | undefined {
  const known = filterPlans.find(
    (each) => each.inputs === inputs && each.isRelaxed === isRelaxed && sameFilter(each.axis, axis),
  );
  if (known) return known.plan;
  const plan = planGathers(axis, inputs, isRelaxed) ?? planSpread(axis, inputs);
  filterPlans.unshift({ axis: { ...axis, coefficients: axis.coefficients.slice() }, inputs, isRelaxed, plan });
  filterPlans.splice(PLANS_KEPT);
  return plan;
}

const STEERINGS: readonly Steering[] = ['u', 'v', 'none', 'min', 'max'];

/**
 * The SIMD kernels. Each function of `../assembly` replaces the reference kernel of the same name; those that take
 * more than numbers are adapted here. Those of `../assembly/relaxed` replace them in turn, where they can run.
 */
export function simdKernels(
  heap: Heap,
  memory: WebAssembly.Memory,
  reference: Kernels,
  mayRelax = true,
): Partial<Kernels> {
  const relaxed = mayRelax ? instantiateRelaxed(memory, heap.isShared) : undefined;
  const wasm = { ...instantiate(memory, heap.isShared), ...relaxed };
  return {
    ...Object.fromEntries(Object.entries(wasm).filter(([name]) => name in reference)),

    horizontalFilter(axis, inputs) {
      const plan = axis.edge ? undefined : planFilter(axis, inputs, relaxed !== undefined);
      if (!plan) return reference.horizontalFilter(axis, inputs);
      const { outputs, bias } = axis;
      if (!('pairs' in plan)) {
        const [{ filterSpread }, starts, table] = [wasm, heap.store(plan.starts), heap.store(plan.table)];
        return (to, from) => filterSpread(to, from, outputs, starts, table, bias);
      }
      const filter = plan.hasBytePairs
        ? wasm.filterInBytePairs
        : plan.groupSize === 8
          ? wasm.filterInEights
          : wasm.filterInFours;
      const [groups, tables, { pairs }] = [heap.store(plan.groups), heap.store(plan.tables), plan];
      return (to, from) => filter(to, from, outputs, groups, tables, pairs, bias);
    },

    findChanges(to, { above, here, below }, was, flags, count, threshold) {
      wasm.findChangesIn(to, above, here, below, was.above, was.here, was.below, flags, count, threshold);
    },

    findCombing(to, { above, here, below }, flags, count, { nearTooth, farTooth, combed, flat }) {
      wasm.findCombingIn(to, above, here, below, flags, count, nearTooth, farTooth, combed, flat);
    },

    fillLine(to, { above, here, below }, motion, count, diagonal) {
      const { edge = 0, mismatch = 0, overVertical = 0, overOther = 0 } = diagonal ?? {};
      wasm.fillLineIn(to, above, here, below, motion, count, edge, mismatch, overVertical, overOther);
    },

    peakLuma(to, from, count, { gains, coring, limit, excessQuarters, undershootQuarters, gain }) {
      wasm.peakLumaIn(to, from, count, ...gains, coring, limit, excessQuarters, undershootQuarters, gain);
    },

    steepenChroma(to, u, v, count, component, { spans, gain, limitPixels, sparesHills, stopsAtHills, steering }) {
      const modes = steering
        ? [steering.alike, steering.opposed].map((mode) => STEERINGS.indexOf(mode))
        : [component, component];
      const hills = [Number(sparesHills), Number(stopsAtHills)];
      wasm.steepenChromaIn(to, component ? v : u, u, v, count, ...spans, gain, limitPixels, ...hills, ...modes);
    },
  };
}

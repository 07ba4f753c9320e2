import type { Dram } from '../core/dram.ts';
import type { Pointer } from '../core/heap.ts';
import type { PixelBlockContext } from '../pixel/engine.ts';
import { forEachRun, type Storage } from '../pixel/storage.ts';
import { CAPTURE_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { groupsIn, isMasked, lumaRoute, mosaicRoutes, routesOf, storageOf, surfacesOf } from './layout.ts';
import type { CapturePlan, Route } from './layout.ts';
import { asMosaic, lanesOf } from './signal.ts';

type LineVisitor = (line: Pointer, bytes: number, y: number) => void;

function takes({ lines }: Route, y: number): boolean {
  return y % lines.step === lines.first;
}

/** A buffer is filled again and again, so most of it already counts as written, and tiles make for many short runs. */
function rowWriter(dram: Dram, storage: Storage): (y: number, row: Pointer, bytes: number) => void {
  const { heap } = dram;
  const first = dram.wrap(storage.addressBits / 8);
  const written = dram.written.ranges.find(({ start, end }) => start <= first && first < end) ?? { start: 0, end: 0 };
  return (y, row, bytes) =>
    forEachRun(storage, y, bytes, (address, column, length) => {
      const [to, from] = [dram.wrap(address), row + column];
      if (to >= written.start && to + length <= written.end) heap.copy(heap.dramStart + to, from, length);
      else dram.write(to, heap.bytes.subarray(from, from + length));
    });
}

/** One frame on its way to memory. Each field is written when its last line has arrived. */
export class FrameWriter {
  #field: number;
  #fieldsLeft: number;
  /** In halves, since green counts for half. */
  #doubleLuminance = 0;

  constructor(
    private readonly context: PixelBlockContext,
    readonly plan: CapturePlan,
    firstField: number,
  ) {
    this.#field = firstField;
    this.#fieldsLeft = plan.output.fields;
  }

  get isComplete(): boolean {
    return this.#fieldsLeft === 0;
  }

  get luminance(): number {
    return Math.floor(this.#doubleLuminance / 512);
  }

  startField(field: number): void {
    this.#field = field;
  }

  writeField(lines: readonly Uint8Array[]): void {
    const { plan, context } = this;
    const { heap, kernels } = context.pixels;

    const targets = routesOf(plan, this.#field).map((route) => ({
      route,
      put: rowWriter(context.dram, storageOf(plan, route.fifo)),
    }));
    heap.scoped(() => {
      const row = heap.allocate(plan.window.width * lanesOf(plan.signal));
      this.#forEachLine(lines, (line, bytes, y) => {
        for (const { route, put } of targets) {
          if (!takes(route, y)) continue;
          const { offsets, step, rows } = route;
          const count = groupsIn(route, bytes);
          if (offsets.length === 2) kernels.pickPairs(row, line + offsets[0], line + offsets[1], count, step);
          else if (step === 1) heap.copy(row, line, count);
          else kernels.pickBytes(row, line + offsets[0], count, step);
          const rowNumber = rows.first + Math.floor(y / route.lines.step) * rows.step;
          put(rowNumber, row, count * offsets.length);
        }
      });
    });
    if (plan.output.sampling === 420 || (plan.output.sampling === 422 && lanesOf(plan.signal) === 3))
      context.assumptions.use(ASSUME.chroma);
    this.#fieldsLeft--;
  }

  /** Adds a field to the luminance statistic. */
  measureField(lines: readonly Uint8Array[]): void {
    const { signal, output } = this.plan;
    const isMosaic = output.kind === 'raw' || output.kind === 'bayer';
    const routes = isMosaic ? mosaicRoutes(asMosaic(signal.format)) : [lumaRoute(signal)];
    this.context.assumptions.use(ASSUME.luminance);
    this.#forEachLine(lines, (line, bytes, y) => {
      for (const route of routes.filter((each) => takes(each, y))) {
        const sum = this.context.pixels.kernels.sumBytes(line + route.offsets[0], groupsIn(route, bytes), route.step);
        this.#doubleLuminance += route.fifo === 1 ? sum : 2 * sum;
      }
    });
  }

  /** Tells the rest of the chip what the buffer holds. */
  announce(carried?: string): void {
    for (const surface of surfacesOf(this.plan, carried)) this.context.pixels.wrote.emit(surface);
  }

  /** Visits what passes the window and the masks. */
  #forEachLine(lines: readonly Uint8Array[], visit: LineVisitor): void {
    const { heap, kernels } = this.context.pixels;
    const { window, masks, signal } = this.plan;
    const lanes = lanesOf(signal);
    heap.scoped(() => {
      const copy = heap.allocate(window.width * lanes);
      lines
        .slice(window.top, window.top + window.height)
        .filter((_, y) => (masks.lines >> (y & 3)) & 1)
        .forEach((line, y) => {
          const inside = line.subarray(window.left * lanes, (window.left + window.width) * lanes);
          heap.bytes.set(inside, copy);
          visit(copy, isMasked(masks) ? kernels.keepMasked(copy, copy, inside.length, masks.bytes) : inside.length, y);
        });
    });
  }
}

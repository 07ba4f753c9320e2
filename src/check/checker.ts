import { Block } from '../core/block.ts';
import { isSamePlace, type Fault } from '../core/faults.ts';
import type { Finding } from '../core/findings.ts';
import { foldGaps } from '../core/inspection.ts';
import { RangeSet } from '../core/ranges.ts';
import { Debe } from '../debe/debe.ts';
import { DEBE } from '../debe/registers.ts';
import { DEBE_RULES } from '../debe/rules.ts';
import { DEFE } from '../defe/registers.ts';
import { extentsOf, type Surface } from '../pixel/surface.ts';
import { Chip } from '../soc/chip.ts';
import type { Scan } from '../soc/display-paths.ts';
import { listOutputs, type Output } from '../view/screens.ts';
import { sinkOf } from '../view/sinks.ts';
import { inspectOwnState } from './asked/own-state.ts';
import { blameOddOnesOut } from './blame.ts';
import { History } from './history.ts';
import { findOtherChip, holdsOnAnyChip } from './other-chip.ts';
import { PathInspection, type InspectionMemory } from './path-inspection.ts';
import { inspectWrite } from './rules/declarations.ts';
import { inspectLoads } from './rules/loads.ts';
import { inspectBuffer, inspectContent, inspectWriteBack } from './rules/memory.ts';
import { OrderWatcher } from './rules/order.ts';
import { inspectCameraPins } from './rules/pins.ts';
import {
  inspectBeyondChip,
  inspectBlack,
  inspectLosses,
  inspectTestPatterns,
  inspectUnknownBlocks,
} from './rules/screens.ts';

const STATES_KEPT = 64;
const DISPLAY = 'display';

/** Gives the faults in which the chip departs from what was asked of it, knowing those that the rules have found. */
export type Expectation = (found: readonly Fault[]) => readonly Fault[];

/**
 * Watches a chip from now on, and reports to its findings. A state is inspected when the hardware acts on it: at the
 * start of a field, at a write-back and at the end. It computes pixels only at the end, to see if a screen is black.
 */
export class Checker {
  readonly #histories = new Map<Block, History>();
  readonly #memory: InspectionMemory = { historyOf: (block) => this.#historyOf(block), own: new Map() };
  readonly #order: OrderWatcher;
  readonly #writtenByBlocks = new RangeSet();
  /** A driver that flips between buffers comes back to the same few states. */
  readonly #states = new Map<string, { readonly path: PathInspection; readonly faults: readonly Fault[] }>();
  readonly #isSwitchedOn = new Map<Scan, boolean>();
  #hasShownLayers = false;
  #outputDigests: readonly number[] = [];

  constructor(private readonly chip: Chip) {
    const order = (this.#order = new OrderWatcher(
      chip,
      () => this.#blocksInUse(),
      (fault) => chip.faults.report(fault),
    ));
    let hasNoted = false;
    chip.bus.writing.on((block, write) => {
      const fault = inspectWrite(block, write, hasNoted);
      if (fault) chip.faults.report(fault);
      hasNoted ||= fault?.severity === 'note';
      this.#historyOf(block).writing(write);
      order.writing(block, write);
    });
    chip.ccu.changed.on((live) => live && order.clocksChanged());
    chip.paths.fieldStarted.on((scan) => this.#fieldStarted(scan));
    chip.pixels.wrote.on((surface) => this.#wrote(surface));
  }

  /** Inspects the state that the chip has settled in, and returns all findings so far. It may be called again later. */
  finish(expectations: readonly Expectation[] = []): readonly Finding[] {
    const { chip } = this;
    this.#memory.own.clear();
    const path = this.#inspectPaths(true);
    const outputs = listOutputs(chip);
    const faults = [
      ...this.#withLoads(path, path.faults),
      ...inspectUnknownBlocks(chip, outputs),
      ...inspectTestPatterns(chip),
      ...inspectCameraPins(chip),
      ...outputs.flatMap((output) => inspectBeyondChip(chip, output)),
    ];
    for (const output of outputs) faults.push(...this.#untoldLosses(output, faults));
    faults.push(...inspectOwnState(chip));
    for (const expectation of expectations) faults.push(...expectation(faults));
    chip.faults.track(DISPLAY, blameOddOnesOut(foldGaps(faults)));
    return findOtherChip(chip) ? chip.findings.all.filter(holdsOnAnyChip) : chip.findings.all;
  }

  /** The reasons that `explain` gives for a screen, less those that a fault at least as grave already has. */
  #untoldLosses(output: Output, told: readonly Fault[]): Fault[] {
    const losses = inspectLosses(this.chip, output);
    const black = inspectBlack(this.chip, output, losses);
    const isTold = (loss: Fault): boolean =>
      told.some(
        (other) => isSamePlace(other, loss) && (other.severity === 'error' || other.severity === loss.severity),
      );
    return [...new Set([...losses, ...(black ? [black] : [])])].filter((loss) => !isTold(loss));
  }

  #historyOf(block: Block): History {
    let history = this.#histories.get(block);
    if (!history) this.#histories.set(block, (history = new History(block)));
    return history;
  }

  #fieldStarted(scan: Scan): void {
    const { chip } = this;
    const backEnd = chip.paths.backEndOf(scan);
    if (backEnd) this.#order.fieldStarted(backEnd);
    this.#forgetIfOutputsChanged();
    const key = [...chip.backEnds, ...chip.frontEnds].map((block) => this.#historyOf(block).digests.all).join();
    let state = this.#states.get(key);
    if (!state) {
      if (this.#states.size >= STATES_KEPT) this.#states.clear();
      const path = this.#inspectPaths(false);
      const faults = blameOddOnesOut(path.faults.filter(({ rule }) => rule.counts !== 'final'));
      this.#states.set(key, (state = { path, faults }));
    }
    const field = { screen: scan.screen, isWatched: this.#isWatched(scan, backEnd) };
    chip.faults.track(DISPLAY, this.#withLoads(state.path, state.faults), field);
  }

  /** Whether anyone could see a field: its output is on, and the driver has given it something to show. */
  #isWatched(scan: Scan, backEnd?: Debe): boolean {
    if (!this.#isSwitchedOn.has(scan)) this.#isSwitchedOn.set(scan, sinkOf(this.chip, scan).isOn);
    return this.#isSwitchedOn.get(scan) === true && (backEnd?.hasContent ?? true);
  }

  #forgetIfOutputsChanged(): void {
    const { ccu, tcons, hdmi, tvEncoders } = this.chip;
    const before = this.#outputDigests;
    this.#outputDigests = [ccu, ...tcons, hdmi, ...tvEncoders].map((block) => this.#historyOf(block).digests.all);
    if (this.#outputDigests.every((digest, at) => digest === before[at])) return;
    this.#states.clear();
    this.#isSwitchedOn.clear();
  }

  #inspectPaths(isFinal: boolean): PathInspection {
    const { dram, pixels } = this.chip;
    const path = new PathInspection(this.chip, this.#memory).everything();
    // A picture that was given for a buffer is packed into memory when a block first reads it.
    if (isFinal) pixels.reading.emit(path.buffers.map(({ surface }) => surface));
    if (this.#wasMemoryGiven) for (const buffer of path.buffers) inspectContent(buffer, dram, isFinal);
    this.#hasShownLayers ||= [...path.engines.keys()].some(
      (each) => each instanceof Debe && each.plan().layers.length > 0,
    );
    return path;
  }

  get #wasMemoryGiven(): boolean {
    const { dram, buffers } = this.chip;
    const isGiven = dram.written.ranges.some(
      ({ start, end }) => this.#writtenByBlocks.overlap(start, end) < end - start,
    );
    return isGiven || buffers.undelivered.length > 0;
  }

  #withLoads(path: PathInspection, faults: readonly Fault[]): Fault[] {
    const unloaded = path.loadFaults();
    // A block that has yet to load its registers disagrees with its neighbours for that reason alone.
    const isConsequence = ({ rule, loss }: Fault): boolean => unloaded.length > 0 && rule.counts === 'tearing' && !loss;
    const wasEnabledOnce = ({ rule }: Fault): boolean => rule === DEBE_RULES.noLayer && this.#hasShownLayers;
    return [...unloaded, ...faults.filter((fault) => !isConsequence(fault) && !wasEnabledOnce(fault))];
  }

  #wrote(surface: Surface): void {
    const { chip } = this;
    for (const { start, end } of extentsOf(surface)) {
      this.#writtenByBlocks.add(chip.dram.wrap(start), chip.dram.wrap(start) + end - start);
    }
    const frontEnd = chip.frontEnds.find(({ name }) => surface.owner.startsWith(name));
    const backEnd = chip.backEnds.find(({ name }) => surface.owner.startsWith(name));
    const writer = frontEnd ?? backEnd;
    if (!writer) return;

    const path = new PathInspection(chip, this.#memory);
    const { look } = path.inspected(writer);
    inspectLoads(look, writer);
    if (frontEnd) path.frontEnd(frontEnd);
    if (backEnd) path.backEnd(backEnd);
    const [address, stride] = frontEnd ? [DEFE.WB_ADDR, DEFE.WB_LINESTRD] : [DEBE.WBADD, DEBE.WBLINEWIDTH];
    const target = { look, surface, address, stride, first: 0 };
    inspectBuffer(target, chip.dram);
    if (this.#wasMemoryGiven) for (const buffer of path.buffers) inspectContent(buffer, chip.dram, true);
    const onScreen = new PathInspection(chip, this.#memory).everything().buffers;
    inspectWriteBack(target, [...path.buffers, ...onScreen], chip.dram);
    for (const fault of blameOddOnesOut(foldGaps(path.faults))) chip.faults.report(fault);
  }

  #blocksInUse(): Block[] {
    const scanning = this.chip.tcons.filter(({ channels }) => channels.some(({ raster }) => raster.running));
    if (scanning.length === 0) return [];
    return [...scanning, ...new PathInspection(this.chip, this.#memory).everything().engines.keys()];
  }
}

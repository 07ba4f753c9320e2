import { Block } from '../core/block.ts';
import type { Fault } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import { Debe } from '../debe/debe.ts';
import type { DebePlan } from '../debe/plan.ts';
import { registersInUse } from '../debe/registers-in-use.ts';
import { Defe } from '../defe/defe.ts';
import { Chip } from '../soc/chip.ts';
import type { Scan } from '../soc/display-paths.ts';
import type { Channel } from '../tcon/channel.ts';
import type { History } from './history.ts';
import { inspectBackEndColour, inspectFrontEndColour } from './rules/colour.ts';
import { inspectConnectorColour } from './rules/connector-colour.ts';
import { codedRegisters, inspectCodes, inspectUndefined } from './rules/declarations.ts';
import { inspectEncoderInput, inspectHdmiInput } from './rules/encoders.ts';
import { inspectLoads } from './rules/loads.ts';
import { backEndBuffers, frontEndBuffers, inspectBuffer, type BufferInUse } from './rules/memory.ts';
import * as links from './rules/links.ts';

/** What a checker remembers between inspections. `explain` looks only once, and needs none of it. */
export interface InspectionMemory {
  historyOf(block: Block): History;
  /** The faults that each block had by itself, and the digests of the state in which it had them. */
  readonly own: Map<Block, { readonly digests: readonly number[]; readonly faults: readonly Fault[] }>;
}

/** One walk from the screens back to memory, with every rule on the state applied to the blocks on the way. */
export class PathInspection {
  readonly faults: Fault[] = [];
  readonly buffers: BufferInUse[] = [];
  /** The back ends and front ends that make a picture, each with its screen if it has one. */
  readonly engines = new Map<Debe | Defe, number | undefined>();
  #screen?: number;

  constructor(
    private readonly chip: Chip,
    private readonly memory?: InspectionMemory,
  ) {}

  /** The whole display side of the chip. */
  everything(): this {
    const { chip } = this;
    const { ccu, tcons, hdmi, tvEncoders } = chip;
    this.#own(ccu);
    for (const [screen, tcon] of tcons.entries()) {
      const isInUse = tcon.channels.some(({ fields }) => tcon.registers.active.isSet(fields.enable));
      this.#onScreen(screen, () =>
        this.#own(tcon, (look) => isInUse && inspectCodes(look, codedRegisters(tcon)), [ccu]),
      );
    }
    const upstream = [ccu, ...tcons, hdmi, ...tvEncoders];
    this.#own(hdmi, (look) => inspectHdmiInput(look, chip), upstream);
    for (const encoder of tvEncoders) this.#own(encoder, (look) => inspectEncoderInput(look, chip, encoder), upstream);
    for (const scan of chip.paths.scans) if (scan.raster.running) this.scan(scan);
    for (const frontEnd of chip.frontEnds) {
      const taker = chip.backEnds[frontEnd.backEndIndex ?? -1] as Debe | undefined;
      // The input may show a front end without the back end that it feeds.
      if (!frontEnd.obstacle && taker && !taker.registers.mentioned) this.frontEnd(frontEnd);
    }
    return this;
  }

  /** The back end that one scan takes, and all that feeds it. */
  scan(scan: Scan): this {
    const { chip } = this;
    const { screen, channel } = scan;
    const backEnd = chip.paths.backEndOf(scan);
    if (!backEnd) return this;
    this.#onScreen(screen, () => {
      const inspected = this.inspected(backEnd);
      if (!links.inspectRoute(chip, inspected, screen, channel)) return;
      const plan = this.backEnd(backEnd, channel);
      if (!channel) return;
      links.inspectScan(inspected, plan, channel, this.inspected(chip.tcons[screen]).look);
      inspectConnectorColour(inspected.look, chip, backEnd, { ...scan, channel });
    });
    return this;
  }

  backEnd(block: Debe, channel?: Channel): DebePlan {
    const [inspected, plan] = [this.inspected(block), block.plan()];
    if (this.engines.has(block)) return plan;
    this.engines.set(block, this.#screen);
    links.inspectDramGate(inspected, plan);
    this.#own(
      block,
      (look) => {
        const [used, history] = [registersInUse(look.active, plan), this.memory?.historyOf(block)];
        inspectBackEndColour(look, plan);
        inspectCodes(look, used);
        if (history) inspectUndefined(look, used, (offset) => history.isGiven(offset));
      },
      [this.chip.ccu],
    );
    this.#read(backEndBuffers(inspected.look, plan));
    for (const layer of plan.layers.toReversed()) {
      if (layer.source.kind !== 'frontEnd') continue;
      const frontEnd = this.chip.frontEnds[layer.source.index];
      if (!links.inspectLayerSource(this.chip, inspected, layer, frontEnd)) continue;
      this.frontEnd(frontEnd);
      links.inspectVideoLayer(inspected.look, plan, layer, this.inspected(frontEnd), channel);
    }
    return plan;
  }

  frontEnd(block: Defe): void {
    if (this.engines.has(block)) return;
    this.engines.set(block, this.#screen);
    const [inspected, plan] = [this.inspected(block), block.plan()];
    this.#own(block, (look) => {
      inspectFrontEndColour(look, plan);
      inspectCodes(look, codedRegisters(block));
    });
    this.#read(frontEndBuffers(inspected.look, plan));
    if (plan.input.kind !== 'backEnd') return;
    const backEnd = this.chip.backEnds[plan.input.index];
    links.inspectCapture(this.chip, inspected, this.inspected(backEnd));
    if (backEnd.registers.mentioned && !backEnd.obstacle) this.backEnd(backEnd);
  }

  /** What waits for a load. That depends on more than the active registers, so it is never remembered. */
  loadFaults(): Fault[] {
    return [...this.engines].flatMap(([engine, screen]) => {
      const look = new Inspection(engine.registers);
      inspectLoads(look, engine);
      return look.faults.map((fault) => ({ ...fault, screen }));
    });
  }

  inspected<Kind extends Block>(block: Kind): links.Inspected<Kind> {
    return { block, look: new Inspection(block.registers, this.faults) };
  }

  /** Marks the faults that `inspect` finds as belonging to a screen. */
  #onScreen(screen: number, inspect: () => void): void {
    const { faults } = this;
    const first = faults.length;
    this.#screen = screen;
    inspect();
    this.#screen = undefined;
    for (let at = first; at < faults.length; at++) faults[at] = { ...faults[at], screen };
  }

  #read(buffers: readonly BufferInUse[]): void {
    for (const buffer of buffers) inspectBuffer(buffer, this.chip.dram);
    this.buffers.push(...buffers);
  }

  /** Applies a block's own rules and `more`, unless neither it nor one of `alsoOn` has changed since they last were. */
  #own(block: Block, more?: (look: Inspection) => unknown, alsoOn: readonly Block[] = []): void {
    const { memory } = this;
    const digests = memory ? [block, ...alsoOn].map((each) => memory.historyOf(each).digests.own) : [];
    let own = memory?.own.get(block);
    if (!own?.digests.every((digest, at) => digest === digests[at])) {
      const look = new Inspection(block.registers);
      block.inspect(look);
      more?.(look);
      own = { digests, faults: look.faults };
      memory?.own.set(block, own);
    }
    this.faults.push(...own.faults);
  }
}

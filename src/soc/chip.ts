import { Ccu } from '../ccu/ccu.ts';
import { Assumptions } from '../core/assumptions.ts';
import type { Block } from '../core/block.ts';
import { Bus } from '../core/bus.ts';
import { Dram } from '../core/dram.ts';
import type { SourceLocation } from '../core/errors.ts';
import { FaultTracker } from '../core/fault-tracker.ts';
import { Interrupts } from '../core/interrupts.ts';
import type { Profile } from '../core/profile.ts';
import { Timeline } from '../core/timeline.ts';
import { Csi } from '../csi/csi.ts';
import { Debe } from '../debe/debe.ts';
import { Defe } from '../defe/defe.ts';
import { Hdmi } from '../hdmi/hdmi.ts';
import { Mixer } from '../mixer/mixer.ts';
import { Pio } from '../pio/pio.ts';
import { PixelEngine, type BackendChoice, type PixelBlockContext } from '../pixel/engine.ts';
import { Tcon } from '../tcon/tcon.ts';
import { Tvd } from '../tvd/tvd.ts';
import { Tve } from '../tve/tve.ts';
import { ASSUMPTIONS } from './assumptions.ts';
import { Buffers } from './buffers.ts';
import { CATALOGUE, findEntry, type CatalogueEntry } from './catalogue.ts';
import { DisplayPaths } from './display-paths.ts';
import { wireEncoders } from './encoder-inputs.ts';
import { Pacing } from './pacing.ts';

export interface ChipOptions {
  /** A power of two up to 2 GiB; 1 GiB by default. It costs nothing until it is touched. */
  readonly dramBytes?: number;
  /** The kernels to use; all give the same bytes. `auto`, the default, takes SIMD where it can. */
  readonly backend?: BackendChoice;
  /** Rival rules by the name of their assumption, such as `{ 'csc-rounding': 'truncate' }`. */
  readonly assume?: Readonly<Record<string, string>>;
  /** The rules that `a20sim probe` found on a board; see `parseProfile`. `assume` wins where both name a rule. */
  readonly profile?: Profile;
  /**
   * Starts as the chip does at power-on, with every clock off and every block in reset.
   * By default a register that was never written is unknown, and a clock or enable that is unknown is taken as on.
   */
  readonly coldStart?: boolean;
  /** Lets other threads work on this chip's memory; see `useThreads` in `a20sim/accel`. */
  readonly sharedMemory?: boolean;
}

/** The A20's video blocks, wired together. */
export class Chip {
  readonly interrupts = new Interrupts();
  readonly timeline = new Timeline(() => this.interrupts.deliver());
  readonly faults = new FaultTracker();
  readonly findings = this.faults.findings;
  readonly assumptions: Assumptions;
  readonly dram: Dram;
  readonly pixels: PixelEngine;
  readonly buffers: Buffers;

  readonly ccu: Ccu;
  readonly frontEnds: readonly Defe[];
  readonly backEnds: readonly Debe[];
  readonly tcons: readonly Tcon[];
  readonly hdmi: Hdmi;
  readonly tvEncoders: readonly Tve[];
  readonly mixer: Mixer;
  readonly cameras: readonly Csi[];
  readonly tvDecoder: Tvd;
  readonly pins: Pio;

  readonly bus: Bus;
  readonly paths: DisplayPaths;
  readonly pacing: Pacing;
  /** The lines of the DRM state that came off a board with the registers, which `check` holds them to. */
  collectedState?: readonly { readonly text: string; readonly source: SourceLocation }[];

  /** `dram` is for those who make many chips in turn: a new memory costs the garbage collector a full pass. */
  constructor(
    readonly options: ChipOptions = {},
    dram = new Dram(options.dramBytes, options.sharedMemory ? 'shared' : 'private'),
  ) {
    const { backend, assume, profile, coldStart } = options;
    this.assumptions = new Assumptions(ASSUMPTIONS, assume, profile);
    this.dram = dram;
    this.pixels = new PixelEngine(this.dram, backend);
    this.buffers = new Buffers(this.pixels, this.faults);

    this.ccu = new Ccu(this.#context('CCU'));
    this.frontEnds = this.#contexts('DEFE').map((context, index) => this.#frontEnd(context, index));
    this.backEnds = this.#contexts('DEBE').map((context, index) => this.#backEnd(context, index));
    this.tcons = this.#contexts('TCON').map((context) => new Tcon(context));
    this.hdmi = new Hdmi(this.#context('HDMI'));
    this.tvEncoders = this.#contexts('TVE').map((context) => new Tve(context));
    this.mixer = new Mixer(this.#context('MP'));
    this.cameras = this.#contexts('CSI').map((context, index) => new Csi(context, index));
    this.tvDecoder = new Tvd(this.#context('TVD'));
    this.pins = new Pio(this.#context('PIO'));

    const display = [...this.frontEnds, ...this.backEnds, ...this.tcons, this.hdmi, ...this.tvEncoders];
    const blocks = [this.ccu, ...display, this.mixer, ...this.cameras, this.tvDecoder, this.pins];
    this.bus = new Bus(blocks, this.dram, this.faults, this.interrupts);
    this.paths = new DisplayPaths(this);
    this.pacing = new Pacing({
      timeline: this.timeline,
      bus: this.bus,
      paths: this.paths,
      otherPacers: [...this.cameras, this.tvDecoder, ...this.frontEnds],
      hasJob: () =>
        this.frontEnds.some(({ running }) => running) || [...this.backEnds, this.mixer].some(({ hasJob }) => hasJob),
    });

    wireEncoders(this);
    this.ccu.changed.on((live) => this.#distributeClocks(live));
    if (coldStart) this.startCold();
    else this.#distributeClocks(false);
  }

  /** Takes every register that was not written yet as holding its reset value, and no longer as unknown. */
  startCold(): void {
    // Board code that no display trace shows sets the pins up, so they stay unknown.
    for (const block of this.blocks) if (block !== this.pins) block.registers.knowEverything();
    this.#distributeClocks(false);
  }

  get blocks(): readonly Block[] {
    return this.bus.blocks;
  }

  #context(name: string): PixelBlockContext {
    const { base, interrupt = 0 } = findEntry(name) as CatalogueEntry;
    const { timeline, dram, faults, assumptions, pixels } = this;
    return { name, base, interrupt: this.interrupts.source(interrupt), timeline, dram, faults, assumptions, pixels };
  }

  /** One for each instance of a kind of block. */
  #contexts(kind: string): PixelBlockContext[] {
    return CATALOGUE.filter(({ name }) => name.startsWith(kind)).map(({ name }) => this.#context(name));
  }

  #frontEnd(context: PixelBlockContext, index: number): Defe {
    return new Defe({
      ...context,
      backEnd: (backEnd, parity) => this.paths.feedForFrontEnd(index, backEnd, parity),
      pullBackEnd: (backEnd) => this.paths.runUnpaced(backEnd),
    });
  }

  #backEnd(context: PixelBlockContext, index: number): Debe {
    return new Debe({
      ...context,
      frontEnd: (frontEnd, parity) => this.paths.feedForBackEnd(index, frontEnd, parity),
      runUnpaced: () => this.paths.runUnpaced(index),
    });
  }

  #distributeClocks(live: boolean): void {
    const { ccu } = this;
    this.frontEnds.forEach((block, index) => block.setSupply(ccu.frontEnd(index), live));
    this.backEnds.forEach((block, index) => block.setSupply(ccu.backEnd(index), live));
    this.tcons.forEach((block, index) => block.setSupply(ccu.tcon(index), live));
    this.tvEncoders.forEach((block, index) => block.setSupply(ccu.tvEncoder(index), live));
    this.cameras.forEach((block, index) => block.setSupply(ccu.camera(index), live));
    this.hdmi.setSupply(ccu.hdmi(), live);
    this.mixer.setSupply(ccu.mixer(), live);
    this.tvDecoder.setSupply(ccu.tvDecoder(), live);
  }
}

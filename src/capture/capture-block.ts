import { Block, type BlockShape } from '../core/block.ts';
import type { Pacer } from '../core/timeline.ts';
import type { PixelBlockContext } from '../pixel/engine.ts';
import type { Port } from './port.ts';
import type { CameraSource } from './signal.ts';

/** What the CSIs and the TV decoder have in common: connectors for cameras, and the moments at which their set-up counts. */
export abstract class CaptureBlock extends Block<PixelBlockContext> {
  abstract readonly ports: readonly Port[];
  #inspected?: readonly unknown[];

  protected constructor(context: PixelBlockContext, shape: Omit<BlockShape, 'bytes'>) {
    super(context, { ...shape, bytes: 0x1000 });
  }

  /** Each input goes at its own rate; the first that runs is the one that counts. */
  get pacer(): Pacer | undefined {
    return this.ports.find(({ running }) => running);
  }

  connect(source: CameraSource | undefined, port = 0): void {
    this.ports[port].connect(source);
    this.dropFrames(port);
    this.update();
  }

  /**
   * Inspects the set-up, if capture is on. The hardware looks at it only when a frame starts, so the order of the writes
   * does not matter: this runs before time passes, and before capture is switched off.
   */
  inspectSetUp(): void {
    const state = [this.registers.revision, this.supply];
    if (state.every((part, index) => part === this.#inspected?.[index])) return;
    this.#inspected = state;
    this.inspectState('set-up', (look) => this.inspect(look));
  }

  /** Forgets the frames that were arriving on a connector. */
  protected abstract dropFrames(port: number): void;
}

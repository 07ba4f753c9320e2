/** Delivers frames in order, while a few later ones are still being computed. */
export class FrameQueue {
  readonly #pending: Promise<Uint8Array>[] = [];

  /** With a `depth` of 1, each frame is delivered before the next is started. */
  constructor(
    private readonly depth: number,
    private readonly deliver: (frame: Uint8Array) => Promise<void>,
  ) {}

  async add(frame: Promise<Uint8Array>): Promise<void> {
    // Its failure is reported when its turn comes, and not as a rejection that nobody handled.
    frame.catch(() => undefined);
    this.#pending.push(frame);
    await this.#leave(this.depth - 1);
  }

  finish(): Promise<void> {
    return this.#leave(0);
  }

  async #leave(count: number): Promise<void> {
    while (this.#pending.length > count) await this.deliver(await (this.#pending.shift() as Promise<Uint8Array>));
  }
}

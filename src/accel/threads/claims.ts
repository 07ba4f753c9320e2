/** How threads divide a frame's rows, through a few words of shared memory. */

const BAND_ROWS = 8;
const [ROWS_DONE, FAILED, FIRST_BAND] = [0, 1, 2];
/** About a band's time. Being put to sleep and woken takes longer than that. */
const SPIN_MS = 0.1;
const LONGEST_WAIT_MS = 30_000;

export class Claims {
  readonly words: Int32Array;

  /** Another thread joins by passing `words`. */
  constructor(
    private readonly height: number,
    words?: Int32Array,
  ) {
    this.words = words ?? new Int32Array(new SharedArrayBuffer(4 * (FIRST_BAND + Math.ceil(height / BAND_ROWS))));
  }

  /**
   * A thread runs down its own share and then helps from the bottom up, row by row, so its line buffers stay warm.
   * A band counts as done when the row after its last is asked for.
   */
  *rowsFor(thread: number, threads: number): Iterable<number> {
    const bands = this.words.length - FIRST_BAND;
    for (let band = Math.floor((thread * bands) / threads); band < bands && this.#claim(band); band++)
      yield* this.#rows(band, 'down');
    for (let band = bands - 1; band >= 0; band--) if (this.#claim(band)) yield* this.#rows(band, 'up');
  }

  fail(): void {
    Atomics.store(this.words, FAILED, 1);
    Atomics.notify(this.words, ROWS_DONE);
  }

  /** Waits for the bands that other threads hold. False if one of them failed or went silent. */
  awaitRest(): boolean {
    for (const sleepsFrom = performance.now() + SPIN_MS; ;) {
      const done = Atomics.load(this.words, ROWS_DONE);
      if (done === this.height) return true;
      if (performance.now() < sleepsFrom) continue;
      if (
        Atomics.load(this.words, FAILED) ||
        Atomics.wait(this.words, ROWS_DONE, done, LONGEST_WAIT_MS) === 'timed-out'
      )
        return false;
    }
  }

  #claim(band: number): boolean {
    return Atomics.exchange(this.words, FIRST_BAND + band, 1) === 0;
  }

  *#rows(band: number, direction: 'down' | 'up'): Iterable<number> {
    const [top, bottom] = [band * BAND_ROWS, Math.min(this.height, (band + 1) * BAND_ROWS)];
    for (let y = top; y < bottom; y++) yield direction === 'down' ? y : top + bottom - 1 - y;
    if (Atomics.add(this.words, ROWS_DONE, bottom - top) + bottom - top === this.height)
      Atomics.notify(this.words, ROWS_DONE);
  }
}

export interface Range {
  readonly start: number;
  /** Exclusive. */
  readonly end: number;
}

/** A set of addresses, kept as sorted ranges that neither overlap nor touch. */
export class RangeSet {
  readonly #ranges: Range[] = [];

  get ranges(): readonly Range[] {
    return this.#ranges;
  }

  add(start: number, end: number): void {
    if (end <= start) return;
    const first = this.#firstEndingFrom(start);
    const known = this.#ranges.at(first);
    if (known && known.start <= start && end <= known.end) return;
    let last = first;
    for (; last < this.#ranges.length && this.#ranges[last].start <= end; last++) {
      start = Math.min(start, this.#ranges[last].start);
      end = Math.max(end, this.#ranges[last].end);
    }
    this.#ranges.splice(first, last - first, { start, end });
  }

  clear(): void {
    this.#ranges.length = 0;
  }

  /** How many addresses of a range are in the set. */
  overlap(start: number, end: number): number {
    let count = 0;
    for (let i = this.#firstEndingFrom(start); i < this.#ranges.length && this.#ranges[i].start < end; i++) {
      count += Math.min(end, this.#ranges[i].end) - Math.max(start, this.#ranges[i].start);
    }
    return count;
  }

  #firstEndingFrom(address: number): number {
    let [low, high] = [0, this.#ranges.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#ranges[middle].end < address) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** What the GPU back end has done in this process. Tests prove with it that nothing fell back to the CPU. */
class Tally {
  uploadedBytes = 0;
  readBackBytes = 0;
  readBacks = 0;
  /** Of the buffers that were made on the device. */
  allocatedBytes = 0;
  dispatches = 0;
  /** Of gpu.js's kernels, which score tables. */
  floatDispatches = 0;
  compiledPasses = 0;
  /** Frames and jobs that the CPU computed instead. */
  fallbacks = 0;
  /** The main thread's own work: planning passes, uploading, and copying results out. */
  hostMs = 0;

  reset(): void {
    Object.assign(this, new Tally());
  }

  timed<Result>(work: () => Result): Result {
    const start = performance.now();
    try {
      return work();
    } finally {
      this.hostMs += performance.now() - start;
    }
  }
}

export const tally = new Tally();

const MIB = 2 ** 20;

/** Bounds on what a user's input may ask for. Each lies well above real use. */
export const LIMITS = {
  /** Characters in a line of a text input. */
  lineLength: 65_536,
  /** Bytes of one text input, after decompression. */
  textBytes: 2048 * MIB,
  /** Bytes and lines of a text that is held whole, such as a mode, a board's description or a baseline. */
  wholeTextBytes: 16 * MIB,
  wholeTextLines: 500_000,
  /** Bytes in an archive of dumps, or in one collected frame buffer. */
  archiveBytes: 128 * MIB,
  /** Bytes of a file that is read whole: a picture, a kernel, an initrd. */
  fileBytes: 512 * MIB,
  /** Pixels along either side of a picture that is read; the hardware's own maximum is 8192. */
  pictureSide: 16_384,
  /** Frames that one `wait` or `--frames` lets pass: over four hours at 60 Hz. */
  frames: 1_000_000,
  /** Words that one command may fill. */
  repeat: 64 * MIB,
  /** Nesting of `include`, and the number of files that one script may include in all. */
  includeDepth: 16,
  includes: 1000,
  /** Distinct findings kept for one rule; the rest are counted into the last. */
  findingsPerRule: 100,
} as const;

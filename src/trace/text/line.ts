/** One line of a user's text, once it has been cleaned. */
export interface CleanLine {
  /** It keeps its indentation. It is empty if the line was joined to another, or if a patch removes it. */
  text: string;
  /** What logs, mail and the like had put before the text. */
  margin: string;
  /** The input ends in this line, with no line ending, so it may have been cut short. */
  isUnfinished?: boolean;
}

/** A line while it is being cleaned. */
export interface Draft extends CleanLine {
  /** The columns that it covered on the terminal, margin and all. */
  readonly columns: number;
  /** For a line that was wrapped: the columns of its last piece. The pieces after its first are `isJoined`. */
  lastColumns?: number;
  isJoined?: boolean;
  /** It is empty or a trace's event with nothing around it, so it is the rest of no other line. */
  readonly isPlain?: boolean;
  /** It is binary or overlong, and is passed on as it came for the reader to refuse. */
  readonly isOpaque?: boolean;
}

/** A serial console logs a few NULs when the board resets. */
const MOST_STRAY_NULS = 16;

export function isBinary(raw: string): boolean {
  return raw.includes('\0') && raw.split('\0').length > MOST_STRAY_NULS + 1;
}

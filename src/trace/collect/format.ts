/** The file that `a20sim collect` makes on a board is text in sections, each of which starts with a marked line. */

/** No shell, log or Markdown gives this a meaning, and U-Boot's `echo` can print it. */
export const MARK = '::a20sim';
export const FORMAT_VERSION = 1;

export interface CollectOptions {
  /** Also saves the memory that the screen shows. */
  readonly frameBuffers?: boolean;
}

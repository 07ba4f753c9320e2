/** Finds what logs, mail and Markdown put before a line's own text. Each margin takes at most one space with it. */
import { startsData, startsForCertain } from './shapes.ts';

const CLOCK = '\\d\\d:\\d\\d:\\d\\d(?:[.,]\\d+)?';
const DATE = `(?:[a-z]{3} )?(?:[a-z]{3} [ \\d]?\\d|\\d{4}[-/]\\d\\d[-/]\\d\\d)[ T]${CLOCK}(?:Z|[+-]\\d\\d:?\\d\\d| UTC| [A-Z]{1,3}[SDE]T| \\d{4}(?= ))?`;
const PROGRAM = '(?:kernel|[\\w./@()-]+\\[\\d+\\]):';

/** The time that printk puts before a message, with its level and its caller. */
export const KERNEL_STAMP = /(?:<\d{1,2}>)?\[ *\+?\d{1,7}\.\d{6}\](?:\[ *[TC]\d+\])?(?: |$)/;

const LOG_MARGINS = [
  // syslog and the journal: a date, a host or a facility, and the program.
  `${DATE} (?:[\\w.-]+ ){1,2}${PROGRAM}`,
  `${DATE} (?![\\da-f]{3,8}:)[\\w.-]+ (?:[a-z\\d]+\\.[a-z]+ )?[g-z][\\w.-]*:(?= )`,
  `(?:\\[ *\\d+\\.\\d+\\]|\\d{10}\\.\\d{6}) [\\w.-]+ ${PROGRAM}`,
  // Android's logcat.
  `\\d\\d-\\d\\d ${CLOCK} +\\d+ +\\d+ [VDIWEF] [^:]{0,40}:|[VDIWEF]/[\\w.-]+ *\\( *\\d+\\):`,
  // GitHub, GitLab, Jenkins, Docker and `ts`.
  `(?:[^\\t]{1,80}\\t[^\\t]{1,80}\\t)?${DATE}(?: \\d\\d[OE]\\+?(?= ))?|${CLOCK}(?= |$)`,
  '#\\d+ \\d+\\.\\d{1,3}(?= )|[a-z][\\w.-]*[-_]\\d+ +\\|(?= |$)',
  // dmesg in its several formats, `/dev/kmsg`, and the stamps of terminal programs.
  '(?:kern|user|daemon) *:[a-z]+ *:|<\\d{1,2}>(?![;,])|\\d{1,2},\\d+,\\d+,[-c+](?:,caller=\\w+)?;',
  '\\[ *\\+?\\d+\\.\\d+(?: +<? *\\d+\\.\\d+>?)?\\]|\\[ *[TC]\\d+\\]|\\[[\\w :./-]{0,24}\\d\\d:\\d\\d[\\w :.,+-]{0,24}\\]',
  // A driver's name and device, as dev_info prints them, and DRM's own tag.
  '[a-z][\\w-]+ (?:display-engine|[\\da-f]{7,8}\\.[a-z][\\w-]*):(?= |$)|\\[drm(?::[\\w.]+(?: \\[\\w+\\])?)?\\]|kernel:(?= )',
];
// Without the look-ahead, every margin is tried again at each space of an indented line.
const LOG_MARGIN = new RegExp(`^\\s*(?=\\S)(?:${LOG_MARGINS.join('|')}) ?`, 'i');

/** A device tree's `>;` and the `| FLAG` that goes on from a line of C are no quoting. */
const QUOTING = /^(?:\s*(?:>(?!\s*[;,])|&gt;)| {0,3}\|(?!=)) ?/;
/** `cat -n` and `nl` pad their numbers to six columns. */
const PADDED_NUMBER = /^(?=[ \d]{6}\t) +\d+\t/;
const BULLET = /^\s*[-*•◦‣] +(?:\[[ x]\] )?(?![\d\s(/])/;
/** These could also be a sign, an index or an offset, so they count only before a line of a known kind. */
const DOUBTFUL =
  /^\s*(?:[-*•◦‣+] +|(?:[\w./-]+\.[a-z]\w*:)?[1-9]\d{0,6}(?:[.)] +|: ?|\s*[|│] ?|\s+)|[\w./-]+\.(?:txt|log|sh):)/;
const INLINE_CODE = /^\s*(?:\*\*)?(`{1,3})([^`]+)\1(?:\*\*)?(?:[.,;:]|,? [^`]*)?\s*$|^\s*<code>(.*)<\/code>\s*$/;
const MOST_MARGINS = 12;

/** How many characters at the start of a text are one margin. */
function marginAt(text: string): number {
  const sure = LOG_MARGIN.exec(text) ?? QUOTING.exec(text) ?? PADDED_NUMBER.exec(text) ?? BULLET.exec(text);
  if (sure) return sure[0].length;
  const doubtful = DOUBTFUL.exec(text)?.[0].length ?? 0;
  // A regmap's offset looks like a line's number, when a kernel's message follows it.
  if (/^\d{3}: \[ *\d/.test(text)) return 0;
  const rest = text.slice(doubtful);
  if (doubtful === 0 || (startsData(text) && !(/^\d{1,4}: /.test(text) && startsForCertain(rest)))) return 0;
  const isData = startsData(rest) && !/^\s*(?:[#%]|0x\w+$)/.test(rest);
  const isBulleted = /^\s*[-*•◦‣+]|^\s*\d+[.)] /.test(text) && startsData(rest);
  return isData || isBulleted || LOG_MARGIN.test(rest) || INLINE_CODE.test(rest) ? doubtful : 0;
}

/** Parts a line's margins from its text. With `keepsPlus`, it stops at a `+`, whose meaning a patch's hunk decides. */
export function splitMargin(line: string, keepsPlus = false): [margin: string, text: string] {
  let end = 0;
  for (let count = 0; count < MOST_MARGINS; count++) {
    const rest = line.slice(end);
    if (keepsPlus && rest[0] === '+') break;
    const length = rest[0] === '+' ? 1 : marginAt(rest);
    if (length === 0) break;
    end += length;
  }
  return [line.slice(0, end), line.slice(end)];
}

/** The code of a line that is Markdown's inline code, with or without a remark after it. */
export function withoutCodeMarks(text: string): string {
  const match = text.includes('`') || text.includes('<code>') ? INLINE_CODE.exec(text) : null;
  return match ? (match[2] ?? match[3]) : text;
}

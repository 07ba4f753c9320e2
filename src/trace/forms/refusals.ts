/** How shells, U-Boot, debuggers and register tools say that they did not do what was typed. */

export interface Refusal {
  readonly text: string;
  /** The program that is missing or that complains, if the line names one. */
  readonly program?: string;
}

const SHELL = /^(?:-?[\w/.-]*sh|sudo|fish|env|\S+(?=: line \d))(?:: (?:line )?\d+)?: (.+)$/i;
const COMPLAINT = /^([\w./-]+(?:\(\))?): (.+)$/;
const FAILURE =
  /not found|unknown command|no such file|denied|not permitted|invalid|illegal|syntax error|can(?:no|')t |bad |out of range|format error|password (?:is required|attempts?)|inaccessible|i(?:nput)?\/o(?:utput)? error|bus error|segmentation fault|read-only/i;
const MISSING = [
  /command not found: (\S+)$|unknown command:? '?([^\s']+)/i,
  /^(?:exec: |unable to execute )?(\S+): (?:(?:command |applet |inaccessible or )?not found|no such file|permission denied|cannot execute)/i,
];
const ON_ITS_OWN = [
  /^(?:no )?command '([^\s']+)' (?:not found|found, did|is available)|^the program '([^\s']+)' is currently not/i,
  /^unknown command '([^\s']+)'|^invalid command name "([^\s"]+)"|^undefined command: "(\w+)"/i,
  /^(m[wdm]|nm) - memory |^usage:(?:\s+(\S+)|$)|^busybox v\d.* multi-call binary/i,
  /^(?:bus error|segmentation fault|illegal instruction|killed|data abort)(?: \(core dumped\))?$/i,
  /^error at line \d+, file \S+ \(\d+\) \[|^illegal data type |^\S+ is not in the sudoers file/i,
  /^cannot access memory at address |^(?:error: )?(?:target not (?:halted|examined)|failed to (?:write|read) memory)/i,
  /^error: .*(?:fel device not found|permission)|^usb_bulk_\w+\(\) error/i,
];
/** They speak for the tool that they start, or for the file or the call that failed it. */
const GO_BETWEEN = /^(?:mmap|open|mem|error|dump|write)(?:\(\))?$/i;

function named(text: string, path: string | undefined): Refusal {
  const program = path?.split('/').at(-1)?.toLowerCase();
  return { text, program: program === undefined || GO_BETWEEN.test(program) ? undefined : program };
}

const firstGroup = (match: RegExpExecArray | null | undefined): string | undefined => match?.slice(1).find(Boolean);

/** No refusal is longer, and none is a trace's event. */
const LONGEST = 200;

export function refusalIn(text: string): Refusal | undefined {
  if (text.length > LONGEST || /^[\d#]|reg=/.test(text)) return undefined;
  for (const shape of ON_ITS_OWN) if (shape.test(text)) return named(text, firstGroup(shape.exec(text)));
  const shell = SHELL.exec(text)?.[1];
  const [, speaker, complaint] = COMPLAINT.exec(text) ?? [];
  if (!FAILURE.test(shell ?? complaint ?? '')) return undefined;
  return named(text, shell ? firstGroup(MISSING.map((shape) => shape.exec(shell)).find(Boolean)) : speaker);
}

/** Whether a refusal can be about a command, given as it was typed. */
export function concerns({ program }: Refusal, command: string): boolean {
  const words = command.toLowerCase().split(/[\s/]+/);
  return program === undefined || words.some((word) => word === program || word.startsWith(`${program}.`));
}

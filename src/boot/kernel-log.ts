/** Picks the kernel's warnings, errors and oopses out of its console. */
import type { SerialConsole } from './console.ts';

export interface Complaint {
  /** Its first line. */
  readonly headline: string;
  readonly isOops: boolean;
  /** The lines that say where it happened: `PC is at`, `LR is at` and the call trace. */
  readonly details: readonly string[];
}

/** The time, and the caller if the kernel has PRINTK_CALLER; syslog(2) puts the level first. */
const PREFIX = /^(?:<\d+>)?(?:\[ *\d+\.\d+\])?(?:\[ *[TC]\d+\])? ?/;
const OOPS = /^(Unable to handle kernel|Unhandled (fault|prefetch abort)|Internal error:|kernel BUG at)/;
const WARNING = /^(WARNING:|BUG:|Division by zero in kernel|UBSAN:)/;
const ERROR = /\*ERROR\*/;
const PLACE = /^(Internal error:|PC is at|LR is at)/;
/** Older kernels put an address in brackets before each name, and the name in parentheses. */
const FRAME = /^ *(?:\[<\w+>\] )?\(?[\w.]+(?: \[\w+\])?\)? from (?:\[<\w+>\] )?\(?[\w.]+\+0x/;
/** The frames of the code that prints a warning. */
const REPORTING = /^ *(?:\[<\w+>\] )?\(?(unwind_backtrace|dump_backtrace|show_stack|dump_stack\w*|__warn)\b/;
const END = /^---\[ end trace|^Kernel panic/;
const [MOST_DETAILS, MOST_COMPLAINTS] = [32, 256];

export function withoutPrefix(line: string): string {
  return line.replace(PREFIX, '');
}

export function describeComplaint({ headline, details }: Complaint): string {
  return [headline, ...details.map((line) => `  ${line}`)].join('\n');
}

export class KernelLog {
  readonly #complaints: Complaint[] = [];
  #open?: Complaint & { readonly details: string[] };
  #oops?: Complaint;

  constructor(console: Pick<SerialConsole, 'line'>) {
    console.line.on((line) => this.#hear(withoutPrefix(line)));
  }

  /** The first oops, after which nothing that the kernel does can be trusted. */
  get oops(): Complaint | undefined {
    return this.#oops;
  }

  /** The complaints since the last call. */
  take(): Complaint[] {
    return this.#complaints.splice(0);
  }

  #hear(text: string): void {
    const open = this.#open;
    const isOops = OOPS.test(text);
    // "Internal error" is the second line of an oops that began with the fault.
    const goesOn = open?.isOops && open.details.length === 0 && PLACE.test(text);
    if (!goesOn && (isOops || WARNING.test(text))) {
      this.#add((this.#open = { headline: text, isOops, details: [] }));
      if (isOops) this.#oops ??= this.#open;
    } else if (ERROR.test(text)) this.#add({ headline: text, isOops: false, details: [] });
    else if (END.test(text)) this.#open = undefined;
    else if (open && open.details.length < MOST_DETAILS && !REPORTING.test(text)) {
      if (PLACE.test(text) || FRAME.test(text)) open.details.push(text.trim());
    }
  }

  #add(complaint: Complaint): void {
    if (this.#complaints.length < MOST_COMPLAINTS) this.#complaints.push(complaint);
  }
}

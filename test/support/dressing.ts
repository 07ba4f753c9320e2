/** Makes clean inputs whose meaning is known, and does to them what terminals, logs, mail and serial lines do. */
import { cleanText } from '../../src/trace/lines.ts';
import { TraceReader } from '../../src/trace/reader.ts';

export class Dice {
  constructor(private state: number) {}

  word() {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (mixed ^ (mixed >>> 15)) >>> 0;
  }

  below = (count: number) => this.word() % count;
  oneIn = (count: number) => this.below(count) === 0;
  pick = <Item>(items: readonly Item[]) => items[this.below(items.length)];
}

/** A typed line is a command, which stands behind a prompt. */
export interface Line {
  text: string;
  isTyped?: boolean;
}

export interface Sample {
  form: string;
  lines: Line[];
  /** As `accessesOf` words them. */
  accesses: string[];
}

const BASE = 0x01e60000;
const FOLDER = '/sys/kernel/debug/regmap/1e60000.display-backend';
const h = (value: number, digits = 8) => value.toString(16).padStart(digits, '0');
const typed = (text: string) => ({ text, isTyped: true });
const printed = (text: string) => ({ text });

function textColumn(words: number[]) {
  const bytes = [...new Uint8Array(Uint32Array.from(words).buffer)];
  return bytes.map((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '.')).join('');
}

function rowsOf(words: number[], offset: number, print: (address: number, row: number[]) => string) {
  return words.flatMap((_, at) => (at % 4 ? [] : printed(print(BASE + offset + 4 * at, words.slice(at, at + 4)))));
}

const FORMS: Record<string, ['write' | 'state', (words: number[], offset: number) => Line[]]> = {
  devmem: [
    'write',
    (words, at) => words.map((word, n) => typed(`devmem 0x${h(BASE + at + 4 * n)} 32 0x${h(word, 1)}`)),
  ],
  'devmem reads': [
    'state',
    (words, at) => words.flatMap((word, n) => [typed(`devmem 0x${h(BASE + at + 4 * n)}`), printed(`0x${h(word)}`)]),
  ],
  mw: ['write', (words, at) => words.map((word, n) => typed(`mw.l ${h(BASE + at + 4 * n)} ${h(word, 1)}`))],
  md: [
    'state',
    (words, at) => [
      typed(`md.l 0x${h(BASE + at)} 0x${h(words.length, 1)}`),
      ...rowsOf(
        words,
        at,
        (address, row) =>
          `${h(address)}: ${row
            .map((word) => h(word))
            .join(' ')
            .padEnd(35)}    ${textColumn(row)}`,
      ),
    ],
  ],
  gdb: [
    'state',
    (words, at) => [
      typed(`x/${words.length}wx 0x${h(BASE + at)}`),
      ...rowsOf(words, at, (address, row) => `0x${h(address, 1)}:\t${row.map((word) => `0x${h(word)}`).join('\t')}`),
    ],
  ],
  regmap: [
    'state',
    (words, at) => [
      typed(`cat ${FOLDER}/registers`),
      ...words.map((word, n) => printed(`${h(at + 4 * n, 4)}: ${h(word)}`)),
    ],
  ],
  grep: [
    'state',
    (words, at) => words.map((word, n) => printed(`${FOLDER}/registers:${h(at + 4 * n, 4)}: ${h(word)}`)),
  ],
  ftrace: [
    'write',
    (words, at) => [
      printed(`# entries-in-buffer/entries-written: ${words.length}/${words.length}   #P:2`),
      ...words.map((word, n) =>
        printed(
          `          insmod-108     [000] d....     4.${964555 + n}: regmap_reg_write: 1e60000.display-backend ` +
            `reg=${h(at + 4 * n, 1)} val=${h(word, 1)}`,
        ),
      ),
    ],
  ],
};

export function sample(dice: Dice, forms = Object.keys(FORMS)): Sample {
  const form = dice.pick(forms);
  const [kind, write] = FORMS[form];
  const offset = 0x800 + 16 * dice.below(16);
  const words = Array.from({ length: 5 + dice.below(16) }, () => (dice.oneIn(4) ? 0 : dice.word() >>> dice.below(30)));
  const accesses = words.map((word, at) => `${kind} ${h(BASE + offset + 4 * at)}/4=${h(word)}`);
  return { form, lines: write(words, offset), accesses };
}

const PROMPTS = [
  'root@a20:~# ',
  'root@cubietruck:/sys/kernel/debug# ',
  '/ # ',
  '$ ',
  '=> ',
  'sun7i# ',
  '[me@alarm ~]$ ',
  '➜  ~ ',
  '➜  linux git:(master) ✗ ',
  '~/src ❯ ',
  'me@a20 ~ % ',
  'root@a20 /s/k/debug (main) [1]# ',
  '(venv) me@a20:~$ ',
  '130|root@android:/ # ',
  '\x1b]0;root@a20: ~\x07\x1b[01;32mroot@a20\x1b[00m:\x1b[01;34m~\x1b[00m# ',
];
const MESSAGES = [
  '[   12.345678] random: crng init done',
  '[  101.000020] sun7i-dwmac 1c50000.ethernet eth0: Link is Up - 1Gbps/Full',
  '[ 3605.120000] usb 2-1: USB disconnect, device number 2',
];
const MARGINS = [
  'Dec 21 09:00:01 a20 sh[12]: ',
  '2026-12-21T09:00:01+0000 a20 kernel: ',
  '[   12.345678] ',
  '<6>[   12.345678] sun4i-drm display-engine: [drm] ',
  '2026-12-21T09:00:01.1234567Z ',
  'test\tRun\t2026-12-21T09:00:01.1234567Z ',
  '[2026-01-02 10:11:12.123] ',
  'board-1  | ',
  '> ',
  '> > ',
  '    ',
];

/** The bytes that a line editor sends while someone types a command and mends a slip. */
function edited(dice: Dice, prompt: string, text: string) {
  const at = 1 + dice.below(text.length - 1);
  const [head, tail] = [text.slice(0, at), text.slice(at)];
  return dice.pick([
    `${prompt}${head}7\b \b${tail}`,
    `${prompt}${head}ff\b\b\x1b[K${tail}`,
    `${prompt}${head}${tail.slice(1)}${'\b'.repeat(tail.length - 1)}\x1b[1@${tail[0]}`,
    `${prompt}${head}9${tail}\x1b[${tail.length + 1}D\x1b[P`,
    `${prompt}devmem 0x01e60804 32 0xffffffff\r${prompt}${text}\x1b[J`,
  ]);
}

function interrupted(dice: Dice, line: string) {
  const at = 1 + dice.below(line.length);
  return [`${line.slice(0, at)}${dice.pick(MESSAGES)}`, line.slice(at)];
}

export const withPrompts = (lines: Line[], prompt = 'root@a20:~# ') =>
  lines.map(({ text, isTyped }) => (isTyped ? prompt + text : text));

/** What a terminal's log, or a copy of its window, holds. */
export function onTerminal(dice: Dice, lines: Line[]): string[] {
  const isCopied = dice.oneIn(3);
  const prompt = dice.pick(isCopied ? PROMPTS.slice(0, -1) : PROMPTS);
  const isNoisy = dice.oneIn(2);
  const shown = lines.flatMap(({ text, isTyped }) => {
    const line = isTyped ? prompt + text : text;
    const dropped = isTyped && dice.oneIn(8) ? [`${prompt}devmem 0x01e60800 32 0^C`] : [];
    if (isTyped && !isCopied && dice.oneIn(4)) return [...dropped, edited(dice, prompt, text)];
    if (!isNoisy || !dice.oneIn(6) || line.includes('\x1b')) return [...dropped, line];
    return [...dropped, ...(dice.oneIn(3) ? [dice.pick(MESSAGES), line] : interrupted(dice, line))];
  });
  const columns = dice.pick([60, 72, 80, 80, 100]);
  const wrapped = (line: string) => line.match(new RegExp(`.{1,${columns}}`, 'g')) ?? '';
  return isCopied && !shown.some((line) => line.includes('\t')) ? shown.flatMap(wrapped) : shown;
}

/** What logs, CI, mail, Markdown and patches put around a text. */
export function wrappedUp(dice: Dice, lines: string[]): string {
  const first = 1 + dice.below(200);
  const layers = [
    (each: string[]) => ((margin) => each.map((line) => margin + line))(dice.pick(MARGINS)),
    (each: string[]) => each.map((line, at) => `${`${first + at}`.padStart(6)}\t${line}`),
    (each: string[]) => each.map((line, at) => `${first + at}: ${line}`),
    (each: string[]) => [
      '--- /dev/null',
      '+++ b/log.txt',
      `@@ -0,0 +1,${each.length} @@`,
      ...each.map((line) => `+${line}`),
    ],
    (each: string[]) => each.map((line) => line.replace(/"([^"]*)"/g, '“$1”')),
    (each: string[]) => ['Hello, this is what my board says:', '```', ...each, '```', 'Thanks for any help.'],
  ];
  // A carriage return draws over whatever a later tool has put before the line.
  const isRaw = lines.some((line) => line.includes('\r'));
  const chosen = layers.filter((_, at) => dice.oneIn(3) && !(isRaw && at < 4));
  const ending = dice.pick(['\n', '\n', '\r\n']);
  return chosen.reduce((each, layer) => layer(each), lines).join(ending) + ending;
}

export function inMarkdown(dice: Dice, lines: Line[]): string[] {
  const dress = dice.pick([(text) => `- ${text}`, (text) => `\`${text}\``, (text) => `* \`${text}\``]);
  return lines.map(({ text, isTyped }) => (isTyped ? dress(text) : text));
}

/** The accesses of a text, and the names of the warnings about it. */
export function accessesOf(text: string, name = 'input.txt') {
  const reader = new TraceReader(name);
  const events = cleanText(text).flatMap((line) => reader.push(line));
  const actions = events.concat(reader.end()).map(({ action }) => action);
  return {
    accesses: actions.flatMap((action) =>
      action.kind === 'write' || action.kind === 'state'
        ? `${action.kind} ${h(action.address)}/${action.bytes}=${h(action.value)}`
        : [],
    ),
    warnings: actions.flatMap((action) =>
      action.kind === 'remark' && action.rule.severity === 'warning' ? action.rule.name : [],
    ),
  };
}

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { accessesOf, Dice, inMarkdown, onTerminal, sample, withPrompts, wrappedUp } from './support/dressing.ts';

const numRuns = Number(process.env.A20SIM_FUZZ_RUNS ?? 250);
const forAll = (check: (dice: Dice) => void) =>
  fc.assert(
    fc.property(fc.noShrink(fc.noBias(fc.integer())), (seed) => check(new Dice(seed))),
    { numRuns },
  );

describe('a clean input in any dress', () => {
  it('gives the same accesses, and no warning', () =>
    forAll((dice) => {
      const { lines, accesses } = sample(dice);
      const text = wrappedUp(dice, dice.oneIn(5) ? inMarkdown(dice, lines) : onTerminal(dice, lines));
      expect(accessesOf(text), text).toEqual({ accesses, warnings: [] });
    }));
});

const REFUSALS = [
  '-sh: TOOL: not found',
  'bash: TOOL: command not found',
  'zsh: command not found: TOOL',
  'TOOL: mmap: Operation not permitted',
  "Unknown command 'TOOL' - try 'help'",
  'Bus error',
];

/** Each gives the damaged text, for the forms that can suffer it. */
const DAMAGES: Record<string, [string[], (dice: Dice, lines: string[]) => string]> = {
  'the end is cut off within a line': [
    ['md', 'gdb', 'regmap', 'grep', 'ftrace'],
    (dice, lines) => {
      // A trace's last value is not padded, so nothing can show that it has lost digits.
      const at = 2 + dice.below(Math.max(1, lines.length - 3));
      const start = lines[at].search(/\S/);
      return [...lines.slice(0, at), lines[at].slice(0, start + 1 + dice.below(lines[at].length - start - 1))].join(
        '\n',
      );
    },
  ],
  'a value loses digits': [
    ['md', 'gdb', 'regmap', 'grep', 'devmem reads'],
    (dice, lines) => changeWord(dice, lines, (word) => word.slice(0, -1 - dice.below(7))),
  ],
  'a row loses a word': [['md', 'gdb', 'devmem reads'], (dice, lines) => changeWord(dice, lines, () => '')],
  'a row is lost': [
    ['md', 'gdb'],
    (dice, lines) => `${lines.toSpliced(1 + dice.below(lines.length - 1), 1).join('\n')}\n`,
  ],
  'events are lost': [
    ['ftrace'],
    (dice, lines) => `${lines.toSpliced(1 + dice.below(lines.length - 1), 1, 'CPU:0 [LOST 1 EVENTS]').join('\n')}\n`,
  ],
  'a command is refused': [
    ['devmem', 'mw'],
    (dice, lines) => {
      const tool = lines[0].split(' ')[1];
      const refused = [
        `root@a20:~# ${tool} 0x01e60700 ${tool === 'devmem' ? '32 ' : ''}0x77`,
        dice.pick(REFUSALS).replace('TOOL', tool),
      ];
      return `${lines.toSpliced(dice.below(lines.length + 1), 0, ...refused).join('\n')}\n`;
    },
  ],
};

function changeWord(dice: Dice, lines: string[], change: (word: string) => string) {
  const text = `${lines.join('\n')}\n`;
  const { 0: word, index } = dice.pick(
    [...text.matchAll(/(?<=:.*)[ \t](?:0x)?[0-9a-f]{8}(?=\s)|^0x[0-9a-f]{8}$/gm)].filter(
      (match) => !/# [^\n]*$/.test(text.slice(0, match.index)) || /\n[^#\n]*$/.test(text.slice(0, match.index)),
    ),
  );
  return text.slice(0, index) + change(word) + text.slice(index + word.length);
}

describe.each(Object.entries(DAMAGES))('when %s', (_name, [forms, damage]) => {
  it('the accesses are the same, or there is a warning and no wrong value', () =>
    forAll((dice) => {
      const { form, lines, accesses } = sample(dice, forms);
      const text = damage(dice, withPrompts(lines));
      const read = accessesOf(text);
      if (read.warnings.length === 0) expect(read.accesses, text).toEqual(accesses);
      else expect(accesses, `${form}\n${text}`).toEqual(expect.arrayContaining(read.accesses));
    }));
});

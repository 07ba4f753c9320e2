import { InputError } from '../../core/errors.ts';
import { sequence } from '../../core/integers.ts';
import { refused, skipped, type Action, type Form, type LineContext } from '../events.ts';
import { evaluate } from '../script/expression.ts';
import { promptOf } from '../text/prompts.ts';
import type { Exchange } from './exchange.ts';
import { concerns, type Refusal } from './refusals.ts';
import { TOOLS, type Tool } from './tools.ts';

const LAUNCHERS = /^(?:(?:sudo|doas|busybox|toybox|adb shell)\s+)*(?:(?!xp?\/)[\w./-]{0,80}\/(?=[\w-]+\s))?/i;
const SHELL_VARIABLE = /^(\w+)=(0x[0-9a-f]+|\d+|\$\(\(.*\)\))$/i;
const HARMLESS = /^(cat\s+(\S*sunxi_dump\/)?(dump|write)|sleep\s+[\d.]+|set -\w+)$/i;
const ARITHMETIC = /\$\(\((.*?\)*)\)\)/g;
const LOOP = /^for (\w+) in ([^;]+); *do (.+); *done$/;
const SEQ = /^(?:\$\(|`)seq (\d+) (?:(\d+) )?(\d+)[)`]$/;
const MOST_TURNS = 0x4000;

interface Command {
  readonly typed: string;
  /** The same from the tool's name on. */
  readonly text: string;
  readonly tool?: Tool;
  /** It follows `&&`, so it does not run after a failure. */
  readonly needsSuccess: boolean;
}

const toolOf = (text: string): Tool | undefined => TOOLS.find(({ shape }) => shape.test(text));

function commandsIn(line: string): Command[] {
  const parts = line.split(/(;|&&)/);
  return parts.flatMap((part, at) => {
    const typed = part.trim();
    const text = typed.replace(LAUNCHERS, '');
    return at % 2 === 1 || text === '' ? [] : { typed, text, tool: toolOf(text), needsSuccess: parts[at - 1] === '&&' };
  });
}

function startsCommand(text: string): boolean {
  return toolOf(text.replace(LAUNCHERS, '')) !== undefined || SHELL_VARIABLE.test(text) || LOOP.test(text);
}

/** The commands that a refusal kept from acting. Where it could be about several, none of them is trusted. */
function refusedAmong(commands: readonly Command[], refusal: Refusal | undefined): Command[] {
  let hasFailed = false;
  return commands.filter(
    ({ typed, needsSuccess }) =>
      (hasFailed = (needsSuccess && hasFailed) || (refusal !== undefined && concerns(refusal, typed))),
  );
}

/** Commands as people type them, behind a prompt or in a shell script, several to a line too. */
export function commandsForm(exchange: Exchange): Form {
  const variables = new Map<string, number>();
  /** Once a shebang or a shell command with no prompt was seen, `#` starts a comment and is not root's prompt. */
  let isShellScript = false;
  let sawHashPrompt = false;

  function expand(command: string): string {
    const named = command.replace(/\$\{?([a-z_]\w*)\}?/gi, (whole, name: string) => `${variables.get(name) ?? whole}`);
    return named.replace(ARITHMETIC, (_, inner: string) => {
      // The last parentheses may belong to something around the sum.
      const extra = inner.split(')').length - inner.split('(').length;
      const kept = Math.max(0, Math.min(extra, /\)*$/.exec(inner)?.[0].length ?? 0));
      return `${evaluate(inner.slice(0, inner.length - kept), variables)}${')'.repeat(kept)}`;
    });
  }

  function valuesIn(list: string): number[] {
    const [, first, step = '1', last] = SEQ.exec(expand(list)) ?? [];
    if (!first)
      return expand(list)
        .split(/\s+/)
        .map((word) => evaluate(word, variables));
    const count = Math.max(0, Math.floor((Number(last) - Number(first)) / Number(step)) + 1);
    if (!(count <= MOST_TURNS)) throw new InputError(`a loop may have at most ${MOST_TURNS} turns`);
    return sequence(count).map((turn) => Number(first) + turn * Number(step));
  }

  function noticeBareCommand(): Action[] {
    const isMixed = sawHashPrompt && !isShellScript;
    isShellScript = true;
    return isMixed
      ? [
          skipped(
            'the "# " before earlier commands was taken for root\'s prompt, so they were played; remove any that are comments',
          ),
        ]
      : [];
  }

  function play(commands: readonly Command[], refusal?: Refusal): Action[] {
    const failed = refusedAmong(commands, refusal);
    return commands.flatMap((command) => {
      const { text, tool } = command;
      if (refusal && tool && failed.includes(command)) {
        exchange.wasRefused = true;
        return refused(command.typed, refusal.text);
      }
      if (tool) return tool.run(expand(text).split(/\s+/), exchange);
      return HARMLESS.test(text)
        ? []
        : [skipped(`the command "${text.split(' ')[0]}" is not a register access, and was skipped`)];
    });
  }

  function playLoop(name: string, list: string, body: readonly Command[], refusal?: Refusal): Action[] {
    // A loop that prints its own commands is read from what it prints.
    if (body.some(({ text }) => /^(?:echo|printf)\b.*devmem/.test(text))) return [];
    return valuesIn(list.trim()).flatMap((value) => {
      variables.set(name, value);
      return play(body, refusal);
    });
  }

  function run(prompt: string, typed: string, { refusal, number }: LineContext): Action[] | undefined {
    const [, name, list, body] = LOOP.exec(typed) ?? [];
    const commands = commandsIn(body ?? typed);
    if (!commands.some(({ tool }) => tool)) return undefined;
    const inShell = commands.some(({ tool }) => tool?.inShell);
    if (prompt === '#' && (isShellScript || !inShell)) return [skipped('a command that is commented out was skipped')];
    sawHashPrompt ||= prompt === '#';
    return [
      ...exchange.begin(number, prompt !== ''),
      ...(prompt === '' && inShell ? noticeBareCommand() : []),
      ...(name ? playLoop(name, list, commands, refusal) : play(commands, refusal)),
    ];
  }

  return {
    read(line, context) {
      isShellScript ||= line.startsWith('#!');
      const prompt = promptOf(line, startsCommand);
      const typed = line.slice(prompt.length).replace(/\s#.*/, '').trim();
      const [, name, value] = SHELL_VARIABLE.exec(typed) ?? [];
      if (name) variables.set(name, Number(expand(value)));
      if (name || HARMLESS.test(typed) || (typed === '' && prompt !== '')) return [];
      return run(prompt.trim(), typed, context);
    },

    end: () => exchange.begin(0),
  };
}

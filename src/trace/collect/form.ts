import { InputError } from '../../core/errors.ts';
import { quote } from '../../core/text.ts';
import { damaged, INPUT_RULES, type Action, type Form } from '../events.ts';
import type { Exchange } from '../forms/exchange.ts';
import { FORMAT_VERSION, MARK } from './format.ts';
import { clocksSection, drmSection, edidSection, IGNORED, memorySection, PINS, type Section } from './sections.ts';

const MARKED = new RegExp(`^${MARK} +(\\w+) *(.*)$`, 'i');
/** The collector's own text, which a terminal's log holds before its output. */
const SOURCE = new RegExp(`echo "?${MARK} `, 'i');

/** What the scripts of `a20sim collect` print. The rows of registers in it are left to the other forms. */
export function collectedForm(exchange: Exchange): Form {
  let state: 'outside' | 'source' | 'inside' = 'outside';
  let section: Section | undefined;
  let sectionLine = 0;
  let sawOutput = false;
  /** What could not be read, by the reason. */
  const unknowns = new Map<string, { names: string[]; line: number }>();

  function open(word: string, rest: string, line: number): Section | undefined {
    const [first, second] = rest.split(/ +/);
    switch (word) {
      case 'registers':
        return void exchange.expectRows(4, 4 * Number(second));
      case 'words':
        return void exchange.expectRows(4, 4 * parseInt(first, 16));
      case 'clocks':
        return clocksSection(Number(first));
      case 'pins':
        return PINS;
      case 'drm':
        return drmSection();
      case 'edid':
        return edidSection();
      case 'memory':
        if (!/^0x[0-9a-f]{8}$/i.test(first)) throw new InputError(`expected an address, found ${quote(first)}`);
        return memorySection(Number(first));
      case 'unknown': {
        const [, name = rest, reason = 'it could not be read'] = /^(.*?): (.*)$/.exec(rest) ?? [];
        unknowns.set(reason, { line, names: [...(unknowns.get(reason)?.names ?? []), name].slice(0, 50) });
        return undefined;
      }
      case 'version':
        return IGNORED;
      default:
        return undefined;
    }
  }

  function close(isWhole: boolean): Action[] {
    const actions = section?.close?.(isWhole) ?? [];
    section = undefined;
    return actions.map((action) => (action.kind === 'remark' ? { ...action, line: sectionLine } : action));
  }

  function finish(isWhole: boolean): Action[] {
    const actions = [...unknowns].map(([reason, { names, line }]): Action => {
      return {
        kind: 'remark',
        rule: INPUT_RULES.notCollected,
        message: `${names.join(', ').replaceAll(', the registers of', ',')} could not be read: ${reason}`,
        line,
      };
    });
    unknowns.clear();
    state = 'outside';
    return isWhole ? actions : [...actions, damaged('the collected state is cut short, so what it lacks is unknown')];
  }

  function readMark(word: string, rest: string, line: number): Action[] {
    if (word === 'commands') return [];
    if (word === 'begin' && Number(rest) > FORMAT_VERSION)
      throw new InputError(`a newer a20sim collected this file (format ${rest}); update a20sim`);
    const isCut = word === 'begin' && state === 'inside';
    const actions = [...close(!isCut), ...exchange.begin(line), ...(isCut ? finish(false) : [])];
    [state, sawOutput, sectionLine] = ['inside', true, line];
    if (word === 'end') return [...actions, ...finish(true)];
    section = open(word, rest, line);
    return actions;
  }

  return {
    read(line, context) {
      if (!line.includes('::')) return state === 'source' ? [] : section?.read(line, context);
      const [, word, rest] = MARKED.exec(line) ?? [];
      if (word) return readMark(word.toLowerCase(), rest, context.number);
      if (state === 'outside' && SOURCE.test(line)) state = 'source';
      return state === 'source' ? [] : section?.read(line, context);
    },

    end() {
      if (state === 'source' && !sawOutput)
        throw new InputError('this is the script that collects; run it on the board, and give a20sim what it prints');
      return state === 'inside' ? [...close(false), ...finish(false)] : [];
    },
  };
}

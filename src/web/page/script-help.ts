/** What the editor knows of scripts and traces: what may come next, and what a word or a line means. */
import { extractField, type Field, type Register } from '../../core/registers.ts';
import { hex } from '../../core/text.ts';
import { CATALOGUE, findEntry } from '../../soc/catalogue.ts';
import { findField, findRegister } from '../../soc/names.ts';
import { TraceReader } from '../../trace/reader.ts';
import { ignoreMistake } from '../project.ts';
import { registerAt } from './register-index.ts';

export interface Suggestion {
  readonly label: string;
  readonly type: 'class' | 'variable' | 'property' | 'enum' | 'keyword';
  readonly detail: string;
  /** What is inserted, if not the label. */
  readonly apply?: string;
  /** The lines that explain it. */
  readonly meaning: readonly string[];
}

const STATEMENTS = {
  let: 'let NAME = VALUE',
  load: 'load FILE @ ADDRESS',
  fill: 'fill ADDRESS, BYTES, WORD',
  wait: 'wait 1 frame',
  mark: 'mark NAME',
  include: 'include FILE',
  read: 'read REGISTER',
};

const REGISTER = String.raw`(\w+)\.(\w+)(?:\[[^\]]*\])?`;
const WORD = String.raw`[\w-]*$`;
/** The places in a statement, each by the text before the cursor. */
const PLACES = {
  code: new RegExp(String.raw`${REGISTER}(?:\.(\w+)[ \t]*=|\s*=\s*\{[^}]*?(\w+)\s*:)[ \t]*${WORD}`),
  field: new RegExp(String.raw`${REGISTER}(?:\.|\s*=\s*\{(?:[^}]*,)?\s*)\w*$`),
  register: /(\w+)\.\w*$/,
  statement: /(?:^|[\n;])[ \t]*\w*$/,
};

const bitsOf = ({ shift, width }: Field): string =>
  width === 1 ? `bit ${shift}` : `bits ${shift + width - 1}:${shift}`;

function describeRegister(block: string, { name, about, offset, page, latch, count }: Register): string[] {
  const address = hex((findEntry(block)?.base ?? 0) + offset);
  const facts = [
    count > 1 ? `${count} registers from ${address}` : `At ${address}`,
    typeof page === 'number' ? `manual, page ${page}` : page,
  ];
  return [
    `${block.toUpperCase()}.${name}`,
    about,
    facts.join('; '),
    ...(latch ? ['A write takes effect at the next load.'] : []),
  ];
}

function describeField(field: Field): string[] {
  const { name, about, minusOne, values = {}, stored } = field;
  return [
    `${name}, ${bitsOf(field)}`,
    about,
    ...(minusOne ? ['It holds one less than the quantity.'] : []),
    ...Object.entries(values).map(([code, meaning]) => `${code}: ${meaning}`),
    ...(stored ? [`The model only stores it: ${stored}`] : []),
  ];
}

function codesOf(field: Field): Suggestion[] {
  return Object.entries(field.values ?? {}).map(([code, label], _, all) => {
    const isName =
      /^[a-z][\w-]*$/i.test(label) &&
      all.find(([, other]) => other.toUpperCase() === label.toUpperCase())?.[0] === code;
    return {
      label,
      type: 'enum',
      detail: code,
      apply: isName ? undefined : code,
      meaning: [`${label} is code ${code} of ${field.name}`, field.about],
    };
  });
}

function suggestionsAfter(before: string): Suggestion[] {
  const code = PLACES.code.exec(before);
  if (code) return codesOf(findField(findRegister(code[1], code[2]).register, code[3] ?? code[4]));
  const field = PLACES.field.exec(before);
  if (field) {
    const { fields } = findRegister(field[1], field[2]).register;
    return fields.map((each) => ({
      label: each.name,
      type: 'property',
      detail: bitsOf(each),
      meaning: describeField(each),
    }));
  }
  const block = findEntry(PLACES.register.exec(before)?.[1] ?? '');
  if (block) {
    return Object.values(block.map).map((register) => {
      const { name: label, about: detail, count } = register;
      return {
        label,
        type: 'variable',
        detail,
        apply: count > 1 ? `${label}[0]` : undefined,
        meaning: describeRegister(block.name, register),
      };
    });
  }
  if (!PLACES.statement.test(before)) return [];
  return [
    ...CATALOGUE.map(({ name, base }): Suggestion => ({
      label: name,
      type: 'class',
      detail: hex(base),
      meaning: [`${name}, at ${hex(base)}`],
    })),
    ...Object.entries(STATEMENTS).map(([label, detail]): Suggestion => ({
      label,
      type: 'keyword',
      detail,
      meaning: [detail],
    })),
  ];
}

/** What may stand at the end of `before`, and how many characters of it have been typed. */
export function completionsAfter(before: string): { typed: number; suggestions: Suggestion[] } {
  const code = before.replace(/(#|\/\/).*\n/g, '\n');
  const typed = /[\w-]*$/.exec(code)?.[0].length ?? 0;
  try {
    return { typed, suggestions: /(#|\/\/).*$/.test(code) ? [] : suggestionsAfter(code) };
  } catch (error) {
    ignoreMistake(error);
    return { typed, suggestions: [] };
  }
}

/** The meaning of the word that `before` ends in; failing that, of the writes that its `line` makes. */
export function explainWord(before: string, line: string): readonly string[] {
  const { typed, suggestions } = completionsAfter(before);
  const word = before.slice(before.length - typed).toUpperCase();
  const found = suggestions.find(
    ({ label, type, detail }) =>
      label.toUpperCase() === word || (type === 'enum' && word !== '' && Number(detail) === Number(word)),
  );
  return found?.meaning ?? explainLine(line);
}

const WRITES_EXPLAINED = 4;

function explainLine(line: string): string[] {
  try {
    const actions = [...new TraceReader('line').read(line)].map(({ action }) => action);
    return actions.slice(0, WRITES_EXPLAINED).flatMap((action) => {
      const entry = 'bytes' in action && action.bytes === 4 && registerAt(action.address);
      if (!entry || action.value === undefined) return [];
      const { value: word } = action;
      const fields = entry.register.fields.flatMap((field) => {
        const value = extractField(field, word);
        const meaning = field.values?.[value] ?? (field.minusOne ? `${value + 1}` : undefined);
        return value === 0 && meaning === undefined ? [] : `${field.name} = ${value}${meaning ? ` (${meaning})` : ''}`;
      });
      return [`${entry.name} = ${hex(word)}`, ...fields];
    });
  } catch (error) {
    ignoreMistake(error);
    return [];
  }
}

/** Finds the arrays of plain numbers in C source. */
import { quote } from '../../core/text.ts';
import { faultIn } from './rows.ts';

export interface Literal {
  readonly value: number;
  readonly isHex: boolean;
  readonly line: number;
}

export interface CArray {
  readonly name: string;
  /** The innermost pairs of braces. */
  readonly groups: readonly (readonly Literal[])[];
  /** How many values its declaration makes room for, if that says. */
  readonly declared?: number;
  /** The first thing in it that is not a number. It matters only if the array is the table. */
  readonly fault?: Error;
}

const COMMENT = /\/\*[^]*?(?:\*\/|$)|\/\/.*/g;
const DECLARATION = /\b(\w+)\s*(?:\[[^[\]]*\]\s*)+(?:__\w+\s*)?=\s*\{/g;
const TOKEN = /\n|[{}]|^[ \t]*#.*|(?:[-+][ \t]*)?[^\s,{}]+/gm;
const LITERAL = /^([-+]?)\s*(0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)[ulf]*$/i;

function withoutComments(text: string): string {
  return text.replace(COMMENT, (comment) => comment.replace(/[^\n]/g, ' '));
}

/** Packed words with no declaration round them, as when only an array's body was pasted. */
function isBareBody(code: string): boolean {
  return /0x[\da-f]+\s*,/i.test(code) && /^[\s,{};]*$/.test(code.replace(/0x[\da-f]+[ul]*/gi, ''));
}

export function looksLikeC(text: string): boolean {
  const code = withoutComments(text);
  return /\]\s*(__\w+\s*)?=\s*\{\s*[-{\d]/.test(code) || isBareBody(code);
}

function readBody(name: string, body: string, firstLine: number, file: string): CArray {
  const groups: Literal[][] = [[]];
  let [line, depth] = [firstLine, 1];
  let fault: Error | undefined;
  for (const [token] of body.matchAll(TOKEN)) {
    if (token === '\n') line++;
    else if (token === '{' || token === '}') {
      if ((depth += token === '{' ? 1 : -1) === 0) break;
      groups.push([]);
    } else {
      const [, sign, digits] = LITERAL.exec(token) ?? [];
      if (digits)
        groups[groups.length - 1].push({
          value: sign === '-' ? 0 - Number(digits) : Number(digits),
          isHex: /x/i.test(digits),
          line,
        });
      else fault ??= faultIn(file, `${name} holds ${quote(token.trim())}; expected plain numbers`, line);
    }
  }
  return { name, groups: groups.filter((group) => group.length > 0), fault };
}

export function findArrays(text: string, file: string): CArray[] {
  const code = withoutComments(text).replace(/[\u2212\u2013]/g, '-');
  if (isBareBody(code)) return [readBody('the array', code.replace(/[{};]/g, ' '), 1, file)];
  const declarations = [...code.matchAll(DECLARATION)];
  let [line, counted] = [1, 0];
  return declarations.map((declaration, index) => {
    const start = declaration.index + declaration[0].length;
    for (; counted < start; counted++) if (code[counted] === '\n') line++;
    const array = readBody(declaration[1], code.slice(start, declarations.at(index + 1)?.index), line, file);
    const sides = [...declaration[0].matchAll(/\[([^\]]*)\]/g)].map(([, side]) => Number(side));
    return { ...array, declared: sides.reduce((product, side) => product * side) || undefined };
  });
}

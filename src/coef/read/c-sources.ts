/** The arrays of a C file that may hold coefficients, as rows or halves of rows. */
import { signExtend } from '../../core/integers.ts';
import { PHASES } from '../../pixel/polyphase.ts';
import { unpackWords } from '../table.ts';
import { findArrays, type CArray } from './c-arrays.ts';
import { faultIn, inGroups, type FoundRow } from './rows.ts';

/** One array, or two that hold the left and the right taps of the same rows. */
export interface Source {
  readonly name: string;
  readonly arrays: readonly string[];
  readonly isHalves: boolean;
  /** Why its rows cannot be trusted, even if they look sound. */
  readonly doubt?: Error;
  /** It throws if the array holds anything but numbers, which matters only if it is the table. */
  pieces(): FoundRow[];
}

/** The words of a table of 16 phases. A smaller array, such as a colour matrix, is something else. */
const FEWEST_VALUES = PHASES / 2;
const HALVES = new Map(Object.entries({ left: 'right', low: 'high', lo: 'hi' }));

export function joined(parts: readonly FoundRow[]): FoundRow {
  return { taps: parts.flatMap(({ taps }) => taps), line: parts[0].line };
}

/** Halves are judged together, since the right one's words may all be small. */
function holdWords(parts: readonly CArray[]): boolean {
  const literals = parts.flatMap(({ groups }) => groups.flat());
  const large = literals.filter(({ value }) => Math.abs(value) > 0xfff);
  // Decimal taps at a unity of 4096 or more are large too, but none needs a third byte.
  return 4 * large.length > literals.length && large.some(({ value, isHex }) => isHex || Math.abs(value) > 0x1ffff);
}

/** The array in fours: a packed word, four taps of a flat list, or else the rows that its own braces mark. */
function piecesOf({ name, groups, fault }: CArray, isPacked: boolean, file: string): FoundRow[] {
  if (fault) throw fault;
  const literals = groups.flat();
  if (isPacked) {
    return literals.map(({ value, line }, index) => {
      if (value >= -(2 ** 31) && value < 2 ** 32) return { taps: unpackWords([value]), line };
      throw faultIn(file, `${name}[${index}] does not fit 32 bits`, line);
    });
  }
  return (groups.length > 1 ? groups : inGroups(literals, 4)).map((group) => ({
    taps: group.map(({ value, isHex }) => (isHex && value <= 0xff ? signExtend(value, 8) : value)),
    line: group[0].line,
  }));
}

function doubtOf({ name, groups, declared }: CArray, file: string): Error | undefined {
  const count = groups.flat().length;
  if (declared === undefined || count >= declared) return undefined;
  const advice = 'if this is a patch to part of it, apply the patch and give the file';
  return faultIn(file, `${name} is declared with ${declared} values, and only ${count} are here; ${advice}`);
}

function sourceOf(name: string, parts: readonly CArray[], file: string): Source {
  return {
    name,
    arrays: parts.map((part) => part.name),
    isHalves: parts.length > 1,
    doubt: parts.map((part) => doubtOf(part, file)).find((doubt) => doubt),
    pieces() {
      const [left, right] = parts.map((part) => piecesOf(part, holdWords(parts), file));
      if (!right) return left;
      if (left.length === right.length) return left.map((piece, row) => joined([piece, right[row]]));
      throw faultIn(
        file,
        `${parts[0].name} has ${left.length} rows and ${parts[1].name} ${right.length}; they must match`,
      );
    },
  };
}

export function findSources(text: string, file: string): Source[] {
  const arrays = findArrays(text, file).filter(({ groups }) => groups.flat().length >= FEWEST_VALUES);
  const byName = new Map(arrays.map((array) => [array.name.toLowerCase(), array]));
  const rightOf = ({ name }: CArray): CArray | undefined =>
    byName.get(name.toLowerCase().replace(/(?<=_)[a-z]+$|$/, (half) => HALVES.get(half) ?? '?'));
  const rights = new Set(arrays.map(rightOf));
  return arrays
    .filter((array) => !rights.has(array))
    .map((array) => {
      const right = rightOf(array);
      return right
        ? sourceOf(array.name.replace(/_[^_]+$/, ''), [array, right], file)
        : sourceOf(array.name, [array], file);
    });
}

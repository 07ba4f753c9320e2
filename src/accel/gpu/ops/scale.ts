/** The polyphase filter, in either direction. */
import { sequence } from '../../../core/integers.ts';
import type { NodeOf, PixelNode } from '../../../pixel/graph.ts';
import { PHASES, UNIT_STEP, type Edge, type ScaleAxis } from '../../../pixel/polyphase.ts';
import { byLane, constants, REREADS, shader, type Scope, type Shader } from '../shader.ts';

type ScaleNode = NodeOf<'scaleAcross' | 'scaleDown'>;

/** A position has up to 38 bits, so the factor is split at the 32nd of a sample. */
const FINE_BITS = Math.log2(UNIT_STEP / PHASES);
/** A steeper reduction loads each tap by itself. */
const MOST_WINDOW_WORDS = 6;

/** The sample that a tap at `index` reads, as `sampleAt` defines it. */
const EDGES: Readonly<Record<Edge | 'repeat', string>> = {
  repeat: 'return clamp(index, 0, last);',
  zero: 'return clamp(index, 0, last);',
  mirror: 'let at = max(index, -1 - index) % (2 * last + 2); return min(at, 2 * last + 1 - at);',
  reflect: 'let at = abs(index) % max(1, 2 * last); return min(at, 2 * last - at);',
};

/** One direction's taps, without those that weigh nothing in any phase. */
class Filter {
  readonly offsets: number[];
  readonly #taps: number[];

  constructor(
    private readonly axis: ScaleAxis,
    private readonly inputs: number,
  ) {
    const { offsets, coefficients } = axis;
    const isLive = (tap: number): boolean => sequence(PHASES).some((row) => coefficients[row * offsets.length + tap]);
    this.#taps = sequence(offsets.length).filter(isLive);
    this.offsets = this.#taps.map((tap) => offsets[tap]);
  }

  /** Defines a function from an output's index to its position in 32nds of a sample. */
  locator(scope: Scope): string {
    const { phase, factor } = this.axis;
    return scope.define(`(at: i32) -> i32 {
      ${constants(scope, { phase, coarse: factor >>> FINE_BITS, fine: factor % 2 ** FINE_BITS })}
      return at * coarse + ((phase + at * fine) >> ${FINE_BITS});
    }`);
  }

  /** Adds the weighted taps around `position` to `sum`. `read` spells the input at an index. */
  accumulate(scope: Scope, read: (index: string) => string): string {
    const { offsets, coefficients, edge = 'repeat' } = this.axis;
    const groups = Math.ceil(this.#taps.length / 4);
    const table = new Int8Array(4 * groups * PHASES);
    for (let row = 0; row < PHASES; row++)
      this.#taps.forEach((tap, at) => (table[4 * groups * row + at] = coefficients[row * offsets.length + tap]));
    const weights = scope.table(table);
    const last = scope.int(this.inputs - 1);
    const fold = scope.define(`(index: i32) -> i32 { let last = ${last}; ${EDGES[edge]} }`);
    const loads = sequence(groups).map(
      (n) => `let weights${n} = signedBytes(${weights(`${groups} * (position & 31) + ${n}`)});`,
    );
    const terms = this.offsets.map((offset, tap) => {
      const index = `firstTap + (${offset - this.offsets[0]})`;
      const counts = edge === 'zero' ? `i32(u32(${index}) <= u32(${last})) * ` : '';
      return `sum += ${counts}weights${tap >> 2}[${tap & 3}] * ${read(`${fold}(${index})`)};`;
    });
    return [`let firstTap = (position >> 5) + ${scope.int(this.offsets[0] ?? 0)};`, ...loads, ...terms].join('\n');
  }

  /** The words that hold all the taps of four neighbouring outputs, wherever they start in a word. */
  get windowWords(): number {
    const reach = Math.max(...this.offsets) - Math.min(...this.offsets);
    return Math.ceil((3 + Math.ceil((3 * this.axis.factor) / UNIT_STEP) + reach + 1) / 4);
  }
}

/** Four outputs across, from one window of the row that is loaded once. */
function fourAcross(scope: Scope, filter: Filter, source: Shader, bias: number): string {
  const [locate, words] = [filter.locator(scope), sequence(filter.windowWords)];
  const type = `array<u32, ${words.length}>`;
  // An array that is indexed by a variable would be put in memory.
  const choice = words
    .slice(1)
    .reduce((rest, word) => `select(${rest}, window[${word}], at >= ${4 * word})`, 'window[0]');
  const sample = scope.define(`(window: ${type}, at: i32) -> i32 { return byteIn(${choice}, at); }`);
  const each = scope.define(`(position: i32, start: i32, window: ${type}) -> i32 {
    var sum = ${scope.int(bias)};
    ${filter.accumulate(scope, (index) => `${sample}(window, ${index} - start)`)}
    return clampByte(sum >> 6);
  }`);
  return `${constants(scope, { first: Math.min(...filter.offsets), last: source.width - 1 })}
    let start = clamp((${locate}(x) >> 5) + first, 0, last) & -4;
    let window = array(${words.map((word) => `packed(${scope.read(source)}(start + ${4 * word}, y) & vec4i(255))`)});
    return ${byLane(scope, 1, (x) => `${each}(${locate}(${x}), start, window)`)};`;
}

/** Defines `sum`, from `bias` and the taps. A source of depth 4 holds signed words. */
function sumOf(scope: Scope, node: ScaleNode, source: Shader, bias: number): string {
  const isAcross = node.op === 'scaleAcross';
  const filter = new Filter(node.axis, isAcross ? source.width : source.height);
  const read = (index: string): string => {
    const value = `${scope.read(source)}(${isAcross ? `${index}, y` : `x, ${index}`})`;
    return source.depth === 4 ? `i32(packed(${value}))` : value;
  };
  return `let position = ${filter.locator(scope)}(${isAcross ? 'x' : 'y'});
    var sum = ${scope.isWide ? 'vec4i' : 'i32'}(${scope.int(bias)});
    ${filter.accumulate(scope, read)}`;
}

/** Both passes of a scaler that keeps more than a byte between them. */
function withCarry(second: ScaleNode, fractionBits: number, clamped: boolean, source: Shader): Shader {
  const first = second.source as ScaleNode;
  const [least, most] = clamped ? [0, 255 << fractionBits] : [-(2 ** 31), 2 ** 31 - 1];
  const firstPass = (scope: Scope): string => `
    ${sumOf(scope, first, source, first.axis.bias >> fractionBits)} ${constants(scope, { least, most, fractionBits })}
    return channels(u32(clamp(sum >> u32(6 - fractionBits), least, most)));`;
  const between = shader({ ...first, depth: 4 }, [source], firstPass, REREADS);
  const secondPass = (scope: Scope): string => `
    ${sumOf(scope, second, between, second.axis.bias << fractionBits)}
    return clampByte(sum >> u32(${scope.int(6 + fractionBits)}));`;
  return shader(second, [between], secondPass, REREADS);
}

export function scaleOp(node: ScaleNode, lower: (input: PixelNode) => Shader): Shader {
  const { axis, carry } = node;
  if (carry) return withCarry(node, carry.fractionBits, carry.clamped, lower((node.source as ScaleNode).source));
  const source = lower(node.source);
  const filter = new Filter(axis, source.width);
  const hasWindow = !axis.edge && filter.offsets.length > 0 && filter.windowWords <= MOST_WINDOW_WORDS;
  const body = (scope: Scope): string => {
    if (scope.isWide && node.op === 'scaleAcross') return fourAcross(scope, filter, source, axis.bias);
    const result = scope.isWide ? 'clampBytes(sum >> vec4u(6))' : 'clampByte(sum >> 6)';
    return `${sumOf(scope, node, source, axis.bias)} return ${result};`;
  };
  return shader(node, [source], body, { ...REREADS, widens: node.op === 'scaleDown' || hasWindow });
}

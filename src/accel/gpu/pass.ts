/** Writes the WGSL of one pass, and gathers the settings that go with it. */
import type { Program, Region } from './program.ts';
import { byLane, LANES, PRELUDE, typeOf, type Scope, type Shader } from './shader.ts';

/** One dispatch, with a thread for every four samples or pixels of its result. */
export interface Pass {
  /** The same for every graph of one shape, which makes it the key of the compiled pipeline. */
  readonly source: string;
  readonly settings: Int32Array;
  readonly workgroups: readonly [across: number, down: number];
}

const WORKGROUP_SIZE = 32;

export class PassWriter {
  readonly #settings: number[] = [];
  readonly #functions: string[] = [];
  readonly #names = { narrow: new Map<Shader, string>(), wide: new Map<Shader, string>() };

  constructor(private readonly program: Program) {}

  write(result: Shader, { word, pitchWords }: Region): Pass {
    const { width, height, depth } = result;
    const compute = this.#functionOf(result, true);
    const target = this.#vector([word, pitchWords, width]);
    const stores =
      depth === 1
        ? ['heap[row + (x >> 2)] = packed(result & vec4i(255));']
        : LANES.map((lane) => `if (x + ${lane} < to.z) { heap[row + x + ${lane}] = packed(result[${lane}]); }`);
    const source = `${PRELUDE}
      @group(0) @binding(1) var<uniform> settings: array<vec4i, ${this.#settings.length / 4}>;
      ${this.#functions.join('\n')}
      @compute @workgroup_size(${WORKGROUP_SIZE}) fn main(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
        // Taking the row from the group tells the compiler that all its threads share what follows from the row.
        let x = 4 * i32(id.x); let y = i32(group.y); let to = ${target};
        if (x >= to.z) { return; }
        let result = ${compute}(x, y); let row = to.x + y * to.y;
        ${stores.join('\n')}
      }`;
    const workgroups = [Math.ceil(width / 4 / WORKGROUP_SIZE), height] as const;
    return { source, settings: Int32Array.from(this.#settings), workgroups };
  }

  #functionOf(shader: Shader, isWide: boolean): string {
    const names = this.#names[isWide ? 'wide' : 'narrow'];
    const known = names.get(shader);
    if (known) return known;
    const scope = this.#scopeOf(shader, isWide);
    const body =
      isWide && !shader.widens
        ? `return ${byLane(scope, shader.depth, (x) => `${this.#functionOf(shader, false)}(${x}, y)`)};`
        : shader.body(scope);
    const name = this.#define(`(x: i32, y: i32) -> ${typeOf(shader.depth, isWide)} { ${body} }`);
    names.set(shader, name);
    return name;
  }

  #define(text: string): string {
    const name = `stage${this.#functions.length}`;
    this.#functions.push(`fn ${name}${text}`);
    return name;
  }

  #scopeOf(reader: Shader, isWide: boolean): Scope {
    const { program } = this;
    return {
      isWide,
      read: (input, form = isWide) => this.#functionOf(program.resolve(input, reader), form),
      define: (text) => this.#define(text),
      int: (value) => this.#int(Number(value)),
      vector: (values) => this.#vector(values),
      table: (values) => {
        const start = this.#int(program.layout.upload(values));
        return (index) => `heap[${start} + (${index})]`;
      },
      place: program.place,
    };
  }

  #int(value: number): string {
    const at = this.#settings.push(value) - 1;
    return `settings[${at >> 2}].${'xyzw'[at & 3]}`;
  }

  #vector([x = 0, y = 0, z = 0, w = 0]: readonly number[]): string {
    while (this.#settings.length % 4 !== 0) this.#settings.push(0);
    return `settings[${this.#settings.push(x, y, z, w) / 4 - 1}]`;
  }
}

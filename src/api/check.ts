import { inspectPicture } from '../check/asked/inspect-picture.ts';
import { inspectStatement } from '../check/asked/inspect.ts';
import { readStatement } from '../description/read.ts';
import { Checker, type Expectation } from '../check/checker.ts';
import { RULES as ALL_RULES } from '../check/registry.ts';
import type { Rule } from '../core/faults.ts';
import type { Finding } from '../core/findings.ts';
import type { RgbaImage } from '../pixel/image.ts';
import type { ScriptForm } from '../setup/forms.ts';
import type { SetupOptions } from '../setup/setup.ts';
import { writeStatement, type SetupForm } from '../setup/write.ts';
import { splitLines } from '../trace/lines.ts';
import type { A20 } from './a20.ts';

export type { Rule, ScriptForm, SetupForm, SetupOptions };

/** Every rule that a finding can name. */
export const RULES: readonly Rule[] = ALL_RULES;

export interface CheckOptions {
  /** A picture, or the text of DRM's state, a mode, or a description such as a device tree or a fex. */
  readonly asked?: RgbaImage | string;
  /** The screen that `asked` is about, when both are active. */
  readonly screen?: number;
}

/**
 * Applies the rules of `a20sim check` to all that is done to a chip from now on.
 *
 * ```ts
 * const a20 = new A20();
 * const check = new DriverCheck(a20);
 * a20.play(trace);
 * const errors = check.finish().filter(({ severity }) => severity === 'error');
 * ```
 */
export class DriverCheck {
  readonly #a20: A20;
  readonly #checker: Checker;

  constructor(a20: A20) {
    this.#a20 = a20;
    this.#checker = new Checker(a20.chip);
  }

  /** Lets the hardware settle, inspects its state, and returns all findings so far. */
  finish({ asked, screen }: CheckOptions = {}): readonly Finding[] {
    const { chip } = this.#a20;
    this.#a20.settle();
    const expectations: Expectation[] = [];
    if (typeof asked === 'string') {
      const statement = readStatement(splitLines(asked), 'asked');
      expectations.push(() => inspectStatement(chip, statement, screen));
    } else if (asked) {
      expectations.push(
        (found) => inspectPicture(chip, { image: asked, name: 'the asked picture', screen }, found).faults,
      );
    }
    return this.#checker.finish(expectations);
  }
}

/** What `a20sim setup` writes for a mode, or for the text of a description such as a device tree or a fex. */
export function setupScript(mode: string, options: SetupOptions & { readonly form?: SetupForm } = {}): string {
  return writeStatement(readStatement(splitLines(mode), 'mode'), options.form ?? 'script', options).text;
}

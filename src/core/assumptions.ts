import { InputError } from './errors.ts';
import { checkProfile, type ProbeResult, type Profile } from './profile.ts';
import { quote, suggest } from './text.ts';

/**
 * How much stands behind a rule: `deduced` follows from the manual or a driver without being stated there,
 * `contested` has sources that disagree, and `guess` has no evidence beyond being plausible.
 */
export type Grade = 'deduced' | 'contested' | 'guess';

/** A choice about the hardware that public evidence does not settle. */
export interface Assumption<Choice extends string = string> {
  readonly name: string;
  readonly grade: Grade;
  readonly evidence: string;
  /** What someone with a board could do to settle it. */
  readonly experiment: string;
  /** Each rule by name. The first is the default; the others are its rivals. */
  readonly choices: Readonly<Record<Choice, string>>;
}

export function assumption<const Choice extends string>(declared: Assumption<Choice>): Assumption<Choice> {
  return declared;
}

export interface AssumptionInUse {
  readonly name: string;
  readonly choice: string;
  readonly rule: string;
  readonly grade: Grade;
  /**
   * What a profile says of this choice: its experiment showed the whole rule, or a part of it, or that the rule is
   * wrong. Missing while the choice is only assumed.
   */
  readonly profile?: 'settled' | 'partly-settled' | 'refuted';
}

function standing(choice: string, result?: ProbeResult): AssumptionInUse['profile'] {
  if (result?.choice === choice) return result.leaves ? 'partly-settled' : 'settled';
  const isRefuted = result?.verdict === 'none' ? !result.restsOn : typeof result?.choice === 'string';
  return isRefuted ? 'refuted' : undefined;
}

/** Sentences that say on what a result rests, with what a profile settled apart from what is still assumed. */
export function describeAssumptions(used: readonly AssumptionInUse[], source?: Profile['source']): string[] {
  const profile = `the profile, which is from ${source === 'board' ? 'a board' : 'the model and not from a board'},`;
  const groups = [
    ['settled', `${profile} settles`],
    ['partly-settled', `${profile} settles a part of`],
    ['refuted', `${profile} contradicts`],
    [undefined, 'the result assumes'],
  ] as const;
  return groups.flatMap(([kind, lead]) => {
    const names = used.filter((each) => each.profile === kind).map(({ name, choice }) => `${name}=${choice}`);
    return names.length === 0 ? [] : [`${lead} ${names.join(', ')}${kind ? '' : ' (see docs/accuracy.md)'}`];
  });
}

/** The choices in force for one chip, and a record of those that its results have depended on. */
export class Assumptions {
  readonly #overrides = new Map<Assumption, string>();
  readonly #used = new Map<Assumption, string>();
  readonly #probed: ReadonlyMap<string, ProbeResult>;

  /** `overrides` win over the profile. */
  constructor(registry: readonly Assumption[], overrides: Readonly<Record<string, string>> = {}, profile?: Profile) {
    const results = profile === undefined ? [] : checkProfile(profile).results;
    this.#probed = new Map(results.map((result) => [result.assumption, result]));
    const probed = results.flatMap(({ assumption, choice }) =>
      typeof choice === 'string' ? [[assumption, choice]] : [],
    );
    for (const [name, choice] of probed) {
      if (Object.hasOwn(registry.find((candidate) => candidate.name === name)?.choices ?? {}, choice)) continue;
      throw new InputError(
        `the profile has the rule ${quote(`${name}=${choice}`)}, which this a20sim lacks; ` +
          '"a20sim probe --read PROFILE -o FILE" judges its raw results again',
      );
    }
    for (const [name, choice] of [...probed, ...Object.entries(overrides)]) {
      const found = registry.find((candidate) => candidate.name === name);
      const names = registry.map((candidate) => candidate.name);
      if (!found) throw new InputError(`unknown assumption ${quote(name)}${suggest(name, names)}`);
      const choices = Object.keys(found.choices);
      if (!choices.includes(choice)) {
        throw new InputError(`${name} has no choice ${quote(choice)}; expected ${choices.join(' or ')}`);
      }
      this.#overrides.set(found, choice);
    }
  }

  /** The choice in force, for code that only describes the hardware. */
  peek<Choice extends string>(declared: Assumption<Choice>): Choice {
    return (this.#overrides.get(declared) ?? Object.keys(declared.choices)[0]) as Choice;
  }

  /** The choice in force, for code whose result depends on it. */
  use<Choice extends string>(declared: Assumption<Choice>): Choice {
    const choice = (this.#used.get(declared) as Choice | undefined) ?? this.peek(declared);
    this.#used.set(declared, choice);
    return choice;
  }

  get used(): AssumptionInUse[] {
    return [...this.#used].map(([{ name, grade, choices }, choice]) => {
      const profile = standing(choice, this.#probed.get(name));
      return { name, choice, rule: choices[choice], grade, ...(profile && { profile }) };
    });
  }
}

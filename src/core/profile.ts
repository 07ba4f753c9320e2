/** What a probe found out about one chip, as it is kept in a file. */
import { InputError } from './errors.ts';
import { quote } from './text.ts';

export const PROFILE_FORMAT = 'a20sim-profile';
export const PROFILE_VERSION = 1;

/** `none` means that no known rule fits what the chip did. */
export type Verdict = 'default' | 'rival' | 'none' | 'not-run';
const VERDICTS: readonly unknown[] = ['default', 'rival', 'none', 'not-run'] satisfies Verdict[];

export interface ProbeResult {
  readonly assumption: string;
  readonly verdict: Verdict;
  /** The rule that fits, if one does. */
  readonly choice: string | null;
  /** The part of the rule that the experiment does not test. */
  readonly leaves?: string;
  /** With `not-run`: why. */
  readonly reason?: string;
  /** With `none`: how many bytes the nearest rule gets wrong, and the first words in which it does. */
  readonly difference?: {
    readonly nearest: string | null;
    readonly bytes: number;
    readonly place: string;
    readonly expected: string;
    readonly found: string;
  };
  /** With `none`: what the experiment needs and is not settled, and so may be the cause. */
  readonly restsOn?: readonly string[];
}

export interface RawResult {
  /** Of the experiment's lines. */
  readonly fingerprint: string;
  /** In hexadecimal, in the order of memory. */
  readonly bytes: string;
  /** Why the board may not have been set up as it should. */
  readonly doubt?: string;
}

export interface Profile {
  readonly format: typeof PROFILE_FORMAT;
  readonly version: number;
  /** A profile of the `model` comes from a probe that ran under `a20sim boot`, and says nothing about silicon. */
  readonly source: 'board' | 'model';
  readonly results: readonly ProbeResult[];
  /** Whether each way of writing back passes a picture unchanged. */
  readonly paths?: readonly (Omit<ProbeResult, 'assumption'> & { readonly path: string })[];
  readonly raw?: Readonly<Record<string, RawResult>>;
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function isResult(value: unknown): boolean {
  if (!isRecord(value) || typeof value.assumption !== 'string' || !VERDICTS.includes(value.verdict)) return false;
  const hasChoice = value.verdict === 'default' || value.verdict === 'rival';
  return hasChoice ? typeof value.choice === 'string' : (value.choice ?? null) === null;
}

function isRaw(value: unknown): boolean {
  if (!isRecord(value) || typeof value.fingerprint !== 'string' || typeof value.bytes !== 'string') return false;
  return !/[^\da-f]/.test(value.bytes) && ['string', 'undefined'].includes(typeof value.doubt);
}

/** Checks that a value is a profile. `name` appears in messages. */
export function checkProfile(value: unknown, name = 'the profile'): Profile {
  if (!isRecord(value) || value.format !== PROFILE_FORMAT)
    throw new InputError(`${name} is not a profile; "a20sim probe --read LOG -o FILE" makes one`);
  const damaged = (what: string): InputError => new InputError(`${name} is damaged: ${what}`);
  const { version, source, results, raw = {} } = value;
  if (typeof version !== 'number' || !Number.isInteger(version) || version < 1) throw damaged('it has no version');
  if (version > PROFILE_VERSION)
    throw new InputError(`${name} has format version ${version}, and this a20sim reads up to ${PROFILE_VERSION}`);
  if (source !== 'board' && source !== 'model') throw damaged('its source is neither "board" nor "model"');
  if (!Array.isArray(results)) throw damaged('it has no list of results');
  const bad = results.findIndex((result) => !isResult(result));
  if (bad >= 0) throw damaged(`result ${bad + 1} needs an assumption, a verdict, and a choice only if a rule fits`);
  const names = (results as ProbeResult[]).map(({ assumption }) => assumption);
  const twice = names.toSorted().find((each, at, all) => each === all[at + 1]);
  if (twice !== undefined) throw damaged(`it has two results for ${quote(twice)}`);
  if (!isRecord(raw) || !Object.values(raw).every(isRaw)) throw damaged('its raw results are not hexadecimal bytes');
  return value as unknown as Profile;
}

/** Reads the text of a profile's file. */
export function parseProfile(text: string, name = 'the profile'): Profile {
  let value: unknown;
  try {
    value = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch {
    if (text.includes(PROFILE_FORMAT)) throw new InputError(`${name} is damaged: it is not valid JSON`);
  }
  return checkProfile(value, name);
}

/** Tells a caller of the library about an option that would otherwise be ignored in silence. */
import { quote, suggest } from './text.ts';

/** Every key of an options type. The compiler keeps such a list whole. */
export type OptionNames<Options> = Readonly<Record<keyof Options, true>>;

/** What a picture has beside its shape, so that one picture can serve as the options for another. */
const PICTURE_KEYS = ['data', 'job'];

const warned = new Set<string>();

/** The options that `owner` takes. Each other one is named in a warning, once for the life of the process. */
export function knownOptions<Options extends object>(
  owner: string,
  options: Options,
  names: OptionNames<Options>,
): Options {
  const known = Object.keys(names) as (keyof Options & string)[];
  for (const [name, value] of Object.entries(options)) {
    const isHarmless = value === undefined || Object.hasOwn(names, name) || PICTURE_KEYS.includes(name);
    if (isHarmless || warned.has(`${owner} ${name}`)) continue;
    warned.add(`${owner} ${name}`);
    console.warn(`a20sim: ${owner}() ignores the unknown option ${quote(name)}${suggest(name, known)}`);
  }
  const given = known.filter((name) => options[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, options[name]])) as Options;
}

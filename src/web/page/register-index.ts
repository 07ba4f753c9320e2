/** Every register of the chip, for the tree and its search. */
import { layoutOf } from '../../core/register-layout.ts';
import { nameOf, type Field, type Register } from '../../core/registers.ts';
import { hex } from '../../core/text.ts';
import { CATALOGUE } from '../../soc/catalogue.ts';

export interface RegisterEntry {
  readonly block: string;
  readonly register: Register;
  /** `LAYSIZE[1]`, and `DEBE0.LAYSIZE[1]`. */
  readonly shortName: string;
  readonly name: string;
  readonly address: number;
}

export const REGISTERS: readonly RegisterEntry[] = CATALOGUE.flatMap(({ name: block, base, map }) =>
  layoutOf(map)
    .slots.filter((slot) => slot !== undefined)
    .map(({ register, index, offset }) => {
      const shortName = nameOf(register, index);
      return { block, register, shortName, name: `${block}.${shortName}`, address: base + offset };
    }),
);

const BY_ADDRESS = new Map(REGISTERS.map((entry) => [entry.address, entry]));

export function registerAt(address: number): RegisterEntry | undefined {
  return BY_ADDRESS.get(address);
}

export function termsOf(query: string): string[] {
  return query.toLowerCase().match(/\S+/g) ?? [];
}

const namesOf = ({ name, address, register }: RegisterEntry): string[] => [
  name,
  hex(address),
  hex(address, 0),
  ...register.fields.map((field) => `${name}.${field.name}`),
];

const wordsOf = (entry: RegisterEntry): string[] => [
  ...namesOf(entry),
  entry.register.about,
  ...entry.register.fields.flatMap(({ about, values = {} }) => [about, ...Object.values(values)]),
];

/** The registers whose names or address have every term; failing those, the ones whose descriptions do. */
export function searchRegisters(query: string): RegisterEntry[] {
  const terms = termsOf(query);
  const having = (textsOf: (entry: RegisterEntry) => string[]): RegisterEntry[] =>
    REGISTERS.filter((entry) => {
      const text = textsOf(entry).join(' ').toLowerCase();
      return terms.every((term) => text.includes(term));
    });
  const named = having(namesOf);
  return named.length > 0 ? named : having(wordsOf);
}

/** Whether it is this field, and not its register, that a search found. */
export function isSought({ name }: RegisterEntry, field: Field, query: string): boolean {
  const [whole, own] = [name.toLowerCase(), `${name}.${field.name}`.toLowerCase()];
  return termsOf(query).some((term) => own.includes(term) && !`${whole}.`.includes(term));
}

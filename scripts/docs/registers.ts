import type { Field, Register, RegisterMap } from '../../src/core/registers.ts';
import { hex } from '../../src/core/text.ts';
import { CATALOGUE, type CatalogueEntry } from '../../src/soc/catalogue.ts';
import { describeBits } from '../../src/explain/decode.ts';
import { driverUsage } from '../driver-usage.ts';
import { table, type Pages } from '../generated-pages.ts';

const INTRODUCTION = `# Registers

Names are those of the A20 User Manual, revision 1.2, without the block's prefix and \`_REG\`. Each field is of one of
four kinds:

- **Modelled**: it does what the manual or a driver says.
- **Assumed**: it acts, by a rule that evidence does not settle; see [accuracy](accuracy.md).
- **Checked only**: it changes nothing in the model, but a [rule](rules.md) judges its value.
- **Stored only**: it reads back and has no effect, for the reason given.

For every modelled or assumed field, a test flips a bit in a set of scenes. It fails unless pixels, a signal, a clock,
memory, status bits, interrupts or timing change in one of them. A status field must be seen set, and a checked field
must change what its rule says.

The column "Set by" names the real drivers whose recorded traces, in \`test/fixtures\`, take the field from its reset
value. Those traces are replayed in the tests. A field with no driver there has been tested only against our own reading
of the manual and of drivers' source, so trust it less.
`;

type Usage = ReadonlyMap<Field, ReadonlySet<string>>;

const KINDS = ['Modelled', 'Assumed', 'Checked only', 'Stored only'] as const;

function kindOf({ stored, checkedBy, assumption }: Field): (typeof KINDS)[number] {
  return stored ? 'Stored only' : checkedBy ? 'Checked only' : assumption ? 'Assumed' : 'Modelled';
}

function status({ stored, checkedBy, assumption }: Field): string {
  if (checkedBy) return `checked only, by the [rule](../rules.md) \`${checkedBy}\``;
  if (stored) return `stored only: ${stored}`;
  return assumption ? `assumes [${assumption.name}](../accuracy.md#${assumption.name})` : 'modelled';
}

function meaning({ about, values, signed, minusOne }: Field): string {
  const codes = Object.entries(values ?? {}).map(([code, name]) => `${code} \`${name}\``);
  return `${about}${minusOne ? ', less one' : ''}${signed ? ' (signed)' : ''}${codes.length > 0 ? `: ${codes.join(', ')}` : ''}`;
}

function registerLines(
  { name, count, stride, offset, about, page, reset = 0, latch, fields }: Register,
  usage: Usage,
): string[] {
  const facts = [
    `Offset ${hex(offset, 3)}${count > 1 ? ` + ${stride}n` : ''}`,
    `reset ${reset === 'undefined' ? reset : hex(reset, 1)}`,
    ...(latch ? [`latched with the ${latch}`] : []),
    typeof page === 'number' ? `manual page ${page}` : `source: ${page}`,
  ];
  const rows = fields.map((field) => [
    describeBits(field),
    `\`${field.name}\``,
    `${field.access ?? 'rw'}${field.immediate ? ', at once' : ''}`,
    meaning(field),
    status(field),
    [...(usage.get(field) ?? [])].sort().join(', '),
  ]);
  const heading = `## ${name}${count > 1 ? `[0..${count - 1}]` : ''}`;
  return [
    heading,
    '',
    `${about}. ${facts.join('; ')}.`,
    '',
    ...table(['Bits', 'Field', 'Access', 'Meaning', 'In the model', 'Set by'], rows),
  ];
}

export function pages(): Pages {
  const byMap = new Map<RegisterMap, CatalogueEntry[]>();
  for (const entry of CATALOGUE) byMap.set(entry.map, [...(byMap.get(entry.map) ?? []), entry]);
  const blocks = [...byMap].map(([map, instances]) => ({
    title: instances.length > 1 ? instances[0].name.slice(0, -1) : instances[0].name,
    places: instances
      .map(({ name, base, interrupt }) => `${name} at ${hex(base)}${interrupt ? ` (interrupt ${interrupt})` : ''}`)
      .join(', '),
    registers: Object.values(map).sort((a, b) => a.offset - b.offset),
  }));

  const usage = driverUsage();
  const counts = (registers: readonly Register[]): number[] => {
    const fields = registers.flatMap((register) => register.fields);
    return [
      ...KINDS.map((kind) => fields.filter((field) => kindOf(field) === kind)),
      fields.filter((field) => usage.has(field)),
    ].map(({ length }) => length);
  };
  const rows = blocks.map(({ title, places, registers }) => [
    `[${title}](registers/${title.toLowerCase()}.md)`,
    places,
    ...counts(registers),
  ]);
  const total = ['All', '', ...counts(blocks.flatMap(({ registers }) => registers))];
  const index = [INTRODUCTION, ...table(['Block', 'Instances', ...KINDS, 'Set by a real driver'], [...rows, total])];
  const references = blocks.map(({ title, places, registers }) => [
    `docs/registers/${title.toLowerCase()}.md`,
    [
      `# ${title} registers`,
      '',
      `${places}. See [the key](../registers.md).`,
      '',
      ...registers.flatMap((register) => registerLines(register, usage)),
    ],
  ]);
  return { 'docs/registers.md': index, ...(Object.fromEntries(references) as Pages) };
}

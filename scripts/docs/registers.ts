import type { Field, Register, RegisterMap } from '../../src/core/registers.ts';
import { hex } from '../../src/core/text.ts';
import { CATALOGUE, type CatalogueEntry } from '../../src/soc/catalogue.ts';
import { describeBits } from '../../src/explain/decode.ts';
import { table, type Pages } from '../generated-pages.ts';

function status({ stored, assumption }: Field): string {
  if (stored) return `stored only: ${stored}`;
  return assumption ? `assumes [${assumption.name}](../accuracy.md#${assumption.name})` : 'modelled';
}

function meaning({ about, values, signed, minusOne }: Field): string {
  const codes = Object.entries(values ?? {}).map(([code, name]) => `${code} \`${name}\``);
  return `${about}${minusOne ? ', less one' : ''}${signed ? ' (signed)' : ''}${codes.length > 0 ? `: ${codes.join(', ')}` : ''}`;
}

function registerLines({ name, count, stride, offset, about, page, reset = 0, latch, fields }: Register): string[] {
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
  ]);
  const heading = `## ${name}${count > 1 ? `[0..${count - 1}]` : ''}`;
  return [
    heading,
    '',
    `${about}. ${facts.join('; ')}.`,
    '',
    ...table(['Bits', 'Field', 'Access', 'Meaning', 'In the model'], rows),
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

  const rows = blocks.map(({ title, places, registers }) => {
    const fields = registers.flatMap((register) => register.fields);
    const stored = fields.filter((field) => field.stored).length;
    const assumed = fields.filter((field) => field.assumption && !field.stored).length;
    return [
      `[${title}](registers/${title.toLowerCase()}.md)`,
      places,
      fields.length - stored - assumed,
      assumed,
      stored,
    ];
  });
  const index = [
    '# Registers',
    '',
    'Names are those of the A20 User Manual, revision 1.2, less the block prefix and `_REG`. Each field is one of:',
    '',
    '- **Modelled**: it does what the manual or a driver says.',
    '- **Assumed**: it acts, by a rule that evidence does not settle; see [accuracy](accuracy.md).',
    '- **Stored only**: it reads back and has no effect, for the reason given.',
    '',
    'For every field of the first two kinds, a test flips a bit in a set of scenes and fails unless pixels, the output',
    'signal, memory, status bits, interrupts or timing change in one of them. A status field must be seen set.',
    '',
    ...table(['Block', 'Instances', 'Modelled', 'Assumed', 'Stored only'], rows),
  ];
  const references = blocks.map(({ title, places, registers }) => [
    `docs/registers/${title.toLowerCase()}.md`,
    [`# ${title} registers`, '', `${places}. See [the key](../registers.md).`, '', ...registers.flatMap(registerLines)],
  ]);
  return { 'docs/registers.md': index, ...(Object.fromEntries(references) as Pages) };
}

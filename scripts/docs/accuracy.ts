import type { Assumption } from '../../src/core/assumptions.ts';
import { ASSUMPTIONS_BY_AREA } from '../../src/soc/assumptions.ts';
import { table, type Pages } from '../generated-pages.ts';

const INTRODUCTION = `# Accuracy

No capture of this silicon's output is public, and the manual leaves rounding, edges and several algorithms open.
So "bit-exact" means three things here:

1. The chip's pixel arithmetic is integer, in the manual's widths, and every back end gives the same bytes on every
   machine. The TV receiver behind \`--tap cvbs\`, \`svideo\` and \`ypbpr\` is not part of the chip, and uses floating point.
2. Each choice that evidence does not settle is a named assumption, listed below. A run reports those that its result
   depended on, and \`--assume NAME=CHOICE\` takes a rival rule where there is one.
3. Nothing here claims agreement with a board. The tests compare with the manual, with what real drivers were asked to
   show, and with independent tools.

Pixels are accurate to the frame: a picture comes from the registers that were loaded for it and from memory as it is
when you look. Counters and interrupts are accurate to the line. A mixer job or a write-back takes a clock for each pixel.
DRAM bandwidth and FIFO levels are not modelled.
`;

function assumptionLines({ name, grade, evidence, experiment, choices }: Assumption): string[] {
  const rules = Object.entries(choices).map(
    ([choice, rule], index) => `- **\`${choice}\`**${index > 0 ? ' (rival)' : ''}: ${rule}`,
  );
  return [
    `### ${name}`,
    '',
    ...rules,
    `- Evidence (${grade}): ${evidence}`,
    `- To settle it on a board: ${experiment}`,
    '',
  ];
}

export function pages(): Pages {
  const grades = [
    ['deduced', 'It follows from the manual or a driver without being stated there.'],
    ['contested', 'Sources disagree.'],
    ['guess', 'It is plausible, and no more.'],
  ];
  const areas = Object.entries(ASSUMPTIONS_BY_AREA).flatMap(([area, all]) => [
    `## ${area}`,
    '',
    ...Object.values(all).flatMap(assumptionLines),
  ]);
  return { 'docs/accuracy.md': [INTRODUCTION, ...table(['Grade', 'Meaning'], grades), ...areas] };
}

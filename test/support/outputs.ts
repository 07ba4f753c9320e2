/** Chips that are set up as a real driver or an example leaves them, for the tests of the outputs. */

import { readFileSync } from 'node:fs';
import { A20, type A20Options } from '../../src/api/a20.ts';
import { Checker } from '../../src/check/checker.ts';
import { COLOUR_RULES } from '../../src/check/rules/colour.ts';
import { ENCODER_RULES } from '../../src/check/rules/encoders.ts';
import { ANALOGUE_RULES } from '../../src/hdmi/rules-analogue.ts';
import { AUDIO_RULES } from '../../src/hdmi/rules-audio.ts';
import { HDMI_RULES } from '../../src/hdmi/rules.ts';
import { PANEL_RULES } from '../../src/tcon/rules-panel.ts';
import { TVE_RULES } from '../../src/tve/rules.ts';
import { capture } from './captures.ts';
import { scriptScene } from './coverage.ts';

/** `change` is a script that is played afterwards; `edit` changes the trace itself. */
export function afterCapture(name: string, change = '', edit = (trace: string) => trace, options: A20Options = {}) {
  const { trace, inputs } = capture(name);
  const a20 = new A20(options);
  a20.play(edit(trace()), name);
  for (const dump of inputs.slice(1)) a20.play(readFileSync(dump, 'utf8'), dump);
  if (change) a20.play(change);
  return a20;
}

export async function afterExample(name: string, change = '', options: A20Options = {}) {
  const a20 = new A20({ dramBytes: 2 ** 26, ...options });
  await scriptScene(name, `include ${name}.a20\n${change}`).play(a20, () => undefined);
  return a20;
}

const OUTPUT_RULES = [
  HDMI_RULES,
  ANALOGUE_RULES,
  AUDIO_RULES,
  TVE_RULES,
  PANEL_RULES,
  ENCODER_RULES,
  [COLOUR_RULES.hdmiColours, COLOUR_RULES.tveColours],
].flatMap((rules) => Object.values(rules).map(({ name }) => name));

/** What the rules on HDMI, the TV encoders and the panels find in the present state. */
export function outputFindings(a20: A20) {
  return new Checker(a20.chip).finish().filter(({ rule }) => OUTPUT_RULES.includes(rule));
}

/** Says of every assumption how it can be settled. */
import type { Assumption } from '../core/assumptions.ts';
import { ASSUMPTIONS_BY_AREA } from '../soc/assumptions.ts';
import { allTrials } from './catalogue.ts';

export interface Listing {
  readonly assumption: string;
  readonly area: string;
  readonly choices: readonly string[];
  readonly hasExperiment: boolean;
  /** With an experiment: the assumptions and write-back paths that run before it. */
  readonly after?: readonly string[];
  readonly leaves?: string;
  /** Without one: what it takes beyond a board and its prompt, and what to do with that. */
  readonly needs?: string;
  readonly method?: string;
}

/** The first row that fits a name says what its assumption needs. */
const EQUIPMENT: readonly (readonly [RegExp, string])[] = [
  [/^csi-(fields|bt656|multiplex|16-bit)$/, 'a BT.656, multiplexed or 16-bit video source'],
  [/^(csi|capture)-/, 'a camera'],
  [/^tvd-/, 'a composite video source'],
  [/^(size-mismatch|fill-windows|hdmi-mismatch|hdmi-test-picture|tve-vga)$|^monitor-/, 'a monitor, and a photo of it'],
  [/^ddc-/, 'monitors with and without a long EDID, and a logic analyser'],
  [/^tve-plug-/, 'a 75 ohm load and a polling program'],
  [/^(tcon|frm|serial|i80|ttl)-/, 'a logic analyser'],
  [/^hdmi-/, 'an HDMI analyser'],
  [/^(lvds|tve)-/, 'a scope'],
];
const UNLISTED = 'an experiment that nobody has written yet';

function list({ name, choices, experiment }: Assumption, area: string): Listing {
  const trial = allTrials().find((each) => each.name === name);
  const named = { assumption: name, area, choices: Object.keys(choices) };
  if (trial) return { ...named, hasExperiment: true, after: trial.needs, leaves: trial.leaves };
  const needs = EQUIPMENT.find(([pattern]) => pattern.test(name))?.[1] ?? UNLISTED;
  return { ...named, hasExperiment: false, needs, method: experiment };
}

export function listExperiments(areas = ASSUMPTIONS_BY_AREA): Listing[] {
  return Object.entries(areas).flatMap(([area, all]) => all.map((each) => list(each, area)));
}

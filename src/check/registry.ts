import { CAPTURE_RULES } from '../capture/rules.ts';
import { BUS_RULES } from '../core/bus.ts';
import { BUSY_RULES } from '../core/busy-time.ts';
import { InputError } from '../core/errors.ts';
import { TRACKER_RULES } from '../core/fault-tracker.ts';
import type { Rule, RuleTable } from '../core/faults.ts';
import { INSPECTION_RULES } from '../core/inspection.ts';
import { quote, suggest } from '../core/text.ts';
import { DESCRIPTION_RULES } from '../description/rules.ts';
import { BUFFER_RULES } from '../soc/buffers.ts';
import { BLOCK_DEFINITIONS } from '../soc/catalogue.ts';
import { INPUT_RULES } from '../trace/events.ts';
import { ASKED_RULES } from './asked/rules.ts';
import { COLOUR_RULES } from './rules/colour.ts';
import { CONNECTOR_RULES } from './rules/connector-colour.ts';
import { DECLARATION_RULES } from './rules/declarations.ts';
import { ENCODER_RULES } from './rules/encoders.ts';
import { LINK_RULES } from './rules/links.ts';
import { LOAD_RULES } from './rules/loads.ts';
import { MEMORY_RULES } from './rules/memory.ts';
import { MONITOR_RULES } from './rules/monitor.ts';
import { ORDER_RULES } from './rules/order.ts';
import { PIN_RULES } from './rules/pins.ts';
import { SCREEN_RULES } from './rules/screens.ts';

const all = (...tables: readonly RuleTable[]): Rule[] => tables.flatMap((table) => Object.values(table));

export const RULE_GROUPS: Readonly<Record<string, readonly Rule[]>> = {
  Registers: all(BUS_RULES, DECLARATION_RULES),
  Order: all(LOAD_RULES, TRACKER_RULES, ORDER_RULES, BUSY_RULES),
  Memory: all(MEMORY_RULES),
  'Between blocks': all(
    SCREEN_RULES,
    LINK_RULES,
    COLOUR_RULES,
    CONNECTOR_RULES,
    ENCODER_RULES,
    PIN_RULES,
    MONITOR_RULES,
  ),
  ...Object.fromEntries(BLOCK_DEFINITIONS.map(({ title, rules }) => [title, all(...rules)])),
  'Both capture blocks': all(CAPTURE_RULES),
  'What was asked for': all(ASKED_RULES),
  'Board descriptions': all(DESCRIPTION_RULES),
  Inputs: all(INPUT_RULES, BUFFER_RULES, INSPECTION_RULES),
};

/** Every rule that a finding can name. */
export const RULES: readonly Rule[] = Object.values(RULE_GROUPS).flat();

export function ruleNamed(name: string): Rule {
  const rule = RULES.find((each) => each.name === name);
  if (rule) return rule;
  const hint = suggest(
    name,
    RULES.map((each) => each.name),
  );
  throw new InputError(`unknown rule ${quote(name)}${hint || '; docs/rules.md lists them'}`);
}

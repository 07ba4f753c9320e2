/** Compares the pin controller with the blocks that need its pins. A pin that no input mentions is unknown. */
import { fault, type Fault, type RuleTable, type Severity } from '../../core/faults.ts';
import { sequence } from '../../core/integers.ts';
import { listSome } from '../../core/text.ts';
import { CSI0, CSI1 } from '../../csi/registers.ts';
import { DESCRIPTION_RULES } from '../../description/rules.ts';
import type { AskedMode } from '../../description/statement.ts';
import { selectOf } from '../../pio/pio.ts';
import type { Chip } from '../../soc/chip.ts';
import { IO0, IO1, IO2, IO3, planPanel, type PanelPlan } from '../../tcon/panel/plan.ts';
import { listOutputs, type Output } from '../../view/screens.ts';

export const PIN_RULES = {
  pinFunction: {
    name: 'pin-function',
    severity: 'error',
    about:
      'At the end a TCON or a CSI is active, but a pin that it needs has another function. For the syncs of VGA, which boards wire in several ways, it is a warning.',
    evidence: 'manual, pages 234 to 238 and 259 to 285',
    fix: 'Give a parallel panel function 2 on port D or H, LVDS function 3 on port D, and a camera function 3 on port E or G.',
    counts: 'final',
  },
} as const satisfies RuleTable;

/** Each pin with the function that it must have. */
type PinSet = readonly (readonly [pin: string, use: string])[];
/** Any one of the sets will do. */
type Need = readonly PinSet[];

/** The pin of the port that carries each of the TCON's control signals. */
const CONTROL_PINS = { [IO0]: 27, [IO1]: 26, [IO2]: 24, [IO3]: 25 };
/** A 16-bit panel leaves this many low bits of a colour unconnected, and boards use those pins for other things. */
const UNWIRED_BITS = 3;
const PINS_IN_LINK = 10;

const pinsOf = (port: string, use: string, numbers: readonly number[]): PinSet =>
  numbers.map((number) => [`P${port}${number}`, use]);
const run = (first: number, count: number): number[] => sequence(count).map((step) => first + step);

function panelNeeds(screen: number, { kind, formats: [format], links }: PanelPlan): Need[] {
  const own = (...numbers: number[]): PinSet => pinsOf(screen ? 'H' : 'D', `lcd${screen}`, numbers);
  if (kind === 'LVDS') {
    // No source says which pins TCON1's LVDS takes. With 18 bits, the last pair of a link is idle.
    const count = format.name.endsWith('18') ? PINS_IN_LINK - 2 : PINS_IN_LINK;
    return screen ? [] : [[links.flatMap((_, link) => pinsOf('D', `lvds${link}`, run(PINS_IN_LINK * link, count)))]];
  }
  const wires = format.transfers.flat().filter(({ bit }) => bit % 8 >= UNWIRED_BITS);
  const data = [...new Set(wires.map(({ wire }) => wire))].sort((a, b) => a - b);
  // An i80 bus has no clock, and CCIR656 has its syncs in the data.
  if (kind === 'i80') return [[own(...data)]];
  const clocked = [own(...data, CONTROL_PINS[IO2])];
  const framed = [own(CONTROL_PINS[IO3]), own(CONTROL_PINS[IO1], CONTROL_PINS[IO0])];
  return kind === 'CCIR656' ? [clocked] : [clocked, framed];
}

function needsOf(chip: Chip, { screen, channel, sink, noSignal }: Output): Need[] {
  if (!channel || noSignal) return [];
  if (sink.kind === 'panel') return panelNeeds(screen, planPanel(chip.tcons[screen].registers, channel.index));
  const syncs = pinsOf(screen ? 'H' : 'D', `lcd${screen}`, [CONTROL_PINS[IO1], CONTROL_PINS[IO0]]);
  return sink.name.includes('VGA') ? [[syncs]] : [];
}

/** The bad pins of every need that no set meets. */
function unmet(needs: readonly Need[], isBad: (pin: string, use: string) => boolean): PinSet {
  return needs.flatMap((sets) => {
    const bad = sets.map((set) => set.filter(([pin, use]) => isBad(pin, use)));
    return bad.every(({ length }) => length > 0) ? bad.flat() : [];
  });
}

/** Such as `PD3 to PD7, PD24`. */
function describePins(pins: PinSet): string {
  const runs: string[][] = [];
  for (const [pin] of pins) {
    const last = runs.at(-1);
    if (last?.at(-1) === `${pin.slice(0, 2)}${Number(pin.slice(2)) - 1}`) last.push(pin);
    else runs.push([pin]);
  }
  return listSome(runs.map((each) => (each.length > 1 ? `${each[0]} to ${each.at(-1)}` : each[0])));
}

function inspectNeeds(
  { pins }: Chip,
  user: string,
  needs: readonly Need[],
  effect: string,
  severity?: Severity,
): Fault[] {
  const wrong = unmet(needs, (pin, use) => (pins.functionOf(pin) ?? use) !== use);
  if (wrong.length === 0) return [];
  const distinct = (names: readonly (string | undefined)[]): string => [...new Set(names)].join(' and ');
  const [found, wanted] = [distinct(wrong.map(([pin]) => pins.functionOf(pin))), distinct(wrong.map(([, use]) => use))];
  const loss = `${user} needs ${describePins(wrong)} as ${wanted}, but ${wrong.length > 1 ? 'they are' : 'it is'} set to ${found}`;
  const place = pins.registers.culprit(selectOf(wrong[0][0]));
  return [fault(PIN_RULES.pinFunction, { ...place, message: loss }, { loss, effect, severity, key: user })];
}

export function inspectOutputPins(chip: Chip, output: Output): Fault[] {
  const { screen, sink } = output;
  const [user, severity] = sink.kind === 'panel' ? [`the ${sink.name}`, undefined] : (['VGA', 'warning'] as const);
  return inspectNeeds(
    chip,
    `${user} on TCON${screen}`,
    needsOf(chip, output),
    'those signals never leave the chip',
    severity,
  );
}

export function inspectCameraPins(chip: Chip): Fault[] {
  return chip.cameras.flatMap(({ name, registers: { active } }, index) => {
    const map = index ? CSI1 : CSI0;
    if (!active.isSet(map.EN.CSI_EN)) return [];
    const { INPUT_FMT } = map.CFG;
    const input = INPUT_FMT.values?.[active.get(INPUT_FMT)] ?? '';
    const hasSyncs = !input.startsWith('CCIR656');
    // On ports E and G, pin 0 is the pixel clock, 2 and 3 are the syncs, and the data follow.
    const narrow = [0, ...(hasSyncs ? [2, 3] : []), ...run(4, 8)];
    const onPortH = pinsOf('H', 'csi1', [...run(0, input === 'YUV444' ? 24 : 8), 24, ...(hasSyncs ? [26, 27] : [])]);
    const needs: Need[] = index
      ? [input === 'YUV444' ? [onPortH] : [pinsOf('G', 'csi1', narrow), onPortH]]
      : [[pinsOf('E', 'csi0', narrow)], ...(input.includes('16bit') ? [[pinsOf('G', 'csi0', run(4, 8))]] : [])];
    return inspectNeeds(chip, name, needs, "the camera's signals never reach it");
  });
}

/** For a description that lists all of a panel's pins, once its set-up has been played. */
export function inspectMissingPins(chip: Chip, { pins, screen }: AskedMode): Fault[] {
  const output = listOutputs(chip).find((each) => each.screen === screen);
  // With pins that have the wrong function, that is the finding to act on.
  if (!pins?.isComplete || !output || inspectOutputPins(chip, output).length > 0) return [];
  const missing = unmet(needsOf(chip, output), (pin, use) => chip.pins.functionOf(pin) !== use);
  if (missing.length === 0) return [];
  const message = `the ${output.sink.name} needs ${describePins(missing)} as ${missing[0][1]}, and nothing sets that`;
  return [fault(DESCRIPTION_RULES.pinsMissing, { message, source: pins.source })];
}

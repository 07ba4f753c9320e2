import type { RuleTable } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import type { Field } from '../core/registers.ts';
import { hex, plural } from '../core/text.ts';
import { displacementOf, driversResync } from './input.ts';
import type { TvePlan } from './plan.ts';
import { DACS, TVE } from './registers.ts';
import type { Tve } from './tve.ts';

export const TVE_RULES = {
  overwritten: {
    name: 'tve-subcarrier-overwritten',
    severity: 'warning',
    about: 'The subcarrier was written before the mode, whose change loads its own.',
    evidence: 'The manual of the Allwinner D1; U-Boot sets PAL-Nc up in this order',
    fix: 'Write CFG0 first.',
  },
  levels: {
    name: 'tve-levels',
    severity: 'error',
    about: 'The sync, blanking and white levels are not in rising order.',
    evidence: 'BT.470',
  },
  noDac: {
    name: 'tve-no-dac',
    severity: 'error',
    about: 'A TV encoder is enabled, but no DAC carries a signal of it.',
    evidence: 'Drivers set all three: the DAC map in EN, the output and its signal in DAC0, and the signal in CFG0',
    fix: "Route and enable an output. Allwinner's driver enables only the DACs that tv_out_dac_para gives the signal, and by default none has S-video.",
  },
  amplitude: {
    name: 'tve-dac-amplitude',
    severity: 'warning',
    about:
      'A DAC that carries a television signal has an amplitude of 0. Any other value that no driver uses is a note.',
    evidence:
      'For television, Linux, U-Boot and the vendor driver write 0x18181818 to DAC1, and set bits 21 to 16 of DAC0',
    fix: 'Write 0x18181818 to DAC1, and set bits 21 to 16 of DAC0. Only VGA runs with DAC1 at 0.',
  },
  resync: {
    name: 'tve-resync',
    severity: 'warning',
    about:
      "A TV encoder does not lock to the TCON's sync, or does so at another place than drivers choose for the mode.",
    evidence: 'Linux, U-Boot and the vendor driver write the same RESYNC for each mode, and leave SLAVE at 0',
  },
  input422: {
    name: 'tve-422-input',
    severity: 'warning',
    about: 'A TV encoder expects 4:2:2, but a TCON sends 4:4:4.',
    effect: 'the colours are wrong',
    evidence: 'The manual of the Allwinner D1; no driver sets the bit',
    fix: 'Clear CFG0.INPUT_422.',
  },
} as const satisfies RuleTable;

export function inspectEncoder(look: Inspection, encoder: Tve): void {
  if (!encoder.isEnabled) return;
  look.add(TVE_RULES.noDac, encoder.dacObstacle);
  const plan = encoder.plan();
  if (!plan) return;
  inspectLevels(look, plan);
  inspectAmplitudes(look, encoder);
  if (look.active.isSet(TVE.CFG0.BARS_EN)) return;
  inspectResync(look);
  const { INPUT_422 } = TVE.CFG0;
  if (look.active.isSet(INPUT_422))
    look.add(
      TVE_RULES.input422,
      look.registers.obstacle(INPUT_422, `${look.name} expects 4:2:2, but a TCON sends 4:4:4`),
    );
}

function inspectLevels(look: Inspection, { levels: { sync, blank, white } }: TvePlan): void {
  if (sync < blank && blank < white) return;
  const message = `${look.name}'s levels do not rise from sync ${sync} through blanking ${blank} to white ${white}`;
  look.add(TVE_RULES.levels, { message, ...look.place(white <= blank ? TVE.WHITE_LEVEL : TVE.LEVEL) });
}

const [DRIVERS_TRIM, DRIVERS_SETTING] = [0x18, 3];

function inspectAmplitudes(look: Inspection, encoder: Tve): void {
  const [{ active, name }, rule] = [look, TVE_RULES.amplitude];
  const [{ AMPLITUDES }, { LUMA_AMPLITUDE, CHROMA_AMPLITUDE, LOAD }] = [TVE.DAC1, TVE.DAC0];
  const outputs = DACS.flatMap((_, dac) => (encoder.signalOn(dac) ? (encoder.outputFor(dac) ?? []) : []));
  if (outputs.length === 0 || !look.needs(rule, AMPLITUDES, LOAD)) return;
  const judge = (field: Field, what: string, values: readonly number[], usual: number): void => {
    const odd = values.includes(0) ? 0 : values.find((value) => value !== usual);
    if (odd === undefined) return;
    const details =
      odd === 0 && field !== LOAD
        ? { effect: 'a TV may get too weak a signal to lock to' }
        : ({ severity: 'note' } as const);
    look.flag(rule, field, `${name}'s ${what} is ${odd}, where shipping drivers write ${usual}`, details);
  };
  judge(
    AMPLITUDES,
    'DAC amplitude',
    outputs.map((output) => (active.get(AMPLITUDES) >>> (8 * output)) & 255),
    DRIVERS_TRIM,
  );
  judge(LUMA_AMPLITUDE, 'luma amplitude', [active.get(LUMA_AMPLITUDE)], DRIVERS_SETTING);
  judge(CHROMA_AMPLITUDE, 'chroma amplitude', [active.get(CHROMA_AMPLITUDE)], DRIVERS_SETTING);
  judge(LOAD, 'code for the load', [active.get(LOAD)], DRIVERS_SETTING);
}

function inspectResync(look: Inspection): void {
  const [{ registers, active, name }, rule] = [look, TVE_RULES.resync];
  const unlocked = [TVE.RESYNC.DISABLE, TVE.SLAVE.SLAVE_EN].find((field) => active.isSet(field));
  if (unlocked)
    return look.add(rule, registers.obstacle(unlocked, `${name} does not lock to the TCON`), {
      effect: 'the picture may sit anywhere, or roll',
    });
  const moved = look.needs(rule, TVE.RESYNC) && displacementOf(registers);
  if (!moved) return;
  const { pixels, lines, swapsFields } = moved;
  const symptoms = [
    pixels !== 0 && `is ${plural(Math.abs(pixels), 'pixel')} too far ${pixels > 0 ? 'right' : 'left'}`,
    lines !== 0 && `is ${plural(Math.abs(lines), 'line')} too ${lines > 0 ? 'low' : 'high'}`,
    swapsFields && 'has its fields swapped',
  ];
  const message = `${name}'s RESYNC is ${hex(active.word(TVE.RESYNC))}, where drivers write ${hex(driversResync(active) ?? 0)}`;
  look.flag(rule, TVE.RESYNC, message, { effect: `the picture probably ${symptoms.filter(Boolean).join(' and ')}` });
}

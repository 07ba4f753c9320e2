/** Takes the table that a trace, dump or script left in the registers. */
import { sequence, signExtend } from '../../core/integers.ts';
import { offsetOf, type Register } from '../../core/registers.ts';
import type { RegisterFile } from '../../core/register-file.ts';
import { quote, suggest } from '../../core/text.ts';
import { CHANNELS } from '../../defe/registers.ts';
import { PHASES } from '../../pixel/polyphase.ts';
import type { Chip } from '../../soc/chip.ts';
import { DEFE_TABLES, MIXER_TABLE, type TableRegisters } from '../registers.ts';
import { AXES, mapAxes, unpackWords } from '../table.ts';
import { faultIn, type FoundTable } from './rows.ts';

interface Place {
  readonly name: string;
  readonly registers: RegisterFile;
  readonly table: TableRegisters;
  readonly channel?: (typeof CHANNELS)[number];
  /** These move the taps, which a table cannot express. */
  readonly offsets: readonly Register[];
}

function placesIn({ frontEnds, mixer }: Chip): Place[] {
  const channels = frontEnds.flatMap(({ name, registers }) =>
    CHANNELS.map(({ HORZTAP0, HORZTAP1, VERTTAP }, channel) => ({
      name: `${name}.CH${channel}`,
      registers,
      table: DEFE_TABLES[channel],
      channel: CHANNELS[channel],
      offsets: [HORZTAP0, HORZTAP1, VERTTAP],
    })),
  );
  return [...channels, { name: mixer.name, registers: mixer.registers, table: MIXER_TABLE, offsets: [] }];
}

/** A dump of a block that was never set up has only zeros. */
function holdsTable({ registers, table }: Place): boolean {
  return AXES.some((axis) => table[axis].some((register) => registers.pending.table(register).some(Boolean)));
}

/** The phases that a script sets with no scale factor belong to its tables. */
function phaseOf({ registers, channel }: Place): FoundTable['phase'] {
  if (!channel) return undefined;
  const isKnown = (register: Register): boolean => registers.knownBits(offsetOf(register, 0)) !== 0;
  if (isKnown(channel.HORZFACT) || !isKnown(channel.HORZPHASE) || !isKnown(channel.VERTPHASE)) return undefined;
  const [horizontal, vertical] = [channel.HORZPHASE, channel.VERTPHASE].map((each) =>
    signExtend(registers.pending.word(each), 20),
  );
  return { horizontal, vertical };
}

/** A DEFE's table, with its second channel's where that has a table or a phase of its own. */
export function readChannels(chip: Chip, file: string, choice = ''): FoundTable {
  const luma = readChip(chip, file, choice);
  const places = placesIn(chip).filter((place) => place.name.startsWith(choice.toUpperCase()) && holdsTable(place));
  if (places[1]?.name !== places[0].name.replace('CH0', 'CH1')) return luma;
  const chroma = readChip(chip, file, places[1].name);
  const taps = (table: FoundTable): string => AXES.map((axis) => table[axis]?.map((row) => row.taps)).join();
  const [phase, chromaPhase] = places.map(phaseOf);
  return phase || taps(luma) !== taps(chroma) ? { ...luma, phase, chroma: { ...chroma, phase: chromaPhase } } : luma;
}

/** `choice` is `DEFE1`, `DEFE0.CH1` or `MP`. Without one, the first that holds a table counts. */
export function readChip(chip: Chip, file: string, choice = ''): FoundTable {
  const places = placesIn(chip);
  const chosen = places.filter(({ name }) => name.startsWith(choice.toUpperCase()));
  if (chosen.length === 0)
    throw faultIn(
      file,
      `no scaler is named ${quote(choice)}${suggest(
        choice,
        places.map(({ name }) => name),
      )}`,
    );
  const place = chosen.find(holdsTable);
  if (!place) throw faultIn(file, `it loads no coefficients${choice && ` into ${choice.toUpperCase()}`}`);

  const { registers, table, name } = place;
  const moved = place.offsets.find((register) => registers.pending.word(register) !== register.reset);
  if (moved) throw faultIn(file, `${registers.blockName}.${moved.name} moves the taps, which a table cannot express`);
  return mapAxes((axis) =>
    sequence(PHASES).map((row) => {
      const unknown = table[axis].find((register) => registers.knownBits(offsetOf(register, row)) === 0);
      if (unknown)
        throw faultIn(file, `${axis} row ${row} of ${name} is missing: ${unknown.name}[${row}] is never set`);
      const { source } = registers.culprit(table[axis][0], row);
      const taps = unpackWords(table[axis].map((register) => registers.pending.word(register, row)));
      return { taps, line: source?.file === file ? source.line : undefined };
    }),
  );
}

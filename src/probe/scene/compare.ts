/** Says whether what a board wrote back for a scene is what the model writes. */
import type { AssumptionInUse } from '../../core/assumptions.ts';
import { crc32 } from '../../core/bytes.ts';
import { DRAM_BASE } from '../../core/dram.ts';
import { InputError } from '../../core/errors.ts';
import { sequence } from '../../core/integers.ts';
import type { Profile } from '../../core/profile.ts';
import type { ChipOptions } from '../../soc/chip.ts';
import { eightDigits, fingerprint, wordsOf } from '../commands.ts';
import { lostLine, sumIn, type Section } from '../log.ts';
import { coldChip, ModelPrompt } from '../prompt.ts';
import { doubtAboutOpening } from '../read.ts';
import { EVICT, openingLines, WORKSPACE } from '../workspace.ts';
import { SCENE } from './scene.ts';

export interface SceneDifference {
  readonly plane: number;
  readonly row: number;
  /** The row's place on the board. */
  readonly address: number;
  readonly length: number;
  /** These are known when the log has the row's bytes. `x` is given for pixels of whole bytes in one plane. */
  readonly byte?: number;
  readonly x?: number;
  readonly expected?: string;
  readonly found?: string;
}

export interface SceneComparison {
  readonly verdict: 'agree' | 'differ' | 'not-run';
  readonly source: Profile['source'];
  /** With `not-run`: why. */
  readonly reason?: string;
  readonly bytes?: number;
  readonly rows?: number;
  readonly differingRows?: number;
  readonly first?: SceneDifference;
  readonly assumptions?: readonly AssumptionInUse[];
}

interface Span {
  readonly address: number;
  readonly length: number;
}

const DRAM_BYTES = 2 ** 28;
const LONGEST_SLEEP = 2;

export const findScene = (sections: readonly Section[]): Section | undefined =>
  sections.findLast(({ words }) => words[0] === SCENE);

function spansOf(lines: readonly string[]): Span[] {
  return lines.flatMap((line) => {
    const [command, address, length] = line.split(' ');
    return command === 'crc32' ? [{ address: parseInt(address, 16), length: parseInt(length, 16) }] : [];
  });
}

/** Each plane's checksum comes before those of its rows, the last of which ends where it does. */
function planesIn(spans: readonly Span[]): { whole: Span; rows: Span[] }[] {
  const planes: { whole: Span; rows: Span[] }[] = [];
  const endOf = (span?: Span): number | undefined => span && span.address + span.length;
  for (const span of spans) {
    const plane = planes.at(-1);
    if (plane && endOf(plane.rows.at(-1)) !== endOf(plane.whole)) plane.rows.push(span);
    else planes.push({ whole: span, rows: [] });
  }
  return planes;
}

/** Whether a line is no larger than any that a scene has. */
function isModest(line: string): boolean {
  const [command, first, second = '0', third = '0'] = line.split(' ');
  if (command === 'sleep') return Number(first) <= LONGEST_SLEEP;
  const count = parseInt(command === 'crc32' || command === 'md.l' ? second : third, 16);
  const inRegisters = parseInt(first, 16) < DRAM_BASE || (command.startsWith('cp') && parseInt(second, 16) < DRAM_BASE);
  return count * (command.endsWith('.l') ? 4 : 1) <= (inRegisters ? 2 ** 16 : WORKSPACE.sceneEnd - WORKSPACE.scene);
}

/** A row's bytes, if the log has them and their checksum is right. */
function rowIn(section: Section, { address, length }: Span): Uint8Array | undefined {
  const bytes = Uint8Array.from(sequence(length), (at) => {
    const word = section.dumped.get(address + at - ((address + at) % 4)) ?? 0;
    return word >>> (8 * ((address + at) % 4));
  });
  const isDumped = section.dumped.has(address - (address % 4));
  return isDumped && crc32(bytes) === sumIn(section, address, length) ? bytes : undefined;
}

function firstByte(expected: Uint8Array, found: Uint8Array, pixelBytes: number): Partial<SceneDifference> {
  const byte = expected.findIndex((value, at) => value !== found[at]);
  const size = pixelBytes || 1;
  const start = byte - (byte % size);
  const show = (bytes: Uint8Array): string =>
    eightDigits(wordsOf(bytes.subarray(start, start + size))[0]).slice(-2 * size);
  return { byte, ...(pixelBytes > 0 && { x: start / size }), expected: show(expected), found: show(found) };
}

/** Without `measured`, the scene is taken from the commands that the log echoes. */
export function compareScene(
  sections: readonly Section[],
  rules: Pick<ChipOptions, 'assume' | 'profile'>,
  measured?: readonly string[],
): SceneComparison {
  const section = findScene(sections);
  if (!section) throw new InputError('the log holds no scene; make its lines with "a20sim probe INPUT..."');
  const [, print, count, pixelBytes] = section.words;
  const source = section.dumped.get(WORKSPACE.results) ? 'board' : 'model';
  const notRun = (reason: string): SceneComparison => ({ verdict: 'not-run', source, reason });

  if (!measured && section.typed.length === 0)
    throw new InputError("a script's log does not show its scene; give the same inputs again, with --read");
  const lines = measured ?? section.typed.slice(0, Number(count));
  if (fingerprint(lines) !== print) {
    if (measured) throw new InputError('the log is of another scene than these inputs and options give');
    return notRun('the log does not show every line of the scene as it was made');
  }
  const lost = lostLine(section, lines);
  if (lost) return notRun(lost);
  if (!lines.every(isModest) || !lines.includes(EVICT)) throw new InputError("the log's scene was not made by a20sim");

  const chip = coldChip({ ...rules, dramBytes: DRAM_BYTES });
  const prompt = new ModelPrompt(chip);
  const bytesAt = ({ address, length }: Span): Uint8Array => chip.dram.read(address - DRAM_BASE, length);
  const sumOf = ({ address, length }: Span): number | undefined => sumIn(section, address, length);
  const agrees = (span: Span): boolean => sumOf(span) === crc32(bytesAt(span));
  const filling = lines.slice(0, lines.indexOf(EVICT));
  prompt.runAll([...openingLines(), ...filling]);
  if (!spansOf(filling).every(agrees))
    return notRun("the log does not show that the scene's buffers reached memory whole");
  prompt.runAll(lines.slice(filling.length));

  const planes = planesIn(spansOf(lines.slice(lines.lastIndexOf(EVICT) + 1)));
  const all = planes.flatMap(({ rows }) => rows);
  const bytes = all.reduce((sum, { length }) => sum + length, 0);
  const totals = { source, bytes, rows: all.length, assumptions: chip.assumptions.used } as const;
  // One garbled checksum is no difference: the whole plane and one of its rows must both disagree.
  const suspects = planes.flatMap(({ whole, rows }, plane) =>
    agrees(whole) ? [] : rows.map((span, row) => ({ plane, row, ...span, whole })).filter((span) => !agrees(span)),
  );
  if (suspects.length === 0) return { verdict: 'agree', ...totals };
  const differing = suspects.filter((span) => sumOf(span) !== undefined && sumOf(span.whole) !== undefined);
  if (differing[0] !== suspects[0]) return notRun('its results are cut or garbled in the log');
  const doubt = doubtAboutOpening(sections);
  if (doubt) return notRun(`the results differ, but ${doubt}`);

  const { plane, row, address, length } = differing[0];
  const found = rowIn(section, differing[0]);
  const first = {
    plane,
    row,
    address,
    length,
    ...(found && firstByte(bytesAt(differing[0]), found, Number(pixelBytes))),
  };
  return { verdict: 'differ', ...totals, differingRows: differing.length, first };
}

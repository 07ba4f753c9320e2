/** Writes the collector for U-Boot's prompt. It needs the hush shell, `setexpr` and `itest`, as sunxi builds have. */
import { DRAM_BASE } from '../../core/dram.ts';
import { sequence } from '../../core/integers.ts';
import { offsetOf, type Field, type Register } from '../../core/registers.ts';
import { DEBE } from '../../debe/registers.ts';
import { ccuAddress } from '../../soc/catalogue.ts';
import { FORMAT_VERSION, MARK, type CollectOptions } from './format.ts';
import { collectionPlan, wordsIn, type BlockPlan, type Span } from './plan.ts';

/** Older builds take at most 256 characters a line. */
const LONGEST_LINE = 200;
const [VALUE, ADDRESS, COUNT, CONSOLE] = ['a20_v', 'a20_a', 'a20_n', 'a20_out'];

const digits = (value: number): string => (value >>> 0).toString(16);
const set = (name: string, left: string, operator: string, right: string | number): string =>
  `setexpr.l ${name} ${left} ${operator} ${typeof right === 'number' ? digits(right) : right}`;

/** If a command is missing the test fails, and nothing is read. */
function test(address: number, mask: number, comparison = '!='): string {
  return `${set(VALUE, `*${digits(address)}`, '\\&', mask)} && itest $${VALUE} ${comparison} 0`;
}

function packed(commands: readonly string[]): string[] {
  const lines: string[] = [];
  for (const command of commands) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + command.length < LONGEST_LINE) lines[lines.length - 1] += `; ${command}`;
    else lines.push(command);
  }
  return lines;
}

function rows({ name, base }: BlockPlan, spans: readonly Span[]): string[] {
  const dumps = spans.map(({ offset, words }) => `md.l ${digits(base + offset)} ${digits(words)}`);
  return packed([`echo ${MARK} registers ${name} ${wordsIn(spans)}`, ...dumps]);
}

/** The memory of a layer that reads its own, which is all that U-Boot uses. */
function layerLines(base: number, layer: number): string[] {
  const place = (register: Register): number => base + offsetOf(register, register.count > 1 ? layer : 0);
  const word = (register: Register): string => `*${digits(place(register))}`;
  const { LAY_VDOEN, LAY_YUVEN } = DEBE.ATTCTL0;
  const isShown = test(place(DEBE.MODCTL), DEBE.MODCTL.LAY0_EN.mask << layer);
  return [
    `if ${isShown} && ${test(place(DEBE.ATTCTL0), LAY_VDOEN.mask | LAY_YUVEN.mask, '==')}; then`,
    ...packed([
      set(VALUE, word(DEBE.LAYFB_H4ADD), '/', 2 ** (8 * layer)),
      set(VALUE, `$${VALUE}`, '%', 4),
      set(VALUE, `$${VALUE}`, '*', 2 ** 29),
      set(ADDRESS, word(DEBE.LAYFB_L32ADD), '/', 32),
      set(ADDRESS, `$${ADDRESS}`, '*', 4),
      set(ADDRESS, `$${ADDRESS}`, '+', `$${VALUE}`),
      set(ADDRESS, `$${ADDRESS}`, '+', DRAM_BASE),
      set(COUNT, word(DEBE.LAYSIZE), '/', 2 ** DEBE.LAYSIZE.LAY_HEIGHT.shift),
      set(COUNT, `$${COUNT}`, '+', 1),
      set(COUNT, `$${COUNT}`, '*', word(DEBE.LAYLINEWIDTH)),
      set(COUNT, `$${COUNT}`, '/', 32),
      `echo ${MARK} words $${COUNT}`,
      `md.l $${ADDRESS} $${COUNT}`,
    ]),
    'fi',
  ];
}

function blockLines(block: BlockPlan, { frameBuffers }: CollectOptions): string[] {
  const { name, base, gates, spans, tables } = block;
  const body = [
    ...rows(block, [...spans, ...tables.flatMap((table) => table.spans)]),
    ...(frameBuffers && name.startsWith('DEBE') ? sequence(4).flatMap((layer) => layerLines(base, layer)) : []),
  ];
  const isOpen = ({ register, mask }: Field): string => test(ccuAddress(register), mask);
  if (gates.length === 0) return body;
  return [`if ${gates.map(isOpen).join(' && ')}; then`, ...body, `else echo ${MARK} off ${name}; fi`];
}

/**
 * All the reading is one `if`, which starts only once its last line has arrived: `md` swallows what is typed while it
 * prints. The output is kept off the screen, where it would scroll the very picture in question.
 */
export function ubootCollector(options: CollectOptions = {}): string {
  const lines = [
    `echo ${MARK} commands; setenv ${CONSOLE} $stdout; setenv stdout serial`,
    'if true; then',
    `echo ${MARK} begin ${FORMAT_VERSION}; echo ${MARK} version; version`,
    `if ${set(VALUE, '1', '+', 1)} && itest 1 == 1; then true; else echo ${MARK} unknown the video blocks: setexpr or itest is missing; fi`,
    ...collectionPlan().flatMap((block) => blockLines(block, options)),
    `echo ${MARK} end`,
    `fi; setenv stdout $${CONSOLE}; ${[VALUE, ADDRESS, COUNT, CONSOLE].map((name) => `setenv ${name}`).join('; ')}`,
  ];
  return `${lines.join('\n')}\n`;
}

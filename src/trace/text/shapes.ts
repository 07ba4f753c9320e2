/** How the lines that boards print begin and end. That is the evidence for where a line was broken or prefixed. */
import { promptOf } from './prompts.ts';

const anyOf = (...shapes: RegExp[]): RegExp => new RegExp(shapes.map(({ source }) => source).join('|'), 'i');

const TRACE_EVENT = /\S-\d+ +(?:\([ \d-]+\) )?\[\d{3}\] [\w. ]{0,24}\d\.\d+: /;
const ROW_OF_A_DUMP = /(?:0x[\da-f]{7,8}|[\da-f]{8}|[\da-f]{16})(?: <[^>]*>)?:\s/;

/** It starts as only a line of data does, so it is the rest of no other line. */
const CERTAIN_START = new RegExp(`^\\s*(?:${ROW_OF_A_DUMP.source}|.{0,16}${TRACE_EVENT.source})`, 'i');

const COMMAND = anyOf(
  /^(?:sudo|busybox|devmem2?|memtool|pcimem|rwmem|sunxi-fel|cat|cd|echo|grep|sleep|set) /,
  /^m[wdm](?:\.?[bwlqhd])? |^xp? ?\//,
);
const ANY_COMMAND = new RegExp(COMMAND.source.replaceAll('^', '\\b'), 'i');
const STATEMENT = /^[a-z]\w*\.\w[\w.[\]*]* *[|&^]?=|^(?:let|load|fill|wait|mark|include|cold|(?:read|write)\d*) /i;
const PROMPTED =
  /^(?:=>|[#$%]|\((?:gdb|qemu)\)|[^\t -~]|(?:\[[^\]]{1,80}\]|[a-z~/(]\S{0,200}(?: [~/]\S{0,200})? ?)[#$%](?: |$))/i;

const DATA_START = anyOf(
  COMMAND,
  STATEMENT,
  PROMPTED,
  /^(?:\S+\/registers:)?(?:0x)?[\da-f]{2,8}:\s+(?:0x)?[\da-fx]{2}/,
  /^(?:plane|crtc|connector)\[\d+\]:|^CONFIG_\w+=|^(?:Value|Read|Write) at |^Written |^\/dev\/mem /,
);
const BARE_VALUE = /^0x(?:[\da-f]{2}|[\da-f]{4}|[\da-f]{8}|[\da-f]{16})$/i;
const OTHER_START = anyOf(
  /^(?:\/\/|```|\.\.\.$|-?[\w/]*sh: |(?:devmem2?|sudo|cat): |Bus error|Segmentation fault|Killed)/,
  /^(?:[a-z']*[g-z][a-z']*[,.:;]? ){3}/,
  /^(?!reg=|val=|seq=|time=|high-prec=|addr=)[a-z][\w[\]-]+ ?=/,
);

const NUMBER = '(?:0x[\\da-f]{1,16}|\\d{1,10})';
const HEX = '(?:0x)?[\\da-f]{1,8}';

/** Lines that are complete, from some point on to their end. */
const WHOLE = anyOf(
  new RegExp(
    `${TRACE_EVENT.source} *(?:regmap_\\w+: +\\S+ reg=[\\da-f]{1,5} (?:val=[\\da-f]{1,8}|count=\\d+)|` +
      'drm_vblank_event: +crtc=\\d, seq=\\d+(?:, time=\\d+, high-prec=(?:true|false))?|tracing_mark_write: +\\S+)$',
  ),
  new RegExp(`\\bdevmem2? +(?:0x[\\da-f]{7,8}|\\d{8,10})(?: +(?:8|16|32|64|[bhwl])(?: +${NUMBER})?)?$`),
  new RegExp(
    `\\b(?:mw(?:\\.?[bwlh])? +(?:0x)?[\\da-f]{7,8} +${HEX}|md(?:\\.?[bwlh])? +(?:0x)?[\\da-f]{7,8})(?: +${HEX})?$`,
  ),
  new RegExp(
    `^\\s*${ROW_OF_A_DUMP.source}\\s*(?:(?:(?:0x)?[\\da-f]{8}(?:\\s|$)){1,8}|(?:[\\da-f]{4}(?: |$)){1,8}|` +
      '(?:[\\da-f]{2}(?: |$)){1,16})(?: +\\S.{0,15})?$',
  ),
  /(?:^\s*|\/registers:)[\da-f]{3,4}: [\da-fx]{8}$/,
  /\bregmap_\w+: +\S+ reg=[\da-f]{1,5} val=[\da-f]{1,8}$/,
  /^\s*0x[\da-f]{8}$/,
  /\bxp? ?\/\w+ 0x[\da-f]{7,8}$/,
  /\bcat \S+\/(?:registers|state|trace)$/,
  /\b(?:Value|Read) at address +0x[\da-f]+ \(0x[\da-f]+\): 0x[\da-f]{1,8}$/,
  /\bmemory_region_ops_\w+ cpu -?\d+ mr \w+ addr \w+ value \w+ size \d(?: name '[^']*')?$/,
  /\bunimplemented device \w+ +\(size \d, offset \w+(?:, value \w+)?\)$/,
  /\b(?:src|crtc)-pos=\d+(?:\.\d{6})?x\d+(?:\.\d{6})?(?:[+-]\d+(?:\.\d{6})?){2}$/,
  /\bmode: "[^"]*":(?: \d+){10} 0x[\da-f]+ 0x[\da-f]+$/,
  /\bformat=\w{2,4} +\w+-endian \(0x[\da-f]{8}\)$|\bcolor-encoding=ITU-R BT\.\d+ YCbCr$/,
  /\bx:\d+,y:\d+(?:,[a-z_]{2,8}:\d+)+"?$/,
  /^\s+(?:0x[\da-f]{8}, ?){4,}$/,
);

export const startsForCertain = (text: string): boolean => CERTAIN_START.test(text);
export const isBareValue = (text: string): boolean => BARE_VALUE.test(text.trim());
export const isCommand = (text: string): boolean => COMMAND.test(text.trim());

/** Whether it is a known command behind a prompt of any shape. */
export function isPromptedCommand(text: string): boolean {
  const line = text.trim();
  const prompt = ANY_COMMAND.test(line) ? promptOf(line, isCommand) : '';
  return prompt !== '' && isCommand(line.slice(prompt.length));
}

export const isPrompted = (text: string): boolean => PROMPTED.test(text.trim()) || isPromptedCommand(text);

/** Whether it starts as a command, a statement or a line of a dump or a trace does. */
export function startsData(text: string): boolean {
  return CERTAIN_START.test(text) || DATA_START.test(text.trim()) || isBareValue(text) || isPromptedCommand(text);
}

/** Whether it makes sense as a line of its own, prose too. */
export function startsLine(text: string): boolean {
  return text.trim() === '' || startsData(text) || OTHER_START.test(text.trim());
}

/** No line of a known shape is longer, and the bound keeps the search quick. */
const LONGEST_WHOLE = 600;

/** Whether it ends as a complete line of a known shape, which begins within its first `within` characters. */
export function isWhole(text: string, within = text.length): boolean {
  return text.length <= LONGEST_WHOLE && (WHOLE.exec(text.trimEnd())?.index ?? within) < within;
}

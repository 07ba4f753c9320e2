/** Finds the form of a description or of DRM's state, and reads it. */
import { InputError, locate } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { parseEdid } from '../devices/monitor/edid-file.ts';
import { isBlob } from '../devicetree/blob.ts';
import type { Includer } from '../devicetree/preprocess.ts';
import { isBinary } from '../trace/text/line.ts';
import { otherChipFault, TWIN } from './chips.ts';
import { hasArguments, readArguments } from './read/arguments.ts';
import { isCSource, readCSource } from './read/c-source.ts';
import { isDefconfig, readDefconfig } from './read/defconfig.ts';
import { readDeviceTree } from './read/device-tree.ts';
import { isDrmState, readDrmState } from './read/drm-state.ts';
import { isEdid, isEdidText, readEdid } from './read/edid.ts';
import { isFex, isScriptBin, sectionsOfBinary, sectionsOfText } from './read/fex-sections.ts';
import { readFex } from './read/fex.ts';
import { isFbset, isModetest, isXrandr, readFbset, readModetest, readXrandr } from './read/listings.ts';
import { readModeLine } from './read/mode-lines.ts';
import type { Reading } from './read/reading.ts';
import { isTreeSource, type TreeFile } from './read/tree-source.ts';
import { Remarks } from './rules.ts';
import type { AskedMode, Description, Line, Statement } from './statement.ts';

export const STATEMENT_FORMS =
  "DRM's state, a device tree, a defconfig, a fex, an EDID, a drm_display_mode, kernel arguments, a modeline or a name such as 1280x720@60";

/** A file that may hold a description: its bytes if it has one of the binary forms, and otherwise its lines. */
export interface Document extends TreeFile {
  /** Device tree overlays, to apply in order. */
  readonly overlays?: readonly TreeFile[];
}

interface TextForm {
  readonly name: string;
  matches(lines: readonly Line[]): boolean;
  read(lines: readonly Line[], remarks: Remarks): Reading | readonly AskedMode[];
}

function firstMode(lines: readonly Line[], remarks: Remarks): AskedMode[] {
  for (const line of lines.filter(({ text }) => !text.startsWith('#'))) {
    try {
      const mode = readModeLine(line, remarks);
      if (mode) return [mode];
    } catch (error) {
      throw locate(error, line.source);
    }
  }
  return [];
}

function edidInText(lines: readonly Line[], remarks: Remarks): AskedMode[] {
  const [{ source }, text] = [lines[0], lines.map((line) => line.text).join('\n')];
  return readEdid(parseEdid(new TextEncoder().encode(text), source.file), source, remarks);
}

/** Where one form may contain another, the outer one comes first. */
const TEXT_FORMS: readonly TextForm[] = [
  { name: 'a fex', matches: isFex, read: (lines, remarks) => readFex(sectionsOfText(lines), remarks) },
  { name: "a driver's mode", matches: isCSource, read: readCSource },
  { name: 'a defconfig', matches: isDefconfig, read: readDefconfig },
  { name: "fbset's mode", matches: isFbset, read: readFbset },
  { name: "xrandr's list of modes", matches: isXrandr, read: readXrandr },
  { name: "modetest's list of modes", matches: isModetest, read: readModetest },
  { name: 'an EDID', matches: isEdidText, read: edidInText },
  { name: 'a mode', matches: (lines) => firstMode(lines, new Remarks()).length > 0, read: firstMode },
  { name: 'a list of boot arguments', matches: hasArguments, read: readArguments },
];

export function isBinaryForm(bytes: Uint8Array): boolean {
  return isBlob(bytes) || isEdid(bytes) || isScriptBin(bytes);
}

export function isDeviceTree({ content }: TreeFile): boolean {
  return content instanceof Uint8Array ? isBlob(content) : isTreeSource(content) && !isCSource(content);
}

/** `texts` have been through the cleaner. */
export function linesOf(texts: readonly string[], file: string): Line[] {
  return texts.map((text, at) => {
    const source = { file, line: at + 1 };
    if (isBinary(text)) throw new InputError(`expected ${STATEMENT_FORMS}; found other binary data`, source);
    if (text.length > LIMITS.lineLength)
      throw new InputError(`a line may have at most ${LIMITS.lineLength} characters`, source);
    return { text: text.trim().replace(/\s+/g, ' ').replace(/[“”]/g, '"'), source };
  });
}

function readForm(document: Document, remarks: Remarks): [form: string, Reading | readonly AskedMode[]] | undefined {
  const { name, content, overlays = [] } = document;
  if (isDeviceTree(document)) return ['a device tree', readDeviceTree([document, ...overlays], remarks)];
  if (!(content instanceof Uint8Array)) {
    const form = TEXT_FORMS.find(({ matches }) => matches(content));
    return form && [form.name, form.read(content, remarks)];
  }
  if (isEdid(content)) return ['an EDID', readEdid(parseEdid(content, name), { file: name, line: 1 }, remarks)];
  return ['a script.bin', readFex(sectionsOfBinary(content, name), remarks)];
}

/** Gives nothing if the document has none of the forms. */
export function findDescription(document: Document): Description | undefined {
  const remarks = new Remarks();
  const [form, found] = readForm(document, remarks) ?? [];
  if (!form || !found) return undefined;
  const { modes, chip, dramMHz }: Reading = 'modes' in found ? found : { modes: found };
  const description = { kind: 'modes', form, source: { file: document.name, line: 1 } } as const;
  if (!chip || chip.name === 'A20') return { ...description, modes, faults: remarks.faults, dramMHz };
  const notice = otherChipFault(chip.name, chip.evidence, chip.source, true);
  if (chip.name === TWIN) return { ...description, modes, faults: [notice, ...remarks.faults], dramMHz };
  const timings = modes.map((mode) => ({ ...mode, pins: undefined }));
  return { ...description, modes: timings, faults: [notice, ...remarks.faults], otherChip: chip.name };
}

export function findStatement(document: Document): Statement | undefined {
  const { content } = document;
  if (!(content instanceof Uint8Array) && isDrmState(content)) return { kind: 'drm', screens: readDrmState(content) };
  return findDescription(document);
}

export function statementOf(document: Document): Statement {
  const statement = findStatement(document);
  if (statement) return statement;
  throw new InputError(`${document.name}: expected ${STATEMENT_FORMS}`);
}

/** Reads the cleaned lines of a text. */
export function readStatement(texts: readonly string[], name: string, includer?: Includer): Statement {
  return statementOf({ name, content: linesOf(texts, name), includer });
}

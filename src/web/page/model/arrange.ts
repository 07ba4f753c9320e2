/** Works out what dropped files are for: inputs to play, contents of memory, a profile, or files that a script names. */
import { InputError } from '../../../core/errors.ts';
import { parseProfile, PROFILE_FORMAT } from '../../../core/profile.ts';
import { describeSize } from '../../../core/text.ts';
import { isBinaryForm } from '../../../description/read.ts';
import { EDID_HEADER } from '../../../devices/monitor/edid.ts';
import { isPicture } from '../../../media/picture-files.ts';
import type { Size } from '../../../pixel/graph.ts';
import { isArchive } from '../../../trace/archives.ts';
import { streamOf, uncompressed } from '../../../trace/bytes.ts';
import { isRegmapDump } from '../../../trace/forms/debugfs.ts';
import { readRawLines } from '../../../trace/lines.ts';
import {
  EMPTY_PROJECT,
  ignoreMistake,
  nameBeside,
  namedFiles,
  type Placement,
  type Plugs,
  type Project,
  type ProjectFile,
} from '../../project.ts';
import { baseName, Files } from './files.ts';
import { isY4m } from './plugs.ts';

const RAW_NAME = /\.(bin|raw|fb|yuv|rgba?|nv12)(\.gz)?$/i;
const ADDRESS_IN_NAME = /(?:^|[-_@]|0x)([4-9ab][0-9a-f]{7})(?=\.|$)/i;
const STAND_IN = '(one layer).a20';
const PROFILE_START = new RegExp(`^\\s*\\{[^]*"${PROFILE_FORMAT}"`);
const MOST_PROFILE_CHARACTERS = 2 ** 21;

/**
 * Adds files to a project. If they bring inputs and the project is `disposable`, they take its place.
 * As on the command line, a folder stands for its regmap dumps; its other files are there for scripts to name.
 */
export async function arrange(project: Project, dropped: readonly ProjectFile[]): Promise<Project> {
  const alone = new Files({ ...EMPTY_PROJECT, files: dropped });
  const others: ProjectFile[] = [];
  let { profile } = project;
  for (const file of dropped) {
    const text = await alone.text(file.name, MOST_PROFILE_CHARACTERS);
    if (text && PROFILE_START.test(text)) profile = parseProfile(text, file.name);
    else others.push(file);
  }
  return { ...(others.length > 0 ? await arrangeContents(project, others) : project), profile };
}

async function arrangeContents(project: Project, dropped: readonly ProjectFile[]): Promise<Project> {
  const alone = new Files({ ...EMPTY_PROJECT, files: dropped });
  const plugs = await plugsAmong(alone, project);
  const plugged = [plugs.edid, ...(plugs.csi0?.sources ?? [])];
  const loose = dropped
    .map(({ name }) => name)
    .filter((name) => (!name.includes('/') || isRegmapDump(name)) && !plugged.includes(name));
  const texts: string[] = [];
  for (const name of loose.sort())
    if (isBinaryForm(await alone.bytes(name)) || (await isText(alone, name))) texts.push(name);

  const isReplaced = project.inputs.length === 0 || (project.disposable && texts.length > 0);
  const base = isReplaced ? EMPTY_PROJECT : withoutStandIn(project);
  const kept = base.files.filter((old) => !dropped.some(({ name }) => name === old.name));
  const files = new Files({ ...base, files: [...kept, ...dropped] });
  const named = new Set<string>();
  for (const name of [...base.inputs, ...texts]) await findNamed(files, name, named);

  const placed = base.memory.map(({ file }) => file);
  const fresh = loose.filter((name) => !named.has(name) && !base.inputs.includes(name) && !placed.includes(name));
  const added = fresh.filter((name) => !texts.includes(name)).map(placementOf);
  const arranged = {
    ...files.project,
    inputs: [...base.inputs, ...fresh.filter((name) => texts.includes(name))],
    memory: [...base.memory, ...added],
    plugs: { ...base.plugs, ...plugs },
  };
  return arranged.inputs.length > 0 ? arranged : withScreenFor(arranged, files);
}

/** A video or a BT.656 stream is what the camera sees, and an EDID that joins some registers is their monitor's. */
async function plugsAmong(files: Files, { inputs }: Project): Promise<Plugs> {
  let plugs: Plugs = {};
  for (const { name, text } of files.project.files) {
    if (text !== undefined || name.includes('/')) continue;
    const bytes = await files.bytes(name);
    const isEdid = EDID_HEADER.every((byte, at) => bytes[at] === byte);
    if (isEdid && inputs.length + files.project.files.length > 1) plugs = { ...plugs, edid: name };
    else if (isY4m(bytes) || /\.(bt|ccir)?656$/i.test(name)) plugs = { ...plugs, csi0: { sources: [name] } };
  }
  return plugs;
}

function withoutStandIn(project: Project): Project {
  const inputs = project.inputs.filter((name) => name !== STAND_IN);
  return { ...project, inputs, files: project.files.filter(({ name }) => name !== STAND_IN) };
}

function placementOf(file: string): Placement {
  const address = ADDRESS_IN_NAME.exec(baseName(file))?.[1];
  return { file, address: address === undefined ? undefined : parseInt(address, 16) };
}

async function isText(files: Files, name: string): Promise<boolean> {
  if (RAW_NAME.test(name) || isPicture(name, await files.bytes(name))) return false;
  try {
    if (isArchive((await uncompressed(streamOf(await files.bytes(name)), name))[0])) return true;
    for await (const lines of readRawLines(files.input(name).chunks(), name)) {
      if (lines.length > 0) return !lines.some((line) => line.includes('\0'));
    }
  } catch (error) {
    ignoreMistake(error);
  }
  return true;
}

async function findNamed(files: Files, script: string, found: Set<string>): Promise<void> {
  for await (const { kind, file } of namedFiles(files.input(script))) {
    const name = files.find(nameBeside(script, file))?.name;
    if (name === undefined || name === script || found.has(name)) continue;
    found.add(name);
    if (kind === 'include') await findNamed(files, name, found);
  }
}

/** A picture that comes with no registers is given a layer to show it, until some arrive. */
async function withScreenFor(project: Project, files: Files): Promise<Project> {
  const last = project.memory.at(-1);
  const content = last && (await files.memory(last.file));
  if (!content || content instanceof Uint8Array) {
    throw new InputError('nothing here sets a register; add a dump, a trace or a script');
  }
  const script = { name: STAND_IN, url: `text:${STAND_IN} ${describeSize(content)}`, text: layerScript(content) };
  return {
    ...project,
    inputs: [script.name],
    memory: [{ file: last.file }],
    files: [...project.files, script],
  };
}

function layerScript({ width, height }: Size): string {
  return `# One layer that fills the screen. With no TCON set up, the DEBE is taken as scanned.
fill 0x01e60800, 0x800, 0
DEBE0.DISSIZE = { DIS_WIDTH: ${width} - 1, DIS_HEIGHT: ${height} - 1 }
DEBE0.LAYSIZE[0] = { LAY_WIDTH: ${width} - 1, LAY_HEIGHT: ${height} - 1 }
DEBE0.LAYLINEWIDTH[0] = ${width} * 32
DEBE0.LAYFB_L32ADD[0] = 0x1000000 * 8
DEBE0.ATTCTL1[0].LAY_FBFMT = XRGB8888
DEBE0.MODCTL = { DEBE_EN: 1, START_CTL: 1, LAY0_EN: 1 }
`;
}

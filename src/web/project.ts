/** What the page is given to play. The command, the site's examples and dropped files all take this shape. */
import { InputError } from '../core/errors.ts';
import type { Profile } from '../core/profile.ts';
import type { SensorOptions } from '../devices/camera/sensor.ts';
import type { Size } from '../pixel/graph.ts';
import { includeOn } from '../devicetree/preprocess.ts';
import { readLines } from '../trace/lines.ts';
import type { Input } from '../trace/player.ts';
import { TraceReader } from '../trace/reader.ts';

export interface ProjectFile {
  readonly name: string;
  /** It changes whenever the content does. */
  readonly url: string;
  /** Set when the content is a picture that was already decoded, to gzipped RGBA. */
  readonly decoded?: Size;
  /** Set when the content is a video that was already decoded, to gzipped raw frames. */
  readonly clip?: ClipShape;
  /** The content itself, for a file that was typed or pasted into the page. Its URL is then only a label. */
  readonly text?: string;
}

export interface ClipShape extends Size {
  readonly format: string;
  readonly frameBytes: number;
  readonly framesPerSecond: number;
  /** As for Y4M, whose samples are meant to reach the CSI unchanged. */
  readonly keepsSize: boolean;
}

export const CAMERA_INPUTS = ['csi0', 'csi1', 'tvd'] as const;
export type CameraInputName = (typeof CAMERA_INPUTS)[number];
export const PATTERN_PREFIX = 'pattern:';

export interface CameraPlug {
  /** Names in `files`, `pattern:NAME`, or `none` for an input of the TV decoder that is left open. */
  readonly sources: readonly string[];
  readonly sensor?: SensorOptions & { readonly loop?: boolean };
}

/** What is plugged into the chip, as the command's flags of the same names give it. */
export interface Plugs extends Partial<Record<CameraInputName, CameraPlug>> {
  /** A name in `files`, or a mode such as `720p50` or `1024x768:dvi`. */
  readonly edid?: string;
  readonly tv?: readonly number[];
}

export interface Placement {
  readonly file: string;
  /** Without one, the file fills the first buffer that has nothing loaded. */
  readonly address?: number;
  readonly format?: string;
}

export interface Project {
  /** Names in `files`, in the order of play. */
  readonly inputs: readonly string[];
  readonly memory: readonly Placement[];
  readonly files: readonly ProjectFile[];
  /** Why a file is not among `files`, by its name. */
  readonly unreadable?: Readonly<Record<string, string>>;
  readonly dram?: number;
  readonly assume?: Readonly<Record<string, string>>;
  readonly profile?: Profile;
  readonly plugs?: Plugs;
  /** The marker and the screen to start on. */
  readonly at?: string;
  readonly skipBadLines?: boolean;
  readonly screen?: number;
  /** It is none of the user's work, so dropped inputs replace it where they would otherwise join it. */
  readonly disposable?: boolean;
}

export const EMPTY_PROJECT: Project = { inputs: [], memory: [], files: [] };

let texts = 0;

export function textFile(name: string, text: string): ProjectFile {
  return { name, text, url: `text:${++texts}` };
}

/** The project with this file in place of its namesake. */
export function withFile(project: Project, file: ProjectFile): Project {
  const files = [...project.files.filter(({ name }) => name !== file.name), file];
  return { ...project, files, disposable: undefined };
}

/** Whether a file came from the user's own hands, and not from a server. */
export function isOwnFile({ url, text }: ProjectFile): boolean {
  return text !== undefined || url.startsWith('blob:');
}

export interface Example {
  readonly name: string;
  readonly title: string;
  readonly description: string;
  /** The URL of a small picture of its screen. */
  readonly preview: string;
  readonly project: Project;
}

/** Where the page finds things, relative to itself. On a plain web server the live project is `null`. */
export const PATHS = { examples: 'examples.json', project: 'project.json', changes: 'changes' } as const;

/** The name of the file that a script means. */
export function nameBeside(script: string, file: string): string {
  const isAbsolute = /^([a-z]:)?[\\/]/i.test(file);
  const steps = [...(isAbsolute ? [] : script.split(/[\\/]/).slice(0, -1)), ...file.split(/[\\/]/)];
  const kept: string[] = [];
  for (const step of steps) {
    if (step === '..' && kept.length > 0 && kept.at(-1) !== '..') kept.pop();
    else if (step !== '.') kept.push(step);
  }
  return kept.join('/');
}

export interface NamedFile {
  readonly kind: 'include' | 'load';
  readonly file: string;
}

const MAY_NAME_FILE = /\b(include|load)\s/i;
/** It may use variables, which only playing would give their values. */
const LOAD_ADDRESS = /@[^@"]*$/;

/** Mistakes in an input are left for the player to report, with their place. */
export function ignoreMistake(error: unknown): void {
  if (!(error instanceof InputError)) throw error;
}

/** The files that an input names, found without playing it. */
export async function* namedFiles(input: Input): AsyncIterable<NamedFile> {
  try {
    for await (const lines of readLines(input.chunks(), input.name)) {
      for (const line of lines) if (MAY_NAME_FILE.test(line)) yield* namedIn(line, input.name);
    }
  } catch (error) {
    ignoreMistake(error);
  }
}

function namedIn(line: string, script: string): NamedFile[] {
  const treePart = includeOn(line);
  if (treePart) return [{ kind: 'include', file: treePart }];
  try {
    const events = new TraceReader(script).read(/\bload\s/i.test(line) ? line.replace(LOAD_ADDRESS, '@0') : line);
    return events.flatMap(({ action }) => (action.kind === 'include' || action.kind === 'load' ? action : []));
  } catch (error) {
    ignoreMistake(error);
    return [];
  }
}

/**
 * Packs the page's whole text state into a URL's fragment, which a browser never sends to a server.
 * What is unpacked came from a stranger: it is bounded in size, checked part by part, and can name no URL.
 */
import { InputError } from '../../core/errors.ts';
import { checkProfile } from '../../core/profile.ts';
import { describeBytes } from '../../core/text.ts';
import {
  CAMERA_INPUTS,
  EMPTY_PROJECT,
  textFile,
  type CameraPlug,
  type Example,
  type Plugs,
  type Project,
} from '../project.ts';
import type { SceneRequest } from './model/bench.ts';
import type { Edit } from './model/edits.ts';
import { registerAt } from './register-index.ts';

/** All that the page is showing. */
export interface Work {
  readonly request: SceneRequest;
  /** The state that it is compared with. */
  readonly reference?: SceneRequest;
  readonly stage?: string;
}

/** The digit is the format's version. */
const PREFIX = '#link1=';
export const MOST_LINK_BYTES = 4 * 2 ** 20;
const MOST_ITEMS = 1000;

export const isLink = (hash: string): boolean => /^#link\d+=/.test(hash);

type TextOf = (project: Project, name: string) => Promise<string | undefined>;

/** `leftOut` names the files that a link cannot hold: those that are neither text nor part of an example. */
export async function packLink(
  { request, reference, stage }: Work,
  examples: readonly Example[],
  textOf: TextOf,
): Promise<{ hash: string; leftOut: string[] }> {
  const leftOut = new Set<string>();
  async function pack({ project, stop, write, edits }: SceneRequest): Promise<object> {
    const { inputs, memory, dram, assume, profile, skipBadLines, plugs } = project;
    const files = [];
    for (const { name, url } of project.files) {
      const text = memory.some(({ file }) => file === name) ? undefined : await textOf(project, name);
      const example = examples.find((each) =>
        each.project.files.some((file) => file.url === url && file.name === name),
      );
      if (text !== undefined) files.push({ name, text });
      else if (example) files.push({ name, example: example.name });
      else leftOut.add(name);
    }
    return {
      inputs,
      files,
      memory: memory.filter(({ file }) => !leftOut.has(file)),
      dram,
      assume,
      // The raw results are long, and only `probe --read` uses them.
      profile: profile && { ...profile, raw: undefined },
      skipBadLines,
      plugs,
      stop,
      write,
      edits,
    };
  }
  const json = new Blob([
    JSON.stringify({ state: await pack(request), reference: reference && (await pack(reference)), stage }),
  ]);
  const missing = [request, reference].flatMap((each) => each?.project.inputs ?? []).find((name) => leftOut.has(name));
  if (missing) throw new InputError(`${missing} is binary or too long, so a link cannot hold it`);
  if (json.size > MOST_LINK_BYTES)
    throw new InputError(`a link holds at most ${describeBytes(MOST_LINK_BYTES)} of text`);
  const packed = new Uint8Array(
    await new Response(json.stream().pipeThrough(new CompressionStream('deflate'))).arrayBuffer(),
  );
  const base64 = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(''));
  return { hash: PREFIX + base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', ''), leftOut: [...leftOut] };
}

const damaged = (): InputError => new InputError('this link is damaged or cut short; ask for it again');

async function inflate(base64: string): Promise<unknown> {
  let total = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform: (chunk, out) => ((total += chunk.length) > MOST_LINK_BYTES ? out.error() : out.enqueue(chunk)),
  });
  try {
    const packed = Uint8Array.from(atob(base64.replaceAll('-', '+').replaceAll('_', '/')), (each) =>
      each.charCodeAt(0),
    );
    // Small pieces, since a decompressor turns a whole piece into output before anything can stop it.
    const pieces = new ReadableStream<BufferSource>({
      start(controller) {
        for (let at = 0; at < packed.length; at += 1024) controller.enqueue(packed.subarray(at, at + 1024));
        controller.close();
      },
    });
    return await new Response(pieces.pipeThrough(new DecompressionStream('deflate')).pipeThrough(limit)).json();
  } catch {
    if (total <= MOST_LINK_BYTES) throw damaged();
    throw new InputError(`this link unpacks to more than ${describeBytes(MOST_LINK_BYTES)}, so it was not opened`);
  }
}

export async function unpackLink(hash: string, examples: readonly Example[]): Promise<Work> {
  if (!hash.startsWith(PREFIX)) throw new InputError('this link was made by a later a20sim; open it in that one');
  // A forum wraps long lines, and a sentence may end right after a link.
  const base64 = hash.slice(PREFIX.length).replace(/%0[ad]|%20|\s|[.,;)>\]]+$/gi, '');
  const { state, reference, stage } = object(await inflate(base64));
  const read = (value: unknown): SceneRequest => requestOf(value, examples);
  return { request: read(state), reference: optional(reference, read), stage: optional(stage, text) };
}

function object(value: unknown): Partial<Record<string, unknown>> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw damaged();
  return value;
}

function text(value: unknown): string {
  if (typeof value !== 'string') throw damaged();
  return value;
}

function whole(value: unknown, least = 0, most = 2 ** 32): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < least || value > most) throw damaged();
  return value;
}

function list<Item>(value: unknown, read: (item: unknown) => Item, most = MOST_ITEMS): Item[] {
  if (!Array.isArray(value) || value.length > most) throw damaged();
  return value.map((item) => read(item));
}

function optional<Value>(value: unknown, read: (value: unknown) => Value): Value | undefined {
  return value === undefined ? undefined : read(value);
}

function requestOf(value: unknown, examples: readonly Example[]): SceneRequest {
  const { inputs, files, memory, dram, assume, profile, skipBadLines, plugs, stop, write, edits } = object(value);
  const project: Project = {
    ...EMPTY_PROJECT,
    inputs: list(inputs, text),
    files: list(files, object).flatMap((file) => {
      const name = text(file.name);
      if (file.example === undefined) return textFile(name, text(file.text));
      return (
        examples.find((each) => each.name === file.example)?.project.files.find((each) => each.name === name) ?? []
      );
    }),
    memory: list(memory, object).map(({ file, address, format }) => ({
      file: text(file),
      address: optional(address, whole),
      format: optional(format, text),
    })),
    dram: optional(dram, whole),
    assume: optional(assume, (choices) =>
      Object.fromEntries(Object.entries(object(choices)).map(([name, choice]) => [name, text(choice)])),
    ),
    profile: optional(profile, (given) => checkProfile(given, "this link's profile")),
    skipBadLines: optional(skipBadLines, Boolean),
    plugs: optional(plugs, plugsOf),
  };
  return { project, stop: optional(stop, whole), write: optional(write, whole), edits: list(edits, editOf) };
}

function editOf(item: unknown): Edit {
  const { address, field, value } = object(item);
  const entry = registerAt(whole(address));
  if (!entry || (field !== undefined && !entry.register.fields.some(({ name }) => name === field))) throw damaged();
  return { address: entry.address, field: optional(field, text), value: whole(value, -(2 ** 31)) };
}

/** A camera checks its own options, and names the one that is wrong. */
function plugsOf(value: unknown): Plugs {
  const given = object(value);
  const cameraOf = (plug: unknown): CameraPlug => {
    const { sources, sensor } = object(plug);
    return { sources: list(sources, text, 4), sensor: optional(sensor, object) };
  };
  return {
    edid: optional(given.edid, text),
    tv: optional(given.tv, (dacs) => list(dacs, (dac) => whole(dac, 0, 3), 4)),
    ...Object.fromEntries(CAMERA_INPUTS.map((input) => [input, optional(given[input], cameraOf)])),
  };
}

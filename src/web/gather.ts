/** Reads the files that a command line names, and those that its scripts name, so that a browser can play them. */
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { DEFAULT_DRAM_BYTES } from '../core/dram.ts';
import { InputError } from '../core/errors.ts';
import { isModeName } from '../core/standard-modes.ts';
import { openCameraFile } from '../media/camera-files.ts';
import { openInputs, readMemoryFile } from '../media/inputs.ts';
import { readWholeFile } from '../media/read-file.ts';
import { sizeOf } from '../pixel/nodes.ts';
import type { Input, MemoryContent } from '../trace/player.ts';
import { CAMERA_INPUTS, nameBeside, namedFiles, PATTERN_PREFIX, type Project, type ProjectFile } from './project.ts';

const MOST_CLIP_BYTES = 128 * 2 ** 20;

/** A project whose files are still paths on the disk. */
export interface Request extends Omit<Project, 'files' | 'unreadable'> {
  /** What `-` stands for. */
  readonly stdin?: Uint8Array;
}

export interface Gathered {
  readonly project: Project;
  /** By the files' URLs. */
  readonly contents: ReadonlyMap<string, Uint8Array>;
}

/** `beforeRead` hears of each path first. A file that cannot be read is listed as such, for the page to say. */
export async function gather(request: Request, beforeRead: (path: string) => void = () => {}): Promise<Gathered> {
  const { stdin = new Uint8Array(), inputs: paths, ...settings } = request;
  const dramBytes = request.dram ?? DEFAULT_DRAM_BYTES;
  const files = new Map<string, ProjectFile>();
  const contents = new Map<string, Uint8Array>();
  const unreadable = new Map<string, string>();

  async function attempt(name: string, read: () => Promise<void>): Promise<void> {
    if (files.has(name)) return;
    beforeRead(name);
    try {
      await read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      unreadable.set(name, error.message);
    }
  }

  function add(name: string, bytes: Uint8Array, shape: Pick<ProjectFile, 'decoded' | 'clip'> = {}): void {
    const digest = createHash('sha256').update(bytes).update(JSON.stringify(shape)).digest('hex');
    const url = `files/${digest.slice(0, 32)}`;
    files.set(name, { name, url, ...shape });
    contents.set(url, bytes);
  }

  /** Pictures are decoded here, so that the page gets the very bytes that `render` does, whatever their format. */
  function addMemory(name: string, content: MemoryContent): void {
    if (content instanceof Uint8Array) add(name, gzipSync(content, { level: 1 }));
    else add(name, gzipSync(content.data, { level: 1 }), { decoded: sizeOf(content) });
  }

  async function addInput(name: string, input: Input): Promise<void> {
    const bytes = await buffer(Readable.from(input.chunks()));
    add(name, bytes);
    const { include, load } = input as Required<Input>;
    for await (const { kind, file } of namedFiles({ name, chunks: () => Readable.from([bytes]) })) {
      const named = nameBeside(name, file);
      await attempt(named, async () =>
        kind === 'load' ? addMemory(named, await load(file)) : addInput(named, include(file)),
      );
    }
  }

  /** A video is cut to what a browser can hold. */
  async function addCamera(name: string): Promise<void> {
    const file = await openCameraFile(name, false);
    if (file.kind !== 'clip')
      return file.kind === 'picture'
        ? addMemory(name, await readMemoryFile(name, dramBytes))
        : add(name, readWholeFile(name));
    const { width, height, format, frameBytes, framesPerSecond } = file.clip.video;
    const count = Math.ceil(MOST_CLIP_BYTES / frameBytes);
    const frames: Buffer[] = [];
    try {
      await file.clip.readAhead(count);
      for (const { data } of file.clip) if (frames.push(Buffer.from(data)) === count) break;
    } finally {
      await file.clip.close();
    }
    const clip = { width, height, format, frameBytes, framesPerSecond, keepsSize: file.isY4m };
    add(name, gzipSync(Buffer.concat(frames), { level: 1 }), { clip });
  }

  const { edid, ...cameras } = request.plugs ?? {};
  if (edid !== undefined && (existsSync(edid) || !isModeName(edid.replace(/:dvi$/i, ''))))
    await attempt(edid, async () => add(edid, readWholeFile(edid)));
  for (const source of CAMERA_INPUTS.flatMap((input) => cameras[input]?.sources ?? [])) {
    if (source !== 'none' && !source.startsWith(PATTERN_PREFIX)) await attempt(source, () => addCamera(source));
  }

  const inputs: string[] = [];
  for (const path of paths) {
    await attempt(path, async () => {
      for (const input of openInputs([path], Readable.from([stdin]), dramBytes)) {
        await attempt(input.name, () => addInput(input.name, input));
        if (input.name !== path) inputs.push(input.name);
      }
    });
    if (files.has(path) || unreadable.has(path)) inputs.push(path);
  }
  for (const { file } of request.memory) {
    await attempt(file, async () => addMemory(file, await readMemoryFile(file, dramBytes)));
  }
  const project = { ...settings, inputs, files: [...files.values()], unreadable: Object.fromEntries(unreadable) };
  return { project, contents };
}

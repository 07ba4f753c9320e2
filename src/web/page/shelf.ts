/** Keeps work in the browser's own database, so that a reload or a step back finds it again. Nothing leaves the machine. */
import { createStore, delMany, get, keys, set } from 'idb-keyval';
import { textFile, type Project, type ProjectFile } from '../project.ts';
import type { Work } from './link.ts';
import type { SceneRequest } from './model/bench.ts';

export interface KeptWork extends Work {
  /** The command's files as they were, if the work builds on them. */
  readonly served?: Project;
}

const WORKS_KEPT = 30;
const [WORK, FILE] = ['work ', 'file '];
const store = createStore('a20sim', 'shelf');
/** A dropped file's URL lasts only as long as the page, so its content is stored under a key of its own. */
const keyOfUrl = new Map<string, Promise<string>>();

/** Later ones sort later. */
export function newId(): string {
  return `${Date.now().toString(36)}-${Math.random().toString(36).slice(2)}`;
}

async function mapFiles(work: KeptWork, map: (file: ProjectFile) => Promise<ProjectFile>): Promise<KeptWork> {
  const mapped = async (request: SceneRequest): Promise<SceneRequest> => ({
    ...request,
    project: { ...request.project, files: await Promise.all(request.project.files.map(map)) },
  });
  return { ...work, request: await mapped(work.request), reference: work.reference && (await mapped(work.reference)) };
}

async function storeFile(url: string): Promise<string> {
  const key = FILE + newId();
  await set(key, await (await fetch(url)).blob(), store);
  return key;
}

export async function keep(id: string, work: KeptWork): Promise<void> {
  const stored = await mapFiles(work, async (file) => {
    if (!file.url.startsWith('blob:')) return file;
    if (!keyOfUrl.has(file.url)) keyOfUrl.set(file.url, storeFile(file.url));
    return { ...file, url: await (keyOfUrl.get(file.url) as Promise<string>) };
  });
  await set(WORK + id, stored, store);
}

export async function recall(id: string): Promise<KeptWork | undefined> {
  const stored = await get<KeptWork>(WORK + id, store);
  return (
    stored &&
    mapFiles(stored, async (file) => {
      if (file.text !== undefined) return textFile(file.name, file.text);
      const blob = file.url.startsWith(FILE) ? await get<Blob>(file.url, store) : undefined;
      if (!blob) return file;
      const url = URL.createObjectURL(blob);
      keyOfUrl.set(url, Promise.resolve(file.url));
      return { ...file, url };
    })
  );
}

/** Drops the oldest works, and the files that only they used. Returns the id of the latest. */
export async function tidy(): Promise<string | undefined> {
  const all = (await keys<string>(store)).sort();
  const works = all.filter((key) => key.startsWith(WORK));
  const kept = await Promise.all(works.slice(-WORKS_KEPT).map((key) => get<KeptWork>(key, store)));
  const requests = kept.flatMap((work) => [work?.request, work?.reference]);
  const used = new Set(requests.flatMap((request) => request?.project.files.map(({ url }) => url) ?? []));
  await delMany(
    [...works.slice(0, -WORKS_KEPT), ...all.filter((key) => key.startsWith(FILE) && !used.has(key))],
    store,
  );
  return works.at(-1)?.slice(WORK.length);
}

/** Where the page is: an example, a link, the command's files, or the user's own work. Each has its entry in the history. */
import { batch, computed, signal } from '@preact/signals';
import { EMPTY_PROJECT, isOwnFile, PATHS, type Example, type Project } from '../project.ts';
import { isLink, unpackLink, type Work } from './link.ts';
import { failureOf } from './model/failure.ts';
import { reference } from './reference.ts';
import { chosenStage, failure, oneAtATime, open, project, request } from './session.ts';
import { keep, newId, recall, tidy, type KeptWork } from './shelf.ts';

export const examples = signal<readonly Example[]>();
/** The example on show, until the user changes it. */
export const example = signal<Example>();
/** Whether the command's files are being followed. Undefined when the page shows none of them. */
export const following = signal<'live' | 'lost'>();
/** The id of the user's latest work on the shelf. */
export const lastWork = signal<string>();
/** Whether what is on show is the user's own work. */
export const isOwnWork = signal(false);
export const work = computed((): Work => ({
  request: request.value,
  reference: reference.value,
  stage: chosenStage.value,
}));

let served: Project | undefined;
/** What was opened. Anything else is a change by the user, and is kept. */
let untouched: Work = work.peek();
/** Numbers each move, so that a slow one cannot overtake a later one. */
let moves = 0;

const idHere = (): string | undefined => (history.state as { work?: string } | null)?.work;

async function fetchJson<Value>(path: string): Promise<Value> {
  const response = await fetch(path, { cache: 'no-cache' });
  return (await response.json()) as Value;
}

export async function start(): Promise<void> {
  const [offered, given, latest] = await Promise.all([
    fetchJson<Example[]>(PATHS.examples),
    fetchJson<Project | null>(PATHS.project),
    tidy().catch(() => undefined),
  ]);
  served = given?.inputs.length ? given : undefined;
  lastWork.value = latest;
  addEventListener('beforeunload', (event) => unsaved.size > 0 && event.preventDefault());
  addEventListener('popstate', () => void openLocation(offered));
  await openLocation(offered);
  examples.value = offered;
  work.subscribe(noteChange);
  if (served) followChanges();
}

export function hasServedFiles(): boolean {
  return served !== undefined;
}

/** Work that this entry of the history holds comes first. Then `#NAME` is an example, and no fragment the command's files. */
async function openLocation(offered = examples.value ?? []): Promise<void> {
  const [move, id, { hash }] = [++moves, idHere(), location];
  let found: KeptWork | undefined;
  let mistake: unknown;
  try {
    found = id === undefined ? undefined : (unsaved.get(id) ?? (await recall(id)));
    found ??= isLink(hash) ? await unpackLink(hash, offered) : undefined;
  } catch (error) {
    mistake = error;
  }
  if (move !== moves) return;
  // The command may since have been started on other files, to which this work does not belong.
  if (found?.served && !found.served.inputs.some((name) => served?.inputs.includes(name))) found = undefined;
  if (!found && id !== undefined) history.replaceState(null, '');
  const chosen = found ? undefined : offered.find(({ name }) => `#${name}` === hash);
  const plain = chosen ? { ...chosen.project, disposable: true } : mistake ? EMPTY_PROJECT : (served ?? EMPTY_PROJECT);
  batch(() => {
    example.value = chosen;
    isOwnWork.value = found !== undefined && id !== undefined;
    following.value = found?.served || (!found && plain === served) ? 'live' : undefined;
    reference.value = found?.reference;
    if (!found) open(plain);
    else {
      const kept = found.request.project;
      open(found.served && served ? rebased(kept, found.served, served) : kept, found.request, found.stage);
    }
    if (mistake) failure.value = failureOf(mistake);
    untouched = work.value;
  });
}

/** `''` is the start page, or the command's files. The state that is being compared with stays. */
export async function openExample(name: string): Promise<void> {
  const kept = reference.value;
  history.pushState(null, '', name ? `#${name}` : location.pathname);
  await openLocation();
  if (name) reference.value = kept;
}

export async function openLastWork(): Promise<void> {
  history.pushState({ work: lastWork.value }, '', location.pathname);
  await openLocation();
}

/** Opens what was dropped in a new entry of the history, so that Back returns to what it replaces. */
export function openOwn(opened: Project): void {
  moves++;
  if (project.value.inputs.length > 0) history.pushState(null, '', location.pathname);
  batch(() => {
    following.value = undefined;
    open(opened);
  });
}

const unsaved = new Map<string, KeptWork>();
const save = oneAtATime(async () => {
  for (const [id, kept] of unsaved) {
    await keep(id, kept).catch(() => {
      failure.value = {
        message: 'this browser will not store the work, so a reload would lose it; make a link to keep it',
      };
    });
    if (unsaved.get(id) === kept) unsaved.delete(id);
  }
  document.body.toggleAttribute('data-saving', unsaved.size > 0);
});

function noteChange(now: Work): void {
  const [a, b] = [now, untouched].map(({ request, reference }) => [request.project, request.edits, reference]);
  const isChanged = a.some((part, at) => part !== b[at]);
  if ((!isChanged && idHere() === undefined) || now.request.project.inputs.length === 0) return;
  // The fragment would now name something else than is on show.
  if (idHere() === undefined) history.replaceState({ work: newId() }, '', location.pathname);
  const id = idHere() as string;
  batch(() => ([example.value, isOwnWork.value, lastWork.value] = [undefined, true, id]));
  unsaved.set(id, { ...now, served: following.peek() && served });
  document.body.toggleAttribute('data-saving', true);
  save();
}

/** A browser opens only six connections to a server, so a hidden tab gives its own back. */
function followChanges(): void {
  const onChange = oneAtATime(reload);
  let changes: EventSource | undefined;
  function connect(): void {
    changes?.close();
    if (document.hidden) return;
    changes = new EventSource(PATHS.changes);
    changes.onmessage = onChange;
    changes.onerror = () => void (following.value &&= 'lost');
  }
  document.addEventListener('visibilitychange', connect);
  connect();
}

/** The command's files as they are `now`, with what the user has added, removed or typed since they were as `before`. */
function rebased(own: Project, before: Project, now: Project): Project {
  const urlIn = ({ files }: Project, name: string): string | undefined => files.find((file) => file.name === name)?.url;
  const added = own.files.filter((file) => isOwnFile(file) && urlIn(before, file.name) === urlIn(now, file.name));
  const isGone = (name: string): boolean => before.inputs.includes(name) && !now.inputs.includes(name);
  const isSame = (part: 'memory' | 'plugs'): boolean => JSON.stringify(before[part]) === JSON.stringify(now[part]);
  return {
    ...now,
    inputs: [
      ...own.inputs.filter((name) => !isGone(name)),
      ...now.inputs.filter((name) => !before.inputs.includes(name)),
    ],
    memory: isSame('memory') ? own.memory : now.memory,
    plugs: isSame('plugs') ? own.plugs : now.plugs,
    files: [...now.files.filter(({ name }) => !added.some((file) => file.name === name)), ...added],
  };
}

async function reload(): Promise<void> {
  const [before, now] = [served as Project, await fetchJson<Project>(PATHS.project)];
  served = now;
  if (!following.value) return;
  following.value = 'live';
  if (JSON.stringify(before) === JSON.stringify(now)) return;
  const next = rebased(project.value, before, now);
  if (project.value.files.some((file) => isOwnFile(file) && !next.files.includes(file))) {
    // A file that was edited here has changed on the disk too. The disk wins, and Back has the page's version.
    unsaved.set(idHere() ?? newId(), { ...work.value, served: now });
    history.pushState(null, '', location.pathname);
  } else if (idHere() === undefined) untouched = { ...untouched, request: { ...untouched.request, project: next } };
  project.value = next;
}

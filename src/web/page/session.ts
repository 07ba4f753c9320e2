/** What is being played, and what the model made of it. The worker is kept in step with the request. */
import { batch, computed, effect, signal, untracked } from '@preact/signals';
import { proxy, wrap } from 'comlink';
import type { RgbaImage } from '../../pixel/image.ts';
import { EMPTY_PROJECT, type Project } from '../project.ts';
import type { Bench, SceneRequest } from './model/bench.ts';
import type { Edit } from './model/edits.ts';
import { failureOf, type Failure } from './model/failure.ts';
import { isMarker, type Stop, type Timeline } from './model/replay.ts';
import type { Snapshot } from './model/scene.ts';
import { screenId } from './model/stages.ts';

const worker = new Worker('worker.js', { type: 'module' });
export const bench = wrap<Bench>(worker);

export const project = signal(EMPTY_PROJECT);
/** The end of the inputs if undefined. */
export const stop = signal<number>();
/** When stepping write by write: how many are played. It takes the place of `stop`. */
export const write = signal<number>();
export const edits = signal<readonly Edit[]>([]);
export const chosenStage = signal<string>();

export const snapshot = signal<Snapshot>();
export const timeline = signal<Timeline>();
export const failure = signal<Failure>();
/** The share that a slow replay has played. */
export const progress = signal<number>();
export const image = signal<RgbaImage>();

export const request = computed((): SceneRequest => ({
  project: project.value,
  stop: stop.value,
  write: write.value,
  edits: edits.value,
}));
/** The request that was last played, well or badly. */
const played = signal<SceneRequest | undefined>(request.value);
/** The edits that `snapshot` has in it. */
const shownEdits = signal<readonly Edit[]>([]);
export const unshownEdits = computed(() => edits.value.filter((each) => !shownEdits.value.includes(each)));

/** The chosen stage while there is one of its name; otherwise a screen, or whatever was last made. */
export const stage = computed(() => {
  const stages = snapshot.value?.stages ?? [];
  const named = (id?: string): (typeof stages)[number] | undefined => stages.find((each) => each.id === id);
  const made = stages.find(({ kind }) => kind === 'screen' || kind === 'written');
  return named(chosenStage.value) ?? made ?? stages.at(0);
});
const drawn = signal(stage.value);
export const isBusy = computed(() => played.value !== request.value || drawn.value !== stage.value);

/** A project that is opened again goes back to where it was left, and not to its `--at`. */
let hasKeptPlace = false;

/** Starts afresh on another project. */
export function open(opened: Project, kept?: Omit<SceneRequest, 'project'>, stageId?: string): void {
  hasKeptPlace = kept !== undefined;
  batch(() => {
    project.value = opened;
    edits.value = kept?.edits ?? [];
    [stop.value, write.value] = [kept?.stop, kept?.write];
    snapshot.value = timeline.value = failure.value = undefined;
    chosenStage.value = stageId ?? (opened.screen === undefined ? undefined : screenId(opened.screen));
  });
}

/** A run of changes to one number counts as one edit. A switch may act by being toggled, so each of those is kept. */
export function edit(change: Edit, isSwitch = false): void {
  const last = edits.value.at(-1);
  const repeats = !isSwitch && last?.address === change.address && last.field === change.field;
  edits.value = [...(repeats ? edits.value.slice(0, -1) : edits.value), change];
  if (wasSlow) void preview(change, edits.value);
}

export function undo(): void {
  edits.value = edits.value.slice(0, -1);
}

/** Runs `task` now, or once more after the run under way. */
export function oneAtATime(task: () => Promise<void>): () => void {
  let [isRunning, isDue] = [false, false];
  async function run(): Promise<void> {
    isRunning = true;
    try {
      while (isDue) {
        isDue = false;
        await task();
      }
    } finally {
      isRunning = false;
    }
  }
  return () => {
    isDue = true;
    if (!isRunning) untracked(() => void run());
  };
}

let wasSlow = false;
/** The project that `timeline` belongs to. */
let indexed: Project | undefined;

async function preview(change: Edit, all: readonly Edit[]): Promise<void> {
  const result = await bench.preview(change, all.length);
  if (result && snapshot.value) batch(() => ([snapshot.value, shownEdits.value] = [result, all]));
}

/** A project is first played to its end, to count its stops. */
const play = oneAtATime(async () => {
  const asked = request.value;
  const isNew = asked.project !== indexed || !timeline.value;
  const outcome =
    asked.project.inputs.length > 0
      ? await bench.play(isNew ? { ...asked, stop: undefined, write: undefined } : asked)
      : {};
  batch(() => {
    wasSlow = progress.value !== undefined || (wasSlow && !outcome.snapshot);
    progress.value = undefined;
    played.value = asked;
    if (asked.project !== project.value || (!outcome.snapshot && !outcome.failure)) return;
    failure.value = outcome.failure;
    if (isNew && outcome.timeline && takeTimeline(outcome.timeline)) return;
    if (outcome.snapshot) [snapshot.value, shownEdits.value] = [outcome.snapshot, asked.edits];
  });
});

/** Keeps the place in inputs that have changed, by its marker if it has one. Returns whether that is short of the end. */
function takeTimeline(found: Timeline): boolean {
  const marker = timeline.value ? snapshot.value?.stop?.marker : hasKeptPlace ? undefined : project.value.at;
  const distance = ({ index }: Stop): number => Math.abs(index - (stop.value ?? 0));
  const namesakes = found.markers.filter((each) => isMarker(each, marker));
  const marked = namesakes.sort((a, b) => distance(a) - distance(b)).at(0)?.index;
  if (!timeline.value && marker !== undefined && marked === undefined) {
    failure.value = { message: `the input has no marker "${marker}", so it was played to its end` };
  }
  const place = marked ?? (stop.value !== undefined && stop.value < found.stops ? stop.value : undefined);
  [indexed, timeline.value, stop.value] = [project.value, found, place];
  if (write.value !== undefined && write.value > found.writes) write.value = undefined;
  if (place === undefined && write.value === undefined) return false;
  // The request may be the same, but it has yet to be played as far as its stop.
  played.value = undefined;
  play();
  return true;
}

const draw = oneAtATime(async () => {
  const wanted = stage.value;
  const result = wanted && (await bench.image(wanted.id));
  batch(() => ([image.value, drawn.value] = [result, wanted]));
});

worker.onerror = () => (failure.value = { message: 'the model could not be started in this browser' });
addEventListener('unhandledrejection', ({ reason }) => (failure.value = failureOf(reason)));
void bench.onProgress(proxy((share: number) => void (progress.value = share)));
request.subscribe(() => {
  void bench.outdate();
  play();
});
stage.subscribe(draw);
effect(() => void (document.body.ariaBusy = String(isBusy.value)));

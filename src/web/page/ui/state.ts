/** What the user is looking at. */
import { batch, computed, effect, signal } from '@preact/signals';
import type { SourceLocation } from '../../../core/errors.ts';
import type { Culprit } from '../../../core/faults.ts';
import { clamp } from '../../../core/integers.ts';
import { channelOf, CHANNELS, type ChannelName } from '../differences.ts';
import { EDITS_FILE } from '../model/edits.ts';
import type { Step } from '../model/probe.ts';
import { reference } from '../reference.ts';
import { bench, image, isBusy, oneAtATime, request, snapshot, stage, stop, timeline, write } from '../session.ts';

export const TABS = ['Registers', 'Findings', 'Edits', 'Inputs', 'Explain'] as const;
export const tab = signal<(typeof TABS)[number]>('Registers');
export const query = signal('');
export const shownLine = signal<SourceLocation>();
export const dialog = signal<'paste' | 'keys' | 'link'>();

export function showRegister({ register = '', field }: Culprit): void {
  batch(() => ([tab.value, query.value] = ['Registers', field ? `${register}.${field}` : register]));
  revealPanel();
}

export function showLine(source: SourceLocation): void {
  batch(() => {
    tab.value = source.file === EDITS_FILE ? 'Edits' : 'Inputs';
    if (source.file !== EDITS_FILE) shownLine.value = source;
  });
  revealPanel();
}

/** On a narrow screen the panel lies below the fold. */
function revealPanel(): void {
  document.querySelector('.side')?.scrollIntoView({ block: 'nearest' });
}

export interface Place {
  readonly x: number;
  readonly y: number;
}

/** CSS pixels to one of the picture's; it fits the view if undefined. */
export const zoom = signal<number>();
export const fittingZoom = signal(1);
export const scale = computed(() => zoom.value ?? fittingZoom.value);
export const showsOutlines = signal(false);
export const channel = signal<ChannelName>('RGB');
export const shownImage = computed(() => image.value && channelOf(image.value, channel.value));

export function nextChannel(): void {
  channel.value = CHANNELS[(CHANNELS.indexOf(channel.value) + 1) % CHANNELS.length];
}

/** Keeps the present state to compare others with, or lets the kept one go. */
export function toggleComparison(): void {
  reference.value = reference.value ? undefined : request.value;
}

const ZOOMS = [1 / 8, 1 / 4, 1 / 2, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32];

export function zoomBy(direction: 1 | -1): void {
  const now = scale.value;
  zoom.value = (direction > 0 ? ZOOMS.find((each) => each > now) : ZOOMS.findLast((each) => each < now)) ?? now;
}

export const hovered = signal<Place>();
export const pinned = signal<Place>();
/** The pixel that is being asked about. */
export const pointer = computed(() => {
  const { width = 0, height = 0 } = image.value ?? {};
  return [hovered.value, pinned.value].find((place) => place && place.x < width && place.y < height);
});
export const traced = signal<Place & { readonly steps: readonly Step[] }>();

const trace = oneAtATime(async () => {
  const [place, shown] = [pointer.value, stage.value];
  traced.value = place && shown && { ...place, steps: await bench.trace(shown.id, place.x, place.y) };
});
pointer.subscribe(trace);
image.subscribe(trace);

// There is no snapshot only while another project is being opened, which starts with a clean view.
effect(() => {
  if (snapshot.value) return;
  zoom.value = pinned.value = hovered.value = undefined;
  query.value = '';
});

/** The stop that the page is at, or the one that follows the write that it is at. */
export const stopHere = computed(
  () =>
    stop.value ?? (write.value === undefined ? undefined : snapshot.value?.stop?.index) ?? timeline.value?.stops ?? 0,
);
export const writeHere = computed(
  () =>
    write.value ?? (stop.value === undefined ? undefined : snapshot.value?.stop?.writes) ?? timeline.value?.writes ?? 0,
);
/** Whether the slider and the arrows move by writes, and not by frames. */
export const stepsByWrite = signal(false);

export function goToStop(index: number): void {
  const end = timeline.value?.stops ?? 0;
  batch(() => ([stop.value, write.value] = [index >= end ? undefined : clamp(index, 0, end), undefined]));
}

export function goToWrite(number: number): void {
  const end = timeline.value?.writes ?? 0;
  batch(() => ([stop.value, write.value] = [undefined, number > end ? undefined : clamp(number, 1, end)]));
}

/** From a write, one step forward is the stop that follows it. */
export function stepBy(count: number): void {
  goToStop(stopHere.value + (write.value !== undefined && count > 0 ? count - 1 : count));
}

export function stepWrites(count: number): void {
  stepsByWrite.value = true;
  // A stop lies after its last write, so the first step back goes to that write.
  goToWrite(writeHere.value + (write.value === undefined && count < 0 ? count + 1 : count));
}

/** To the next or the previous marker, or else to that end. */
export function stepMarker(direction: 1 | -1): void {
  const { stops = 0, markers = [] } = timeline.value ?? {};
  const now = stopHere.value;
  const found = direction > 0 ? markers.find(({ index }) => index > now) : markers.findLast(({ index }) => index < now);
  goToStop(found?.index ?? direction * stops);
}

export const isPlaying = signal(false);
const PLAY_STEP_MS = 40;

export function togglePlaying(): void {
  batch(() => {
    if (!isPlaying.value && stop.value === undefined) goToStop(0);
    isPlaying.value = !isPlaying.value;
  });
}

effect(() => {
  if (!isPlaying.value || isBusy.value) return undefined;
  if (stop.value === undefined) return void (isPlaying.value = false);
  const timer = setTimeout(() => stepBy(1), PLAY_STEP_MS);
  return () => clearTimeout(timer);
});

/** Turns to the other of light and dark, which until then follow the system. */
export function toggleTheme(): void {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  style.colorScheme = isDark ? 'light' : 'dark';
}

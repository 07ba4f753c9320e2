import { chosenStage, snapshot, stage, undo } from '../session.ts';
import { addTransfer } from '../sources.ts';
import {
  dialog,
  nextChannel,
  showsOutlines,
  stepBy,
  stepMarker,
  stepWrites,
  tab,
  toggleComparison,
  togglePlaying,
  toggleTheme,
  zoom,
  zoomBy,
} from './state.ts';

export interface Shortcut {
  readonly about: string;
  readonly keys: Readonly<Record<string, () => unknown>>;
}

function searchRegisters(): void {
  tab.value = 'Registers';
  requestAnimationFrame(() => document.querySelector<HTMLInputElement>('input[type=search]')?.select());
}

function stepStage(by: number): void {
  const stages = snapshot.value?.stages ?? [];
  chosenStage.value = stages.at((stages.findIndex((each) => each === stage.value) + by) % stages.length)?.id;
}

export const SHORTCUTS: readonly Shortcut[] = [
  { about: 'Search the registers', keys: { '/': searchRegisters } },
  { about: 'Zoom in, zoom out', keys: { '+': () => zoomBy(1), '-': () => zoomBy(-1) } },
  { about: 'Fit, actual size', keys: { 0: () => (zoom.value = undefined), 1: () => (zoom.value = 1) } },
  { about: 'Layer outlines', keys: { o: () => (showsOutlines.value = !showsOutlines.value) } },
  { about: 'Earlier stage, later stage', keys: { '[': () => stepStage(1), ']': () => stepStage(-1) } },
  {
    about: 'Previous frame, next frame, play',
    keys: { ',': () => stepBy(-1), '.': () => stepBy(1), p: togglePlaying },
  },
  { about: 'Previous marker, next marker', keys: { '<': () => stepMarker(-1), '>': () => stepMarker(1) } },
  { about: 'Previous write, next write', keys: { k: () => stepWrites(-1), j: () => stepWrites(1) } },
  { about: 'Next channel: red, green, blue, alpha, all', keys: { c: nextChannel } },
  { about: 'Keep this state to compare with, or let it go', keys: { d: toggleComparison } },
  { about: 'Undo the last edit', keys: { u: undo } },
  { about: 'Light or dark', keys: { t: toggleTheme } },
  { about: 'This list', keys: { '?': () => (dialog.value = 'keys') } },
];

function isTyping({ target }: Event): boolean {
  return (
    target instanceof Element &&
    target.matches('textarea, select, input[type=text], input[type=search], dialog *, .editor *')
  );
}

export function listenToKeys(): void {
  addEventListener('keydown', (event) => {
    const isChord = (event.ctrlKey || event.altKey || event.metaKey) && !event.getModifierState('AltGraph');
    const key = event.key === '=' ? '+' : event.key;
    const act = SHORTCUTS.find(({ keys }) => Object.hasOwn(keys, key))?.keys[key];
    if (!act || isChord || isTyping(event)) return;
    event.preventDefault();
    act();
  });
  addEventListener('paste', (event) => {
    if (event.clipboardData && !isTyping(event)) void addTransfer(event.clipboardData);
  });
}

/** A second state, kept to be compared with the present one. It is played in a worker of its own. */
import { computed, signal } from '@preact/signals';
import { wrap, type Remote } from 'comlink';
import type { RgbaImage } from '../../pixel/image.ts';
import type { Bench, Outcome, SceneRequest } from './model/bench.ts';
import { oneAtATime, stage } from './session.ts';

export const reference = signal<SceneRequest>();
/** What it gives at the stage that is being looked at. */
export const referenceView = signal<Outcome & { readonly image?: RgbaImage }>();

let bench: Remote<Bench> | undefined;
let played: { readonly request: SceneRequest; readonly outcome: Outcome } | undefined;

const show = oneAtATime(async () => {
  const [request, id] = [reference.value, stage.value?.id];
  if (!request) return void (referenceView.value = undefined);
  bench ??= wrap<Bench>(new Worker('worker.js', { type: 'module' }));
  if (played?.request !== request) played = { request, outcome: await bench.play(request) };
  const { outcome } = played;
  if (!outcome.snapshot && !outcome.failure) played = undefined;
  referenceView.value = { ...outcome, image: outcome.snapshot && id !== undefined ? await bench.image(id) : undefined };
});

reference.subscribe(() => {
  void bench?.outdate();
  show();
});
computed(() => stage.value?.id).subscribe(show);

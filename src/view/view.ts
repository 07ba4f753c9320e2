import { InputError } from '../core/errors.ts';
import { computeFrame } from '../pixel/frame.ts';
import type { Picture } from '../pixel/graph.ts';
import type { Surface } from '../pixel/surface.ts';
import { unloadedBytes } from '../soc/buffers.ts';
import type { Chip } from '../soc/chip.ts';
import { chooseOutput, screenPicture } from './screens.ts';
import { watchPanel } from './panel-signals.ts';
import type { Probe } from './signal-probe.ts';
import { tapPicture } from './taps.ts';
import { isConnector, watchTelevision } from './dac-signals.ts';

export interface ViewOptions {
  /** The TCON whose screen to show. It is needed only when both are active. */
  readonly screen?: number;
  /** A stage to show in place of the screen, such as `defe0`, `pipe1` or `tcon`; or a TV on `cvbs`, `svideo` or `ypbpr`. */
  readonly tap?: string;
  /** The panel's own format, such as `rgb666` or `jeida-24`. By default it is whatever is sent. */
  readonly panel?: string;
  /** Shows a labelled test card wherever a buffer has nothing loaded at all. Otherwise such memory reads as zeros. */
  readonly testCards?: boolean;
}

/** A picture that is ready to be computed. Call `release` once it has been. */
export interface View {
  readonly picture: Picture;
  /** The buffers in DRAM that it reads, and how much of each was loaded. */
  readonly buffers: readonly { readonly surface: Surface; readonly loaded: 'all' | 'part' | 'none' }[];
  /** What the TV or the panel makes of its signal. */
  readonly note?: string;
  release(): void;
}

export function openView(chip: Chip, options: ViewOptions = {}): View {
  const { screen, tap, panel, testCards } = options;
  if (panel !== undefined && tap !== undefined) throw new InputError('choose a panel or a stage to show, not both');
  if (panel !== undefined) return viewThrough(chip, options, (probe) => watchPanel(probe, panel));
  const connector = tap?.toLowerCase();
  if (isConnector(connector)) return viewThrough(chip, options, (probe) => watchTelevision(probe, connector));
  const build = (): Picture =>
    tap === undefined ? screenPicture(chip, chooseOutput(chip, screen)) : tapPicture(chip, tap, screen);
  return viewOf(chip, build, testCards);
}

/** `seen` learns of the buffers that each computed frame reads. */
export function openProbe(chip: Chip, { screen, testCards }: ViewOptions = {}, seen?: (view: View) => void): Probe {
  const compute: Probe['compute'] = (build) => {
    const view = viewOf(chip, build, testCards);
    seen?.(view);
    return withView(view, (picture) => computeFrame(chip.pixels, picture));
  };
  return { chip, screen, compute };
}

function viewThrough(chip: Chip, options: ViewOptions, watch: (probe: Probe) => Pick<View, 'picture' | 'note'>): View {
  let buffers: View['buffers'] = [];
  const watched = watch(openProbe(chip, options, (view) => (buffers = view.buffers)));
  return { ...watched, buffers, release: () => undefined };
}

export function viewOf(chip: Chip, build: () => Picture, testCards = false): View {
  const read = new Map<string, Surface>();
  const stopListening = chip.pixels.reading.on((surfaces) =>
    surfaces.forEach((surface) => read.set(surface.owner, surface)),
  );
  let picture: Picture;
  try {
    picture = build();
  } finally {
    stopListening();
  }

  const buffers = [...read.values()].flatMap((surface): View['buffers'] => {
    const { unloaded, total } = unloadedBytes(surface, chip.dram);
    return total === 0 ? [] : [{ surface, loaded: unloaded === 0 ? 'all' : unloaded < total ? 'part' : 'none' }];
  });
  const empty = buffers.filter(({ loaded }) => testCards && loaded === 'none').map(({ surface }) => surface);
  return { picture, buffers, release: chip.buffers.lendTestCards(empty) };
}

export function withView<Result>(view: View, use: (picture: Picture) => Result): Result {
  try {
    return use(view.picture);
  } finally {
    view.release();
  }
}

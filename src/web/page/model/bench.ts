/** The model as the page sees it. It lives in a worker, so the page stays alive however long a trace is. */
import { transfer } from 'comlink';
import { DEFAULT_DRAM_BYTES, Dram } from '../../../core/dram.ts';
import type { SourceLocation } from '../../../core/errors.ts';
import type { RgbaImage } from '../../../pixel/image.ts';
import { EMPTY_PROJECT, type Project, type ProjectFile } from '../../project.ts';
import { arrange } from './arrange.ts';
import { applyEdit, type Edit } from './edits.ts';
import { failureOf, type Failure } from './failure.ts';
import { Files, type Excerpt } from './files.ts';
import type { Step } from './probe.ts';
import { Abandoned, Replay, type Pace, type Timeline } from './replay.ts';
import { Scene, type Snapshot } from './scene.ts';

export interface SceneRequest {
  readonly project: Project;
  /** The end of the inputs if missing. */
  readonly stop?: number;
  /** Stops after so many writes instead. */
  readonly write?: number;
  readonly edits: readonly Edit[];
}

/** Only a replay that reached the end knows the timeline. An abandoned one gives nothing at all. */
export interface Outcome {
  readonly snapshot?: Snapshot;
  readonly timeline?: Timeline;
  readonly failure?: Failure;
}

const BREATH_MS = 40;
/** A replay that is out of date is still finished if it is as quick as this, so that dragging shows pictures. */
const PATIENCE_MS = 300;

export class Bench {
  #files = new Files(EMPTY_PROJECT);
  #scene?: Scene;
  /** The memory that is not on show. Using it again is much quicker than making one. */
  #spare?: Dram;
  #isOutdated = false;
  #report: (share: number) => void = () => undefined;

  onProgress(report: (share: number) => void): void {
    this.#report = report;
  }

  async arrange(project: Project, dropped: readonly ProjectFile[]): Promise<{ project?: Project; failure?: Failure }> {
    try {
      return { project: await arrange(project, dropped) };
    } catch (error) {
      return { failure: failureOf(error) };
    }
  }

  /** Always starts from a new chip, so that the result depends on the request alone. One may run at a time. */
  async play({ project, stop, write, edits }: SceneRequest): Promise<Outcome> {
    this.#isOutdated = false;
    this.#files = new Files(project, this.#files);
    try {
      const { dram = DEFAULT_DRAM_BYTES } = project;
      this.#spare = this.#spare?.size === dram ? this.#spare.clear() : new Dram(dram);
      const replay = new Replay(this.#files, this.#spare);
      await replay.play(stop, this.#pace(), write);
      const writes = edits.map((edit, at) => applyEdit(replay.chip, edit, at + 1));
      const scene = new Scene(replay, writes);
      this.#scene?.release();
      [this.#spare, this.#scene] = [this.#scene?.replay.chip.dram, scene];
      return { snapshot: scene.snapshot, timeline: replay.stop ? undefined : replay.timeline };
    } catch (error) {
      return error instanceof Abandoned ? {} : { failure: failureOf(error) };
    }
  }

  /** Tells the replay under way that another is waiting. */
  outdate(): void {
    this.#isOutdated = true;
  }

  /** Makes an edit on the chip that is shown, for while a long trace is played again. */
  preview(edit: Edit, number: number): Snapshot | undefined {
    if (!this.#scene) return undefined;
    const { replay, snapshot, release } = this.#scene;
    release();
    this.#scene = new Scene(replay, [...snapshot.writes.slice(0, number - 1), applyEdit(replay.chip, edit, number)]);
    return this.#scene.snapshot;
  }

  image(stage: string): RgbaImage | undefined {
    const image = this.#scene?.image(stage);
    return image && transfer(image, [image.data.buffer]);
  }

  trace(stage: string, x: number, y: number): Step[] {
    return this.#scene?.probe.trace(stage, x, y) ?? [];
  }

  text(project: Project, name: string, most: number): Promise<string | undefined> {
    return new Files(project, this.#files).text(name, most);
  }

  excerpt(location: SourceLocation): Promise<Excerpt> {
    return this.#files.excerpt(location);
  }

  #pace(): Pace {
    const began = performance.now();
    let breathedAt = began;
    const pace = {
      abandoned: false,
      breathe: async (share: number): Promise<void> => {
        if (performance.now() - breathedAt < BREATH_MS) return;
        await new Promise((resume) => setTimeout(resume));
        breathedAt = performance.now();
        if (breathedAt - began < PATIENCE_MS) return;
        this.#report(share);
        pace.abandoned = this.#isOutdated;
      },
    };
    return pace;
  }
}

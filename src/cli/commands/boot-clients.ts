import { DrmWatch, type StateCheck } from '../../boot/clients/drm-watch.ts';
import { Retrieval } from '../../boot/clients/get.ts';
import { baseSystem } from '../../boot/clients/guest-files.ts';
import { addPackages } from '../../boot/clients/packages.ts';
import { putFiles } from '../../boot/clients/put.ts';
import { ScreenVideo } from '../../boot/clients/screen-video.ts';
import type { ArchiveEntry } from '../../boot/linux/cpio.ts';
import type { Linux } from '../../boot/linux/linux.ts';
import type { VideoBlocks } from '../../boot/machine/video-blocks.ts';
import { expectWritableVideo } from '../../media/video-output.ts';
import type { Terminal } from '../terminal.ts';
import { openArchive } from './boot-inputs.ts';
import type { BootOptions } from './boot.ts';

/** Scripts of other packages look for programs such as /usr/bin/env as files. It replaces none that exists. */
const INSTALL_APPLETS = '/bin/busybox --install -s 2>/dev/null';

/** What a boot does for the programs that run in it: their files, the watch on the driver, and the video. */
export class Clients {
  readonly #retrievals: readonly Retrieval[];
  readonly #screenVideo?: ScreenVideo;
  readonly #dramBytes: number;
  #linux?: Linux;
  #watch?: DrmWatch;

  constructor(
    private readonly video: VideoBlocks,
    private readonly options: BootOptions,
    private readonly terminal: Terminal,
  ) {
    const { get = [], record, screen } = options;
    this.#dramBytes = video.chip.dram.size;
    this.#retrievals = get.map((copy) => new Retrieval(copy));
    if (record === undefined) return;
    expectWritableVideo(record);
    this.#screenVideo = new ScreenVideo(record, video, screen);
  }

  get stateChecks(): readonly StateCheck[] {
    return this.#watch?.checks ?? [];
  }

  /** What the guest's file system gains. Without these flags it stays bare, so a command may still make /tmp itself. */
  async gatherFiles(): Promise<ArchiveEntry[] | undefined> {
    const { options, terminal } = this;
    if (!options.package && !options.put && !options.get) return undefined;
    const files = baseSystem();
    if (options.package) await addPackages(files, options.package, openArchive(options, terminal), terminal);
    for (const copy of options.put ?? []) putFiles(files, copy, this.#dramBytes);
    return files.entries;
  }

  async beforeFrame(): Promise<void> {
    await this.#screenVideo?.catchUp();
  }

  /** Runs the command, and holds the registers to the DRM state when it has ended. */
  async run(linux: Linux, command: string): Promise<number> {
    [this.#linux, this.#watch] = [linux, new DrmWatch(linux, this.video)];
    if (this.options.package && !this.options.initrd) await linux.shell.run(INSTALL_APPLETS);
    const status = await linux.shell.run(command);
    await this.#check('end');
    return status;
  }

  /** Call while the CPU is held. */
  afterScreenshot(name: string): void {
    this.#linux?.shell.interrupt(() => this.#check(name));
  }

  async fetchFiles({ agent }: Linux): Promise<void> {
    for (const retrieval of this.#retrievals) await retrieval.fetch(agent, this.#dramBytes);
  }

  /** Writes the files, and returns what went wrong. */
  async finish(): Promise<string[]> {
    const problems = [];
    for (const { isWritten, message } of this.#retrievals.map((retrieval) => retrieval.finish())) {
      if (isWritten) this.terminal.say(message);
      else problems.push(message);
    }
    const recorded = await this.#screenVideo?.finish();
    if (recorded) this.terminal.say(recorded);
    else if (this.#screenVideo) problems.push('there is no video to write: no such screen ever had a signal');
    return problems;
  }

  async #check(at: string): Promise<void> {
    const check = await this.#watch?.check(at);
    if (check?.whyNot && this.video.chip.paths.scans.some(({ raster }) => raster.running))
      this.terminal.note(`the registers were not held to the DRM state at ${at}: ${check.whyNot}`);
  }
}

import { plugCamera } from '../../boot/camera/plug.ts';
import { describeComplaint } from '../../boot/kernel-log.ts';
import { PoweredOff } from '../../boot/linux/agent.ts';
import { Linux } from '../../boot/linux/linux.ts';
import { GuestFailure } from '../../boot/machine/failure.ts';
import { Machine } from '../../boot/machine/machine.ts';
import { requireQemu } from '../../boot/machine/qemu.ts';
import { OutputFolder } from '../../boot/output-folder.ts';
import { Recording } from '../../boot/recording.ts';
import { screenshotRequests, type ScreenshotRequest } from '../../boot/screenshot-requests.ts';
import { REPORT_VERSION, type Outcomes } from '../../boot/suite/compare.ts';
import { UBoot } from '../../boot/uboot.ts';
import { InputError } from '../../core/errors.ts';
import { describeBytes, describeSize, printable, quote } from '../../core/text.ts';
import { makeEdid } from '../../devices/monitor/edid.ts';
import { Monitor } from '../../devices/monitor/monitor.ts';
import { explain } from '../../explain/explain.ts';
import { describeObstacle } from '../../explain/text.ts';
import { encodePicture } from '../../media/pictures.ts';
import type { RgbaImage } from '../../pixel/image.ts';
import { PROBE_START } from '../../probe/commands.ts';
import { listOutputs } from '../../view/screens.ts';
import type { Session } from '../session.ts';
import { EXIT, type Terminal } from '../terminal.ts';
import { Clients } from './boot-clients.ts';
import { findGuest, readCommands, readEarlier, type Guest } from './boot-inputs.ts';
import { Destination, SuiteRun } from './boot-suite.ts';
import type { BootOptions } from './boot.ts';

const DEFAULT_MONITOR = '1280x720@60';
/** U-Boot is loaded 160 MiB into DRAM. */
const LEAST_DRAM_BYTES = 2 ** 28;
/** Lets the kernel finish what it has put off, such as drawing its console. */
const IDLE_MS = 500;

/** One boot, from power-on to the last file written. */
export class Boot {
  readonly #machine: Machine;
  readonly #recording?: Recording;
  readonly #picture?: Destination;
  readonly #suite?: SuiteRun;
  readonly #clients: Clients;
  readonly #screenshots: string[] = [];
  #commandStatus?: number;
  /** A probe breaks rules on purpose, so its findings are no verdict on anything. */
  #isProbe = false;
  #hasBooted = false;

  private constructor(
    private readonly session: Session,
    private readonly options: BootOptions,
    private readonly terminal: Terminal,
    earlier?: Outcomes,
  ) {
    const { chip } = session;
    // Outputs are opened first, so that a bad path does not cost a whole run.
    this.#picture = Destination.open(options.output, terminal);
    this.#suite = options.suite && new SuiteRun(options.suite, options, terminal, earlier);
    const screenshots = options.screenshots === undefined ? undefined : new OutputFolder(options.screenshots);
    this.#recording = options.save === undefined ? undefined : new Recording(new OutputFolder(options.save));
    if (options.hdmi && !options.edid) chip.hdmi.connect(new Monitor(makeEdid(DEFAULT_MONITOR)));
    this.#machine = new Machine(chip, {
      recording: this.#recording,
      timeoutSeconds: options.timeout,
      beforeFrame: () => session.beforeFrame().then(() => this.#clients.beforeFrame()),
    });
    this.#clients = new Clients(this.#machine.video, options, terminal);
    this.#machine.board.console.line.on((line, isEcho) => {
      this.#showConsole(line);
      this.#isProbe ||= options.uboot !== undefined && line === PROBE_START;
      for (const request of isEcho ? [] : screenshotRequests(line))
        this.#machine.interject(() => this.#screenshot(request, screenshots));
    });
  }

  static async run(session: Session, options: BootOptions, terminal: Terminal): Promise<void> {
    if (session.chip.dram.size < LEAST_DRAM_BYTES)
      throw new InputError(`a guest needs at least ${describeBytes(LEAST_DRAM_BYTES)} of DRAM`);
    requireQemu();
    const run = await readCommands(options, terminal);
    const boot = new Boot(session, { ...options, run }, terminal, await readEarlier(options, terminal));
    try {
      const failure = await boot.#runGuest(await findGuest(options, terminal)).catch(asFailure);
      await boot.#finish(failure);
    } finally {
      await boot.#machine.close();
    }
  }

  async #runGuest(guest: Guest): Promise<undefined> {
    const [machine, { run, until, initrd }] = [this.#machine, this.options];
    const uboot = guest.uboot === undefined ? undefined : new UBoot(machine, guest.uboot);
    if (!guest.linux) {
      await uboot?.start();
      this.#hasBooted = true;
      return void (await uboot?.run(run ?? '', guest.script));
    }
    // Each frame of the counter is unlike any other, so the suite can tell a stale one.
    if (this.options.camera) plugCamera(machine, this.options.suite === 'v4l2' ? 'counter' : 'bars');
    const files = { ...guest.linux, added: await this.#clients.gatherFiles() };
    const linux = await Linux.boot(machine, files, this.options, uboot);
    this.#hasBooted = true;
    if (initrd && !run && !this.#suite) return void (await linux.runInit(until));
    await linux.mountFileSystems();
    await linux.agent.sleep(IDLE_MS);
    try {
      if (run) this.#commandStatus = await this.#clients.run(linux, run);
    } catch (error) {
      if (!(error instanceof PoweredOff) || this.#suite) throw error;
      return;
    }
    await this.#suite?.run(machine, linux.agent);
    await this.#clients.fetchFiles(linux);
  }

  /** What a guest that died has left is written too: it is the evidence. */
  async #finish(failure?: GuestFailure): Promise<void> {
    const { session, options, terminal } = this;
    const { video, board } = this.#machine;
    if (!failure && board.console.unfinished) this.#showConsole(board.console.unfinished);
    const image = this.#look('end');
    const findings = video.checker.finish();
    const trace = this.#recording?.finish();
    const suite = await this.#suite?.finish(failure);
    if (this.#isProbe) terminal.note('a probe breaks rules on purpose, so its findings are left out; --json has them');
    else if (!suite) session.sayClosingNotes();
    if (trace) terminal.say(`wrote ${trace}`);
    if (image && this.#picture)
      await this.#picture.write(await encodePicture(image, options.output), describeSize(image));
    else this.#picture?.discard();

    const oops = board.log.oops && `the kernel oopsed: ${describeComplaint(board.log.oops)}`;
    const death = [failure?.message, oops].filter(Boolean).join('\n');
    const lastLines = failure && !oops ? ["The console's last lines:", ...board.console.lastLines] : [];
    const problems = [
      death !== '' && [death, lastLines.join('\n  ')].join('\n').trimEnd(),
      this.#commandStatus && `the command ended with status ${this.#commandStatus}`,
      !failure && this.#picture && !image && 'there is no picture to write: the guest has set up no such screen',
      ...(await this.#clients.finish()),
    ].filter((problem) => typeof problem === 'string');
    for (const problem of problems) terminal.say(`error: ${problem}`);
    const hasFailed = suite ? suite.hasFailed : !this.#isProbe && findings.some(({ severity }) => severity === 'error');
    if (hasFailed || problems.length > 0) terminal.exitCode = EXIT.failed;
    if (options.bisect && !(suite?.hasVerdict ?? this.#hasBooted)) terminal.exitCode = EXIT.unjudged;
    if (!options.json) return;
    await terminal.printJson({
      version: REPORT_VERSION,
      failure: death || null,
      guestSeconds: video.nowNs / 1e9,
      commandStatus: this.#commandStatus ?? null,
      outputs: explain(session.chip).outputs,
      screenshots: this.#screenshots,
      stateChecks: this.#clients.stateChecks,
      rebuiltModules: options.rebuilt ?? [],
      trace: trace ?? null,
      suite: suite?.report.suite ?? null,
      comparison: suite?.report.comparison ?? null,
      findings,
      assumptions: session.chip.assumptions.used,
    });
  }

  /** Every screen is computed, so that the recording has the memory of all. */
  #look(marker: string): RgbaImage | undefined {
    const { video } = this.#machine;
    const { screen } = this.options;
    video.settle();
    const outputs = listOutputs(video.chip);
    const images = new Map(outputs.map((output) => [output.screen, video.picture(output.screen)]));
    video.mark(marker);
    const chosen = outputs.find((output) => screen === undefined || output.screen === screen);
    if (chosen?.noSignal && !this.#suite) this.terminal.note(`no signal: ${describeObstacle(chosen.noSignal)}`);
    return chosen && images.get(chosen.screen);
  }

  async #screenshot({ name: asked, isSafe }: ScreenshotRequest, folder?: OutputFolder): Promise<void> {
    if (!isSafe)
      return this.terminal.note(`no screenshot ${quote(asked ?? '')}: a name has letters, digits, _, . and -`);
    const name = asked ?? `screenshot-${this.#screenshots.length + 1}`;
    const image = this.#look(name);
    this.#clients.afterScreenshot(name);
    if (!folder || !image)
      return this.terminal.note(
        `no screenshot ${name}: ${folder ? 'there is no screen yet' : '--screenshots names no folder'}`,
      );
    const path = folder.add(`${name}.png`, await encodePicture(image));
    folder.commit();
    if (!this.#screenshots.includes(path)) this.#screenshots.push(path);
    this.terminal.say(`wrote ${path} (${describeSize(image)})`);
  }

  /** The console is the result, unless something else needs standard output. */
  #showConsole(line: string): void {
    const { quiet, json, output, suite } = this.options;
    if (quiet) return;
    if (json || suite || output === '-') this.terminal.say(line);
    else this.terminal.streams.stdout.write(`${printable(line)}\n`);
  }
}

function asFailure(error: unknown): GuestFailure {
  if (error instanceof GuestFailure) return error;
  throw error;
}

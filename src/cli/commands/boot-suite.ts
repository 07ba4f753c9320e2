import { KMS_SUITE } from '../../boot/kms/suite.ts';
import type { Agent } from '../../boot/linux/agent.ts';
import type { GuestFailure } from '../../boot/machine/failure.ts';
import type { Machine } from '../../boot/machine/machine.ts';
import { compare, type Outcomes } from '../../boot/suite/compare.ts';
import { ReportPage } from '../../boot/suite/page.ts';
import { closingLines, failingNames, jsonReport, junitReport, resultLines } from '../../boot/suite/report.ts';
import { isChosen, nothingShown, type Pictures, type Result, type Suite } from '../../boot/suite/suite.ts';
import { V4L2_SUITE } from '../../boot/v4l2/suite.ts';
import { quote } from '../../core/text.ts';
import { OutputFile } from '../../media/output-file.ts';
import type { Terminal } from '../terminal.ts';
import type { BootOptions, SuiteName } from './boot.ts';

const SUITES: Readonly<Record<SuiteName, Suite>> = { kms: KMS_SUITE, v4l2: V4L2_SUITE };

/** A result's file, or standard output for `-`, claimed long before there is anything to write. */
export class Destination {
  private constructor(
    private readonly terminal: Terminal,
    private readonly file?: OutputFile,
  ) {}

  static open(path: string | undefined, terminal: Terminal): Destination | undefined {
    return path === undefined ? undefined : new Destination(terminal, path === '-' ? undefined : new OutputFile(path));
  }

  async write(data: Uint8Array | string, detail?: string): Promise<void> {
    const { file, terminal } = this;
    if (!file) return terminal.write(data);
    file.write(Buffer.from(data));
    file.commit();
    terminal.say(`wrote ${file.path}${detail ? ` (${detail})` : ''}`);
  }

  discard(): void {
    this.file?.discard();
  }
}

export interface SuiteOutcome {
  readonly hasFailed: boolean;
  /** Whether any case passed or failed, and so says something about the driver. */
  readonly hasVerdict: boolean;
  readonly report: ReturnType<typeof jsonReport>;
}

/** One run of a suite, with its reports. */
export class SuiteRun {
  readonly #suite: Suite;
  readonly #results: Result[] = [];
  readonly #page = new ReportPage();
  readonly #junit?: Destination;
  readonly #html?: Destination;

  constructor(
    name: SuiteName,
    private readonly options: BootOptions,
    private readonly terminal: Terminal,
    private readonly earlier?: Outcomes,
  ) {
    this.#suite = SUITES[name];
    this.#junit = Destination.open(options.junit, terminal);
    this.#html = Destination.open(options.html, terminal);
  }

  run(machine: Machine, agent: Agent): Promise<void> {
    const report = (result: Result, pictures: readonly Pictures[]): Promise<void> => this.#add(result, pictures);
    return this.#suite.run({ machine, agent, only: this.options.only, report });
  }

  /** A guest that died before the first case still gets its reports, so that CI shows why. */
  async finish(failure?: GuestFailure): Promise<SuiteOutcome> {
    const [suite, results, { only, allowKnown }] = [this.#suite, this.#results, this.options];
    if (failure && results.length === 0)
      await this.#add({ name: 'boot', outcome: 'fail', reasons: [failure.message], findings: [] }, []);
    const emptiness = nothingShown(suite, results);
    if (emptiness) await this.#add(emptiness, []);
    for (const part of failure ? [] : (only ?? []))
      if (!results.some(({ name }) => isChosen(name, [part])))
        this.terminal.note(`no case matches --only ${quote(part)}`);
    const run = { suite, results, allowKnown, comparison: this.earlier && compare(this.earlier, results, only) };
    await this.#print(closingLines(run));
    await this.#junit?.write(junitReport(run));
    await this.#html?.write(this.#page.toHtml(run));
    const hasVerdict = results.some(({ asked, outcome }) => asked && outcome !== 'skip');
    return { hasFailed: failingNames(run).length > 0, hasVerdict, report: jsonReport(run) };
  }

  async #add(result: Result, pictures: readonly Pictures[]): Promise<void> {
    this.#results.push(result);
    await this.#print(resultLines(result));
    if (this.#html) await this.#page.add(result, pictures);
  }

  async #print(lines: readonly string[]): Promise<void> {
    const { json, output, junit, html } = this.options;
    if (json || [output, junit, html].includes('-')) for (const line of lines) this.terminal.say(line);
    else await this.terminal.print(lines);
  }
}

import type { Pictures } from '../../boot/kms/judge.ts';
import { ReportPage } from '../../boot/kms/page.ts';
import { closingLines, describeCommit, junitReport, resultLines, totalsOf } from '../../boot/kms/report.ts';
import { Suite, type Result } from '../../boot/kms/suite.ts';
import type { Agent } from '../../boot/linux/agent.ts';
import type { GuestFailure } from '../../boot/machine/failure.ts';
import type { Machine } from '../../boot/machine/machine.ts';
import { OutputFile } from '../../media/output-file.ts';
import type { Terminal } from '../terminal.ts';
import type { BootOptions } from './boot.ts';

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

/** The KMS suite with its reports. */
export class SuiteRun {
  readonly #results: Result[] = [];
  readonly #page = new ReportPage();
  readonly #junit?: Destination;
  readonly #html?: Destination;

  constructor(
    private readonly options: BootOptions,
    private readonly terminal: Terminal,
  ) {
    this.#junit = Destination.open(options.junit, terminal);
    this.#html = Destination.open(options.html, terminal);
  }

  run(machine: Machine, agent: Agent): Promise<void> {
    const report = (result: Result, pictures: readonly Pictures[]): Promise<void> => this.#add(result, pictures);
    return new Suite(machine, agent, { only: this.options.only, report }).run();
  }

  /** A guest that died before the first commit still gets its reports, so that CI shows why. */
  async finish(failure?: GuestFailure): Promise<{ hasFailed: boolean; report: object }> {
    const results = this.#results;
    if (failure && results.length === 0)
      await this.#add({ name: 'boot', outcome: 'fail', reasons: [failure.message], findings: [] }, []);
    await this.#print(closingLines(results));
    await this.#junit?.write(junitReport(results, (result) => this.#counts(result)));
    await this.#html?.write(this.#page.toHtml('a20sim KMS suite'));
    const listed = results.map(({ name, outcome, reasons, known, findings, commit }) => ({
      name,
      outcome,
      reasons,
      known: known?.name ?? null,
      asked: commit ? describeCommit(commit) : [],
      rules: findings.map(({ rule }) => rule),
    }));
    return {
      hasFailed: results.some((result) => this.#counts(result)),
      report: { ...totalsOf(results), results: listed },
    };
  }

  #counts({ outcome, known }: Result): boolean {
    return outcome === 'fail' && !(known && this.options.allowKnown);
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

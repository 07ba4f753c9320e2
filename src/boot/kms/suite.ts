import { InputError } from '../../core/errors.ts';
import type { Finding } from '../../core/findings.ts';
import { quote } from '../../core/text.ts';
import { attempt, CallError, type Agent } from '../linux/agent.ts';
import { GuestFailure } from '../machine/failure.ts';
import type { Machine } from '../machine/machine.ts';
import { isChosen, type Pictures, type Suite, type SuiteContext } from '../suite/suite.ts';
import { describeCommit } from './describe.ts';
import { generateCases } from './cases.ts';
import type { Case, Commit } from './commit.ts';
import { Display } from './display.ts';
import { Drm } from './drm.ts';
import { judge } from './judge.ts';
import { findKnownFault } from './known-faults.ts';

/** The ways in which a driver says no to a commit. */
const REFUSALS = ['EINVAL', 'ERANGE', 'ENOSPC', 'ENOTSUP'];
const KERNEL_COMPLAINT = /WARNING:|BUG:|\*ERROR\*|Internal error|Unable to handle/;
/** Lets the driver see two more vertical blanks, in which it may tidy up what the commit left. */
const AFTERMATH_MS = 45;

/** Makes each commit in the guest and judges it, by the screen, by the rules and by the kernel's own complaints. */
class KmsRun {
  readonly #seen = new Map<Finding, { count: number; firstIn: string }>();
  readonly #complaints: string[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly agent: Agent,
    private readonly options: SuiteContext,
  ) {
    machine.board.console.line.on(
      (line) => KERNEL_COMPLAINT.test(line) && this.#complaints.push(`the kernel says: ${line}`),
    );
  }

  /** If the guest dies, the commit that it died in is reported before the failure is passed on. */
  async run(): Promise<void> {
    const drm = await Drm.open(this.agent);
    const device = await drm.describe();
    const { cases, unknown } = generateCases(device);
    if (cases.length === 0)
      throw new GuestFailure('the driver has no connector with a mode; plug in --edid or --panel');
    const chosen = this.#choose(cases, ({ name }) => name);
    if (chosen.length === 0) throw new InputError(`no case matches ${this.options.only?.map(quote).join(' or ')}`);

    await this.#conclude({ name: 'boot' }, [], []);
    for (const name of this.#choose(
      unknown.map((layout) => `format/${layout}`),
      String,
    ))
      await this.options.report(
        { name, outcome: 'skip', reasons: ['the suite cannot draw this format'], findings: [] },
        [],
      );
    const display = new Display(drm, device);
    for (const each of chosen) await this.#runCase(each, display, device.crtcs.length);
  }

  #choose<Item>(items: readonly Item[], nameOf: (item: Item) => string): Item[] {
    return items.filter((item) => isChosen(nameOf(item), this.options.only));
  }

  async #runCase({ start, commits }: Case, display: Display, crtcCount: number): Promise<void> {
    for (const commit of commits) {
      const { name } = commit;
      this.agent.activity = `committing ${name}`;
      try {
        if (commit === commits[0] && !((await attempt(display.show(start))) instanceof CallError))
          await display.keepOnly(start);
        await this.#runCommit(commit, display, crtcCount);
      } catch (error) {
        if (!(error instanceof GuestFailure)) throw error;
        await this.options.report(
          { name, asked: describeCommit(commit), outcome: 'fail', reasons: [error.message], findings: [] },
          [],
        );
        throw error;
      }
    }
  }

  async #runCommit(commit: Commit, display: Display, crtcCount: number): Promise<void> {
    const { video } = this.machine;
    const { name } = commit;
    const error = await attempt(display.show(commit));
    if (error instanceof CallError) {
      const reason = `the driver refuses it (${error.code})`;
      const isRefusal = REFUSALS.includes(error.code) && this.#complaints.length === 0;
      if (!isRefusal) return this.#conclude({ name, commit }, [reason], []);
      return this.options.report(
        { name, asked: describeCommit(commit), outcome: 'skip', reasons: [reason], findings: [] },
        [],
      );
    }
    await this.agent.sleep(AFTERMATH_MS);
    video.settle();
    const { pictures, problems } = judge(video, commit, crtcCount, (content) => display.bufferOf(content));
    await this.#conclude({ name, commit }, problems, pictures);
    video.mark(name);
  }

  async #conclude(
    { name, commit }: { name: string; commit?: Commit },
    problems: readonly string[],
    pictures: readonly Pictures[],
  ): Promise<void> {
    const findings = this.#newFindings(name);
    const errors = findings
      .filter(({ severity }) => severity === 'error')
      .map(({ rule, message }) => `${rule}: ${message}`);
    const reasons = [...new Set([...problems, ...errors, ...this.#complaints.splice(0)])];
    const outcome = reasons.length > 0 ? 'fail' : 'pass';
    const known = commit && outcome === 'fail' ? findKnownFault(commit) : undefined;
    const [asked, isShown] = [commit && describeCommit(commit), pictures.some(({ shown }) => shown)];
    await this.options.report({ name, asked, outcome, reasons, findings, known, isShown }, pictures);
  }

  /** The checker folds a repeat into the first finding like it, whose message tells of another commit. */
  #newFindings(name: string): Finding[] {
    return this.machine.video.checker.finish().flatMap((finding) => {
      const { rule, severity, count } = finding;
      const seen = this.#seen.get(finding);
      this.#seen.set(finding, { count, firstIn: seen?.firstIn ?? name });
      if (!seen) return [{ ...finding }];
      return count > seen.count
        ? [{ rule, severity, message: `as in ${seen.firstIn}`, count: count - seen.count }]
        : [];
    });
  }
}

export const KMS_SUITE: Suite = {
  name: 'kms',
  title: 'a20sim KMS suite',
  noun: 'commit',
  run: (context) => new KmsRun(context.machine, context.agent, context).run(),
};

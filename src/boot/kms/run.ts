/** Makes each commit and judges it: by the screen, by the rules and by the kernel's own complaints. */
import { DRAM_BASE } from '../../core/dram.ts';
import { plural } from '../../core/text.ts';
import { describeComplaint, type Complaint, type KernelLog } from '../kernel-log.ts';
import { attempt, CallError } from '../linux/agent.ts';
import { GuestFailure } from '../machine/failure.ts';
import type { VideoBlocks } from '../machine/video-blocks.ts';
import { FreshFindings } from '../suite/fresh-findings.ts';
import type { Pictures, SuiteContext } from '../suite/suite.ts';
import type { Case, Commit, Screen } from './commit.ts';
import { describeCommit } from './describe.ts';
import { isListed } from './device.ts';
import { diagnose } from './diagnose.ts';
import type { Client } from './display.ts';
import { judge } from './judge.ts';
import type { Problem } from './problem.ts';
import { judgeRefusal } from './refusal.ts';
import { writtenAlphas, type Scene } from './scene.ts';

/** What the suite watches while the driver works. */
export interface Bench {
  readonly video: VideoBlocks;
  readonly log: Pick<KernelLog, 'take'>;
}

/** While it boots, a kernel may also complain of the devices that this machine lacks. */
const ABOUT_DISPLAY = /sun[4-8]i[-_](drm|backend|frontend|layer|crtc|tcon|hdmi|tv|rgb|lvds|dclk)|drm|panel/i;

const asProblem = (complaint: Complaint): Problem => ({
  kind: 'complaint',
  complaint,
  lines: [`the kernel says: ${describeComplaint(complaint)}`],
});

export class KmsRun {
  readonly #findings: FreshFindings;

  constructor(
    private readonly client: Client,
    private readonly bench: Bench,
    private readonly report: SuiteContext['report'],
  ) {
    this.#findings = new FreshFindings(bench.video.checker);
  }

  async judgeBoot(): Promise<void> {
    const matters = (complaint: Complaint): boolean =>
      complaint.isOops || ABOUT_DISPLAY.test(describeComplaint(complaint));
    this.bench.video.settle();
    await this.#conclude({ name: 'boot' }, this.#newScene(), this.bench.log.take().filter(matters).map(asProblem));
  }

  /** On HDMI the cases use a small standard mode, which a driver may refuse if the monitor does not list it. */
  async takesStandardMode(cases: readonly Case[]): Promise<boolean> {
    const start = cases
      .map((each) => each.start)
      .find(({ screens: [{ connector, mode }] }) => !isListed(connector, mode));
    return !start || !(await this.client.test(start));
  }

  /** If the guest dies, the commit that it died in is reported before the failure is passed on. */
  async runCases(cases: readonly Case[]): Promise<void> {
    const { client } = this;
    let left = cases.flatMap(({ commits }) => commits).length;
    for (const { start, commits } of cases) {
      for (const commit of commits) {
        left--;
        client.announce(`committing ${commit.name}`);
        try {
          if (commit === commits[0] && !((await attempt(client.show(start))) instanceof CallError))
            await client.keepOnly(start);
          await this.#runCommit(commit);
        } catch (error) {
          if (error instanceof GuestFailure) await this.#reportDeath(commit, error, left);
          throw error;
        }
      }
    }
  }

  async #runCommit(commit: Commit): Promise<void> {
    const { client, bench } = this;
    const { name, screens } = commit;
    const [scene, writes] = [this.#newScene(), [] as Scene['writes'][number][]];
    const stop = bench.video.chip.bus.writing.on((block, write) => writes.push({ ...write, block }));
    const error = await attempt(client.show(commit)).finally(stop);
    if (error instanceof CallError) {
      const verdict = await judgeRefusal(client, commit, error.code);
      bench.video.settle();
      const isAllowed = typeof verdict === 'string';
      return this.#conclude(
        { name, commit, skipped: isAllowed ? verdict : undefined },
        scene,
        isAllowed ? [] : [verdict],
      );
    }
    await client.letTidyUp();
    bench.video.settle();
    const taken = { ...scene, screens, writes };
    const { pictures, problems } = judge(taken);
    await this.#conclude({ name, commit }, taken, problems, pictures);
    bench.video.mark(name);
  }

  async #reportDeath(commit: Commit, failure: GuestFailure, left: number): Promise<void> {
    const complaints = this.bench.log.take();
    const problems = complaints.map(asProblem);
    const unrun = left > 0 ? [`the ${plural(left, 'commit')} after this one could not be made`] : [];
    const reasons = [...problems.flatMap(({ lines }) => lines), failure.message, ...unrun];
    const known = complaints.some(({ isOops }) => isOops) ? diagnose(this.#newScene(), problems) : undefined;
    const asked = describeCommit(commit);
    await this.report({ name: commit.name, asked, outcome: 'fail', reasons, findings: [], known }, []);
  }

  async #conclude(
    { name, commit, skipped }: { name: string; commit?: Commit; skipped?: string },
    scene: Scene,
    seen: readonly Problem[],
    pictures: readonly Pictures[] = [],
  ): Promise<void> {
    const findings = this.#findings.take(name);
    const errors = findings
      .filter(({ severity }) => severity === 'error')
      .map(({ rule, message }): Problem => ({ kind: 'rule', rule, lines: [`${rule}: ${message}`] }));
    const problems = [...seen, ...errors, ...this.bench.log.take().map(asProblem)];
    const reasons = [...new Set([...problems.flatMap(({ lines }) => lines), ...(skipped ? [skipped] : [])])];
    const outcome = problems.length > 0 ? 'fail' : skipped ? 'skip' : 'pass';
    const known = outcome === 'fail' ? diagnose(scene, problems) : undefined;
    const [asked, isShown] = [commit && describeCommit(commit), pictures.some(({ shown }) => shown)];
    await this.report({ name, asked, outcome, reasons, findings, known, isShown }, pictures);
  }

  #newScene(): Scene {
    const { client, bench } = this;
    const { video } = bench;
    const { backEnds, dram, tcons } = video.chip;
    // The driver numbers its CRTCs as the chip numbers its TCONs, unless the device tree leaves one out.
    const tconOf = ({ pipe }: Screen): number => {
      if (client.device.crtcs.length > 1) return pipe;
      return Math.max(
        0,
        tcons.findLastIndex(({ channels }) => channels.some(({ raster }) => raster.running)),
      );
    };
    return {
      video,
      release: client.release,
      screens: [],
      writes: [],
      alphasBefore: new Map(backEnds.map((backEnd) => [backEnd, writtenAlphas(backEnd)])),
      tconOf,
      bufferOf: (content) => client.bufferOf(content),
      addressOf: (content) => dram.wrap(client.addressOf(content) - DRAM_BASE),
    };
  }
}

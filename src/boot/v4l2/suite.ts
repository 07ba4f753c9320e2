import { InputError } from '../../core/errors.ts';
import type { Finding } from '../../core/findings.ts';
import { quote } from '../../core/text.ts';
import { Ov7670, type Scene } from '../camera/ov7670.ts';
import { describeComplaint } from '../kernel-log.ts';
import { GuestFailure } from '../machine/failure.ts';
import { FreshFindings } from '../suite/fresh-findings.ts';
import { isChosen, type Result, type Suite, type SuiteContext } from '../suite/suite.ts';
import { generateCases, PAUSE_MS, type Case } from './cases.ts';
import { CaptureDevice, Refusal } from './device.ts';
import { canRead } from './layouts.ts';
import { Adjusted, Stream, WrongCapture } from './stream.ts';

/** What came of a case itself, before the rules and the kernel's log are heard. */
interface Attempt {
  readonly problem?: string;
  readonly refusal?: string;
  readonly remark?: Finding;
}

/** Runs each case on a freshly opened camera, and judges it by the frames, by the rules and by the kernel's own complaints. */
class V4l2Run {
  readonly #findings: FreshFindings;

  constructor(
    private readonly context: SuiteContext,
    private readonly camera: Ov7670,
  ) {
    this.#findings = new FreshFindings(context.machine.video.checker);
  }

  async run(): Promise<void> {
    const { agent, only, report } = this.context;
    agent.activity = 'opening the camera';
    const device = await CaptureDevice.open(agent);
    const fourccs = await device.fourccs();
    await device.close();
    const cases = generateCases(fourccs.filter(canRead)).filter(({ name }) => isChosen(name, only));
    const unknown = fourccs.filter((fourcc) => !canRead(fourcc) && isChosen(`format/${fourcc}`, only));
    if (only && cases.length + unknown.length === 0)
      throw new InputError(`no case matches ${only.map(quote).join(' or ')}`);

    await report(this.#conclude('boot', {}), []);
    for (const fourcc of unknown)
      await report(
        { name: `format/${fourcc}`, outcome: 'skip', reasons: ['the suite cannot read this format'], findings: [] },
        [],
      );
    for (const each of cases) await this.#runCase(each);
  }

  /** If the guest dies, the case that it died in is reported before the failure is passed on. */
  async #runCase(each: Case): Promise<void> {
    const { agent, report } = this.context;
    const [{ name }, asked, scenes] = [each, [each.asked], [] as Scene[]];
    agent.activity = `capturing ${name}`;
    this.camera.onFrame = (scene) => scenes.push(scene);
    try {
      const device = await CaptureDevice.open(agent);
      const stream = new Stream(device, agent, scenes);
      const attempt = await attemptCase(each, stream);
      // The CSI ends its frame before the buffers are freed, so that one case cannot spoil the next.
      await device.stream(false).catch(() => undefined);
      await agent.sleep(PAUSE_MS / 2);
      await device.close();
      const { verdict } = stream;
      await report(
        { ...this.#conclude(name, attempt), asked, isShown: !!verdict },
        verdict ? [verdict.pictures('camera')] : [],
      );
    } catch (error) {
      if (error instanceof GuestFailure)
        await report({ ...this.#conclude(name, { problem: error.message }), asked }, []);
      throw error;
    } finally {
      this.camera.onFrame = undefined;
    }
  }

  #conclude(name: string, { problem, refusal, remark }: Attempt): Result {
    const findings = [...this.#findings.take(name), ...(remark ? [remark] : [])];
    const errors = findings
      .filter(({ severity }) => severity === 'error')
      .map(({ rule, message }) => `${rule}: ${message}`);
    const complaints = this.context.machine.board.log
      .take()
      .map((each) => `the kernel says: ${describeComplaint(each)}`);
    const faults = [...new Set([...(problem ? [problem] : []), ...errors, ...complaints])];
    const outcome = faults.length > 0 ? 'fail' : refusal ? 'skip' : 'pass';
    return { name, outcome, reasons: refusal ? [refusal, ...faults] : faults, findings };
  }
}

/** A driver may say no to a format or a size, unless no camera could be used without it. */
async function attemptCase({ run, isEssential }: Case, stream: Stream): Promise<Attempt> {
  try {
    return { remark: await run(stream) };
  } catch (error) {
    if (!(error instanceof WrongCapture || error instanceof Refusal || error instanceof Adjusted)) throw error;
    const isRefusal = error instanceof Adjusted || (error instanceof Refusal && error.request.endsWith('S_FMT'));
    return isRefusal && !isEssential ? { refusal: error.message } : { problem: error.message };
  }
}

export const V4L2_SUITE: Suite = {
  name: 'v4l2',
  title: 'a20sim V4L2 suite',
  noun: 'capture',
  run(context) {
    const { source } = context.machine.video.chip.cameras[0].ports[0];
    if (!(source instanceof Ov7670)) throw new InputError('the V4L2 suite needs a sensor; add --camera ov7670');
    return new V4l2Run(context, source).run();
  },
};

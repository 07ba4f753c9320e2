import { InputError } from '../../core/errors.ts';
import { quote } from '../../core/text.ts';
import { GuestFailure } from '../machine/failure.ts';
import { isChosen, type Suite, type SuiteContext } from '../suite/suite.ts';
import { generateCases } from './cases.ts';
import type { Case } from './commit.ts';
import { Display, type Client } from './display.ts';
import { KmsRun, type Bench } from './run.ts';

/** Runs the chosen cases on a driver. */
export async function runKmsSuite(
  client: Client,
  bench: Bench,
  { only, report }: Pick<SuiteContext, 'only' | 'report'>,
): Promise<void> {
  const usual = generateCases(client.device);
  if (usual.cases.length === 0)
    throw new GuestFailure('the driver has no connector with a mode; plug in --edid or --panel');
  const isWanted = ({ commits }: Case): boolean => commits.some(({ name }) => isChosen(name, only));
  if (!usual.cases.some(isWanted)) throw new InputError(`no case matches ${only?.map(quote).join(' or ')}`);

  const run = new KmsRun(client, bench, report);
  await run.judgeBoot();
  for (const name of usual.unknown.map((layout) => `format/${layout}`).filter((each) => isChosen(each, only)))
    await report({ name, outcome: 'skip', reasons: ['the suite cannot draw this format'], findings: [] }, []);
  const { cases } = (await run.takesStandardMode(usual.cases)) ? usual : generateCases(client.device, 'listed');
  await run.runCases(cases.filter(isWanted));
}

export const KMS_SUITE: Suite = {
  name: 'kms',
  title: 'a20sim KMS suite',
  noun: 'commit',
  async run(context) {
    const { machine, agent } = context;
    await runKmsSuite(await Display.open(machine, agent), { video: machine.video, log: machine.board.log }, context);
  },
};

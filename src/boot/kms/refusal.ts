/** Tells a commit that a driver may refuse from one that it may not. */
import type { Commit, Screen } from './commit.ts';
import { reasonsIn } from './debug-log.ts';
import { isListed } from './device.ts';
import { describeCommit } from './describe.ts';
import type { Client } from './display.ts';
import type { Problem, Refusal } from './problem.ts';
import { Stage } from './stage.ts';

/** The ways in which a driver says that the hardware cannot do something. */
const REFUSALS = ['EINVAL', 'ERANGE', 'ENOSPC', 'ENOTSUP'];

function describeRefusal({ code, log }: Refusal): string {
  return `(${code}): ${reasonsIn(log).join('; ') || "the kernel's debug log gives no reason"}`;
}

const failure = (refusal: Refusal, what: string): Problem => ({
  kind: 'refusal',
  refusal,
  lines: [`the driver refuses ${what} ${describeRefusal(refusal)}`],
});

/** Tries the plainest commit on this screen: one XRGB8888 plane, in a mode that the connector lists. */
async function refusalOfPlainest(client: Client, { connector, pipe, mode }: Screen): Promise<Problem | undefined> {
  const tried = async (each: Screen['mode']): Promise<Problem | undefined> => {
    const stage = new Stage(client.device, connector, pipe, each);
    const commit = { name: 'plain', screens: [stage.screen([stage.desktop])] };
    const refusal = await client.test(commit);
    const what = `what any KMS driver must take, one XRGB8888 plane on ${describeCommit(commit)[0]}`;
    return refusal && failure(refusal, what);
  };
  const problem = await tried(mode);
  return problem && !isListed(connector, mode) ? tried(connector.modes[0]) : problem;
}

/** Gives the problem if a commit's failure with `code` is a fault, or else the reason for skipping it. */
export async function judgeRefusal(client: Client, commit: Commit, code: string): Promise<Problem | string> {
  const refusal = await client.test(commit);
  if (!refusal) return { kind: 'other', lines: [`the commit fails with ${code}, although it passes as a test`] };
  if (!REFUSALS.includes(code)) return { kind: 'other', lines: [`the commit fails ${describeRefusal(refusal)}`] };
  if (commit.screens.length === 0) return failure(refusal, 'to turn every CRTC off');
  for (const screen of commit.screens) {
    const problem = await refusalOfPlainest(client, screen);
    if (problem) return problem;
  }
  return `the driver refuses it ${describeRefusal(refusal)}`;
}

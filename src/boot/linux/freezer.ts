import { attempt, CallError, type Agent } from './agent.ts';
import { OPEN, writeGuestText } from './files.ts';

const MOUNT_POINT = '/a20sim-cgroups';
const GROUP = `${MOUNT_POINT}/a20sim`;
const DETACH = 2;

/** A control group whose processes can be held still. Unlike SIGSTOP, that is nothing which they can notice. */
export class Freezer {
  private constructor(
    private readonly agent: Agent,
    private readonly members: number,
    private readonly state: number,
  ) {}

  /** Gives nothing on a kernel without CONFIG_CGROUPS. It leaves no mount or folder behind. */
  static async open(agent: Agent): Promise<Freezer | undefined> {
    const open = (name: string): Promise<number | CallError> =>
      attempt(agent.call('open', agent.put(`${GROUP}/${name}`), OPEN.write | OPEN.closeOnExec));
    await attempt(agent.call('mkdir', agent.put(MOUNT_POINT), 0o755));
    const type = agent.put('cgroup2');
    const mounted = await attempt(agent.call('mount', type, agent.put(MOUNT_POINT), type));
    if (!(mounted instanceof CallError)) await attempt(agent.call('mkdir', agent.put(GROUP), 0o755));
    const [members, state] = [await open('cgroup.procs'), await open('cgroup.freeze')];
    await attempt(agent.call('umount2', agent.put(MOUNT_POINT), DETACH));
    await attempt(agent.call('rmdir', agent.put(MOUNT_POINT)));
    return members instanceof CallError || state instanceof CallError ? undefined : new Freezer(agent, members, state);
  }

  /** The process that takes the agent's calls joins the group, and so will all that it starts. */
  async join(): Promise<void> {
    await attempt(writeGuestText(this.agent, this.members, '0'));
  }

  async set(isFrozen: boolean): Promise<void> {
    await attempt(writeGuestText(this.agent, this.state, isFrozen ? '1' : '0'));
  }
}

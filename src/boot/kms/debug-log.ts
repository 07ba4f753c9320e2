/** Asks the kernel why it refuses a commit. */
import { withoutPrefix } from '../kernel-log.ts';
import { attempt, CallError, type Agent } from '../linux/agent.ts';

const DEBUG_PARAMETER = '/sys/module/drm/parameters/debug';
/** DRM_UT_CORE, DRM_UT_DRIVER, DRM_UT_KMS and DRM_UT_ATOMIC. */
const CATEGORIES = '0x17';
const SYSLOG = { readAll: 3, clear: 5, setConsoleLevel: 8 };
/** The console then shows all but debug messages. */
const CONSOLE_LEVEL = 7;
const [READ_WRITE, LOG_BYTES, PARAMETER_BYTES] = [2, 32 * 1024, 32];

/** What the core logs of every commit, and its last word on one that failed. */
const HOUSEKEEPING =
  /^(drm_(ioctl|mode_object|atomic_(state|set_|get_|add_|check_only: (checking|atomic \w+ check for))|crtc_vblank|vblank)|__drm_atomic_state)/;
const MOST_LINES = 2;

/** `quiet` on the command line would hide the kernel's warnings from the suite. */
export async function showWarnings(agent: Agent): Promise<void> {
  await attempt(agent.call('syslog', SYSLOG.setConsoleLevel, 0, CONSOLE_LEVEL));
}

/** The lines that the kernel logs during `work`, with DRM's debugging on. A kernel without sysfs gives none of DRM's. */
export async function withDebugLog<Result>(agent: Agent, work: () => Promise<Result>): Promise<[Result, string[]]> {
  const parameter = await attempt(agent.call('open', agent.put(DEBUG_PARAMETER), READ_WRITE));
  if (parameter instanceof CallError) return [await work(), []];
  const read = async (call: (address: number) => Promise<number>, bytes: number): Promise<string> => {
    const address = agent.reserve(bytes);
    const length = await attempt(call(address));
    return length instanceof CallError ? '' : agent.read(address, length).toString();
  };
  const set = (value: string): Promise<unknown> =>
    attempt(agent.call('write', parameter, agent.put(value), value.length));

  const before = await read((at) => agent.call('read', parameter, at, PARAMETER_BYTES), PARAMETER_BYTES);
  await attempt(agent.call('syslog', SYSLOG.clear));
  await set(CATEGORIES);
  const result = await work();
  await set(before);
  await agent.call('close', parameter);
  const text = await read((at) => agent.call('syslog', SYSLOG.readAll, at, LOG_BYTES), LOG_BYTES);
  return [result, text.split('\n').filter(Boolean).map(withoutPrefix)];
}

/** The last things that the driver and the core said before they gave up, each as `function: message`. */
export function reasonsIn(log: readonly string[]): string[] {
  return log
    .map((line) => line.replace(/^.*?\[drm:([\w.]+)(?: \[\w+\])?\] */, '$1: ').trim())
    .filter((line) => !HOUSEKEEPING.test(line))
    .slice(-MOST_LINES);
}

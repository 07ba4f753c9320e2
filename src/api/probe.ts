/** The probe, for programs: its lines, and what a board's answer to them means. */
import type { Profile } from '../core/profile.ts';
import { splitLog } from '../probe/log.ts';
import { profileFromLog } from '../probe/read.ts';
import { splitLines } from '../trace/lines.ts';

export { parseProfile, type ProbeResult, type Profile, type Verdict } from '../core/profile.ts';
export { probeLines, type ProbeLineOptions } from '../probe/script.ts';

/** Makes a profile from the console log of a probe. `name` appears in messages. */
export function readProbeLog(text: string, name = 'the log'): Profile {
  return profileFromLog(splitLog(splitLines(text)), name);
}

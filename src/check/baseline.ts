/** A list of findings that are known and accepted. */
import { InputError } from '../core/errors.ts';
import { withoutEnding, type Finding } from '../core/findings.ts';

const VERSION = 1;

type Entry = Pick<Finding, 'rule' | 'severity' | 'register' | 'field' | 'message' | 'noticedAt'>;

/** It names the place where the rule noticed the fault, which stays the same whichever write gets the blame. */
function entryOf(finding: Entry): Entry {
  const { register, field } = finding.noticedAt ?? finding;
  return { rule: finding.rule, severity: finding.severity, register, field, message: withoutEnding(finding.message) };
}

/** Holds no file or line, so that it survives a new trace. The message counts only where no register is named. */
export function fingerprint(finding: Entry): string {
  const { rule, severity, register, field, message } = entryOf(finding);
  return [rule, severity, register ?? message.replace(/\S+:\d+/g, ''), field ?? ''].join('|');
}

export function writeBaseline(findings: readonly Finding[]): string {
  const accepted = findings.map(entryOf).sort((a, b) => (fingerprint(a) < fingerprint(b) ? -1 : 1));
  return `${JSON.stringify({ a20simBaseline: VERSION, accepted }, null, 2)}\n`;
}

function isEntry(value: unknown): value is Entry {
  const { rule, severity, message } = (value ?? {}) as Partial<Record<string, unknown>>;
  return [rule, severity, message].every((part) => typeof part === 'string');
}

/** The fingerprints that a baseline accepts. */
export function readBaseline(text: string, file: string): Set<string> {
  let parsed: Partial<Record<string, unknown>>;
  try {
    parsed = JSON.parse(text) ?? {};
  } catch (error) {
    throw new InputError(`${file} is not a baseline: ${(error as Error).message}`);
  }
  const { a20simBaseline: version, accepted } = parsed;
  if (typeof version === 'number' && version > VERSION) {
    throw new InputError(`${file} is a baseline of version ${version}; this a20sim reads version ${VERSION}`);
  }
  if (version === VERSION && Array.isArray(accepted) && accepted.every(isEntry))
    return new Set(accepted.map(fingerprint));
  throw new InputError(`${file} is not a baseline; make one with --write-baseline`);
}

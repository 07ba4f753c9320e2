import type { JSX } from 'preact';
import type { Severity } from '../../../core/faults.ts';
import type { Finding } from '../../../core/findings.ts';
import { snapshot } from '../session.ts';
import { CulpritLinks, Hint } from './parts.tsx';

const WORST_FIRST: readonly Severity[] = ['error', 'warning', 'note'];

export function Findings(): JSX.Element {
  const findings = snapshot.value?.findings ?? [];
  if (findings.length === 0) return <Hint>No rule has found anything.</Hint>;
  const sorted = WORST_FIRST.flatMap((level) => findings.filter(({ severity }) => severity === level));
  return (
    <ul class="scroller findings">
      {sorted.map((finding, at) => (
        <FindingRow key={at} finding={finding} />
      ))}
    </ul>
  );
}

function FindingRow({ finding }: { finding: Finding }): JSX.Element {
  const { severity, rule, count, message, fix, evidence, related = [], ended } = finding;
  return (
    <li>
      <div class="row">
        <span class={`badge ${severity}`}>{severity}</span>
        <code class="faint">{rule}</code>
        {count > 1 && <span class="faint">×{count}</span>}
      </div>
      <p>{message}</p>
      {fix && <p class="faint">Fix: {fix}</p>}
      {evidence && <p class="faint">Evidence: {evidence}</p>}
      <CulpritLinks culprit={finding} />
      {related.map((place, at) => (
        <p key={at} class="faint">
          Related: <CulpritLinks culprit={place} />
        </p>
      ))}
      {ended && (
        <p class="faint">
          Ended by: <CulpritLinks culprit={{ source: ended }} />
        </p>
      )}
    </li>
  );
}

export function Explanation(): JSX.Element {
  const { explanation = [], assumptions = [] } = snapshot.value ?? {};
  return (
    <div class="scroller explanation">
      {explanation.map((line, at) => (
        <pre key={at} style={{ '--indent': line.search(/\S|$/) }}>
          {line.trimStart() || ' '}
        </pre>
      ))}
      {assumptions.length > 0 && <h3 class="caption">Assumptions about the hardware</h3>}
      {assumptions.map(({ name, choice, rule, grade, profile }) => (
        <p key={name}>
          <code>
            {name}={choice}
          </code>{' '}
          <span class="badge note">{profile ? `${profile.replace('-', ' ')} by the profile` : grade}</span>
          <br />
          <span class="faint">{rule}</span>
        </p>
      ))}
    </div>
  );
}

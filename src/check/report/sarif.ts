import { nameOfPlace, type Culprit } from '../../core/faults.ts';
import type { Finding } from '../../core/findings.ts';
import { fingerprint } from '../baseline.ts';
import { RULES } from '../registry.ts';

function uriOf(file: string): string {
  const path = file.replaceAll('\\', '/').split('/').map(encodeURIComponent).join('/');
  return path.startsWith('/') ? `file://${path}` : path;
}

function locationOf(place: Culprit, fallback: string): object {
  const { source, register } = place;
  return {
    physicalLocation: {
      artifactLocation: { uri: uriOf(source?.file ?? fallback) },
      region: { startLine: source?.line ?? 1 },
    },
    logicalLocations: register ? [{ fullyQualifiedName: nameOfPlace(place) }] : undefined,
  };
}

/** SARIF 2.1.0. Code scanning wants a place for every result, so those without one get the file `fallback`. */
export function sarifReport(findings: readonly Finding[], version: string, fallback: string): object {
  const rules = RULES.filter(({ name }) => findings.some(({ rule }) => rule === name));
  const descriptors = rules.map(({ name, about, severity, fix, evidence }) => ({
    id: name,
    shortDescription: { text: about },
    help: { text: [about, fix, evidence && `Evidence: ${evidence}.`].filter((part) => part).join(' ') },
    defaultConfiguration: { level: severity },
  }));
  const results = findings.map((finding) => {
    const { rule, severity, message, fix, count, related = [], began, ended } = finding;
    const others: [Culprit, string][] = related.map((place) => [place, nameOfPlace(place)]);
    if (ended) others.push([{ source: began }, 'The fault began here.'], [{ source: ended }, 'This write ended it.']);
    const relatedLocations = others
      .filter(([{ source }]) => source)
      .map(([place, text], id) => ({ id, ...locationOf(place, fallback), message: { text } }));
    return {
      ruleId: rule,
      level: severity,
      message: { text: fix ? `${message}. ${fix}` : message },
      locations: [locationOf(finding, fallback)],
      relatedLocations: relatedLocations.length > 0 ? relatedLocations : undefined,
      occurrenceCount: count,
      partialFingerprints: { 'a20sim/v1': fingerprint(finding) },
    };
  });
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'a20sim', version, rules: descriptors } }, results }],
  };
}

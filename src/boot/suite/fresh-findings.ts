import type { Checker } from '../../check/checker.ts';
import type { Finding } from '../../core/findings.ts';

/** Shares the checker's findings out among the cases of a suite. */
export class FreshFindings {
  readonly #seen = new Map<Finding, { count: number; firstIn: string }>();

  constructor(private readonly checker: Checker) {}

  /** Those since the last call. The checker folds a repeat into the first finding like it, whose message tells of another case. */
  take(name: string): Finding[] {
    return this.checker.finish().flatMap((finding) => {
      const { rule, severity, count } = finding;
      const seen = this.#seen.get(finding);
      this.#seen.set(finding, { count, firstIn: seen?.firstIn ?? name });
      if (!seen) return [{ ...finding }];
      return count > seen.count
        ? [{ rule, severity, message: `as in ${seen.firstIn}`, count: count - seen.count }]
        : [];
    });
  }
}

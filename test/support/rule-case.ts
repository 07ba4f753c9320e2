/** A mistake that breaks a rule, and the nearest thing to it that is right. `test/rules.slow.test.ts` runs them all. */
export interface RuleCase {
  rule: string;
  what: string;
  /** Each gives the findings. */
  fires(): readonly object[] | Promise<readonly object[]>;
  silent(): readonly object[] | Promise<readonly object[]>;
  /** Further expectations of both. */
  expect?(fired, silent): void;
}

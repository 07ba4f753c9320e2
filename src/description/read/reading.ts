import type { SourceLocation } from '../../core/errors.ts';
import type { AskedMode } from '../statement.ts';

/** What the reader of one form finds. */
export interface Reading {
  readonly modes: readonly AskedMode[];
  /** The chip that the file is for, if it shows that. */
  readonly chip?: { readonly name: string; readonly evidence: string; readonly source?: SourceLocation };
  readonly dramMHz?: number;
}

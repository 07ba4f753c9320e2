import type { RgbaImage } from '../../pixel/image.ts';
import type { Complaint } from '../kernel-log.ts';
import type { Screen } from './commit.ts';

export interface Refusal {
  /** The errno's name. */
  readonly code: string;
  /** The kernel's debug log of the attempt. */
  readonly log: readonly string[];
}

/** One thing that is wrong with a commit, in words and in the terms by which a known fault can account for it. */
export type Problem = { readonly lines: readonly string[] } & (
  | { readonly kind: 'picture'; readonly screen: Screen; readonly shown: RgbaImage; readonly slack: number }
  /** The pixel clock is off, or the sink shows nothing because it is. */
  | { readonly kind: 'clock'; readonly screen: Screen }
  | { readonly kind: 'rule'; readonly rule: string }
  | { readonly kind: 'refusal'; readonly refusal: Refusal }
  | { readonly kind: 'complaint'; readonly complaint: Complaint }
  | { readonly kind: 'other' }
);

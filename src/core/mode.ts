/**
 * A display mode by DRM's conventions: vertical values count the lines of a frame. A mode that was read from
 * registers has a clock of null when the input never set the clock up.
 */
export interface DisplayMode<Clock extends number | null = number> {
  readonly clockKHz: Clock;
  readonly hdisplay: number;
  readonly hsyncStart: number;
  readonly hsyncEnd: number;
  readonly htotal: number;
  readonly vdisplay: number;
  readonly vsyncStart: number;
  readonly vsyncEnd: number;
  readonly vtotal: number;
  readonly interlaced?: boolean;
  readonly hsyncHigh?: boolean;
  readonly vsyncHigh?: boolean;
}

/** The fields of a mode that give its sizes, porches and syncs. */
export const TIMINGS = [
  'hdisplay',
  'hsyncStart',
  'hsyncEnd',
  'htotal',
  'vdisplay',
  'vsyncStart',
  'vsyncEnd',
  'vtotal',
] as const;

export function fieldRateHz({ clockKHz, htotal, vtotal, interlaced }: DisplayMode): number {
  return (1000 * clockKHz * (interlaced ? 2 : 1)) / htotal / vtotal;
}

export function nameOfMode(mode: DisplayMode): string {
  return `${mode.hdisplay}x${mode.vdisplay}${mode.interlaced ? 'i' : ''}@${Math.round(fieldRateHz(mode))}`;
}

/**
 * The panels that Allwinner boards name by their `compatible` string alone. The figures are those that Linux 6.1's
 * panel-simple uses for them.
 */
import { modeline } from '../../core/mode-tables.ts';
import type { DisplayMode } from '../../core/mode.ts';
import type { AskedPanel } from '../statement.ts';

const FALLING = { depth: 24, drivesOnFallingEdge: true, clockPhase: 0 } as const;

// prettier-ignore
export const KNOWN_PANELS: ReadonlyMap<string, readonly [DisplayMode, AskedPanel]> = new Map([
  ['bananapi,s070wv20-ct16', [modeline(30_000, [800, 840, 888, 928], [480, 493, 496, 525], '--'), { depth: 18 }]],
  ['giantplus,gpg482739qs5', [modeline(9000, [480, 485, 486, 526], [272, 280, 281, 289], '--'), { depth: 24 }]],
  ['innolux,at043tn24', [modeline(9000, [480, 482, 523, 525], [272, 274, 284, 286], '--'), { ...FALLING, drivesOnFallingEdge: false }]],
  ['innolux,at070tn92', [modeline(33_333, [800, 1010, 1030, 1076], [480, 502, 512, 535], '--'), { depth: 24 }]],
  ['lemaker,bl035-rgb-002', [modeline(7000, [320, 340, 370, 408], [240, 244, 247, 262], '--'), { depth: 24, deLow: true }]],
  ['netron-dy,e231732', [modeline(66_000, [1024, 1184, 1254, 1344], [600, 727, 747, 750], '--'), { depth: 18 }]],
  ['olimex,lcd-olinuxino-43-ts', [modeline(9000, [480, 485, 515, 525], [272, 280, 285, 288], '--'), { depth: 24 }]],
  ['qiaodian,qd43003c0-40', [modeline(9000, [480, 488, 492, 531], [272, 276, 286, 288], '--'), { depth: 24 }]],
  ['starry,kr070pe2t', [modeline(33_000, [800, 1009, 1010, 1055], [480, 502, 503, 525], '--'), FALLING]],
]);

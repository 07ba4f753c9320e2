import { CAPTURE_RULES } from '../capture/rules.ts';
import type { TvStandard } from '../capture/signal.ts';
import type { RuleTable } from '../core/faults.ts';
import { Inspection } from '../core/inspection.ts';
import { TVD } from './registers.ts';

export const TVD_RULES = {
  size: {
    name: 'tvd-size',
    severity: 'warning',
    about: 'The TV decoder is set to write more pixels or lines than its standard has.',
    evidence: "the vendor's sun7i_tvd driver stops at 720 pixels, and counts the lines of one field",
  },
} as const satisfies RuleTable;

const { WB_SIZE, MODE } = TVD;
const ACTIVE = { pixels: 720, NTSC: 480, PAL: 576 };

/** Holds a channel's window to the standard that the block expects, and that standard to the one that is `sent`. */
export function inspectStandard(
  look: Inspection,
  channel: number,
  { standard, fields }: { readonly standard: TvStandard; readonly fields: number },
  sent?: TvStandard,
): void {
  const { registers } = look;
  const { WIDTH, HEIGHT } = look.active.fields(WB_SIZE, channel);
  const lines = ACTIVE[standard] / fields;
  if (WIDTH > ACTIVE.pixels)
    look.add(TVD_RULES.size, registers.obstacle(WB_SIZE.WIDTH, `a TV line has only ${ACTIVE.pixels} pixels`, channel));
  if (HEIGHT > lines)
    look.add(
      TVD_RULES.size,
      registers.obstacle(WB_SIZE.HEIGHT, `a field of ${standard} has only ${lines} lines`, channel),
    );
  if (sent && sent !== standard) {
    const message = `TVD expects ${standard}, but channel ${channel} receives ${sent}`;
    look.add(CAPTURE_RULES.otherSignal, registers.obstacle(MODE.LINES_625, message), { key: message });
  }
}

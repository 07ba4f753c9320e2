/** A capture set-up in words. */
import type { Dram } from '../core/dram.ts';
import { describeSize, hex } from '../core/text.ts';
import { describeBuffer } from '../capture/describe.ts';
import { isMasked, type CapturePlan } from '../capture/layout.ts';
import type { CsiSettings } from './plan.ts';
import { lanesOf, type SignalFormat } from '../capture/signal.ts';

export function describeBus(signal: SignalFormat, content: string = signal.format): string {
  const sync = signal.sync === 'embedded' ? 'BT.656 codes' : 'HREF and VREF';
  const channels = signal.sync === 'embedded' && signal.channels > 1 ? `${signal.channels} channels of ` : '';
  return `${channels}${content} on ${8 * lanesOf(signal)} bits with ${sync}`;
}

function describeWindow({ window, masks }: CapturePlan): string {
  const cut = `${describeSize(window)} clocks from (${window.left}, ${window.top})`;
  return isMasked(masks) ? `${cut}, masks ${hex(masks.bytes, 4)} and ${hex(masks.lines, 1)}` : cut;
}

/** The signal that a CSI expects, then a line for each buffer. */
export function describeSettings(settings: CsiSettings, dram: Dram): string[] {
  const { signal, windows, isRaw } = settings.expectation;
  const bus = describeBus(signal, isRaw ? 'raw bytes' : undefined);
  const levels = signal.sync === 'separate' ? `, valid at HREF ${signal.href} and VREF ${signal.vref}` : '';
  const buffers = windows.flatMap((_, channel) =>
    settings.buffersOf(channel).flatMap((buffer) => {
      const plan = settings.plan(channel, buffer);
      const name = `${windows.length > 1 ? `channel ${channel} ` : ''}buffer ${'AB'[buffer]}`;
      return plan ? `${name}: ${describeWindow(plan)} to ${describeBuffer(plan, dram)}` : [];
    }),
  );
  return [`expects ${bus}${levels}, ${signal.scan}, on the ${signal.edge} edge`, ...buffers];
}

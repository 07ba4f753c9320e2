import { describe, expect, it } from 'vitest';
import { A20 } from '../src/api/a20.ts';
import { broken, DVI, findings, NTSC, PLAYER } from './rules/outputs.ts';
import { capture } from './support/captures.ts';
import { afterCapture } from './support/outputs.ts';

describe('real drivers', () => {
  it("Linux's NTSC gets only a note", () => {
    expect(findings(afterCapture(NTSC)).map(({ rule, severity }) => [rule, severity])).toEqual([
      ['tve-half-rate-clock', 'note'],
    ]);
  });

  it('U-Boot before its fix never locks HDMI to the TCON', () => {
    expect(broken(afterCapture(DVI, '', (trace) => trace.replace(/.*0x01c16300.*\n/, '')))).toEqual([
      'hdmi-input-sync',
    ]);
  });

  it("Linux's trace alone says too little of HDMI to break any", () => {
    const a20 = new A20();
    a20.play(capture(PLAYER).trace());
    expect([broken(a20), a20.explain().outputs.length]).toEqual([[], 1]);
  });
});

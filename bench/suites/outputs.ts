/** A frame of PAL through the TV encoder, and through the receiver too, against the 40 ms that it lasts. */
import { A20 } from '../../src/api/a20.ts';
import { dacSamples } from '../../src/api/outputs.ts';
import { race, type Result } from '../suite.ts';

const REAL_TIME = { name: 'real time', value: 40 };

const PAL_BARS = `
  TVE0.CFG0 = { CVBS_EN: 1, BARS_EN: 1, MODE: PAL }
  TVE0.DAC0 = { OUT_EN: 1 }
  TVE0.PORCH = { BACK: 138, FRONT: 24 }
  TVE0.LINES = { FIRST_VIDEO: 22, TOTAL: 625 }
  TVE0.BURST_LEVEL = { CB: 40, CR: 40 }
  TVE0.CHROMA = { SHARE: 2 }
  TVE0.EN = 0x11
`;

export async function* run(): AsyncIterable<Result> {
  const a20 = new A20();
  a20.play(PAL_BARS);
  const [encoded, received] = await race([() => dacSamples(a20), () => a20.frame({ tap: 'cvbs' })], 10);
  yield { work: 'PAL frame to CVBS samples', value: encoded, unit: 'ms', against: REAL_TIME };
  yield {
    work: 'PAL frame to CVBS and back through the receiver',
    value: received,
    unit: 'ms',
    against: REAL_TIME,
    target: { atMost: 1 },
  };
}
